//! Waking the listeners of an event in all machines at once, as guards need it.

use core::ops::Range;

use super::roster::Roster;
use super::summary::{Summary, bit_of};
use crate::runtime::{
    ANY_EVENT, ContextOf, Heard, Level, Nanos, Nested, Part, PartScratch, Ports, Program, Scratch,
    Vacant,
};

impl<M: Program> Roster<'_, M> {
    /// Wakes the machines of a block in which no scratch is in use. That can only mark trails, so a
    /// machine in which it marks none costs no more than its tests.
    #[inline(always)]
    pub(super) fn wake_fresh(
        &mut self,
        (block, places): (usize, Range<usize>),
        ports: &Ports<'_, M>,
        at: (Level, Nanos),
        context: Option<&mut ContextOf<'_, M>>,
    ) {
        // There is a loop for each of the first events.
        let wake = match M::Body::only_fired(ports) {
            _ if const { !cfg!(for_speed) || !M::Body::TESTS } => wake_each::<M, ANY_EVENT>,
            0 => wake_each::<M, 0>,
            1 if const { M::Body::EVENTS > 1 } => wake_each::<M, 1>,
            2 if const { M::Body::EVENTS > 2 } => wake_each::<M, 2>,
            _ => wake_each::<M, ANY_EVENT>,
        };
        let news =
            wake(&mut self.machines[places.clone()], self.scratch, places.end, ports, at, context);
        self.restate(block, Summary { has_room: self.summaries.nodes[block].has_room, ..news });
    }
}

/// Gives a summary, but for the marks, of `machines`, whose places end at `end`.
#[inline(never)]
fn wake_each<M: Program, const EVENT: usize>(
    machines: &mut [Nested<M>],
    stored: &mut [PartScratch<M>],
    end: usize,
    ports: &Ports<'_, M>,
    (level, now): (Level, Nanos),
    mut context: Option<&mut ContextOf<'_, M>>,
) -> Summary {
    let (mut machines, mut news) = (machines.iter_mut(), Summary::NOTHING);
    while let Some(machine) = machines.next() {
        let mut scratch = PartScratch::<M>::VACANT;
        let Scratch { marks, levels } = &mut scratch;
        news.interest |= machine.body.interest();
        machine.body.wake(
            marks,
            levels.as_mut(),
            ports,
            Heard::Fired(EVENT),
            level,
            now,
            context.as_deref_mut(),
        );
        // A free place hears the signals too, and nothing would have it forget them.
        if !Nested::<M>::is_clean(&scratch) && !machine.is_vacant() {
            crate::runtime::seldom();
            let place = end - machines.len() - 1;
            (stored[place], news.in_use) = (scratch, news.in_use | bit_of(place));
        }
    }
    news
}
