//! Rust's own control flow: `if`, `match`, `let … else` and loops.

use crate::lower::cleanup::{bind, scope};
use crate::lower::draft::Draft;
use crate::lower::nesting::{breakable, labelled, nested, optional, routed};
use crate::lower::ops::{Action, Arm, Branching, Destination, Op};
use crate::program::{Binding, Block, Code, TargetId, VariableId};

/// One way through an `if` or a `match`.
pub struct Case<'p> {
    pattern: Option<&'p Code>,
    variables: &'p [VariableId],
    body: Option<&'p Block>,
}

impl<'p> Case<'p> {
    pub fn of_if(head: &'p Binding, then: &'p Block, otherwise: Option<&'p Block>) -> Vec<Self> {
        vec![
            Self { pattern: None, variables: &head.variables, body: Some(then) },
            Self { pattern: None, variables: &[], body: otherwise },
        ]
    }

    pub fn of_match(arms: &'p [(Binding, Block)]) -> Vec<Self> {
        let case = |(Binding { code, variables }, body): &'p (Binding, Block)| Self {
            pattern: Some(code),
            variables,
            body: Some(body),
        };
        arms.iter().map(case).collect()
    }
}

pub fn choice(
    draft: &mut Draft<'_>,
    branching: Branching,
    source: &Code,
    cases: Vec<Case<'_>>,
    destination: Destination,
    is_last: bool,
    lower_body: impl Fn(&mut Draft<'_>, Option<&Block>),
) {
    let (head, join) = (routed(draft, source), draft.ops.label("Join"));
    let (mut arms, mut joins) = (Vec::new(), false);
    for Case { pattern, variables, body } in cases {
        let pattern = pattern.map(|pattern| routed(draft, pattern));
        let ops = optional(draft, |draft| {
            scope(draft, destination, is_last, |draft| {
                bind(draft, variables);
                lower_body(draft, body);
            });
            joins |= draft.ops.is_reachable();
        });
        arms.push(Arm { pattern, variables: variables.to_vec(), ops });
    }
    draft.ops.push(Op::Choice { branching, head, arms, join });
    draft.ops.set_reachable(joins);
}

pub fn let_else(draft: &mut Draft<'_>, binding: &Binding, otherwise: impl FnOnce(&mut Draft<'_>)) {
    let (head, join) = (routed(draft, &binding.code), draft.ops.label("Matched"));
    let ops = optional(draft, |draft| {
        otherwise(draft);
        draft.ops.push(Op::Unreachable);
    });
    let arms = vec![Arm { pattern: None, variables: binding.variables.clone(), ops }];
    draft.ops.push(Op::Choice { branching: Branching::LetElse, head, arms, join });
    bind(draft, &binding.variables);
}

pub fn looping(
    draft: &mut Draft<'_>,
    target: TargetId,
    destination: Destination,
    body: impl FnOnce(&mut Draft<'_>),
) {
    breakable(draft, "Broken", target, destination, |draft| {
        let head = draft.ops.label("Loop");
        let (ops, ()) = nested(draft, |draft| {
            labelled(draft, "Round", |draft, end| {
                draft.exits.add_continue(target, end, draft.scopes.depth());
                body(draft);
            });
            if draft.program.loop_rule.budgeted.contains(&target) {
                draft.ops.act(Action::Spend);
            } else if draft.program.loop_rule.respawning.contains(&target) {
                draft.ops.act(Action::SpendAlways);
            }
        });
        draft.ops.push(Op::Loop(head, ops));
        draft.ops.set_reachable(false);
    });
}
