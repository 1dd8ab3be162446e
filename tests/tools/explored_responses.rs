//! Properties of the form "after this, that".

use std::fmt::Debug;
use std::time::Duration;

use reactive_core::reactive;
use reactive_core::testing::{Ending, Exploration, Explorer, Recording, Response, Verdict};

use crate::ms;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Style {
    Prompt,
    /// Noise starts the delay again.
    Distracted,
    /// It needs noise to go on.
    Stuck,
    Quitting,
    /// It is busy during the delay.
    Spinning,
    SpinningForEver,
}

reactive! {
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Server(style: Style) {
        input event ask, noise;
        output event reply;

        loop {
            await ask;
            pause;
            match style {
                Style::Prompt => await 5s,
                Style::Distracted => loop {
                    watching noise {
                        await 5s;
                        break;
                    }
                },
                Style::Stuck => await noise,
                Style::Quitting => return,
                Style::Spinning => watching 5s {
                    loop {
                        pause;
                    }
                },
                Style::SpinningForEver => loop {
                    pause;
                },
            }
            emit reply;
        }
    }
}

fn explore(style: Style, limit: Option<Duration>) -> Exploration<ServerInput, ServerOutput> {
    let response = Response::new(
        |step| step.inputs.contains(&ServerInput::Ask),
        |step| step.outputs.contains(&ServerOutput::Reply),
    );
    let explorer = Explorer::new(Server::new(style)).inputs([ServerInput::Ask, ServerInput::Noise]);
    explorer.check_response(if let Some(limit) = limit { response.within(limit) } else { response })
}

#[track_caller]
fn unanswered<I: Debug, O: Debug>(found: Exploration<I, O>) -> (Recording<I, O>, usize, Ending) {
    let Verdict::Unanswered { recording, asked, ending, .. } = found.verdict else {
        panic!("{found}")
    };
    (recording, asked, ending)
}

#[test]
fn endless_inputs_cannot_keep_a_deadline_away() {
    explore(Style::Prompt, None).assert_holds();
    explore(Style::Spinning, None).assert_holds();
}

#[test]
fn the_limit_is_exact() {
    let report = explore(Style::Prompt, Some(ms(5000))).to_string();
    assert!(report.starts_with("the response always comes within 5s"), "{report}");
    let limit = ms(5000) - Duration::from_nanos(2);
    let (run, asked, ending) = unanswered(explore(Style::Prompt, Some(limit)));
    assert_eq!((asked, ending), (1, Ending::Late));
    assert_eq!(run.duration(), limit + Duration::from_nanos(1));
}

#[test]
fn a_machine_that_needs_an_input_or_has_ended_is_a_dead_end() {
    for style in [Style::Stuck, Style::Quitting] {
        for limit in [None, Some(ms(1))] {
            let (run, asked, ending) = unanswered(explore(style, limit));
            assert_eq!((run.reactions().len(), asked, ending), (3, 1, Ending::DeadEnd));
        }
    }
}

#[test]
fn a_timer_that_can_be_started_again_and_again_is_a_cycle() {
    let exploration = explore(Style::Distracted, None);
    assert!(
        exploration.to_string().starts_with("instant 1 gets no response, and all from instant")
    );
    let (run, _, Ending::Cycle { from, .. }) = unanswered(exploration) else { panic!("no cycle") };
    let [lap] = &run.reactions()[from..] else { panic!("{run}") };
    assert_eq!((&lap.inputs[..], lap.time), (&[ServerInput::Noise][..], ms(1000)));
    assert_eq!(run.replay(Server::new(Style::Distracted)), Ok(()));
}

#[test]
fn time_passes_for_a_machine_that_is_always_busy() {
    assert!(matches!(unanswered(explore(Style::SpinningForEver, None)).2, Ending::Cycle { .. }));
    assert_eq!(unanswered(explore(Style::Spinning, Some(ms(4999)))).2, Ending::Late);
}

#[test]
fn a_response_can_remember_and_read_the_context() {
    reactive! {
        #[derive(Clone, PartialEq, Eq, Hash)]
        machine Tally {
            input event add;
            context total: u8;

            par {
                every add { *total = (*total + 1).min(3); }
            } and {
                every 1s { *total = 0; }
            }
        }
    }
    let explore = |limit| {
        let response = Response::with_memory(
            0,
            |before: &mut u8, step| std::mem::replace(before, *step.context) < *step.context,
            |now, _| *now == 0,
        );
        Explorer::new(Tally::new())
            .inputs([TallyInput::Add])
            .check_response_in(0, response.within(limit))
    };
    explore(ms(1000)).assert_holds();
    assert_eq!(unanswered(explore(ms(999))).2, Ending::Late);
}
