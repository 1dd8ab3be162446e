//! Rust's own control flow, where it has reactive statements inside.

use proc_macro2::{Ident, Span};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Label, Stmt, Type, parse_quote_spanned};

use super::assignments::is_compound_assignment;
use super::blocks::{as_block, borrowed_name, local_of};
use super::code::{Mode, scrutinee_mode};
use super::jumps::{TargetKind, is_true};
use super::types::{bare, is_untyped_range, name_of};
use super::{Checker, Want, is_disabled};
use crate::program::{Binding, Block, Expr, ExprKind, Hole, Repetition, Statement, VariableId};
use crate::syntax::tokens::generated_at;
use crate::syntax::{is_braced, placeholder_index, typed_pattern};

/// Looks for an expression, but not inside closures and items.
struct Search(fn(&syn::Expr) -> bool, bool);

impl Visit<'_> for Search {
    fn visit_expr(&mut self, expr: &syn::Expr) {
        self.1 = self.1 || self.0(expr);
        if !self.1 && !matches!(expr, syn::Expr::Closure(_) | syn::Expr::Async(_)) {
            visit::visit_expr(self, expr);
        }
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}

fn contains(expr: &syn::Expr, wanted: fn(&syn::Expr) -> bool) -> bool {
    let mut search = Search(wanted, false);
    search.visit_expr(expr);
    search.1
}

pub fn is_reactive(expr: &syn::Expr) -> bool {
    contains(expr, |expr| placeholder(expr).is_some())
}

pub fn has_jump(expr: &syn::Expr) -> bool {
    contains(expr, |expr| matches!(expr, syn::Expr::Break(_) | syn::Expr::Return(_)))
}

pub fn may_jump(expr: &syn::Expr) -> bool {
    has_jump(expr) || contains(expr, |it| matches!(it, syn::Expr::Continue(_) | syn::Expr::Try(_)))
}

/// The number of the construct that `expr` stands for.
pub fn placeholder(expr: &syn::Expr) -> Option<usize> {
    match expr {
        syn::Expr::Group(group) => placeholder(&group.expr),
        syn::Expr::Path(path) => placeholder_index(path.path.get_ident()?),
        syn::Expr::Block(block) => match &block.block.stmts[..] {
            [Stmt::Expr(syn::Expr::Path(inner), None)] => {
                let name = inner.path.get_ident()?;
                placeholder_index(name).filter(|_| is_braced(name))
            }
            _ => None,
        },
        _ => None,
    }
}

/// Whether `expr` is a construct of the language, or one of Rust's with blocks in it.
pub fn is_structured(expr: &syn::Expr) -> bool {
    use syn::Expr::{Block, ForLoop, Group, If, Loop, Match, While};
    match expr {
        Group(group) => is_structured(&group.expr),
        Block(_) | If(_) | Match(_) | Loop(_) | While(_) | ForLoop(_) => true,
        other => placeholder(other).is_some(),
    }
}

/// Whether evaluating `expr` after a wait rather than before it changes nothing.
fn is_place(expr: &syn::Expr) -> bool {
    match bare(expr) {
        syn::Expr::Field(field) => is_place(&field.base),
        other => matches!(other, syn::Expr::Path(_)),
    }
}

impl Checker<'_> {
    /// An expression that gives a value. What has to be evaluated first goes to `before`.
    pub(super) fn expr(
        &mut self,
        mut expr: syn::Expr,
        want: &Want,
        before: &mut Vec<Statement>,
    ) -> Expr {
        if is_structured(&expr) && is_reactive(&expr) {
            return self.structured(expr, want, before);
        }
        self.lift(&mut expr, &Want { value: true, ..want.clone() }, before);
        self.code_expr(expr)
    }

    /// Moves a reactive construct out of `expr` and in front of it, where the language allows one.
    pub(super) fn lift(&mut self, expr: &mut syn::Expr, want: &Want, before: &mut Vec<Statement>) {
        if !is_reactive(expr) {
            return;
        }
        if is_structured(expr) {
            let source = std::mem::replace(expr, syn::Expr::PLACEHOLDER);
            let construct = self.structured(source, want, before);
            let (span, ty) = (construct.span, want.ty.clone().or_else(|| construct.ty.clone()));
            let value = self.value(span, ty, want.ty.is_some());
            before.push(Statement::Evaluate(value, construct));
            *expr = self.hole(Hole::Value(value), span, None);
            return;
        }
        let any = Want::value(None);
        let hint_of = |index: Option<usize>| Want::value(self.targets[index?].hint.clone()).into();
        let (inner, want) = match expr {
            syn::Expr::Paren(it) => (Some(&mut *it.expr), Some(want.clone())),
            syn::Expr::Group(it) => (Some(&mut *it.expr), Some(want.clone())),
            syn::Expr::Try(it) => (Some(&mut *it.expr), None),
            syn::Expr::Return(it) => (it.expr.as_deref_mut(), hint_of(self.machine_target())),
            syn::Expr::Break(it) => {
                (it.expr.as_deref_mut(), hint_of(self.find_target(it.label.as_ref())))
            }
            syn::Expr::Assign(it) => {
                (Some(&mut *it.right), Some(Want::value(self.infer(&it.left))))
            }
            syn::Expr::Binary(it) if is_compound_assignment(it.op) => (Some(&mut *it.right), None),
            syn::Expr::Call(it) if it.args.len() == 1 && is_place(&it.func) => {
                (it.args.first_mut(), None)
            }
            syn::Expr::MethodCall(it) if it.args.len() == 1 && is_place(&it.receiver) => {
                (it.args.first_mut(), None)
            }
            syn::Expr::Struct(it) if it.fields.len() == 1 && it.rest.is_none() => {
                (it.fields.first_mut().map(|field| &mut field.expr), None)
            }
            _ => (None, None),
        };
        if let Some(inner) = inner {
            self.lift(inner, &want.unwrap_or(any), before);
        }
    }

    pub(super) fn structured(
        &mut self,
        expr: syn::Expr,
        want: &Want,
        before: &mut Vec<Statement>,
    ) -> Expr {
        if let Some(index) = placeholder(&expr) {
            let label = match &expr {
                syn::Expr::Block(block) => block.label.as_ref(),
                _ => None,
            };
            return self.construct(index, expr.span(), label, want, before);
        }
        match expr {
            syn::Expr::Group(group) => self.structured(*group.expr, want, before),
            syn::Expr::Block(it) => {
                self.labelled(it.label.as_ref(), want, |this| this.block(it.block, want))
            }
            syn::Expr::If(it) => self.choice(it, want, before),
            syn::Expr::Match(it) => self.selection(it, want, before),
            syn::Expr::Loop(it) => {
                let head = (it.loop_token.span, it.label.as_ref(), Repetition::Unbounded);
                self.looping(head, want, |this| this.block(it.body, &Want::default()))
            }
            syn::Expr::While(it) => self.while_loop(it),
            syn::Expr::ForLoop(it) => self.for_loop(it),
            other => self.code_expr(other),
        }
    }

    pub(super) fn labelled(
        &mut self,
        label: Option<&Label>,
        want: &Want,
        body: impl FnOnce(&mut Self) -> Block,
    ) -> Expr {
        let target = label.map(|_| self.new_target());
        self.open_target(TargetKind::Block, label, target, want.ty.clone());
        let body = body(self);
        let ty = self.close_target().found.or_else(|| type_of([&body]));
        self.finish(body.span, ExprKind::Block(target, body), ty)
    }

    pub(super) fn looping(
        &mut self,
        (span, label, repetition): (Span, Option<&Label>, Repetition),
        want: &Want,
        body: impl FnOnce(&mut Self) -> Block,
    ) -> Expr {
        let target = self.new_target();
        self.open_target(TargetKind::Loop, label, Some(target), want.ty.clone());
        let body = body(self);
        let closed = self.close_target();
        if matches!(repetition, Repetition::Finite { .. }) {
            self.warn_of_idle_rounds(&body);
        }
        let is_left = !self.flow.nodes[closed.end].before.is_empty();
        self.finish(span, ExprKind::Loop { target, body, repetition, is_left }, closed.found)
    }

    fn choice(
        &mut self,
        mut choice: syn::ExprIf,
        want: &Want,
        before: &mut Vec<Statement>,
    ) -> Expr {
        if let syn::Expr::Let(test) = &mut *choice.cond {
            self.lift(&mut test.expr, &Want::value(None), before);
        }
        let (scope, keyword, mut variables) = (self.open_scope(), choice.if_token, Vec::new());
        let code = self.piece(|this| {
            this.visit_condition(&mut choice.cond, &mut variables);
            let condition = &choice.cond;
            quote!(#keyword #condition)
        });
        let (tested, end) = (self.flow.current, self.flow.node());
        let then = self.block(choice.then_branch, want);
        self.close_scope(scope);
        self.flow.enter(end);
        self.flow.current = tested;
        let otherwise = choice.else_branch.map(|(_, block)| self.block(as_block(*block), want));
        self.flow.enter(end);
        let ty = type_of([&then].into_iter().chain(&otherwise));
        let head = Binding { code, variables };
        self.finish(keyword.span, ExprKind::If { head, then, otherwise }, ty)
    }

    fn visit_condition(&mut self, condition: &mut syn::Expr, variables: &mut Vec<VariableId>) {
        match condition {
            syn::Expr::Binary(chain) if matches!(chain.op, syn::BinOp::And(_)) => {
                self.visit_condition(&mut chain.left, variables);
                self.visit_condition(&mut chain.right, variables);
            }
            syn::Expr::Let(test) => {
                let ty = self.infer(&test.expr);
                self.unwatch(&test.expr);
                self.visit(&mut test.expr, scrutinee_mode([&*test.pat]));
                variables.extend(self.bind(&mut test.pat, ty.as_ref(), true));
            }
            other => self.visit(other, Mode::Read),
        }
    }

    /// A variable that a pattern takes apart is not held for the sake of its `Drop`.
    fn unwatch(&mut self, scrutinee: &syn::Expr) {
        if let Some(variable) = name_of(scrutinee).and_then(|name| self.resolve(name)?.variable) {
            self.variables[variable].watched = false;
        }
    }

    fn selection(
        &mut self,
        mut choice: syn::ExprMatch,
        want: &Want,
        before: &mut Vec<Statement>,
    ) -> Expr {
        self.lift(&mut choice.expr, &Want::value(None), before);
        let (keyword, ty) = (choice.match_token, self.infer(&choice.expr));
        self.unwatch(&choice.expr);
        let head = self.piece(|this| {
            this.visit(&mut choice.expr, scrutinee_mode(choice.arms.iter().map(|it| &it.pat)));
            let scrutinee = &choice.expr;
            quote!(#keyword #scrutinee)
        });
        let (end, mut arms) = (self.flow.node(), Vec::new());
        for arm in choice.arms.into_iter().filter(|arm| !is_disabled(&arm.attrs)) {
            let scope = self.open_scope();
            let mut pattern = self.pattern(arm.pat, ty.as_ref());
            let (attributes, tokens) = (arm.attrs, pattern.code.tokens);
            pattern.code.tokens = quote!(#(#attributes)* #tokens);
            let tested = self.flow.current;
            arms.push((pattern, self.block(as_block(*arm.body), want)));
            self.close_scope(scope);
            self.flow.enter(end);
            self.flow.current = tested;
        }
        self.flow.current = end;
        let ty = type_of(arms.iter().map(|(_, body)| body));
        self.finish(keyword.span, ExprKind::Match { head, arms }, ty)
    }

    fn pattern(&mut self, mut pattern: syn::Pat, ty: Option<&Type>) -> Binding {
        let mut variables = Vec::new();
        let code = self.piece(|this| {
            variables = this.bind(&mut pattern, ty, true);
            pattern.into_token_stream()
        });
        Binding { code, variables }
    }

    fn while_loop(&mut self, it: syn::ExprWhile) -> Expr {
        let (span, nothing) = (it.while_token.span, &Want::default());
        self.looping((span, it.label.as_ref(), Repetition::Unbounded), nothing, |this| {
            if is_true(&it.cond) {
                return this.block(it.body, nothing);
            }
            let span = generated_at(span);
            let choice: syn::ExprIf = parse_quote_spanned!(span=> if true {} else { break; });
            let choice = syn::ExprIf { cond: it.cond, then_branch: it.body, ..choice };
            let mut statements = Vec::new();
            let tail = this.choice(choice, nothing, &mut statements);
            Block { span, items: None, statements, tail: Some(Box::new(tail)) }
        })
    }

    /// As rustc does it: a `match` on the iterator, so that the source's temporaries last.
    fn for_loop(&mut self, it: syn::ExprForLoop) -> Expr {
        let typed = typed_pattern(&it.pat).and_then(|typed| self.diagnostics.keep(typed));
        let (pattern, item) = match typed {
            Some((pattern, ty)) => (pattern, Some(ty)),
            None => (*it.pat, None),
        };
        let (source, span) = (*it.expr, generated_at(it.for_token.span));
        // Nothing can bear on the type in `for _ in 0..3`, so Rust's default is sure to apply.
        let defaults = matches!(pattern, syn::Pat::Wild(_)) && is_untyped_range(&source);
        let item = item.or_else(|| defaults.then(|| parse_quote_spanned!(span=> __rt::i32)));
        let (mut iterator_type, found) = self.iteration(&source, item.clone()).unzip();
        let borrowed =
            borrowed_name(&source).and_then(|it| Some((self.resolve(it)?.variable?, it.span())));
        let repetition = repetition_of(&source);
        let at = generated_at(source.span());
        let mut iterator: syn::Expr = match &item {
            Some(item) => parse_quote_spanned!(at=> __rt::items_of::<#item, _>(#source)),
            None => parse_quote_spanned!(at=> __rt::IntoIterator::into_iter(#source)),
        };
        if let syn::Expr::Range(syn::ExprRange { limits: syn::RangeLimits::Closed(_), .. }) =
            bare(&source)
        {
            iterator = parse_quote_spanned!(at=> __rt::Inclusive(__rt::Some(#iterator)));
            iterator_type =
                found.as_ref().map(|item| parse_quote_spanned!(at=> __rt::Inclusive<#item>));
        }
        let mut head = self.code(iterator, Mode::Move);
        let tokens = head.tokens;
        head.tokens = quote!(match #tokens);
        let (scope, name) = (self.open_scope(), Ident::new("__iterator", span));
        let binding = self.pattern(parse_quote_spanned!(span=> mut #name), iterator_type.as_ref());
        self.mark_counters(&binding.variables);
        binding.variables.iter().for_each(|&id| self.variables[id].borrows = borrowed);
        let mut next = local_of(&pattern, span);
        if let Some(initializer) = &mut next.init {
            *initializer.expr = parse_quote_spanned! {span=>
                match __rt::Iterator::next(&mut #name) {
                    __rt::Some(__item) => __item,
                    __rt::None => break,
                }
            };
        }
        let round =
            |this: &mut Self, first: &mut Vec<Statement>| this.local(next, found.or(item), first);
        let looped =
            self.counted((it.for_token.span, it.label.as_ref(), repetition), round, it.body);
        self.close_scope(scope);
        let body =
            Block { span, items: None, statements: Vec::new(), tail: Some(Box::new(looped)) };
        self.finish(it.for_token.span, ExprKind::Match { head, arms: vec![(binding, body)] }, None)
    }

    pub(super) fn repeat(
        &mut self,
        at: Span,
        label: Option<&Label>,
        count: &syn::Expr,
        body: syn::Block,
    ) -> Expr {
        let (scope, span, mut statements) = (self.open_scope(), generated_at(at), Vec::new());
        let name = Ident::new("__rounds", span);
        self.statement(
            parse_quote_spanned!(span=> let mut #name: __rt::u32 = #count;),
            &mut statements,
        );
        let counter = self.resolve(&name).and_then(|local| local.variable);
        self.mark_counters(counter.as_slice());
        let test: Stmt = parse_quote_spanned! {span=>
            #name = match __rt::u32::checked_sub(#name, 1) {
                __rt::Some(__rest) => __rest,
                __rt::None => break,
            };
        };
        let at_least_once = integer(count).is_some_and(|count| count > 0);
        let head = (at, label, Repetition::Finite { at_least_once });
        let looped = self.counted(head, |this, first| this.statement(test, first), body);
        self.close_scope(scope);
        let body = Block { span, items: None, statements, tail: Some(Box::new(looped)) };
        self.finish(at, ExprKind::Block(None, body), None)
    }

    /// A loop whose rounds start with the statement that `test` makes.
    fn counted(
        &mut self,
        head: (Span, Option<&Label>, Repetition),
        test: impl FnOnce(&mut Self, &mut Vec<Statement>),
        body: syn::Block,
    ) -> Expr {
        let nothing = &Want::default();
        self.looping(head, nothing, |this| {
            let (scope, mut statements) = (this.open_scope(), Vec::new());
            test(this, &mut statements);
            let tail = this.labelled(None, nothing, |this| this.block(body, nothing));
            this.close_scope(scope);
            Block { span: head.0, items: None, statements, tail: Some(Box::new(tail)) }
        })
    }
}

/// The type of the first block that shows its own.
pub fn type_of<'b>(blocks: impl IntoIterator<Item = &'b Block>) -> Option<Type> {
    blocks.into_iter().find_map(|block| block.tail.as_ref()?.ty.clone())
}

fn integer(expr: &syn::Expr) -> Option<u128> {
    match bare(expr) {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => {
            number.base10_parse().ok()
        }
        _ => None,
    }
}

pub fn repetition_of(source: &syn::Expr) -> Repetition {
    let at_least_once = match bare(source) {
        syn::Expr::Range(syn::ExprRange { end: None, .. }) => return Repetition::Unbounded,
        syn::Expr::Range(syn::ExprRange { start: Some(start), end: Some(end), limits, .. }) => {
            let is_closed = matches!(limits, syn::RangeLimits::Closed(_));
            let ends = integer(start).zip(integer(end));
            ends.is_some_and(|(start, end)| start < end || is_closed && start == end)
        }
        syn::Expr::Array(array) => !array.elems.is_empty(),
        syn::Expr::MethodCall(call) if call.method == "step_by" || call.method == "rev" => {
            return repetition_of(&call.receiver);
        }
        _ => false,
    };
    Repetition::Finite { at_least_once }
}
