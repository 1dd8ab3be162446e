//! Which trails may be marked at one place in the code. Every set errs on the large side.

use std::ops::Range;

use super::facts::Facts;

/// A larger set is not worth telling from the full one, and would make the analysis quadratic.
const MOST_MEMBERS: usize = 64;

/// Numbers of points or of signals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Members {
    /// In order.
    Few(Vec<usize>),
    Any,
}

impl Default for Members {
    fn default() -> Self {
        Self::Few(Vec::new())
    }
}

impl FromIterator<usize> for Members {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        let mut set = Self::default();
        set.add(members);
        set
    }
}

impl Members {
    pub fn listed(&self) -> Option<&[usize]> {
        if let Self::Few(members) = self { Some(members) } else { None }
    }

    pub fn is_empty(&self) -> bool {
        self.listed().is_some_and(<[usize]>::is_empty)
    }

    pub fn contains(&self, member: usize) -> bool {
        self.listed().is_none_or(|members| members.binary_search(&member).is_ok())
    }

    pub fn add(&mut self, new: impl IntoIterator<Item = usize>) {
        let Self::Few(members) = self else { return };
        for member in new {
            if let Err(place) = members.binary_search(&member) {
                members.insert(place, member);
            }
            if members.len() > MOST_MEMBERS {
                return *self = Self::Any;
            }
        }
    }

    pub fn join(&mut self, other: &Self) {
        match other {
            Self::Few(members) => self.add(members.iter().copied()),
            Self::Any => *self = Self::Any,
        }
    }

    pub fn remove(&mut self, range: &Range<usize>) {
        if let Self::Few(members) = self {
            members.retain(|member| !range.contains(member));
        }
    }

    /// Those of the points that can be live while `point` is.
    fn beside(&self, facts: &Facts<'_>, point: usize) -> Self {
        match self {
            Self::Few(members) => {
                let beside = members.iter().filter(|&&it| facts.branches.are_parallel(point, it));
                Self::Few(beside.copied().collect())
            }
            Self::Any => {
                let beside = facts.branches.beside(point).flatten();
                beside.filter(|&it| facts.point(it).resume.is_some()).collect()
            }
        }
    }
}

/// What may be marked, or present.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pending {
    /// For the sweep.
    pub ready: Members,
    /// Woken at the current level.
    pub top: Members,
    /// Woken at a lower one.
    pub below: Members,
    pub present: Members,
}

impl Pending {
    pub fn join(&mut self, other: &Self) {
        self.ready.join(&other.ready);
        self.top.join(&other.top);
        self.below.join(&other.below);
        self.present.join(&other.present);
    }

    /// What is left if a trail stands at `point`.
    pub fn beside(&self, facts: &Facts<'_>, point: usize) -> Self {
        let [ready, top, below] =
            [&self.ready, &self.top, &self.below].map(|it| it.beside(facts, point));
        Self { ready, top, below, present: self.present.clone() }
    }

    /// The same trails, seen from a higher level.
    pub fn lowered(&self) -> Self {
        let mut lowered = Self { top: Members::default(), ..self.clone() };
        lowered.below.join(&self.top);
        lowered
    }
}

/// How deep in nested reactions the code runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Sweep,
    /// Among the listeners of a trail of the sweep.
    First,
    /// At any level above the sweep.
    Any,
}

/// What is pending for each depth at which control can get to a place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State([Option<Pending>; 3]);

impl State {
    pub fn at(depth: Depth, pending: Pending) -> Self {
        let mut state = Self::default();
        state.0[depth as usize] = Some(pending);
        state
    }

    pub fn is_reached(&self) -> bool {
        self.0.iter().any(Option::is_some)
    }

    pub fn get(&self, depth: Depth) -> Option<&Pending> {
        self.0[depth as usize].as_ref()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Depth, &Pending)> {
        let depths = [Depth::Sweep, Depth::First, Depth::Any];
        depths.into_iter().filter_map(|depth| Some((depth, self.get(depth)?)))
    }

    pub fn change(&mut self, mut change: impl FnMut(Depth, &mut Pending)) {
        for depth in [Depth::Sweep, Depth::First, Depth::Any] {
            self.0[depth as usize].iter_mut().for_each(|pending| change(depth, pending));
        }
    }

    /// All that can be pending in a nested reaction, if control gets here in one.
    pub fn above_sweep(&self) -> Option<Pending> {
        let mut above = self.0[1..].iter().flatten();
        let mut all = above.next()?.clone();
        above.for_each(|pending| all.join(pending));
        Some(all)
    }

    pub fn join(&mut self, other: &Self) {
        for (depth, pending) in other.iter() {
            self.0[depth as usize].get_or_insert_default().join(pending);
        }
    }
}
