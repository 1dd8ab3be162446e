//! Pools: many machines behind one point.

mod places;
mod summary;

use core::convert::Infallible;
use core::task;

pub use places::*;
use summary::{BUSY, FREE, MARKED, OCCUPIED, OVERDUE, TIMED, TOUCHED, Tree, UNSTOPPED};
pub use summary::{Summary, summaries_for};

use super::{
    Clock, ClockOf, ContextOf, Futures, Level, NEVER, Nanos, Nested, Part, Polled, PortSet, Ports,
    Program, Progress, Rota, SWEEP, Timers, Turn, Vacant, Wiring, emitter_level, running_level,
};

/// The machines of one `pool`. To the machine around it, it looks like one that never ends.
#[derive(Clone)]
pub struct Pool<P: Places> {
    pub places: P,
    /// When a machine last ran. No deadline is earlier, so they can be compared from here.
    clock: P::Clock,
    /// The wired signals that the machines have been told of in this instant.
    announced: PortSet,
    /// While the pool is being aborted, one more than the place whose finalizers are running.
    dying: usize,
    rota: Rota,
}

impl<P: Places> Vacant for Pool<P> {
    const VACANT: Self = Self {
        places: P::VACANT,
        clock: Vacant::VACANT,
        announced: 0,
        dying: 0,
        rota: Rota::VACANT,
    };
}

impl<M: Program, P: Places<Machine = M, Clock = ClockOf<M>>> Pool<P> {
    #[inline(always)]
    fn root(&self) -> SummaryOf<M> {
        self.places.summaries().first().copied().unwrap_or(Summary::NOTHING)
    }

    #[inline(always)]
    fn tree(&self) -> Tree {
        Tree::new(self.places.summaries().len())
    }

    /// The first leaf that is `wanted`, or the next one to the right of `after`.
    #[inline]
    fn find(&self, after: Option<usize>, wanted: impl Fn(&SummaryOf<M>) -> bool) -> Option<usize> {
        let wanted = |node: usize| self.places.summaries().get(node).is_some_and(&wanted);
        match after {
            None => self.tree().first(0, wanted),
            Some(leaf) => self.tree().next(leaf, wanted),
        }
    }

    #[inline(always)]
    fn under(&mut self, leaf: usize) -> &mut [Nested<M>] {
        let range = self.tree().places(leaf, self.places.places().len());
        &mut self.places.both_mut().0[range]
    }

    /// Brings the summaries of `leaf` and all above it up to date.
    fn refresh(&mut self, leaf: usize, touched: u8) {
        let now = self.clock.now();
        let flags = if M::Body::NEEDS_END { touched } else { 0 };
        let mut summary = Summary { flags, ..Summary::NOTHING };
        for machine in self.under(leaf) {
            summary.absorb(&summarize(machine, now), now);
        }
        let (tree, summaries) = (self.tree(), self.places.both_mut().1);
        summaries[leaf] = summary;
        for node in core::iter::successors(Tree::parent(leaf), |&node| Tree::parent(node)) {
            let mut summary = Summary::NOTHING;
            for child in &summaries[tree.children(node)] {
                summary.absorb(child, now);
            }
            summaries[node] = summary;
        }
    }

    /// Calls `visit` on each machine under the leaves that are `wanted`.
    #[inline]
    fn update(
        &mut self,
        wanted: impl Fn(&SummaryOf<M>) -> bool,
        touched: u8,
        mut visit: impl FnMut(&mut Nested<M>),
    ) {
        let mut previous = None;
        while let Some(leaf) = self.find(previous, &wanted) {
            self.under(leaf).iter_mut().filter(|machine| !machine.is_vacant()).for_each(&mut visit);
            self.refresh(leaf, touched);
            previous = Some(leaf);
        }
    }

    /// Recomputes every summary, after the places have changed behind their back.
    pub fn rebuild(&mut self, now: Nanos) {
        self.clock.set(now);
        self.places.both_mut().1.fill(Summary::NOTHING);
        self.update(|_| true, TOUCHED, |_| {});
    }

    /// Puts `machine` in the lowest free place, ready to run at `level`.
    pub fn spawn(
        &mut self,
        machine: M,
        ports: &Ports<'_, M>,
        level: Level,
        now: Nanos,
    ) -> Result<(), M> {
        self.clock.set(now);
        if !self.root().has(FREE) && self.places.grow() {
            self.rebuild(now);
        }
        let Some(leaf) = self.find(None, |summary| summary.has(FREE)) else { return Err(machine) };
        let Some(place) = self.under(leaf).iter_mut().find(|place| place.is_vacant()) else {
            return Err(machine);
        };
        if place.adopt(machine, now).is_ok() {
            place.ready_at(ports, level);
            self.refresh(leaf, TOUCHED);
        }
        Ok(())
    }

    /// Marks the trails that wait for the wired signals that have become present.
    #[inline(always)]
    fn announce(&mut self, ports: &Ports<'_, M>) {
        if ports.present() & !self.announced != 0 {
            self.wake(ports, SWEEP);
        }
    }

    #[inline]
    pub fn wake(&mut self, ports: &Ports<'_, M>, level: Level) {
        let news = ports.present() & !self.announced | ports.fired();
        if <Ports<'_, M>>::EXACT {
            self.announced |= ports.present();
        }
        let mut previous = None;
        while let Some(leaf) = self.find(previous, |summary| summary.interest & news != 0) {
            self.under(leaf)
                .iter_mut()
                .filter(|it| !it.is_vacant())
                .for_each(|it| it.wake(ports, level));
            // The pool's turn follows in this reaction, and makes the summaries exact again.
            for node in core::iter::successors(Some(leaf), |&node| Tree::parent(node)) {
                let summary = &mut self.places.both_mut().1[node];
                (summary.flags, summary.level) =
                    (summary.flags | MARKED | TOUCHED, summary.level.max(level));
            }
            previous = Some(leaf);
        }
    }

    /// Handlers change nothing that the summaries describe, and a vacant place has none that waits.
    #[inline]
    pub fn serve(&mut self, ports: &Ports<'_, M>, context: &mut ContextOf<'_, M>) {
        let mut previous = None;
        while let Some(leaf) = self.find(previous, |summary| summary.interest & ports.fired() != 0)
        {
            self.under(leaf).iter_mut().for_each(|machine| machine.serve(ports, context));
            previous = Some(leaf);
        }
    }

    pub fn promote(&mut self, level: Level) {
        self.update(|summary| summary.has(MARKED), TOUCHED, |machine| machine.promote(level));
    }

    /// Runs what is on the agenda from `turn.level` up, or sweeps once.
    #[inline]
    pub fn run(
        &mut self,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<Infallible> {
        if turn.abort || self.dying > 0 {
            return self.abort(turn, ports, context);
        }
        self.announce(ports);
        if self.root().has(MARKED) { self.run_marked(turn, ports, context) } else { Progress::Idle }
    }

    fn run_marked(
        &mut self,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<Infallible> {
        self.clock.set(turn.now);
        let floor = emitter_level(turn.level);
        // The leaf that the sweep is in, and the next place under it.
        let mut cursor = None;
        loop {
            let top = self.root().level;
            let stacked = top >= floor;
            let (leaf, first) = if stacked {
                let Some(leaf) = self.find(None, |summary| summary.level == top) else { break };
                turn.level = running_level(top);
                let first = self.under(leaf).iter().position(|machine| machine.top_level() == top);
                (leaf, first.unwrap_or(0))
            } else if turn.level != SWEEP {
                break;
            } else if let Some((leaf, next)) = cursor
                && next < self.under(leaf).len()
            {
                (leaf, next)
            } else {
                let after = cursor.map(|(leaf, _)| leaf);
                let Some(leaf) = self.find(after, |summary| summary.has(MARKED)) else { break };
                (leaf, 0)
            };
            let (level, present) = (turn.level, ports.present());
            let mut next = first;
            let mut emitted = false;
            for machine in &mut self.under(leaf)[first..] {
                next += 1;
                if if level == SWEEP { machine.has_marks() } else { machine.top_level() == level } {
                    emitted = matches!(machine.run(turn, ports, context), Progress::Emitted);
                    let raised = !<Ports<'_, M>>::EXACT || ports.present() != present;
                    if emitted || raised || turn.level != level {
                        break;
                    }
                }
            }
            self.refresh(leaf, TOUCHED);
            self.announce(ports);
            if emitted {
                return Progress::Emitted;
            }
            cursor = Some((leaf, next));
        }
        Progress::Idle
    }

    /// Aborts the machines from the last to the first, or goes on with it after an event.
    #[cold]
    fn abort(
        &mut self,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<Infallible> {
        let places = self.places.both_mut().0;
        if self.dying == 0 {
            self.dying = places.len();
        }
        while let Some(machine) = places[..self.dying].last_mut() {
            if !machine.is_vacant()
                && let Progress::Emitted = machine.run(turn, ports, context)
            {
                return Progress::Emitted;
            }
            self.dying -= 1;
            turn.abort = true;
        }
        turn.abort = false;
        *self = Self::VACANT;
        Progress::Aborted
    }

    #[inline]
    pub fn end_instant(&mut self, ports: &Ports<'_, M>, now: Nanos) {
        self.announced = 0;
        if self.root().has(TOUCHED | BUSY) {
            let wanted = |summary: &SummaryOf<M>| summary.has(TOUCHED | BUSY);
            self.update(wanted, 0, |machine| machine.end_instant(ports, now));
        }
    }

    #[inline]
    pub fn top_level(&self) -> Level {
        self.root().level
    }

    #[inline]
    pub fn has_marks(&self) -> bool {
        self.root().has(MARKED)
    }

    #[inline]
    pub fn is_busy(&self) -> bool {
        self.root().has(BUSY)
    }

    #[inline]
    pub fn is_stopped(&self) -> bool {
        !self.root().has(UNSTOPPED)
    }

    #[inline]
    pub fn time_left(&self, now: Nanos, timers: Timers) -> Nanos {
        time_left(&self.root(), now, timers)
    }

    #[inline]
    pub fn expire(&mut self, now: Nanos, timers: Timers) {
        let due = |summary: &SummaryOf<M>| time_left(summary, now, timers) == 0;
        if due(&self.root()) {
            self.update(due, TOUCHED, |machine| machine.expire(now, timers));
        }
    }

    pub fn shift(&mut self, offset: Nanos) {
        if <ClockOf<M>>::TICKS {
            self.clock.set(self.clock.now().wrapping_add(offset));
            let (places, summaries) = self.places.both_mut();
            places.iter_mut().for_each(|machine| machine.shift(offset));
            for Summary { deadline, .. } in summaries {
                deadline.set(deadline.now().wrapping_add(offset));
            }
        }
    }

    pub fn poll(&mut self, task: &mut task::Context<'_>, futures: Futures) -> Polled {
        if !M::Body::ASYNC {
            return Polled::Nothing;
        }
        let (tree, (places, summaries)) = (self.tree(), self.places.both_mut());
        let (count, mut last) = (places.len(), 0);
        let is_occupied = |node: usize| summaries[node].has(OCCUPIED);
        let next = |place: usize| match tree.leaf_of(place) {
            leaf if is_occupied(leaf) => place,
            leaf => tree.next(leaf, is_occupied).map_or(count, |it| tree.places(it, count).start),
        };
        let polled = self.rota.poll(count, futures, next, |place| {
            last = place;
            let machine = &mut places[place];
            if machine.is_vacant() { Polled::Nothing } else { machine.poll(task, futures) }
        });
        if futures.wakes(polled) {
            self.refresh(tree.leaf_of(last), TOUCHED);
        }
        polled
    }
}

#[inline(always)]
fn time_left<C: Clock>(summary: &Summary<C>, now: Nanos, timers: Timers) -> Nanos {
    if C::TICKS && timers == Timers::All && summary.has(OVERDUE) {
        return 0;
    }
    summary.time_left(now).unwrap_or(NEVER)
}

#[inline(always)]
fn summarize<M: Program>(machine: &Nested<M>, now: Nanos) -> SummaryOf<M> {
    if machine.is_vacant() {
        return Summary::VACANT;
    }
    let flag = |flag: u8, holds: bool| if holds { flag } else { 0 };
    let left = machine.time_left(now, Timers::Running);
    let mut deadline = <ClockOf<M>>::VACANT;
    deadline.set(now.wrapping_add(left));
    Summary {
        interest: machine.body.interest(),
        deadline,
        level: machine.top_level(),
        flags: OCCUPIED
            | flag(MARKED, machine.has_marks())
            | flag(BUSY, machine.is_busy())
            | flag(UNSTOPPED, !machine.is_stopped())
            | flag(TIMED, left != NEVER)
            | flag(OVERDUE, machine.time_left(now, Timers::All) != left),
    }
}
