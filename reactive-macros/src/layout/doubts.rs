//! Where a machine may differ from Rust. Whether it does depends on types, so each of these becomes
//! code that has rustc give the warning.

use std::collections::HashMap;

use proc_macro2::Span;

use super::storage::{Slot, Storage, is_at_risk, overtaker};
use crate::diagnostics::{Lint, Lints};
use crate::lower::ops::Lowered;
use crate::program::{
    Fate, How, MatchId, Outlives, Program, Projection, Role, Use, UseId, Variable, VariableId,
};
use crate::syntax::tokens::line;
use crate::table::Table;

pub type Doubts = HashMap<Anchor, Vec<Doubt>>;

/// Where the type of the value can be seen.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Anchor {
    Declaration(VariableId),
    Use(UseId),
}

pub struct Doubt {
    pub test: Test,
    pub condition: Condition,
    pub span: Span,
    pub text: String,
}

/// What has to hold of the value's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    HasDestructor,
    /// The same for something that a pattern leaves of it.
    LeftoverHasDestructor {
        case: usize,
        leftover: usize,
    },
    IsCopy,
    /// It is no `&mut`.
    IsNotUnique,
    Nothing,
}

/// What has to hold of the use. The number is that of a case, if patterns are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    Always,
    Stays(Option<usize>),
    Moves(Option<usize>),
    /// A type has kept the value out of its room: a captured `&mut` that it may borrow, or its own
    /// if that would stop an `async machine` from being `Send`.
    Evicted,
}

struct Finder<'f> {
    program: &'f Program,
    storage: &'f Table<VariableId, Storage>,
    matches: HashMap<UseId, MatchId>,
    found: Doubts,
}

pub fn find(program: &Program, lowered: &Lowered, storage: &Table<VariableId, Storage>) -> Doubts {
    let matches = program.matches.iter().map(|(id, it)| (it.mention, id)).collect();
    let mut finder = Finder { program, storage, matches, found: Doubts::new() };
    for (id, uses) in program.uses_by_variable().iter() {
        let variable = &program.variables[id];
        if variable.role == Role::Reading {
            finder.reading(id);
        } else if is_at_risk(program, lowered, id) {
            finder.drops(id, uses);
        }
        if matches!(storage[id], Storage::Kept(_)) && !variable.mutable {
            uses.iter().for_each(|&mention| finder.mutation(mention));
        }
    }
    finder.found
}

impl Finder<'_> {
    fn add(
        &mut self,
        anchor: Anchor,
        (test, condition): (Test, Condition),
        (lint, allowed): (Lint, Lints),
        span: Span,
        message: &str,
    ) {
        if !allowed.contains(lint) {
            self.found.entry(anchor).or_default().push(Doubt {
                test,
                condition,
                span,
                text: lint.explain(message),
            });
        }
    }

    /// When a value is dropped that has to outlive this, if that is too early.
    fn moment(&self, outlives: &Outlives) -> Option<String> {
        let wait = outlives.wait.map(|wait| format!("at the wait on line {}", line(wait)));
        let finalizer =
            outlives.finalizer.map(|it| format!("before the finalizer on line {}", line(it)));
        let later =
            overtaker(self.program, self.storage, outlives).map(|id| &self.program.variables[id]);
        wait.or(finalizer)
            .or(later.map(|it| format!("before the value on line {}", line(it.name.span()))))
    }

    fn drops(&mut self, id: VariableId, uses: &[UseId]) {
        let (program, storage) = (self.program, self.storage[id]);
        let variable = &program.variables[id];
        let (lint, span) = ((Lint::DroppedAtWait, variable.allowed), variable.name.span());
        let anchor =
            if variable.is_in_place() { Anchor::Use(uses[0]) } else { Anchor::Declaration(id) };
        let own = self.moment(&variable.history.outlives);
        let asked = uses.iter().copied().filter(|&it| program.uses[it].outcome.fate == Fate::Asked);
        if storage == Storage::Kept(Slot::Room)
            && (program.header.is_async || !variable.history.ties.is_empty())
        {
            let moment = own.or_else(|| {
                asked.clone().find_map(|it| self.moment(&program.uses[it].outcome.outlives))
            });
            let message = dropped(program, variable, &moment.unwrap_or_default());
            self.add(anchor, (Test::HasDestructor, Condition::Evicted), lint, span, &message);
        } else if let (Storage::Local, Some(moment)) = (storage, own) {
            return self.add(
                anchor,
                (Test::HasDestructor, Condition::Always),
                lint,
                span,
                &dropped(program, variable, &moment),
            );
        }
        asked.for_each(|mention| self.last_use(mention));
    }

    /// A use that may leave all or part of the value behind.
    fn last_use(&mut self, id: UseId) {
        let mention = &self.program.uses[id];
        let Some(&matching) = self.matches.get(&id) else {
            return self.outcome(id, None, &mention.outcome.outlives);
        };
        let is_local = self.storage[mention.variable] == Storage::Local;
        for (number, case) in self.program.matches[matching].cases.iter().enumerate() {
            let verdict = case.binds.as_ref().map(|_| number);
            if !mention.is_whole() {
                if verdict.is_some() {
                    self.outcome(id, verdict, &case.outlives);
                } else if is_local {
                    self.doubt(id, (Test::HasDestructor, Condition::Always), &case.outlives);
                }
            } else if is_local || verdict.is_some() {
                // A kept variable goes back to its place unless something is moved from it.
                let condition =
                    if is_local { Condition::Always } else { Condition::Moves(verdict) };
                for leftover in 0..case.leftovers.len() {
                    self.doubt(
                        id,
                        (Test::LeftoverHasDestructor { case: number, leftover }, condition),
                        &case.outlives,
                    );
                }
            }
        }
    }

    fn outcome(&mut self, id: UseId, case: Option<usize>, outlives: &Outlives) {
        let mention = &self.program.uses[id];
        if self.storage[mention.variable] == Storage::Local || mention.is_taken_on_trust() {
            self.doubt(id, (Test::HasDestructor, Condition::Stays(case)), outlives);
        }
        let is_unboxed = case.is_none() && matches!(mention.path[..], [Projection::Deref]);
        if !mention.is_whole() && !is_unboxed {
            self.doubt(id, (Test::HasDestructor, Condition::Moves(case)), outlives);
        }
    }

    fn doubt(&mut self, id: UseId, (test, condition): (Test, Condition), outlives: &Outlives) {
        let mention = &self.program.uses[id];
        let (variable, Some(moment)) =
            (&self.program.variables[mention.variable], self.moment(outlives))
        else {
            return;
        };
        let is_local = self.storage[mention.variable] == Storage::Local;
        let moment = if is_local { moment } else { "before the end of its block".to_owned() };
        let is_part = test != Test::HasDestructor || matches!(condition, Condition::Moves(_));
        let message = if is_part {
            left_behind(variable, &moment)
        } else {
            dropped(self.program, variable, &moment)
        };
        let span =
            if is_part || mention.is_plain { mention.name.span() } else { variable.name.span() };
        if !variable.allowed.contains(Lint::DroppedAtWait) {
            self.add(
                Anchor::Use(id),
                (test, condition),
                (Lint::DroppedAtWait, mention.allowed),
                span,
                &message,
            );
        }
    }

    fn reading(&mut self, id: VariableId) {
        let variable = &self.program.variables[id];
        if variable.history.is_stale && !variable.copies {
            let message = "Rust copies this before the operand that waits, but the machine reads \
                           it afterwards, when it may have changed; bind it with `let` first";
            let lint = (Lint::ReadAfterWait, variable.allowed);
            self.add(
                Anchor::Declaration(id),
                (Test::IsCopy, Condition::Always),
                lint,
                variable.name.span(),
                message,
            );
        }
    }

    /// A change that Rust refuses, and that rustc does not see on a kept variable.
    fn mutation(&mut self, id: UseId) {
        let mention: &Use = &self.program.uses[id];
        let name = &mention.name;
        let (test, message) = match (mention.how, &mention.path[..]) {
            _ if mention.outcome.is_repeated => {
                (Test::Nothing, format!("`{name}` is assigned twice"))
            }
            _ if !mention.changes_in_place()
                || self.program.variables[mention.variable].is_reference() =>
            {
                return;
            }
            (How::BorrowMut, []) => (Test::Nothing, format!("`{name}` is borrowed as mutable")),
            (_, [_]) => (Test::IsNotUnique, format!("this changes `{name}`")),
            _ => return,
        };
        let message =
            format!("{message}, which Rust refuses without `mut`; declare it as `mut {name}`");
        self.add(
            Anchor::Use(id),
            (test, Condition::Always),
            (Lint::NotMutable, mention.allowed),
            name.span(),
            &message,
        );
    }
}

fn dropped(program: &Program, variable: &Variable, moment: &str) -> String {
    let name = &variable.name;
    if variable.role != Role::Named {
        return format!(
            "this value is dropped {moment}, earlier than in Rust; to keep it, give it a name and \
             use that after the wait, or else take what is needed from it in a `let` of its own"
        );
    }
    let typed =
        if program.header.is_item() && !variable.has_type() { "give it a type and " } else { "" };
    format!(
        "`{name}` is dropped {moment}, earlier than in Rust; to keep it, {typed}write \
         `drop({name});` where it should end, or else write that before the wait"
    )
}

fn left_behind(variable: &Variable, moment: &str) -> String {
    let whole = if variable.role == Role::Temporary {
        "the value".to_owned()
    } else {
        format!("`{}`", variable.name)
    };
    format!(
        "what this leaves of {whole} is dropped {moment}, earlier than in Rust; \
         take it apart with a pattern that names each part"
    )
}
