//! Questions about all that is inside a block.

use proc_macro2::Span;

use super::{Block, ChannelId, Code, Expr, ExprKind, Join, Kind, Program, Statement, Trigger};

/// The statements of a block from some point on.
#[derive(Clone, Copy)]
pub struct Sequence<'p> {
    pub statements: &'p [Statement],
    pub tail: Option<&'p Expr>,
}

#[derive(Clone, Copy)]
pub enum Piece<'p> {
    Code(&'p Code),
    Statement(&'p Statement),
    Expr(&'p Expr),
}

impl Piece<'_> {
    /// Where it is written, if it lets other trails run by itself.
    fn wait(self, program: &Program) -> Option<Span> {
        match self {
            Self::Statement(Statement::Pool { part, .. }) => Some(program.parts[*part].span),
            Self::Code(_) | Self::Statement(_) => None,
            Self::Expr(expr) => match expr.kind {
                ExprKind::Emit(channel, _) if program.channels[channel].kind == Kind::Signal => {
                    None
                }
                ExprKind::Code(_) | ExprKind::Block(..) | ExprKind::Loop { .. } => None,
                ExprKind::If { .. } | ExprKind::Match { .. } => None,
                ExprKind::Suspend(..) | ExprKind::Timed(..) => None,
                _ => Some(expr.span),
            },
        }
    }
}

impl Block {
    /// A block that is not in the source.
    pub fn of(span: Span, statements: Vec<Statement>, tail: Option<Expr>) -> Self {
        Self { span, items: None, statements, tail: tail.map(Box::new), starts: Vec::new() }
    }

    pub fn sequence(&self) -> Sequence<'_> {
        Sequence { statements: &self.statements, tail: self.tail.as_deref() }
    }
}

impl<'p> Sequence<'p> {
    /// Calls `visit` on everything inside, outer before inner and in source order.
    pub fn walk(self, visit: &mut impl FnMut(Piece<'p>)) {
        for statement in self.statements {
            visit(Piece::Statement(statement));
            match statement {
                Statement::Code(code) | Statement::Deferred(_, code) => visit(Piece::Code(code)),
                Statement::Let(binding) => visit(Piece::Code(&binding.code)),
                Statement::LetElse { binding, otherwise } => {
                    visit(Piece::Code(&binding.code));
                    otherwise.sequence().walk(visit);
                }
                Statement::Expr { expr, .. } | Statement::Evaluate(_, expr) => expr.walk(visit),
                Statement::Finalize { body, .. } => body.sequence().walk(visit),
                Statement::Release(_) | Statement::Declare(..) | Statement::Pool { .. } => {}
            }
        }
        self.tail.into_iter().for_each(|tail| tail.walk(visit));
    }

    /// Its statements one by one, and then its tail.
    pub fn split(self) -> impl Iterator<Item = Self> {
        let alone = |it| Self { statements: std::slice::from_ref(it), tail: None };
        let tail = self.tail.map(|_| Self { statements: &[], ..self });
        self.statements.iter().map(alone).chain(tail)
    }

    pub fn code(self) -> Vec<&'p Code> {
        let mut all = Vec::new();
        self.walk(&mut |piece| {
            if let Piece::Code(code) = piece {
                all.push(code);
            }
        });
        all
    }

    /// The first place in it at which other trails can run.
    pub fn first_wait(self, program: &Program) -> Option<Span> {
        let mut first = None;
        self.walk(&mut |piece| first = first.or_else(|| piece.wait(program)));
        first
    }

    pub fn can_end(self) -> bool {
        let can_end = |statement: &Statement| match statement {
            Statement::Expr { expr, .. } | Statement::Evaluate(_, expr) => expr.can_end(),
            Statement::Code(code) => !code.diverges,
            _ => true,
        };
        self.statements.iter().all(can_end) && self.tail.is_none_or(Expr::can_end)
    }
}

impl Expr {
    /// False if control plainly never gets past it.
    pub fn can_end(&self) -> bool {
        match &self.kind {
            ExprKind::Code(code) => !code.diverges,
            ExprKind::Halt | ExprKind::Sustain { .. } => false,
            ExprKind::Loop { is_left, .. } => *is_left,
            ExprKind::Block(None, body)
            | ExprKind::When(_, body)
            | ExprKind::Suspend(_, body)
            | ExprKind::Timed(_, body) => body.sequence().can_end(),
            ExprKind::Par(Join::And, branches) => branches.iter().all(|it| it.sequence().can_end()),
            ExprKind::Par(Join::Or, branches) => branches.iter().any(|it| it.sequence().can_end()),
            ExprKind::If { then, otherwise: Some(otherwise), .. }
            | ExprKind::Present { then, otherwise: Some(otherwise), .. } => {
                then.sequence().can_end() || otherwise.sequence().can_end()
            }
            ExprKind::Match { arms, .. } => arms.iter().any(|(_, body)| body.sequence().can_end()),
            _ => true,
        }
    }

    /// The signals and events that the construct itself looks at.
    pub fn heard(&self) -> Vec<ChannelId> {
        match &self.kind {
            ExprKind::Await { trigger, .. } | ExprKind::Preempt { trigger, .. } => match trigger {
                Trigger::Condition { condition, .. } => condition.signals(),
                Trigger::Final { signal, .. } => vec![*signal],
                Trigger::Sources(sources) => sources.events.clone(),
                Trigger::Empty(_) => Vec::new(),
            },
            ExprKind::Present { condition, .. }
            | ExprKind::Suspend(condition, _)
            | ExprKind::Run { freeze: Some(condition), .. } => condition.signals(),
            ExprKind::When(signal, _) => vec![*signal],
            _ => Vec::new(),
        }
    }

    /// The blocks directly inside it.
    pub fn blocks(&self) -> Vec<&Block> {
        match &self.kind {
            ExprKind::Block(_, body)
            | ExprKind::Loop { body, .. }
            | ExprKind::When(_, body)
            | ExprKind::Suspend(_, body)
            | ExprKind::Timed(_, body) => {
                vec![body]
            }
            ExprKind::If { then: first, otherwise, .. }
            | ExprKind::Present { then: first, otherwise, .. }
            | ExprKind::Preempt { body: first, otherwise, .. } => {
                [first].into_iter().chain(otherwise).collect()
            }
            ExprKind::Match { arms, .. } => arms.iter().map(|(_, body)| body).collect(),
            ExprKind::Par(_, branches) => branches.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn walk<'p>(&'p self, visit: &mut impl FnMut(Piece<'p>)) {
        visit(Piece::Expr(self));
        let code: Vec<&Code> = match &self.kind {
            ExprKind::Code(code)
            | ExprKind::Emit(_, Some(code))
            | ExprKind::Sustain { value: Some((_, code)), .. }
            | ExprKind::Run { machine: code, .. }
            | ExprKind::Spawn { machine: code, .. } => vec![code],
            ExprKind::If { head, .. } => vec![&head.code],
            ExprKind::Match { head, arms } => {
                [head].into_iter().chain(arms.iter().map(|(pattern, _)| &pattern.code)).collect()
            }
            ExprKind::Await { trigger, .. } | ExprKind::Preempt { trigger, .. } => {
                trigger.code().chain(trigger.guard().map(|guard| &guard.code)).collect()
            }
            _ => Vec::new(),
        };
        code.into_iter().for_each(|code| visit(Piece::Code(code)));
        self.blocks().into_iter().for_each(|block| block.sequence().walk(visit));
    }
}
