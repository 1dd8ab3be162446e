//! Why a variable that has to be kept cannot be.

use proc_macro2::Span;

use super::storage::{Slot, Storage};
use crate::diagnostics::Diagnostics;
use crate::lower::ops::Lowered;
use crate::program::{Program, Role, VariableId};
use crate::syntax::tokens::line;
use crate::table::Table;

pub fn report(
    program: &Program,
    lowered: &Lowered,
    storage: &Table<VariableId, Storage>,
    diagnostics: &mut Diagnostics,
) {
    for (id, _) in
        storage.iter().filter(|(_, it)| matches!(it, Storage::Kept(slot) if *slot != Slot::Room))
    {
        let objection = self_reference(program, lowered, storage, id)
            .or_else(|| objection(program, lowered, id));
        objection.into_iter().for_each(|(span, message)| diagnostics.error(span, message));
    }
    // rustc's own error would speak of a reference that the user never wrote.
    for mention in program.uses.values().filter(|mention| mention.changes_in_place()) {
        let (variable, name) = (&program.variables[mention.variable], &mention.name);
        let is_shared =
            !(variable.mutable || variable.may_hold_unique() || variable.can_be_empty());
        if is_shared
            && !variable.is_reference()
            && matches!(storage[mention.variable], Storage::Kept(_))
        {
            diagnostics
                .error(name.span(), format!("cannot change `{name}`; declare it as `mut {name}`"));
        }
    }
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
        let message = if variable.role == Role::Operand {
            format!(
                "this operand borrows `{source}` across the wait on line {wait}, and a machine \
                 cannot keep a reference to its own variable; bind the operand that waits first"
            )
        } else if variable.role == Role::Counter {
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
    if let Some(span) = variable.history.unset_use {
        return Some((
            span,
            format!("`{name}` may have no value here; assign to it on every path"),
        ));
    }
    if !program.header.is_item() || variable.has_type() {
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
        Role::Operand | Role::Reading => format!(
            "this operand is kept across the wait on line {wait}, so it needs a type; \
             bind it first, as in `let operand: Type = …;`"
        ),
        Role::Parameter => format!(
            "the machine keeps `{name}`, so it needs a full type; \
             in place of `impl Trait`, give the machine a generic parameter"
        ),
        _ if variable.is_public => format!(
            "`{name}` is `pub`, so its method needs a type; write `pub let {}{name}: Type = …`",
            if variable.mutable { "mut " } else { "" }
        ),
        _ if is_loop_item(program, id) => return None,
        _ if variable.is_refutable => format!(
            "`{name}` is kept across the wait on line {wait}, so it needs a type; \
             bind it again before the wait, as in `let {name}: Type = {name};`, \
             or write it in upper case if it is a constant"
        ),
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
    let earlier = program.variables.values().take(id.0);
    let previous = earlier.rev().find(|it| it.role != Role::Temporary);
    previous.is_some_and(|it| it.role == Role::Counter && !it.has_type())
}
