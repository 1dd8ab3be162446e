//! Where a machine's trails stood and what its variables held, after each reaction.
//!
//! Only changes are kept, so a pool of sleeping machines takes no room. These types are part of the
//! saved format of a recording.

mod watcher;

use core::mem;
use std::collections::BTreeMap;
use std::string::String;
use std::vec::Vec;

pub(super) use watcher::Watcher;

/// Derives what all these types have.
macro_rules! saved {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq)]
        #[cfg_attr(
            feature = "serde",
            derive(serde::Serialize, serde::Deserialize),
            serde(deny_unknown_fields, rename_all = "snake_case")
        )]
        $item
    )*};
}

saved! {
    #[derive(Default)]
    pub(super) struct States {
        /// One for each type of machine.
        pub sources: Vec<Source>,
        /// The recorded machine, and then each place in which another has been.
        pub machines: Vec<Instance>,
        /// The state at the start, and then what each reaction changed. One that panicked has none.
        pub frames: Vec<Vec<Change>>,
    }

    pub(super) struct Source {
        pub name: String,
        pub file: String,
        /// The number of the first line of `text`.
        pub line: u32,
        pub text: String,
        /// The outline. It is empty if the machine cannot be looked into.
        pub nodes: Vec<Node>,
        pub variables: Vec<String>,
    }

    pub(super) struct Node {
        pub text: String,
        pub line: u32,
        pub column: u32,
        /// The index after its last descendant.
        pub end: usize,
        /// The variable that holds its inner machine or pool.
        pub part: Option<usize>,
    }

    pub(super) struct Instance {
        pub source: usize,
        /// The machine around it, the variable of that which holds it, and its place in a pool.
        pub within: Option<(usize, usize, usize)>,
    }

    /// Each starts with the number of a machine.
    pub(super) enum Change {
        /// The machine is there, with these trails.
        Trails(usize, Vec<Trail>),
        Gone(usize),
        /// The `Debug` text of a variable.
        Value(usize, usize, String),
        NoValue(usize, usize),
    }

    /// A node, how a trail stands at it, and whether the trail is suspended.
    pub(super) struct Trail(pub usize, pub Stance, pub bool);

    /// A time is a wrapping count of nanoseconds, so that it does not change while the trail waits:
    /// since the recorder began, or for a suspended trail since the present.
    pub(super) enum Stance {
        Waiting,
        Due,
        Still,
        Until(i64),
        Since(i64),
    }
}

impl Change {
    /// The machine, and the variable unless it is about the trails.
    fn subject(&self) -> (usize, Option<usize>) {
        match *self {
            Self::Trails(machine, _) | Self::Gone(machine) => (machine, None),
            Self::Value(machine, variable, _) | Self::NoValue(machine, variable) => {
                (machine, Some(variable))
            }
        }
    }
}

impl States {
    /// Makes the state after the first `count` reactions the one at the start.
    pub(super) fn forget(&mut self, count: usize) {
        let frames = self.frames.iter_mut().take(count + 1).flat_map(mem::take);
        let mut latest = BTreeMap::new();
        frames.for_each(|change| _ = latest.insert(change.subject(), change));
        let end = self.frames.len().min(count + 1);
        self.frames.splice(..end, [latest.into_values().collect()]);
    }

    /// Checks that each number stands for something.
    #[cfg(feature = "serde")]
    pub(super) fn validate(&self) -> Result<(), &'static str> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        for Source { nodes, variables, .. } in &self.sources {
            for (index, Node { end, part, .. }) in nodes.iter().enumerate() {
                let holds = (index + 1..=nodes.len()).contains(end)
                    && part.is_none_or(|part| part < variables.len());
                require(holds, "the outline of a machine does not fit together")?;
            }
        }
        let source = |machine: usize| self.sources.get(self.machines.get(machine)?.source);
        let has_variable =
            |machine, variable| source(machine).is_some_and(|it| variable < it.variables.len());
        for (index, Instance { within, .. }) in self.machines.iter().enumerate() {
            let has_place = within.map_or(index == 0, |(outer, variable, _)| {
                outer < index && has_variable(outer, variable)
            });
            require(source(index).is_some() && has_place, "a machine has no source or no place")?;
        }
        self.frames.iter().flatten().try_for_each(|change| {
            let holds = match change {
                Change::Trails(machine, trails) => source(*machine)
                    .is_some_and(|it| trails.iter().all(|trail| trail.0 < it.nodes.len())),
                Change::Gone(machine) => source(*machine).is_some(),
                Change::Value(machine, variable, _) | Change::NoValue(machine, variable) => {
                    has_variable(*machine, *variable)
                }
            };
            require(holds, "a state names a machine, statement or variable that is not there")
        })
    }
}
