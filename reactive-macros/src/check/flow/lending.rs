//! The statements for which a kept variable is moved out of the machine, and put back afterwards.
//!
//! A closure has to stay where it is written, to get the types of its parameters. So where it takes
//! fields of a variable, or is an argument of a call that may move one, nothing can go round it.

use crate::program::{
    Borrowed, Code, ExprKind, Fate, How, Piece, Program, Statement, Step, UseId, VariableId,
};

pub fn find_lent_uses(program: &mut Program) {
    let mut lent = Vec::new();
    program.body.sequence().walk(&mut |piece| match piece {
        Piece::Statement(Statement::Code(code)) => lent.extend(lent_uses(program, code, Some(&[]))),
        Piece::Statement(Statement::Let(it)) => {
            lent.extend(lent_uses(program, &it.code, Some(&it.variables)))
        }
        Piece::Expr(expr) => {
            if let ExprKind::Code(code) | ExprKind::Emit(_, Some(code)) = &expr.kind {
                lent.extend(lent_uses(program, code, None));
            }
        }
        _ => {}
    });
    lent.into_iter().for_each(|id| program.uses[id].outcome.is_lent = true);
}

/// `declared` are the variables that outlive the code, unless it gives a value.
fn lent_uses(program: &Program, code: &Code, declared: Option<&[VariableId]>) -> Vec<UseId> {
    let is_lent = |&id: &UseId| {
        let mention = &program.uses[id];
        let (variable, fate) = (mention.variable, mention.outcome.fate);
        let may_escape = declared.is_none_or(|all| {
            all.iter().any(|&it| program.variables[it].history.origins.contains(&variable))
        });
        let is_wanted = match mention.how {
            How::CaptureFields => !program.variables[variable].copies && fate != Fate::Taken,
            How::Call(it) if mention.has_closure() && !it.replaces && fate == Fate::Asked => {
                mention.is_plain || !it.lends || !may_escape
            }
            _ => false,
        };
        let mut others = code
            .uses
            .iter()
            .filter(|&&it| it != id)
            .map(|&it| &program.uses[it])
            .filter(|it| it.variable == variable);
        // Without the loan, a closure could only capture a copy of the whole.
        let tolerated =
            if mention.how == How::CaptureFields { Borrowed::Maybe } else { Borrowed::No };
        let is_free = code
            .uses
            .iter()
            .map(|&it| &program.uses[it])
            .all(|it| it.variable != variable || it.outcome.borrowed <= tolerated);
        is_wanted
            && is_free
            && !code.is_macro_definition()
            && others.all(|it| it.outcome.fate == Fate::Stays && it.how != How::Assign)
            && (fate == Fate::Stays || is_certain(code, id))
    };
    code.uses.iter().copied().filter(is_lent).collect()
}

/// Whether control cannot go round the use.
fn is_certain(code: &Code, id: UseId) -> bool {
    let mut ahead = Vec::new();
    for step in &code.steps {
        match *step {
            Step::Use(it) if it == id => break,
            Step::Fork(label) => ahead.push(label),
            Step::Label(label) => ahead.retain(|&it| it != label),
            _ => {}
        }
    }
    ahead.is_empty()
}
