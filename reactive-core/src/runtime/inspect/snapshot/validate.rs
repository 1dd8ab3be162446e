//! Whether a loaded state is one that the machine can go on from.

use core::fmt::{self, Display, Formatter};

use super::super::{Inspect, Node, Scope, Set, Shape, Standing, Trails, children};

pub(super) enum Problem {
    Trails { line: u32 },
    Finalizer,
    Missing(&'static str),
    Surplus(&'static str),
}

impl Display for Problem {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Trails { line } => {
                write!(out, "its trails do not fit the statement on line {line}")
            }
            Self::Finalizer => out.write_str("its finalizers do not fit its trails"),
            Self::Missing(name) => write!(out, "`{name}` has no value"),
            Self::Surplus(name) => write!(out, "`{name}` has a value outside its scope"),
        }
    }
}

/// `given` says which variables the snapshot had.
pub(super) fn validate<B: Inspect>(body: &B, given: &[bool]) -> Result<(), Problem> {
    let control = body.control();
    is_live(B::OUTLINE, 0, control)?;
    let any = |set: Set, members: &[usize]| members.iter().any(|&member| control.has(set, member));
    let lingers = |scope: &Scope| any(Set::Live, scope.lingers_at);
    for finalizer in B::FINALIZERS {
        let is_reached = finalizer.scope.points.clone().any(|point| control.has(Set::Live, point));
        let is_pending = control.has(Set::Flags, finalizer.flag);
        if is_pending != is_reached && !lingers(&finalizer.scope) {
            return Err(Problem::Finalizer);
        }
    }
    for (index, variable) in B::VARIABLES.iter().enumerate() {
        let is_open = variable.scope.is_open(control);
        let is_needed =
            variable.needed_at.map_or(is_open, |it| any(Set::Live, it.0) || any(Set::Flags, it.1));
        // A value is lost when one from a block that excludes its own takes the same memory.
        if given[index] && !(body.holds(index) && (is_open || lingers(&variable.scope))) {
            return Err(Problem::Surplus(variable.name));
        }
        let is_left = variable.left_by.iter().any(|&(par, branches)| {
            let is_live = |node| matches!(is_live(B::OUTLINE, node, control), Ok(true));
            let mut all = children(B::OUTLINE, par).enumerate();
            is_live(par) && !all.any(|(branch, node)| branches.contains(&branch) && is_live(node))
        });
        if (is_needed || is_left) && !given[index] {
            return Err(Problem::Missing(variable.name));
        }
    }
    Ok(())
}

/// Whether a trail stands at the node or inside it, if those that do fit together.
fn is_live(outline: &[Node], index: usize, control: &impl Trails) -> Result<bool, Problem> {
    let (node, mut live, mut all) = (&outline[index], 0, 0);
    for child in children(outline, index) {
        live += usize::from(is_live(outline, child, control)?);
        all += 1;
    }
    let own = node.standing(control, 0);
    let fits = match (node.shape, own) {
        (Shape::Wait | Shape::Sustain | Shape::And, _) => true,
        (Shape::Or, _) => live == 0 || live == all,
        (Shape::Sequence | Shape::Gate, None) => live <= 1,
        (Shape::Preemption, Some(Standing::Waiting))
        | (Shape::Beside | Shape::Suspension | Shape::Stopwatch, Some(_)) => live == 1,
        _ => live == 0,
    };
    if fits { Ok(own.is_some() || live > 0) } else { Err(Problem::Trails { line: node.line }) }
}
