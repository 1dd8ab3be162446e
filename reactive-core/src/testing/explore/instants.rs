//! The instants that a list of inputs can make.

use core::mem::discriminant;
use std::vec;
use std::vec::Vec;

const MOST_INSTANTS: usize = 1 << 16;

/// Every choice of at most one value for each signal, and then at most one event. Smaller instants
/// come first, so that a counter-example has no input it could do without.
#[track_caller]
pub(super) fn combinations<I: Clone>(inputs: &[I], is_event: fn(&I) -> bool) -> Vec<Vec<I>> {
    let (events, signals): (Vec<&I>, Vec<&I>) = inputs.iter().partition(|input| is_event(input));
    let mut choices: Vec<Vec<&I>> = Vec::new();
    for signal in signals {
        match choices.iter_mut().find(|port| discriminant(port[0]) == discriminant(signal)) {
            Some(port) => port.push(signal),
            None => choices.push(vec![signal]),
        }
    }
    choices.push(events);

    let count =
        choices.iter().fold(1, |count: usize, choice| count.saturating_mul(choice.len() + 1));
    assert!(
        count <= MOST_INSTANTS,
        "these inputs make more than {MOST_INSTANTS} different instants; \
         list those that matter with `Explorer::instant`"
    );

    let mut instants = vec![Vec::new()];
    for choice in choices {
        let without = instants.len();
        for input in choice {
            for index in 0..without {
                instants.push(instants[index].iter().chain([input]).cloned().collect());
            }
        }
    }
    instants.sort_by_key(Vec::len);
    instants
}
