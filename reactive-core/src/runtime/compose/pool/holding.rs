//! What a pool says of the signals that its machines sustain, or that are held for them.

use super::{Places, Pool};
use crate::runtime::{ClockOf, Interest, Nested, Part, Ports, Program, Wiring};

impl<M: Program, P: Places<Machine = M, Clock = ClockOf<M>>> Pool<P> {
    /// The machines that stand at any of the points `wanted`.
    #[inline(always)]
    fn standing_at<'p>(&'p self, wanted: Interest) -> impl Iterator<Item = &'p Nested<M>>
    where
        M: 'p,
    {
        let places = if self.wants(wanted) { self.places.places() } else { &[] };
        places.iter().filter(move |machine| machine.body.interest() & wanted != 0)
    }

    #[inline]
    pub fn foresee(&self, ports: &Ports<'_, M>, is_open: bool) -> bool {
        let moved = ports.moved_by_signals() | ports.moved_by_end();
        let machines = self.standing_at(M::Body::BUSY_AT | M::Body::HOLDS_AT | moved);
        // Each has to add what it sustains, even after one is found to be busy.
        machines.fold(false, |is_busy, machine| is_busy | machine.foresee(ports, is_open))
    }

    #[inline]
    pub fn dim(&mut self, ports: &Ports<'_, M>, is_open: bool) {
        if self.wants(M::Body::HOLDS_AT) {
            self.places.rows().machines.iter_mut().for_each(|machine| machine.dim(ports, is_open));
        }
    }

    #[inline]
    pub fn show_levels(&self, ports: &Ports<'_, M>) {
        self.standing_at(M::Body::HOLDS_AT).for_each(|machine| machine.show_levels(ports));
    }
}
