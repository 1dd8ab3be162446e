//! Which variables are kept in the machine.

use super::Segment;
use crate::lower::ops::{Emits, Life, Lowered, Op, Test, Value, for_each_op};
use crate::program::{
    Code, Fate, Hole, Outlives, PartId, Placement, Program, Role, UseId, Variable, VariableId,
};
use crate::syntax::exprs::is_capitalised;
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
    /// For a value that is kept only to be dropped. It takes no space if nobody could tell.
    Room,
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
) -> (Table<VariableId, Storage>, Vec<(VariableId, PartId)>) {
    let mut mentions = find_mentions(program, segments);
    let guards = lowered.points.values().filter_map(|point| point.guard.as_ref());
    for &mention in guards.flat_map(|guard| &guard.code.uses) {
        mentions[program.uses[mention].variable].is_spread = true;
    }
    let mut quiet_aborts = Vec::new();
    let choose = |(id, variable): (VariableId, &Variable)| {
        let (life, mentions) = (&lowered.lives[id], &mentions[id]);
        let is_primitive = variable.ty.as_ref().is_some_and(|ty| ty.primitive().is_some());
        let slot =
            if is_primitive && !variable.can_be_empty() { Slot::Plain } else { Slot::Optional };
        match variable.role {
            Role::Part(_) => Storage::Kept(Slot::Part),
            Role::Parameter | Role::Payload | Role::Sustained => Storage::Kept(slot),
            Role::Level(port) if program.channels[port].payload.is_none() => {
                Storage::Kept(Slot::Plain)
            }
            Role::Delivery | Role::Future | Role::Level(_) => Storage::Kept(Slot::Optional),
            Role::Reading if variable.history.is_stale && variable.copies => Storage::Kept(slot),
            Role::Reading => Storage::Never,
            Role::Named if variable.is_public || is_guard(program, variable, life) => {
                Storage::Kept(slot)
            }
            Role::Named | Role::Counter | Role::Operand | Role::Temporary => {
                if mentions.is_spread {
                    Storage::Kept(slot)
                } else {
                    Storage::Local
                }
            }
            Role::Value if !mentions.is_stored => Storage::Never,
            Role::Value => {
                let emits = life.outlasts.iter().map(|&it| lowered.finalizers[it].emits);
                let can_be_kept = variable.has_type() || !program.header.is_item();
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
    let mut storage: Table<VariableId, Storage> = program.variables.iter().map(choose).collect();
    // Backwards, because a variable has to outlive the later ones.
    for (id, uses) in program.uses_by_variable().iter().rev() {
        let is_at_risk = storage[id] == Storage::Local && is_at_risk(program, lowered, id);
        let mut all = outlives_of(program, id, uses);
        if is_at_risk
            && all.any(|it| matters(program, &storage, it))
            && can_have_room(program, id, uses)
        {
            storage[id] = Storage::Kept(Slot::Room);
        }
    }
    (storage, quiet_aborts)
}

/// Whether a variable that nothing uses after a wait is kept all the same, and is in snapshots.
fn is_guard(program: &Program, variable: &Variable, life: &Life) -> bool {
    let is_owner = |&source: &VariableId| program.variables[source].owns;
    let is_borrow = variable.borrows.is_some() || variable.is_reference();
    let holds_borrows = variable.ty.as_ref().is_some_and(|ty| ty.has_elided_lifetime())
        && variable.history.origins.iter().any(is_owner)
        && (variable.views.is_some()
            || !program.header.derives("Serialize")
                && variable.ty.as_ref().is_some_and(|ty| ty.has_reference()));
    // Nobody can tell when a `Copy` value is dropped, so it is not worth asking for its type.
    let is_unused = !variable.used && (variable.has_type() || !variable.copies);
    let is_typed = variable.annotated && !variable.history.is_plainly_moved && !holds_borrows;
    life.wait.is_some() && !is_borrow && (is_unused || is_typed) && !is_capitalised(&variable.name)
}

/// Whether it could matter that the variable, as an ordinary one, ends with its segment.
pub fn is_at_risk(program: &Program, lowered: &Lowered, id: VariableId) -> bool {
    let variable = &program.variables[id];
    lowered.lives[id].wait.is_some() && !variable.is_harmless() && variable.borrows.is_none()
}

/// What the variable has to outlive, from its declaration and from each use that may move it.
fn outlives_of<'p>(
    program: &'p Program,
    id: VariableId,
    uses: &'p [UseId],
) -> impl Iterator<Item = &'p Outlives> {
    let outcomes =
        uses.iter().map(|&id| &program.uses[id].outcome).filter(|it| it.fate == Fate::Asked);
    outcomes.map(|outcome| &outcome.outlives).chain([&program.variables[id].history.outlives])
}

/// The later variable that would be dropped after the value, and not before it.
pub fn overtaker(
    program: &Program,
    storage: &Table<VariableId, Storage>,
    outlives: &Outlives,
) -> Option<VariableId> {
    let is_kept = |&id: &VariableId| {
        matches!(storage[id], Storage::Kept(_)) && !program.variables[id].is_harmless()
    };
    outlives.variables.iter().copied().find(is_kept)
}

fn matters(program: &Program, storage: &Table<VariableId, Storage>, outlives: &Outlives) -> bool {
    outlives.wait.or(outlives.finalizer).is_some()
        || overtaker(program, storage, outlives).is_some()
}

/// Whether the variable is sure to compile in the machine. A clone or a snapshot could not have it.
fn can_have_room(program: &Program, id: VariableId, uses: &[UseId]) -> bool {
    let (header, variable) = (&program.header, &program.variables[id]);
    let mut scopes = std::iter::successors(variable.items, |&it| program.items[it].parent);
    let has_own_names =
        scopes.any(|it| program.items[it].placed(Placement::Repeated).next().is_some());
    let may_be_unit = is_capitalised(&variable.name) && variable.used && !variable.annotated;
    let is_fixed = |&id: &UseId| {
        program.uses[id].is_pinned
            || program
                .matches
                .values()
                .any(|it| it.mention == id && it.cases.iter().any(|case| case.binds.is_some()))
    };
    variable.history.can_be_housed
        && variable.history.origins.is_empty()
        && !(variable.history.is_tied || variable.deferred || may_be_unit)
        && !(variable.is_in_place() && uses.iter().any(is_fixed))
        && header.derives.iter().all(|derive| derive == "Debug")
        && (!header.is_item() || variable.has_type() && !has_own_names)
        && !(header.is_async && (header.is_item() || variable.history.may_hold_closure))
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
        Op::Store(_, Value::Take(source) | Value::Timed { value: source, .. })
        | Op::If(Test::Take(source), _) => note(*source, false),
        Op::Run(part) | Op::Abort(part, _) => {
            code.extend(program.parts[*part].context.iter().map(|it| &it.1))
        }
        Op::Finish => program.result.into_iter().for_each(|result| note(result, false)),
        _ => {}
    }
    for code in code {
        code.uses.iter().for_each(|&mention| note(program.uses[mention].variable, false));
        for &hole in &code.holes {
            if let Hole::Value(value) = program.holes[hole] {
                note(value, false);
            }
        }
    }
}
