//! Blocks, statements and Rust's own control flow.

use super::Lowerer;
use super::ops::{Action, Arm, Branching, Destination, Op, Rust, Value};
use crate::program::{
    Binding, Block, Code, Expr, ExprKind, Kind, Piece, Sequence, Statement, TargetId, VariableId,
};

impl Lowerer<'_> {
    /// `is_last` says that the innermost scope ends when the block does.
    pub(super) fn block(&mut self, block: &Block, destination: Destination, is_last: bool) {
        self.scope(destination, is_last, |this| {
            let items = block.items.filter(|&items| !this.program.items[items].hoisted);
            items.into_iter().for_each(|items| this.push(Op::Items(items)));
            let whole = block.sequence();
            let calm = this.calm_from(whole);
            this.statements(whole, calm, block, destination);
        });
    }

    /// The index from which on nothing waits, counting the tail as a statement.
    fn calm_from(&self, whole: Sequence<'_>) -> usize {
        if self.waits(Sequence { statements: &[], ..whole }) {
            return whole.statements.len() + 1;
        }
        let waits = |statement| {
            self.waits(Sequence { statements: std::slice::from_ref(statement), tail: None })
        };
        whole.statements.iter().rposition(waits).map_or(0, |last| last + 1)
    }

    fn waits(&self, sequence: Sequence<'_>) -> bool {
        let mut waits = false;
        sequence.walk(&mut |piece| {
            waits |= match piece {
                Piece::Code(_) => false,
                // Copies of finalizers inside copies of finalizers would multiply.
                Piece::Statement(Statement::Finalize { body, .. }) => has_finalizer(body),
                Piece::Statement(statement) => matches!(statement, Statement::Pool { .. }),
                Piece::Expr(expr) => match expr.kind {
                    ExprKind::Emit(channel, _) => {
                        self.program.channels[channel].kind == Kind::Event
                    }
                    ExprKind::Code(_) | ExprKind::Block(..) | ExprKind::Loop { .. } => false,
                    ExprKind::If { .. } | ExprKind::Match { .. } => false,
                    _ => true,
                },
            };
        });
        waits
    }

    fn statements(
        &mut self,
        whole: Sequence<'_>,
        calm: usize,
        block: &Block,
        destination: Destination,
    ) {
        for (index, statement) in whole.statements.iter().enumerate() {
            if index == calm {
                self.localize(Sequence { statements: &whole.statements[index..], ..whole });
            }
            let rest = Sequence { statements: &whole.statements[index + 1..], ..whole };
            if let Statement::Finalize { body, .. } = statement
                && index >= calm
            {
                // Nothing can abort the rest of the block, so the finalizer is just code after it.
                self.shelter();
                let rest = |this: &mut Self| {
                    this.scope(destination, false, |this| {
                        this.statements(rest, 0, block, destination)
                    });
                };
                return self.region(rest, |this, (), _| this.block(body, Destination::Unit, false));
            }
            self.statement(statement, rest.statements.is_empty() && rest.tail.is_none());
        }
        match whole.tail {
            Some(tail) => {
                if calm == whole.statements.len() {
                    self.localize(Sequence { statements: &[], ..whole });
                }
                self.expr(tail, destination, true);
            }
            None => self.store_unit(destination, block.span),
        }
    }

    pub(super) fn store_unit(&mut self, destination: Destination, span: proc_macro2::Span) {
        if !matches!(destination, Destination::Unit | Destination::Discard) {
            self.push(Op::Store(destination, Value::Unit(span)));
        }
    }

    fn statement(&mut self, statement: &Statement, is_last: bool) {
        match statement {
            Statement::Code(code) => {
                self.innermost().macros.extend(code.is_macro_definition().then(|| code.clone()));
                let rust = self.rust(code);
                self.push(Op::Rust(rust));
            }
            Statement::Let(Binding { code, variables }) => {
                let rust = self.rust(code);
                self.push(Op::Let(rust, variables.clone()));
                self.bind(variables, code);
            }
            Statement::Deferred(variables, code) => {
                let rust = self.rust(code);
                self.push(Op::Deferred(rust, variables.clone()));
                self.bind(variables, code);
            }
            Statement::LetElse { binding: Binding { code, variables }, otherwise } => {
                let (head, join) = (self.rust(code), self.label("Matched"));
                let ops = self.aside(|this| {
                    this.block(otherwise, Destination::Never, false);
                    this.push(Op::Unreachable);
                });
                let arms = vec![Arm { pattern: None, variables: variables.clone(), ops }];
                self.push(Op::Choice { branching: Branching::LetElse, head, arms, join });
                self.bind(variables, code);
            }
            Statement::Expr { expr, discards: true } => {
                self.expr(expr, Destination::Discard, is_last)
            }
            Statement::Expr { expr, discards: false } => {
                self.expr(expr, Destination::Unit, is_last)
            }
            Statement::Evaluate(value, expr) => {
                self.declare(*value);
                self.expr(expr, Destination::Variable(*value), false);
            }
            Statement::Declare(channel) if self.program.channels[*channel].kind == Kind::Signal => {
                self.act(Action::Declare(*channel));
            }
            Statement::Declare(_) => {}
            Statement::Finalize { node, body } => self.finalizer(*node, body),
            Statement::Pool { node, part } => self.pool(*node, *part),
        }
    }

    fn bind(&mut self, variables: &[VariableId], source: &Code) {
        for &variable in variables {
            self.declare(variable);
            self.note_origin(variable, source);
        }
    }

    pub(super) fn expr(&mut self, expr: &Expr, destination: Destination, is_last: bool) {
        let Expr { span, node, .. } = *expr;
        match &expr.kind {
            ExprKind::Code(code) => {
                let rust = self.rust(code);
                self.push(Op::Store(destination, Value::Rust(rust)));
                self.reachable &= !code.diverges;
            }
            ExprKind::Block(None, body) => self.block(body, destination, is_last),
            ExprKind::Block(target, body) => {
                self.breakable("Block", *target, destination, |this, _| {
                    this.block(body, destination, is_last)
                });
            }
            ExprKind::If { head, then, otherwise } => {
                let arms =
                    [(None, &head.variables[..], Some(then)), (None, &[][..], otherwise.as_ref())];
                self.choice(expr, (Branching::If, &head.code), arms.into(), destination, is_last);
            }
            ExprKind::Match { head, arms } => {
                let arms =
                    arms.iter().map(|(it, body)| (Some(&it.code), &it.variables[..], Some(body)));
                self.choice(expr, (Branching::Match, head), arms.collect(), destination, is_last);
            }
            ExprKind::Loop { target, body, .. } => self.looping(*target, body, destination),
            ExprKind::Pause => {
                self.pause(span, node);
                self.store_unit(destination, span);
            }
            ExprKind::PauseIfEarly(late) => self.pause_if_early(span, node, *late),
            ExprKind::Halt | ExprKind::Unknown => self.halt(span, node),
            ExprKind::Emit(channel, value) => {
                let (channel, value) = (*channel, value.as_ref().map(|value| self.rust(value)));
                match self.program.channels[channel].kind {
                    Kind::Signal => self.push(Op::Signal(channel, value)),
                    Kind::Event => {
                        self.emit(span, |_, emitter| Op::Event { channel, value, emitter })
                    }
                }
                self.store_unit(destination, span);
            }
            ExprKind::Await { trigger, late } => self.awaiting(expr, trigger, *late, destination),
            ExprKind::Par(join, branches) => self.par(span, *join, branches, destination),
            ExprKind::Present { condition, then, otherwise } => {
                self.present(
                    expr,
                    condition,
                    [Some(then), otherwise.as_ref()],
                    destination,
                    is_last,
                );
            }
            ExprKind::When(guard, body) => {
                self.guarded(expr, *guard, |this| this.block(body, destination, is_last))
            }
            ExprKind::Preempt { trigger, within_instant, body, otherwise } => {
                let blocks = (body, otherwise.as_ref());
                self.preempt(expr, (trigger, *within_instant), blocks, destination, is_last);
            }
            ExprKind::Run { part, machine, resumes, freeze } => {
                self.run(expr, *part, (machine, *resumes), freeze.as_ref(), destination);
            }
            ExprKind::Spawn { part, machine } => self.spawn(span, *part, machine, destination),
        }
    }

    /// A block, or `()` where there is none.
    pub(super) fn optional(
        &mut self,
        block: Option<&Block>,
        of: &Expr,
        destination: Destination,
        is_last: bool,
    ) {
        match block {
            Some(block) => self.block(block, destination, is_last),
            None => self.store_unit(destination, of.span),
        }
    }

    fn choice(
        &mut self,
        expr: &Expr,
        (branching, source): (Branching, &Code),
        cases: Vec<(Option<&Code>, &[VariableId], Option<&Block>)>,
        destination: Destination,
        is_last: bool,
    ) {
        let (head, join): (Rust, _) = (self.rust(source), self.label("Join"));
        let (mut arms, mut joins) = (Vec::new(), false);
        for (pattern, variables, body) in cases {
            let pattern = pattern.map(|pattern| self.rust(pattern));
            let ops = self.aside(|this| {
                this.scope(destination, is_last, |this| {
                    this.bind(variables, source);
                    this.optional(body, expr, destination, true);
                });
                joins |= this.reachable;
            });
            arms.push(Arm { pattern, variables: variables.to_vec(), ops });
        }
        self.push(Op::Choice { branching, head, arms, join });
        self.reachable = joins;
    }

    fn looping(&mut self, target: TargetId, body: &Block, destination: Destination) {
        self.breakable("Broken", Some(target), destination, |this, _| {
            let head = this.label("Loop");
            let ops = this.nested(|this| {
                this.labelled("Round", |this, round| {
                    this.targets.insert((target, true), this.exit(round, Destination::Unit));
                    this.block(body, Destination::Unit, false);
                });
                if this.program.loop_rule.budgeted.contains(&target) {
                    this.act(Action::Spend);
                } else if this.program.loop_rule.respawning.contains(&target) {
                    this.act(Action::SpendAlways);
                }
            });
            this.push(Op::Loop(head, ops));
            this.reachable = false;
        });
    }
}

fn has_finalizer(block: &Block) -> bool {
    let mut found = false;
    block
        .sequence()
        .walk(&mut |piece| found |= matches!(piece, Piece::Statement(Statement::Finalize { .. })));
    found
}
