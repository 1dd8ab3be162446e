//! Which variables are kept in the machine.

use proc_macro2::Span;

use super::Segment;
use crate::check::types::{is_partial, is_primitive, is_reference};
use crate::diagnostics::Diagnostics;
use crate::lower::ops::{Emits, Life, Lowered, Op, Test, Value, for_each_op};
use crate::program::{Code, Hole, PartId, Program, Role, Variable, VariableId};
use crate::syntax::tokens::line;
use crate::table::Table;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// An ordinary variable, declared where the user wrote it.
    Local,
    /// The value of a construct that never gives one.
    Never,
    /// A value that stays within the segment of this label.
    Segment(crate::lower::ops::Label),
    /// A value that goes from one segment to another while no other trail can run.
    Transient,
    Kept(Slot),
}

/// The runtime's type round a kept variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Optional,
    Plain,
    /// An inner machine or a pool, which has an empty state of its own.
    Part,
}

/// Where one variable is named.
#[derive(Default)]
struct Mentions {
    segment: Option<usize>,
    is_spread: bool,
    is_stored: bool,
}

pub fn decide(
    program: &Program,
    lowered: &Lowered,
    segments: &[Segment],
    diagnostics: &mut Diagnostics,
) -> (Table<VariableId, Storage>, Vec<(VariableId, PartId)>) {
    let mentions = find_mentions(program, segments);
    let mut quiet_aborts = Vec::new();
    let choose = |(id, variable): (VariableId, &Variable)| {
        let (life, mentions) = (&lowered.lives[id], &mentions[id]);
        let is_plain = variable.ty.as_ref().is_some_and(is_primitive) && !variable.can_be_empty();
        let slot = if is_plain { Slot::Plain } else { Slot::Optional };
        match variable.role {
            Role::Part(_) => Storage::Kept(Slot::Part),
            Role::Parameter | Role::Payload => Storage::Kept(slot),
            Role::Delivery | Role::Future => Storage::Kept(Slot::Optional),
            Role::Named | Role::Counter if mentions.is_spread || is_guard(variable, life) => {
                Storage::Kept(slot)
            }
            Role::Named | Role::Counter => Storage::Local,
            Role::Value if !mentions.is_stored => Storage::Never,
            Role::Value => {
                let emits = life.outlasts.iter().map(|&it| lowered.finalizers[it].emits);
                let can_be_kept = has_type(variable) || !program.header.is_item();
                if life.outlasts_emit || emits.clone().any(|it| it == Emits::Yes || can_be_kept) {
                    return Storage::Kept(Slot::Optional);
                }
                quiet_aborts.extend(emits.filter_map(|it| Some((id, it.part()?))));
                match mentions.segment {
                    Some(only) if !mentions.is_spread => Storage::Segment(segments[only].label),
                    _ => Storage::Transient,
                }
            }
        }
    };
    let storage: Table<VariableId, Storage> = program.variables.iter().map(choose).collect();
    for (id, _) in storage.iter().filter(|(_, it)| matches!(it, Storage::Kept(_))) {
        let objection = self_reference(program, lowered, &storage, id)
            .or_else(|| objection(program, lowered, id));
        if let Some((span, message)) = objection {
            diagnostics.error(span, message);
        }
    }
    (storage, quiet_aborts)
}

fn has_type(variable: &Variable) -> bool {
    variable.ty.as_ref().is_some_and(|ty| !is_partial(ty))
}

/// Whether a variable that nothing uses after a wait is kept all the same.
fn is_guard(variable: &Variable, life: &Life) -> bool {
    let is_borrow = variable.borrows.is_some() || variable.ty.as_ref().is_some_and(is_reference);
    // Nobody can tell when a `Copy` value is dropped, so it is not worth asking for its type.
    let is_unused = !variable.used && (has_type(variable) || !variable.copies);
    life.wait.is_some() && !is_borrow && (is_unused || variable.annotated && !variable.moved)
}

/// The error for a kept variable that plainly borrows from the machine.
fn self_reference(
    program: &Program,
    lowered: &Lowered,
    storage: &Table<VariableId, Storage>,
    id: VariableId,
) -> Option<(Span, String)> {
    let variable = &program.variables[id];
    let (name, wait) = (&variable.name, lowered.lives[id].wait.map_or(0, line));
    if let Some((source, span)) = variable.borrows
        && program.variables[source].owns
    {
        let source = &program.variables[source].name;
        let message = if variable.role == Role::Counter {
            format!(
                "this loop waits on line {wait}, and a machine cannot keep a reference to its own \
                 `{source}`; go over it by index, as in `for i: usize in 0..{source}.len()`"
            )
        } else {
            format!(
                "`{name}` borrows `{source}` across the wait on line {wait}, and a machine cannot \
                 keep a reference to its own variable; borrow it again after the wait"
            )
        };
        return Some((span, message));
    }
    // A closure can take any other variable with it, even without `move`.
    let stays = |&&it: &&VariableId| {
        let source = &program.variables[it];
        source.owns && (source.copies || matches!(storage[it], Storage::Kept(_)))
    };
    let source = &program.variables[*variable.captures.iter().find(stays)?].name;
    let message = format!(
        "the closure `{name}` borrows `{source}` across the wait on line {wait}, and a machine \
         cannot keep a reference to its own variable; pass `{source}` as an argument"
    );
    Some((name.span(), message))
}

/// Any other reason why a variable that has to be kept cannot be.
fn objection(program: &Program, lowered: &Lowered, id: VariableId) -> Option<(Span, String)> {
    let (variable, life) = (&program.variables[id], &lowered.lives[id]);
    let (name, wait) = (&variable.name, life.wait.map_or(0, line));
    if let Some(span) = variable.unset_use {
        return Some((
            span,
            format!("`{name}` may have no value here; assign to it on every path"),
        ));
    }
    if !program.header.is_item() || has_type(variable) {
        return None;
    }
    let message = match variable.role {
        Role::Counter => format!(
            "this loop waits on line {wait}, so the machine keeps its iterator and needs the type; \
             write `for i: Type in a..b`, or first `let items: Type = …;` and then `for … in items`"
        ),
        Role::Value => {
            let finalizer =
                life.outlasts.first().map_or(0, |&it| line(lowered.finalizers[it].span));
            format!(
                "this value is kept while the finalizer on line {finalizer} emits, so it needs a \
                 type; write `let value: Type = …;`"
            )
        }
        Role::Parameter => format!(
            "the machine keeps `{name}`, so it needs a full type; \
             in place of `impl Trait`, give the machine a generic parameter"
        ),
        _ if is_loop_item(program, id) => return None,
        _ if !variable.stands_alone => format!(
            "`{name}` is kept across the wait on line {wait}, so it needs a type; \
             bind it again before the wait, as in `let {name}: Type = {name};`"
        ),
        _ => format!(
            "`{name}` is kept across the wait on line {wait}, so it needs a type; \
             write `let {}{name}: Type = …`",
            if variable.mutable { "mut " } else { "" }
        ),
    };
    Some((name.span(), message))
}

/// Whether the variable follows an iterator without a type, whose own error covers it.
fn is_loop_item(program: &Program, id: VariableId) -> bool {
    let previous = id.0.checked_sub(1).map(|previous| &program.variables[VariableId(previous)]);
    previous.is_some_and(|it| it.role == Role::Counter && !has_type(it))
}

fn find_mentions(program: &Program, segments: &[Segment]) -> Table<VariableId, Mentions> {
    let mut all = program.variables.map(|_| Mentions::default());
    for (index, segment) in segments.iter().enumerate() {
        let mut note = |variable: VariableId, stores: bool| {
            let mentions = &mut all[variable];
            mentions.is_spread |= *mentions.segment.get_or_insert(index) != index;
            mentions.is_stored |= stores;
        };
        for_each_op(&segment.ops, &mut |op| mentions_of(program, op, &mut note));
    }
    all
}

/// Calls `note` on each variable that `op` itself names, and says whether it stores a value there.
pub fn mentions_of(program: &Program, op: &Op, note: &mut impl FnMut(VariableId, bool)) {
    let mut code: Vec<&Code> = op.rust().into_iter().map(|rust| &rust.code).collect();
    op.stored().for_each(|variable| note(variable, true));
    match op {
        Op::Let(_, declared) | Op::Deferred(_, declared) => {
            declared.iter().for_each(|&it| note(it, true))
        }
        Op::Choice { arms, .. } => {
            arms.iter().flat_map(|arm| &arm.variables).for_each(|&it| note(it, true))
        }
        Op::Store(_, Value::Take(source)) | Op::If(Test::Take(source), _) => note(*source, false),
        Op::Run(part) | Op::Abort(part, _) => {
            code.extend(program.parts[*part].context.iter().map(|it| &it.1))
        }
        Op::Finish => program.result.into_iter().for_each(|result| note(result, false)),
        _ => {}
    }
    for hole in code.into_iter().flat_map(|code| &code.holes).map(|&hole| &program.holes[hole]) {
        hole.uses().for_each(|mention| note(mention.variable, false));
        if let Hole::Value(value) = hole {
            note(*value, false);
        }
    }
}
