//! The schedule, as plain data.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::lower::ops::{Label, PointId, Wait};
use crate::program::{ChannelId, PartId};
use crate::table::{Table, ids};

ids!(ChoiceId);

/// The choice that is left when nothing can be marked.
pub const IDLE: ChoiceId = ChoiceId(0);

pub struct Schedule {
    pub entries: Vec<Entry>,
    /// How the next trail is found at each site that control can reach.
    pub after: BTreeMap<Site, ChoiceId>,
    pub choices: Table<ChoiceId, Choice>,
    /// By the first point that each starts.
    pub forks: BTreeMap<PointId, Fork>,
    /// The `emit`s beside which a trail or a part can be listening. The others go straight on.
    pub heard_emits: BTreeSet<PointId>,
    /// The code, in the order in which it is written.
    pub blocks: Vec<Block>,
    pub positions: BTreeMap<Block, usize>,
    /// In order. The blocks outside them are only ever jumped to from above.
    pub stretches: Vec<Stretch>,
    /// The user's code that nothing leads to. rustc is shown a way in, so that it checks it.
    pub orphans: Vec<Block>,
    /// How many blocks are left for a host that never ticks, which decides on copies of them.
    pub weight: usize,
    /// Whether such a host is left with a loop whose passes can be copied.
    pub has_passes: bool,
    /// Whether the machine can have a nested reaction when it stands alone.
    pub has_levels: bool,
    /// Whether, standing alone, it tests the signals of plain `await`s instead of marking them.
    pub tests_signals: bool,
    /// The parts that are vacant between reactions unless a trail stands at them. They can be asked
    /// about time without a test of their point.
    pub plain_parts: BTreeSet<PartId>,
    pub trails: Trails,
    pub names: Names,
}

/// Whether a host drives the machine, or it runs inside another under any wiring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Alone,
    /// Alone, in a `tick` whose first instant has expired timers as well as inputs.
    Tick,
    Nested,
}

/// A way into the machine's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cause {
    Boot,
    Instant,
    Input(ChannelId),
    Deadline,
    /// The async driver has taken an output.
    Resume,
    /// An `extern future` has completed.
    Extern,
    Abort,
    /// The machine has its turn inside another.
    Turn,
}

pub struct Entry {
    pub cause: Cause,
    pub first: ChoiceId,
    /// Why it can come to the run-time scheduler, if it can.
    pub dynamic: Option<Reason>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// `#[reactive(dynamic)]`.
    Asked,
    /// Too many trails could be next here.
    Crowded(Site),
}

/// A place at which the next trail has to be found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Site {
    Entry(Cause),
    Wait(Wait),
    /// After the turn of a part that has not ended.
    Part(PartId),
    /// After the `spawn` of this emitter.
    Spawn(PointId),
    /// After the listeners of an event have been woken.
    Wake(ChannelId),
}

/// How the next trail is found. Equal choices have one id.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    /// There is none. The flags say which marks are known to be gone.
    Idle {
        none_ready: bool,
        none_woken: bool,
    },
    Go(Label),
    /// Runs the one of these points that has its cue. No two of them are live together.
    Try {
        points: Vec<PointId>,
        cue: Cue,
        otherwise: ChoiceId,
    },
    IfSweep {
        sweep: ChoiceId,
        nested_reaction: ChoiceId,
    },
    IfAlone {
        alone: ChoiceId,
        nested: ChoiceId,
    },
    IfTick {
        tick: ChoiceId,
        otherwise: ChoiceId,
    },
    /// Ends a nested reaction.
    Descend {
        to: Descent,
        then: ChoiceId,
    },
    /// Asks the run-time scheduler. The sweep goes on from the point of this number.
    Search {
        cursor: usize,
    },
}

/// What shows that it is a trail's turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cue {
    /// It is marked for the sweep.
    Ready,
    /// It is woken, which can only be at the current level.
    Woken,
    WokenAtLevel,
    /// It is woken because its `emit` has interrupted the sweep, and no other trail is.
    Interrupted,
    /// It waits for a condition that holds.
    Condition,
    /// It waits for the input, and is the only trail that can move.
    Input(ChannelId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Descent {
    Sweep,
    /// To the highest level at which a trail is woken, or else to the sweep.
    Top,
    /// The same, but the machine is idle if that is below the level at which it was called.
    TopAboveFloor,
}

/// What the start of a `par` has to mark.
#[derive(Default)]
pub struct Fork {
    /// In the sweep, the branches that begin with a test which a signal may have decided.
    pub tests_alone: Vec<PointId>,
    pub tests_nested: Vec<PointId>,
    /// Whether it can be reached in a nested reaction, where every branch is woken.
    pub is_in_nested_reaction: bool,
}

/// Code with one way in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Block {
    /// Chooses among the entries. It comes first.
    Entries,
    /// The run-time scheduler.
    Search,
    Segment(Label),
    /// Hands on an emission and wakes its listeners.
    Wake(ChannelId),
    /// Wakes the listeners of an input, where that has to come after the code that infers a type.
    Hear(ChannelId),
    /// A choice that several places share.
    Choice(ChoiceId),
}

/// Consecutive blocks that form a loop, because one jumps back or because they are a function.
pub struct Stretch {
    pub blocks: Range<usize>,
    /// The blocks that are jumped to from outside or from below.
    pub entrances: Vec<usize>,
    /// The blocks outside it that it jumps to.
    pub exits: Vec<usize>,
    pub form: Form,
}

/// How a stretch is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A plain loop, for the run-time scheduler.
    Loop,
    /// A closure that is called again for each jump backwards, and that the optimizer can copy.
    Passes,
    /// One of the functions among which a large machine is split.
    Function,
}

/// Where a woken point keeps its level. Points that are never live together share a place.
pub struct Trails {
    /// By the number of the point.
    pub of_points: Vec<usize>,
    pub count: usize,
}

/// Names from the source, in snake case.
pub struct Names {
    pub points: Table<PointId, String>,
    /// Those of the labels and of the blocks are all different.
    pub labels: Table<Label, String>,
    pub blocks: Vec<String>,
}

impl Schedule {
    pub fn choice_after(&self, site: Site) -> ChoiceId {
        self.after.get(&site).copied().unwrap_or(IDLE)
    }

    pub fn first_choice(&self, cause: Cause) -> ChoiceId {
        first_choice(&self.entries, cause)
    }

    /// The stretch that holds the block at this position.
    pub fn stretch_of(&self, position: usize) -> Option<&Stretch> {
        let first = self.stretches.partition_point(|stretch| stretch.blocks.end <= position);
        self.stretches.get(first).filter(|stretch| stretch.blocks.contains(&position))
    }

    /// Whether the code is split among functions.
    pub fn is_split(&self) -> bool {
        self.stretches.last().is_some_and(|stretch| stretch.form == Form::Function)
    }
}

pub(super) fn first_choice(entries: &[Entry], cause: Cause) -> ChoiceId {
    entries.iter().find(|entry| entry.cause == cause).map_or(IDLE, |entry| entry.first)
}

impl Choice {
    /// The choices that it can lead to.
    pub fn continuations(&self) -> Vec<ChoiceId> {
        match *self {
            Self::Idle { .. } | Self::Go(_) | Self::Search { .. } => Vec::new(),
            Self::Try { otherwise: next, .. } | Self::Descend { then: next, .. } => vec![next],
            Self::IfSweep { sweep: first, nested_reaction: second }
            | Self::IfAlone { alone: first, nested: second }
            | Self::IfTick { tick: first, otherwise: second } => vec![first, second],
        }
    }
}
