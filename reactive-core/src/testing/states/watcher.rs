//! Looks into a machine after each reaction, and notes what has changed.

use core::fmt::{self, Debug, Write};
use core::mem;
use core::time::Duration;
use std::boxed::Box;
use std::string::String;
use std::vec::Vec;

use super::{Change, Instance, Node, Source, Stance, States, Trail};
use crate::runtime::{self, Listing, Nanos, Observer};
use crate::testing::recordable::Subject;

/// How many bytes are kept of the `Debug` text of a variable.
const LONGEST_VALUE: usize = 1000;

type Look<M> = fn(&mut M, &mut Memory, &mut States, Nanos) -> Vec<Change>;

pub(in crate::testing) struct Watcher<M> {
    /// The only mention of the machine's source, so a recorder without a watcher links none of it.
    look: Look<M>,
    memory: Memory,
}

/// What the last look found.
#[derive(Clone)]
struct Memory {
    /// By the number of the machine.
    machines: Vec<Known>,
    present: Vec<usize>,
}

#[derive(Clone)]
struct Known {
    /// `None` while the machine is gone.
    trails: Option<Vec<Trail>>,
    values: Vec<Option<String>>,
    /// The numbers of the machines inside it, by variable and place.
    inner: Vec<Vec<Option<usize>>>,
    is_seen: bool,
}

impl<M: Subject> Watcher<M> {
    pub const NEW: Self = Self {
        look: |machine, memory, states, now| {
            let mut visit = Visit::new(memory, states, now);
            machine.reveal(&mut visit);
            visit.finish()
        },
        memory: Memory { machines: Vec::new(), present: Vec::new() },
    };

    /// Adds the frame that follows this many `reactions`.
    pub fn look(
        &mut self,
        machine: &mut M,
        states: &mut Option<Box<States>>,
        reactions: usize,
        time: Duration,
    ) {
        let states = states.get_or_insert_default();
        let changes = (self.look)(machine, &mut self.memory, states, time.as_nanos() as Nanos);
        states.frames.resize_with(reactions, Vec::new);
        states.frames.push(changes);
    }
}

impl<M> Clone for Watcher<M> {
    fn clone(&self) -> Self {
        Self { look: self.look, memory: self.memory.clone() }
    }
}

/// One walk through a machine and those inside it.
struct Visit<'v> {
    memory: &'v mut Memory,
    states: &'v mut States,
    now: Nanos,
    changes: Vec<Change>,
    /// The machines that the walk is in, outermost first.
    path: Vec<Open>,
    /// The variable and the place of the machine that comes next, and whether it is suspended.
    entered: (usize, usize, bool),
    was_present: Vec<usize>,
    text: String,
}

struct Open {
    machine: usize,
    is_suspended: bool,
    trails: Vec<Trail>,
    /// Variables come in order, so any that is passed over has no value.
    next_variable: usize,
}

impl<'v> Visit<'v> {
    fn new(memory: &'v mut Memory, states: &'v mut States, now: Nanos) -> Self {
        let was_present = mem::take(&mut memory.present);
        was_present.iter().for_each(|&machine| memory.machines[machine].is_seen = false);
        let (changes, path, text) = Default::default();
        Self { memory, states, now, changes, path, entered: (0, 0, false), was_present, text }
    }

    fn finish(mut self) -> Vec<Change> {
        self.leave();
        for &machine in &self.was_present {
            let known = &mut self.memory.machines[machine];
            if !known.is_seen {
                known.trails = None;
                self.changes.push(Change::Gone(machine));
            }
        }
        self.changes.shrink_to_fit();
        self.changes
    }

    /// The number of the machine that has been entered, which gets one if its place is new.
    fn number(&mut self, listing: &Listing) -> usize {
        let ((variable, place, _), new) = (self.entered, self.states.machines.len());
        let outer = self.path.last().map(|outer| outer.machine);
        let number = outer.map_or(0, |outer| {
            let places = &mut self.memory.machines[outer].inner[variable];
            places.resize(places.len().max(place + 1), None);
            *places[place].get_or_insert(new)
        });
        if number == new {
            let (source, within) = (self.source(listing), outer.map(|it| (it, variable, place)));
            self.states.machines.push(Instance { source, within });
            let count = listing.variables.len();
            let (values, inner) = (std::vec![None; count], std::vec![Vec::new(); count]);
            self.memory.machines.push(Known { trails: None, values, inner, is_seen: false });
        }
        number
    }

    fn source(&mut self, listing: &Listing) -> usize {
        let node = |(node, &column): (&runtime::Node, _)| {
            let runtime::Node { text, line, end, part, .. } = *node;
            Node { text: text.into(), line, column, end, part }
        };
        let source = Source {
            name: listing.name.into(),
            file: listing.file.into(),
            line: listing.line,
            text: listing.text.into(),
            nodes: listing.outline.iter().zip(listing.columns).map(node).collect(),
            variables: listing.variables.iter().map(|&name| name.into()).collect(),
        };
        let sources = &mut self.states.sources;
        sources.iter().position(|known| *known == source).unwrap_or_else(|| {
            sources.push(source);
            sources.len() - 1
        })
    }

    /// Notes that the variables from the next one up to `end` have no value.
    fn pass_over(&mut self, machine: usize, next: usize, end: usize) {
        let values = self.memory.machines[machine].values.iter_mut().enumerate();
        for (variable, value) in values.take(end).skip(next) {
            if value.take().is_some() {
                self.changes.push(Change::NoValue(machine, variable));
            }
        }
    }
}

impl Observer for Visit<'_> {
    fn machine(&mut self, listing: &Listing) {
        let machine = self.number(listing);
        let is_suspended = self.path.last().is_some_and(|it| it.is_suspended || self.entered.2);
        self.memory.machines[machine].is_seen = true;
        self.memory.present.push(machine);
        self.path.push(Open { machine, is_suspended, trails: Vec::new(), next_variable: 0 });
    }

    fn trail(&mut self, node: usize, stance: runtime::Stance, is_suspended: bool) {
        let Some(open) = self.path.last_mut() else { return };
        let is_suspended = is_suspended || open.is_suspended;
        let now = if is_suspended { 0 } else { self.now };
        let stance = match stance {
            runtime::Stance::Waiting => Stance::Waiting,
            runtime::Stance::Due => Stance::Due,
            runtime::Stance::Still => Stance::Still,
            runtime::Stance::Timer(left) => Stance::Until(now.wrapping_add(left).cast_signed()),
            runtime::Stance::Elapsed(time) => Stance::Since(now.wrapping_sub(time).cast_signed()),
        };
        open.trails.push(Trail(node, stance, is_suspended));
    }

    fn variable(&mut self, variable: usize, value: &dyn Debug) {
        let Some(open) = self.path.last_mut() else { return };
        let (machine, next) = (open.machine, mem::replace(&mut open.next_variable, variable + 1));
        self.pass_over(machine, next, variable);
        self.text.clear();
        if write!(Limited(&mut self.text), "{value:?}").is_err() {
            self.text.push('…');
        }
        let known = &mut self.memory.machines[machine].values[variable];
        if known.as_ref() != Some(&self.text) {
            known.get_or_insert_default().clone_from(&self.text);
            self.changes.push(Change::Value(machine, variable, self.text.clone()));
        }
    }

    fn enter(&mut self, variable: usize, place: usize, is_suspended: bool) {
        self.entered = (variable, place, is_suspended);
    }

    fn leave(&mut self) {
        let Some(Open { machine, trails, next_variable, .. }) = self.path.pop() else { return };
        self.pass_over(machine, next_variable, usize::MAX);
        let known = &mut self.memory.machines[machine].trails;
        if known.as_ref() != Some(&trails) {
            self.changes.push(Change::Trails(machine, trails.clone()));
            *known = Some(trails);
        }
    }
}

/// Fails once it is full, so that a large value is not gone through to its end.
struct Limited<'t>(&'t mut String);

impl Write for Limited<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = LONGEST_VALUE.saturating_sub(self.0.len()).min(text.len());
        let end = (0..=room).rfind(|&end| text.is_char_boundary(end)).unwrap_or(0);
        self.0.push_str(&text[..end]);
        if end == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}
