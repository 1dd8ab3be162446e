//! Pools: many machines behind one point.

mod holding;
mod members;
mod pass;
mod places;
mod roster;
mod summary;
mod timetable;
mod tree;
mod waking;

use core::convert::Infallible;
use core::{mem, task};

use members::{Fresh, Members, Reached};
use pass::{NO_EVENT, Pass};
pub use places::*;
use roster::Roster;
use summary::places_in;
pub use summary::{Summary, summaries_for};
pub use timetable::timetable_for;
use timetable::{LONGEST_ERA, time_until};

use crate::runtime::{
    Clock, ClockOf, ContextOf, Futures, Interest, Level, NEVER, NOWHERE, Nanos, Nested, OVERDUE,
    Part, Polled, Ports, Program, Progress, Rota, SWEEP, Timers, Turn, Vacant, Wiring,
};

/// Whether a machine can run as soon as it is told the news, which takes more copies of its code.
const RUNS_AT_ONCE: bool = !cfg!(for_size);

/// The machines of one `pool`. To the machine around it, it looks like one that never ends, so it
/// has the methods of [`Nested`]. It keeps the scratch of its machines itself, and is lent `()`.
pub struct Pool<P: Places> {
    pub places: P,
    pass: Pass<P::Machine>,
    /// The time from which the timetable counts.
    epoch: P::Clock,
    /// How many wired signals the machines have been told of in this instant.
    announced: usize,
    /// While the pool is being aborted, one more than the place whose finalizers are running.
    dying: usize,
    rota: Rota,
}

impl<P: Places> Vacant for Pool<P> {
    const VACANT: Self = Self {
        places: P::VACANT,
        pass: Pass::VACANT,
        epoch: Vacant::VACANT,
        announced: 0,
        dying: 0,
        rota: Rota::VACANT,
    };
}

impl<P: Places + Clone> Clone for Pool<P> {
    fn clone(&self) -> Self {
        Self { places: self.places.clone(), pass: Pass::VACANT, ..*self }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.places.clone_from(&source.places);
        (self.pass, self.epoch, self.rota) = (Pass::VACANT, source.epoch, source.rota);
        (self.announced, self.dying) = (source.announced, source.dying);
    }
}

impl<M: Program, P: Places<Machine = M, Clock = ClockOf<M>>> Pool<P> {
    #[inline(always)]
    fn root(&self) -> &Summary {
        self.places.roots().0.unwrap_or(&Summary::NOTHING)
    }

    #[inline(always)]
    fn wants(&self, interest: Interest) -> bool {
        self.root().interest & interest != 0
    }

    #[inline]
    pub fn iter(&self) -> crate::Members<'_, M> {
        crate::Members::new(self.places.places())
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.places.places().iter().all(Nested::is_vacant)
    }

    /// The machines at the time `now`, and the news that is on its way to them.
    #[inline(always)]
    fn members(&mut self, now: Nanos) -> (Members<'_, M>, &mut Pass<M>) {
        if P::Clock::TICKS && now.wrapping_sub(self.epoch.now()) > LONGEST_ERA {
            self.rebuild(now);
        }
        (Members::new(self.places.rows(), now, self.epoch.now()), &mut self.pass)
    }

    /// Works out both trees anew, after the places have changed behind their back.
    #[cold]
    pub fn rebuild(&mut self, now: Nanos) {
        self.epoch.set(now);
        let mut members = Members::new(self.places.rows(), now, now);
        members.roster.summaries.nodes.fill(Summary::NOTHING);
        members.timetable.clear();
        members.visit_all(0, |_| true, |_, _| {});
    }

    /// Has the news of a pass that is under way stored in the machines that it has not reached.
    #[inline(always)]
    fn finish_pass(&mut self, ports: &Ports<'_, M>, now: Nanos) {
        if self.pass.level != NOWHERE {
            self.tell_the_rest(ports, now);
        }
    }

    fn tell_the_rest(&mut self, ports: &Ports<'_, M>, now: Nanos) {
        let pass = mem::replace(&mut self.pass, Pass::VACANT);
        if RUNS_AT_ONCE && pass.expires {
            return self.members(now).0.mark_due(pass.next, false);
        }
        self.members(now).0.visit_all(
            pass.next,
            |summary| summary.interest & pass.wanted != 0,
            |machine, scratch| pass.tell((pass.event, pass.level), machine, scratch, ports, now),
        );
    }

    /// Puts `machine` in the lowest free place, ready to run at `turn.level`.
    #[inline]
    pub fn spawn(&mut self, machine: M, ports: &Ports<'_, M>, turn: &Turn) -> Result<(), M> {
        self.finish_pass(ports, turn.now);
        if !self.root().has_room && self.places.grow() {
            self.rebuild(turn.now);
        }
        let mut members = self.members(turn.now).0;
        let Some(place) = members.roster.take_free_place() else { return Err(machine) };
        let Roster { machines, scratch, .. } = &mut members.roster;
        _ = machines[place].adopt(&mut scratch[place], machine, ports, turn);
        members.note(place);
        Ok(())
    }

    #[inline(always)]
    pub fn begin(&mut self, (): &mut (), is_gated: bool) {
        if self.wants(M::Body::BEGINS_AT) {
            let (level, wanted, begins) = (SWEEP, M::Body::BEGINS_AT, Some(is_gated));
            self.pass = Pass { level, wanted, begins, ..Pass::VACANT };
        }
    }

    #[inline(always)]
    pub fn wake(
        &mut self,
        (): &mut (),
        ports: &Ports<'_, M>,
        level: Level,
        now: Nanos,
        context: Option<&mut ContextOf<'_, M>>,
    ) {
        let wanted = ports.moved_by_event();
        if !self.wants(wanted) {
            return;
        }
        let can_wait = M::Body::PATIENT && !ports.surroundings().is_aliased;
        if !(can_wait && self.pass.can_take(level) && self.pass.event == NO_EVENT) {
            self.finish_pass(ports, now);
        }
        if can_wait && let Some((event, value)) = M::Body::hold(ports) {
            let pass = &mut self.pass;
            (pass.level, pass.wanted) = (level, pass.wanted | wanted);
            (pass.event, pass.value) = (event, value);
        } else {
            self.wake_now(ports, level, now, context);
        }
    }

    fn wake_now(
        &mut self,
        ports: &Ports<'_, M>,
        level: Level,
        now: Nanos,
        mut context: Option<&mut ContextOf<'_, M>>,
    ) {
        self.finish_pass(ports, now);
        let (wanted, mut from, mut members) = (ports.moved_by_event(), 0, self.members(now).0);
        while let Some(found) = members.roster.summaries.find(from, |it| it.interest & wanted != 0)
        {
            from = found.1.end;
            if RUNS_AT_ONCE && members.roster.summaries.nodes[found.0].in_use == 0 {
                members.roster.wake_fresh(found, ports, (level, now), context.as_deref_mut());
            } else {
                members.visit(found, u64::MAX, |machine, scratch| {
                    machine.wake(scratch, ports, level, now, context.as_deref_mut())
                });
            }
        }
    }

    /// Sees to the wired signals that have become present.
    #[inline(always)]
    fn announce(&mut self, ports: &Ports<'_, M>, now: Nanos, sweep_starts: bool) {
        let present = ports.present();
        if present == 0 || mem::replace(&mut self.announced, present) == present {
            return;
        }
        let wanted = ports.moved_by_signals();
        if !self.wants(wanted) {
            return;
        }
        if sweep_starts && self.pass.can_take(SWEEP) {
            (self.pass.level, self.pass.wanted) = (SWEEP, self.pass.wanted | wanted);
        } else {
            self.announce_now(ports, now);
        }
    }

    fn announce_now(&mut self, ports: &Ports<'_, M>, now: Nanos) {
        self.finish_pass(ports, now);
        let wanted = ports.moved_by_signals();
        self.members(now).0.visit_all(
            0,
            |summary| summary.interest & wanted != 0,
            |machine, scratch| machine.hear_signals(scratch, ports),
        );
    }

    pub fn promote(&mut self, (): &mut (), ports: &Ports<'_, M>, level: Level, now: Nanos) {
        self.announce(ports, now, false);
        self.finish_pass(ports, now);
        self.members(now).0.visit_all(
            0,
            |summary| summary.is_marked,
            |machine, scratch| machine.promote(scratch, ports, level, now),
        );
    }

    /// Runs the trails that are woken from `turn.level` up, and in the sweep those that are marked.
    #[inline(always)]
    pub fn run(
        &mut self,
        (): &mut (),
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<Infallible> {
        turn.lend(|turn| self.run_members(turn, ports, context))
    }

    #[inline]
    fn run_members(
        &mut self,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<Infallible> {
        let (floor, mut cursor) = (turn.level, 0);
        self.announce(ports, turn.now, floor == SWEEP && self.root().level == NOWHERE);
        loop {
            let top = self.top_level(&());
            if top >= floor {
                turn.level = top;
            } else if turn.level != SWEEP {
                return Progress::Idle;
            }
            let level = turn.level;
            let Some(reached) = self.run_next(cursor, turn, ports, context) else {
                if level == SWEEP {
                    return Progress::Idle;
                }
                continue;
            };
            self.announce(ports, turn.now, false);
            if reached.has_emitted {
                return Progress::Emitted;
            }
            if level == SWEEP {
                cursor = reached.next;
            }
        }
    }

    /// Gives their turns to the next machines at `turn.level`, unless there are none.
    #[inline(always)]
    fn run_next(
        &mut self,
        cursor: usize,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Option<Reached> {
        let (level, is_woken) = (turn.level, self.root().level == turn.level);
        let (mut members, pass) = self.members(turn.now);
        let stored = if is_woken {
            members.roster.find_stored(
                0,
                |summary| summary.level == level,
                |machine, scratch| machine.top_level(scratch) == level,
            )
        } else if level == SWEEP {
            members.roster.find_stored(cursor, |summary| summary.is_marked, Nested::has_marks)
        } else {
            None
        };
        if RUNS_AT_ONCE && pass.level == level && pass.expires {
            if stored.is_none() {
                let reached = members.run_due(pass.next, turn, ports, context);
                match &reached {
                    Some(reached) => pass.next = reached.next,
                    None => *pass = Pass::VACANT,
                }
                return reached;
            }
        } else if pass.level == level && !is_woken {
            match members
                .roster
                .summaries
                .find(pass.next, |summary| summary.interest & pass.wanted != 0)
            {
                None => *pass = Pass::VACANT,
                Some((_, places)) if stored.is_some_and(|place| place < places.start) => {
                    pass.next = places.start;
                }
                Some((block, places)) => {
                    let in_use = members.roster.summaries.nodes[block].in_use;
                    if RUNS_AT_ONCE && places_in(in_use, places.clone()).next().is_none() {
                        let fresh =
                            Fresh { found: (block, places), end: stored.unwrap_or(usize::MAX) };
                        let reached = members.run_fresh(fresh, pass, turn, ports, context);
                        pass.next = reached.next;
                        return Some(reached);
                    }
                    pass.next = places.end;
                    members.visit((block, places), u64::MAX, |machine, scratch| {
                        pass.tell((pass.event, level), machine, scratch, ports, turn.now);
                    });
                    return Some(Reached { next: cursor, has_emitted: false });
                }
            }
        }
        Some(members.run_stored(stored?, turn, ports, context))
    }

    /// Aborts the machines from the last to the first, or goes on with that after an event.
    #[inline(always)]
    pub fn abort(
        &mut self,
        (): &mut (),
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<Infallible> {
        turn.lend(|turn| self.abort_members(turn, ports, context))
    }

    #[cold]
    fn abort_members(
        &mut self,
        turn: &mut Turn,
        ports: &Ports<'_, M>,
        context: &mut ContextOf<'_, M>,
    ) -> Progress<Infallible> {
        let Rows { machines, scratch, .. } = self.places.rows();
        if self.dying == 0 {
            self.dying = machines.len();
        }
        while let Some(place) = self.dying.checked_sub(1) {
            let (machine, scratch) = (&mut machines[place], &mut scratch[place]);
            if !machine.is_vacant()
                && let Progress::Emitted = machine.abort(scratch, turn, ports, context)
            {
                return Progress::Emitted;
            }
            self.dying = place;
        }
        *self = Self::VACANT;
        Progress::Aborted
    }

    #[inline(always)]
    pub fn end_instant(
        &mut self,
        (): &mut (),
        ports: &Ports<'_, M>,
        now: Nanos,
        context: Option<&mut ContextOf<'_, M>>,
    ) {
        self.announced = 0;
        if self.root().in_use != 0 || self.wants(ports.moved_by_end()) {
            self.end_members(ports, now, context);
        }
    }

    #[inline]
    fn end_members(
        &mut self,
        ports: &Ports<'_, M>,
        now: Nanos,
        mut context: Option<&mut ContextOf<'_, M>>,
    ) {
        let (wanted, mut from, mut members) = (ports.moved_by_end(), 0, self.members(now).0);
        let is_wanted = |summary: &Summary| summary.in_use | summary.interest & wanted != 0;
        while let Some(found) = members.roster.summaries.find(from, is_wanted) {
            let Summary { interest, in_use, .. } = members.roster.summaries.nodes[found.0];
            from = found.1.end;
            let mask = if interest & wanted == 0 { in_use } else { u64::MAX };
            members.visit(found, mask, |machine, scratch| {
                machine.end_instant(scratch, ports, now, context.as_deref_mut());
                *scratch = Vacant::VACANT;
            });
        }
    }

    #[inline(always)]
    pub fn top_level(&self, (): &()) -> Level {
        self.root().level.max(if self.pass.level == SWEEP { NOWHERE } else { self.pass.level })
    }

    #[inline(always)]
    pub fn has_marks(&self, (): &()) -> bool {
        self.root().is_marked || self.pass.level == SWEEP
    }

    #[inline(always)]
    pub fn is_busy(&self) -> bool {
        self.wants(M::Body::BUSY_AT)
    }

    #[inline(always)]
    pub fn is_overdue(&self) -> bool {
        self.wants(OVERDUE)
    }

    /// The machines that have had their turn come first, so the search is from the end.
    pub fn is_stopped(&self, (): &()) -> bool {
        let mut members = self.places.places().iter().zip(self.places.scratch()).rev();
        self.pass.begins.is_none() && members.all(|(machine, scratch)| machine.is_stopped(scratch))
    }

    #[inline(always)]
    pub fn time_left(&self, now: Nanos, bound: Nanos, timers: Timers, _: bool) -> Nanos {
        match self.places.roots().1 {
            _ if !P::Clock::TICKS => bound,
            _ if timers == Timers::All && self.is_overdue() => 0,
            Some(key) => time_until(key.now(), now.wrapping_sub(self.epoch.now())).min(bound),
            None => bound,
        }
    }

    #[inline]
    pub fn expire(&mut self, (): &mut (), now: Nanos, timers: Timers, is_gated: bool) {
        if self.time_left(now, NEVER, timers, is_gated) != 0 {
            return;
        }
        let is_all_news = !self.wants(M::Body::BEGINS_AT | OVERDUE) && self.root().in_use == 0;
        if RUNS_AT_ONCE && M::Body::PATIENT && is_all_news && !is_gated {
            self.pass = Pass { level: SWEEP, expires: true, ..Pass::VACANT };
            return;
        }
        let mut members = self.members(now).0;
        if timers == Timers::All {
            members.visit_all(
                0,
                |summary| summary.interest & OVERDUE != 0,
                |machine, scratch| machine.expire(scratch, now, timers, is_gated),
            );
        }
        members.mark_due(0, is_gated);
    }

    pub fn postpone(&mut self, mut now: Nanos, mut least: Nanos) {
        // The timetable finds the machines of one deadline at a time.
        while let left = self.time_left(now, least, Timers::Running, true)
            && left < least
        {
            (now, least) = (now.wrapping_add(left), least - left);
            self.members(now).0.postpone_due(least);
        }
    }

    pub fn shift(&mut self, offset: Nanos) {
        // The pool is being frozen or resumed, and news from before that must not reach it.
        self.pass = Pass::VACANT;
        self.epoch.pass(offset);
        self.places.rows().machines.iter_mut().for_each(|machine| machine.shift(offset));
    }

    pub fn poll(
        &mut self,
        (): &mut (),
        task: &mut task::Context<'_>,
        futures: Futures,
        is_gated: bool,
    ) -> Polled {
        if !M::Body::ASYNC {
            return Polled::Nothing;
        }
        // Polling moves no deadline, so any time will do.
        let mut members = Members::new(self.places.rows(), 0, 0);
        let (Roster { machines, scratch, summaries }, mut last) = (&mut members.roster, 0);
        let count = machines.len();
        let next = |place: usize| {
            summaries.find(place, |summary| summary.interest != 0).map_or(count, |it| it.1.start)
        };
        let polled = self.rota.poll(count, futures, next, |place| {
            last = place;
            machines[place].poll(&mut scratch[place], task, futures, is_gated)
        });
        if polled == Polled::Completed {
            members.roster.note(last);
        }
        polled
    }
}
