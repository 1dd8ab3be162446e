//! Branches, loops and jumps inside ordinary Rust.

use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::{Expr, Lifetime, Type};

use super::code::{Mode, scrutinee_mode};
use super::control::repetition_of;
use super::types::bare;
use super::{Checker, is_disabled};
use crate::program::{Hole, Jump, NodeId, Repetition, TargetId};
use crate::syntax::typed_pattern;

/// Something that can be jumped out of.
pub struct Target {
    pub kind: TargetKind,
    pub label: Option<Ident>,
    /// `None` inside one piece of code, where jumps stay as they are.
    pub id: Option<TargetId>,
    /// The block that `continue` leaves, where that is not the way to the head of the loop.
    pub body: Option<TargetId>,
    pub end: NodeId,
    pub again: NodeId,
    /// How many finalizers and parallel constructs are outside it.
    pub depth: usize,
    /// The type that its surroundings ask for.
    pub hint: Option<Type>,
    /// The type of a value that it is left with.
    pub found: Option<Type>,
    pub is_left: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TargetKind {
    Machine,
    Loop,
    Block,
    /// No jump may pass it.
    Finalizer,
}

impl Checker<'_> {
    pub(super) fn open_target(
        &mut self,
        kind: TargetKind,
        label: Option<&syn::Label>,
        id: Option<TargetId>,
        hint: Option<Type>,
    ) {
        let (again, end, depth) = (self.flow.step(), self.flow.node(), self.leaving.len());
        let label = label.map(|label| label.name.ident.clone());
        let (body, found, is_left) = (None, None, false);
        self.targets.push(Target {
            kind,
            label,
            id,
            body,
            end,
            again,
            depth,
            hint,
            found,
            is_left,
        });
    }

    /// Goes on after the innermost target, from the end of its body.
    pub(super) fn close_target(&mut self) -> Target {
        let target = self.targets.pop().expect("a target is open");
        let next = if target.kind == TargetKind::Loop { target.again } else { target.end };
        self.flow.edge(self.flow.current, next);
        self.flow.current = target.end;
        target
    }

    /// The index of the target of a `break` or `continue`.
    pub(super) fn find_target(&self, label: Option<&Lifetime>) -> Option<usize> {
        self.targets.iter().rposition(|target| match label {
            Some(label) => target.label.as_ref() == Some(&label.ident),
            None => target.kind == TargetKind::Loop,
        })
    }

    /// The index of the target of a `return`, unless this is a closure's.
    pub(super) fn machine_target(&self) -> Option<usize> {
        self.targets.first().filter(|target| target.kind == TargetKind::Machine).map(|_| 0)
    }

    /// Notes a way out of the loops around the current code.
    pub(super) fn note_escape(&mut self) {
        self.targets.iter_mut().for_each(|target| target.is_left = true);
    }

    /// Adds the edge of a jump, and describes the jump if it leaves this piece of code.
    fn jump(&mut self, index: Option<usize>, continues: bool, span: Span) -> Option<Jump> {
        let index = index?;
        if self.targets[index..].iter().any(|target| target.kind == TargetKind::Finalizer) {
            let advice = "a finalizer cannot jump out; it always runs to its end, so use an `if`";
            self.diagnostics.error(span, advice);
            return None;
        }
        for left in &mut self.targets[index + usize::from(continues)..] {
            left.is_left = true;
        }
        let target = &self.targets[index];
        if continues && target.kind == TargetKind::Block {
            self.diagnostics.error(span, "`continue` needs a loop, but this label is on a block");
            return None;
        }
        let node = if continues { target.again } else { target.end };
        self.flow.edge(self.flow.current, node);
        for &unwound in &self.leaving[target.depth..] {
            self.flow.abort_edge(unwound, node);
        }
        Some(match target.body.filter(|_| continues) {
            Some(body) => Jump { span, target: body, continues: false },
            None => Jump { span, target: target.id?, continues },
        })
    }

    fn visit_jump(&mut self, expr: &mut Expr) {
        let (span, label, value, continues) = match expr {
            Expr::Break(it) => (it.break_token.span, Some(&it.label), it.expr.as_mut(), false),
            Expr::Continue(it) => (it.continue_token.span, Some(&it.label), None, true),
            Expr::Return(it) => (it.return_token.span, None, it.expr.as_mut(), false),
            _ => return,
        };
        let index = label.map_or(self.machine_target(), |label| self.find_target(label.as_ref()));
        let leaves_code = index.is_none_or(|index| self.targets[index].id.is_some());
        let leaves_macro = index.unwrap_or(0) < self.code.outside_macro;
        if matches!(label, Some(None)) && leaves_code && leaves_macro {
            // It may be for a loop in the macro. If it is not, rustc asks for a label.
            return value.into_iter().for_each(|value| self.visit(value, Mode::Move));
        }
        if index.is_none() && self.code.closures.is_empty() {
            match label {
                Some(Some(label)) => {
                    self.diagnostics
                        .error(label.span(), format!("there is no label `{label}` here"));
                }
                _ => self.diagnostics.error(span, "there is no loop here to jump out of"),
            }
        }
        let operand = value.map(|value| {
            if let (Some(index), Some(ty)) = (index, self.infer(value)) {
                self.targets[index].found.get_or_insert(ty);
            }
            self.visit(value, Mode::Move);
            value.to_token_stream()
        });
        if let Some(jump) = self.jump(index, continues, span) {
            *expr = self.hole(Hole::Jump(jump), span, Some(operand.unwrap_or_default()));
        }
        self.flow.diverge();
    }

    /// Visits `expr` if it steers control, and says whether it does.
    pub(super) fn visit_control(&mut self, expr: &mut Expr) -> bool {
        let mark = self.locals.mark();
        match expr {
            Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) => self.visit_jump(expr),
            Expr::Try(tried) => {
                self.visit(&mut tried.expr, Mode::Move);
                let (span, operand) = (tried.question_token.span, tried.expr.to_token_stream());
                if self.jump(self.machine_target(), false, span).is_some() {
                    *expr = self.hole(Hole::Try(span), span, Some(operand));
                }
                self.flow.step();
            }
            Expr::Let(test) => {
                self.visit(&mut test.expr, scrutinee_mode([&*test.pat]));
                // Its names reach to the end of the `if` or `while`.
                self.bind(&mut test.pat, None, false);
                return true;
            }
            Expr::If(choice) => {
                self.visit(&mut choice.cond, Mode::Read);
                let (tested, end) = (self.flow.current, self.flow.node());
                self.visit_block(&mut choice.then_branch);
                self.locals.release(mark);
                self.flow.enter(end);
                self.flow.current = tested;
                if let Some((_, otherwise)) = &mut choice.else_branch {
                    self.visit(otherwise, Mode::Move);
                }
                self.flow.enter(end);
            }
            Expr::Match(choice) => {
                self.visit(&mut choice.expr, scrutinee_mode(choice.arms.iter().map(|it| &it.pat)));
                let end = self.flow.node();
                for arm in choice.arms.iter_mut().filter(|arm| !is_disabled(&arm.attrs)) {
                    self.bind(&mut arm.pat, None, false);
                    let tested = self.flow.current;
                    self.visit(&mut arm.body, Mode::Move);
                    self.flow.enter(end);
                    self.flow.current = tested;
                    self.locals.release(mark);
                    // A hole may stand where a block did.
                    arm.comma.get_or_insert_default();
                }
                self.flow.current = end;
            }
            Expr::Block(block) if block.label.is_some() => {
                self.open_target(TargetKind::Block, block.label.as_ref(), None, None);
                self.visit_block(&mut block.block);
                self.close_target();
            }
            Expr::Loop(it) => {
                self.open_target(TargetKind::Loop, it.label.as_ref(), None, None);
                self.visit_block(&mut it.body);
                self.close_plain_loop(it.loop_token.span);
            }
            Expr::While(it) => {
                self.open_target(TargetKind::Loop, it.label.as_ref(), None, None);
                self.visit(&mut it.cond, Mode::Read);
                if !is_true(&it.cond) {
                    self.jump(self.find_target(None), false, it.while_token.span);
                }
                self.visit_block(&mut it.body);
                self.close_plain_loop(it.while_token.span);
            }
            Expr::ForLoop(it) => self.visit_for(it),
            _ => return false,
        }
        self.locals.release(mark);
        true
    }

    fn visit_for(&mut self, it: &mut syn::ExprForLoop) {
        let is_endless = repetition_of(&it.expr) == Repetition::Unbounded;
        self.visit(&mut it.expr, Mode::Move);
        if let Some((pattern, ty)) = typed_pattern(&it.pat).and_then(|it| self.diagnostics.keep(it))
        {
            let source = &it.expr;
            (*it.pat, *it.expr) = (pattern, syn::parse_quote!(__rt::items_of::<#ty, _>(#source)));
        }
        self.open_target(TargetKind::Loop, it.label.as_ref(), None, None);
        self.jump(self.find_target(None), false, it.for_token.span);
        self.targets.last_mut().expect("the loop is open").is_left = !is_endless;
        self.bind(&mut it.pat, None, false);
        self.visit_block(&mut it.body);
        self.close_plain_loop(it.for_token.span);
    }

    fn close_plain_loop(&mut self, span: Span) {
        if !self.close_target().is_left && self.code.closures.is_empty() {
            let advice = "this loop never waits and has no way out, so the reaction would never \
                          end; add a `pause;`, an `await` or a `break`";
            self.diagnostics.error(span, advice);
        }
    }
}

pub fn is_true(condition: &Expr) -> bool {
    matches!(bare(condition), Expr::Lit(syn::ExprLit { lit: syn::Lit::Bool(it), .. }) if it.value)
}
