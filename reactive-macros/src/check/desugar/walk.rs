//! Goes through blocks, statements and expressions. All the recursion of desugaring is here.
//!
//! `wanted` says that a value is used. What has to be evaluated first goes to `before`.

use proc_macro2::{Ident, Span};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Attribute, Label, Pat, Stmt, parse_quote_spanned};

use super::conditions::{has_waiting_guard, links, rematch, short_circuit, unchain};
use super::hoist::hoist;
use super::loops::{
    for_round, integer, is_untyped_range, repeat_round, repetition_of, while_round,
};
use super::marks::{HiddenNames, Mark, is_place, marked};
use super::operands::{Operand, Usage, operands_of};
use super::plain::{OWN_STATEMENT, Plain};
use super::shapes::{
    allowed_by, as_block, binds, block_expr, block_of, is_lowered, is_reactive, is_structured,
    local_of, name_expr, name_pattern, remove_options, take,
};
use super::temporaries::{mark_extended, mark_place, mark_temporaries, name_wildcards};
use super::tree::{Arm, Block, Expr, ExprKind, Group, Hint, Preempt, Statement};
use crate::diagnostics::{Diagnostics, Lints};
use crate::program::{Repetition, Role};
use crate::syntax::cfg::is_disabled;
use crate::syntax::exprs::{attributes_of, is_field_path, is_lazy, name_of};
use crate::syntax::patterns::{annotation, binds_by_value};
use crate::syntax::tokens::generated_at;
use crate::syntax::{
    Construct, ConstructKind, Head, Join, Trigger, placeholder, take_export, typed_pattern,
};

pub struct Desugaring<'d> {
    constructs: Vec<Option<Construct>>,
    diagnostics: &'d mut Diagnostics,
    names: HiddenNames,
    allowed: Lints,
    pub lint_attributes: Vec<Attribute>,
}

impl<'d> Desugaring<'d> {
    pub fn new(
        constructs: Vec<Option<Construct>>,
        allowed: Lints,
        diagnostics: &'d mut Diagnostics,
    ) -> Self {
        let (names, lint_attributes) = Default::default();
        Self { constructs, diagnostics, names, allowed, lint_attributes }
    }

    fn plain(&mut self) -> Plain<'_> {
        Plain::new(&mut self.constructs, self.diagnostics)
    }

    pub fn block(&mut self, mut block: syn::Block, wanted: bool) -> Block {
        block.stmts.retain(|statement| !is_disabled(&attributes_of(statement)));
        let (span, outer) = (block.brace_token.span.join(), self.allowed);
        let last = block.stmts.iter().rposition(|it| !matches!(it, Stmt::Item(_)));
        let (mut groups, mut tail) = (Vec::new(), None);
        for (index, mut statement) in block.stmts.into_iter().enumerate() {
            let (attributes, mut statements) = (attributes_of(&statement), Vec::new());
            let export = take_export(&mut statement, &attributes);
            remove_options(&mut statement, &attributes);
            self.allowed = allowed_by(&attributes, outer, self.diagnostics);
            if matches!(&statement, Stmt::Expr(expr, _) if is_lowered(expr)) {
                let is_level =
                    |it: &Attribute| it.path().is_ident("allow") || it.path().is_ident("expect");
                self.lint_attributes.extend(attributes.into_iter().filter(is_level));
            }
            let (start, allowed) = (statement.span(), self.allowed);
            if Some(index) == last {
                tail = self.last_statement(statement, span, wanted, &mut statements);
            } else {
                self.statement(statement, &mut statements);
            }
            groups.push(Group { span: start, allowed, export, statements });
        }
        self.allowed = outer;
        Block { span, groups, tail: tail.map(Box::new) }
    }

    /// A block that is not in the source, with the tail that `tail` makes.
    fn around(
        &mut self,
        span: Span,
        tail: impl FnOnce(&mut Self, &mut Vec<Statement>) -> Expr,
    ) -> Block {
        let mut statements = Vec::new();
        let tail = Some(Box::new(tail(self, &mut statements)));
        let group = Group { span, allowed: self.allowed, export: None, statements };
        Block { span, groups: vec![group], tail }
    }

    fn last_statement(
        &mut self,
        statement: Stmt,
        span: Span,
        wanted: bool,
        before: &mut Vec<Statement>,
    ) -> Option<Expr> {
        match statement {
            Stmt::Expr(expr, None) if !self.is_declaration(&expr) => {
                Some(self.expr(expr, wanted, before))
            }
            Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token: None }) if wanted => {
                Some(self.expr(syn::Expr::Macro(syn::ExprMacro { attrs, mac }), wanted, before))
            }
            other => {
                self.statement(other, before);
                // Only rustc knows whether it diverges, and so lets the block have any type.
                let last = before.pop_if(|last| wanted && matches!(last, Statement::Code(_)));
                let Some(Statement::Code(last)) = last else { return None };
                let block = block_expr(block_of(generated_at(span), vec![last]));
                Some(Expr { span, kind: ExprKind::Code(block) })
            }
        }
    }

    fn is_declaration(&self, expr: &syn::Expr) -> bool {
        let construct = placeholder(expr).and_then(|index| self.constructs.get(index)?.as_ref());
        construct.is_some_and(|construct| {
            use ConstructKind::{Await, Declare, Finalize, Pool};
            matches!(
                construct.kind,
                Declare(_) | Finalize(_) | Pool { .. } | Await(Head { binding: Some(_), .. })
            )
        })
    }

    fn take_construct(&mut self, expr: &syn::Expr) -> Option<Construct> {
        self.constructs.get_mut(placeholder(expr)?)?.take()
    }

    fn statement(&mut self, mut statement: Stmt, statements: &mut Vec<Statement>) {
        match statement {
            Stmt::Local(local) => return self.local(local, statements),
            Stmt::Expr(expr, _) if self.is_declaration(&expr) => {
                return self.declaration(&expr, statements);
            }
            Stmt::Expr(expr, semicolon) if is_lowered(&expr) => {
                let expr = self.structured(expr, false, statements);
                return statements.push(Statement::Expr { expr, discards: semicolon.is_some() });
            }
            Stmt::Expr(ref mut expr, _) => self.lift(expr, &Hint::None, statements),
            Stmt::Item(_) | Stmt::Macro(_) => {}
        }
        self.plain().visit_stmt_mut(&mut statement);
        statements.push(Statement::Code(statement));
    }

    fn local(&mut self, mut local: syn::Local, statements: &mut Vec<Statement>) {
        let mut otherwise = None;
        if let Some(initializer) = &mut local.init {
            let hint =
                Hint::Pattern { ty: annotation(&local.pat).cloned(), binds: binds(&local.pat) };
            self.lift(&mut initializer.expr, &hint, statements);
            otherwise = initializer.diverge.take_if(|(_, block)| is_reactive(block));
        }
        self.plain().visit_local_mut(&mut local);
        mark_extended(&mut local);
        let otherwise = otherwise.map(|(_, block)| self.block(as_block(*block), true));
        statements.push(Statement::Let(local, otherwise));
    }

    /// A statement that lasts until the end of its block.
    fn declaration(&mut self, expr: &syn::Expr, statements: &mut Vec<Statement>) {
        let Some(Construct { span, kind }) = self.take_construct(expr) else { return };
        match kind {
            ConstructKind::Declare(mut channels) => {
                let combines = channels.iter_mut().filter_map(|it| it.combine.as_mut());
                combines.for_each(|combine| self.plain().visit_expr_mut(combine));
                statements.extend(channels.into_iter().map(|channel| {
                    let allowed = allowed_by(&channel.attributes, self.allowed, self.diagnostics);
                    Statement::Declare(channel, allowed)
                }));
            }
            ConstructKind::Await(head) => {
                let head = self.head(head, statements);
                statements.push(Statement::Await(span, head));
            }
            ConstructKind::Finalize(body) => {
                statements.push(Statement::Finalize(self.block(body, false)));
            }
            ConstructKind::Pool { name, ty, wiring } => {
                statements.push(Statement::Pool { span, name, ty, wiring });
            }
            _ => {}
        }
    }

    fn expr(&mut self, mut expr: syn::Expr, wanted: bool, before: &mut Vec<Statement>) -> Expr {
        if is_structured(&expr) && is_reactive(&expr) {
            return self.structured(expr, wanted, before);
        }
        self.code(&mut expr, &Hint::Tail, before);
        Expr { span: expr.span(), kind: ExprKind::Code(expr) }
    }

    /// Makes ordinary Rust of `expr`.
    fn code(&mut self, expr: &mut syn::Expr, hint: &Hint, before: &mut Vec<Statement>) {
        self.lift(expr, hint, before);
        self.plain().visit_expr_mut(expr);
    }

    /// The same for expressions that are evaluated one after another.
    fn list(&mut self, list: Vec<&mut syn::Expr>, before: &mut Vec<Statement>) {
        let operand = |expr| Operand { expr, usage: Usage::Value, hint: Hint::None };
        let mut operands: Vec<Operand<'_>> = list.into_iter().map(operand).collect();
        self.lift_operands(&mut operands, before);
        operands.into_iter().for_each(|operand| self.plain().visit_expr_mut(operand.expr));
    }

    /// Moves the reactive constructs out of `expr` and in front of it.
    fn lift(&mut self, expr: &mut syn::Expr, hint: &Hint, before: &mut Vec<Statement>) {
        if !is_reactive(expr) {
            return;
        }
        if let syn::Expr::Binary(binary) = expr
            && is_lazy(binary.op)
        {
            *expr = short_circuit(binary);
            return self.lift(expr, &Hint::Bool, before);
        }
        if let syn::Expr::Paren(inner) = expr
            && placeholder(&inner.expr).is_some()
        {
            *expr = take(&mut inner.expr);
        }
        if !is_structured(expr) {
            return self.lift_operands(&mut operands_of(expr, hint), before);
        }
        let construct = self.structured(take(expr), true, before);
        let name = self.names.fresh(Role::Value, construct.span);
        *expr = name_expr(&name);
        before.push(Statement::Evaluate(name, hint.clone(), construct));
    }

    fn lift_operands(&mut self, operands: &mut [Operand<'_>], before: &mut Vec<Statement>) {
        let Some(last) = operands.iter().rposition(|it| is_reactive(it.expr)) else { return };
        for (index, Operand { expr, usage, hint }) in operands[..=last].iter_mut().enumerate() {
            self.lift(expr, hint, before);
            if index < last {
                self.plain().visit_expr_mut(expr);
                hoist(expr, *usage, &mut self.names, before);
            }
        }
    }

    fn structured(&mut self, expr: syn::Expr, wanted: bool, before: &mut Vec<Statement>) -> Expr {
        if placeholder(&expr).is_some() {
            return self.labelled_construct(expr, wanted, before);
        }
        match expr {
            syn::Expr::Group(group) => self.structured(*group.expr, wanted, before),
            syn::Expr::Block(it) => {
                let body = self.block(it.block, wanted);
                Expr { span: body.span, kind: ExprKind::Block(it.label, body) }
            }
            syn::Expr::If(it) => self.choice(it, wanted, before),
            syn::Expr::Match(it) => self.selection(it, wanted, before),
            syn::Expr::Loop(it) => {
                self.looping(it.loop_token.span, it.label, Repetition::Unbounded, it.body)
            }
            syn::Expr::While(it) => {
                let round = while_round(*it.cond, it.body, it.while_token.span);
                self.looping(it.while_token.span, it.label, Repetition::Unbounded, round)
            }
            syn::Expr::ForLoop(it) => self.for_loop(it),
            syn::Expr::Await(it) => self.refuse_postfix_await(&it),
            other => Expr { span: other.span(), kind: ExprKind::Code(other) },
        }
    }

    fn refuse_postfix_await(&mut self, postfix: &syn::ExprAwait) -> Expr {
        let advice = match name_of(&postfix.base) {
            Some(name) => format!("`await {name}`, or `await future({name})` if it is a future"),
            None => "`await future(…)` for a future".to_owned(),
        };
        let span = postfix.await_token.span;
        self.diagnostics.error(span, format!("in a machine `await` comes first; write {advice}"));
        Expr { span, kind: ExprKind::Unknown }
    }

    fn choice(&mut self, mut it: syn::ExprIf, wanted: bool, before: &mut Vec<Statement>) -> Expr {
        let (keyword, span) = (it.if_token, it.if_token.span);
        let mut chain = links(&mut it.cond);
        if !chain.iter().any(|link| matches!(link, syn::Expr::Let(_))) {
            // In a block, so that its temporaries are gone before either branch.
            if is_reactive(&it.cond) {
                *it.cond = block_expr(as_block(take(&mut it.cond)));
            }
            self.code(&mut it.cond, &Hint::Bool, before);
        } else if chain.iter().skip(1).any(|link| is_reactive(link)) {
            return self.structured(unchain(it), wanted, before);
        } else {
            let waits = it.then_branch.stmts.iter().any(is_reactive_statement);
            for link in &mut chain {
                self.code(link, &Hint::Bool, before);
                if waits && let syn::Expr::Let(test) = link {
                    let pattern = Some(&mut *test.pat).filter(|it| binds_by_value(it));
                    self.prolong(&mut test.expr, Vec::from_iter(pattern));
                }
            }
        }
        let then = self.block(it.then_branch, wanted);
        let otherwise = it.else_branch.map(|(_, block)| self.block(as_block(*block), wanted));
        Expr { span, kind: ExprKind::If { keyword, condition: *it.cond, then, otherwise } }
    }

    /// Makes `scrutinee` last through the arms that wait, whole or as the parts that `patterns`
    /// leave.
    fn prolong(&mut self, scrutinee: &mut syn::Expr, patterns: Vec<&mut Pat>) {
        if !is_place(scrutinee) {
            patterns.into_iter().for_each(|pattern| name_wildcards(pattern, &mut self.names));
        }
        mark_place(scrutinee);
    }

    fn selection(
        &mut self,
        mut it: syn::ExprMatch,
        wanted: bool,
        before: &mut Vec<Statement>,
    ) -> Expr {
        it.arms.retain(|arm| !is_disabled(&arm.attrs));
        let (keyword, span) = (it.match_token, it.match_token.span);
        if let Some(index) = it.arms.iter().position(has_waiting_guard) {
            let mut statements = Vec::new();
            if !is_field_path(&it.expr) || is_reactive(&it.expr) {
                let name = self.names.fresh(Role::Operand, it.expr.span());
                let value = std::mem::replace(&mut *it.expr, name_expr(&name));
                statements.push(Stmt::Local(local_of(name_pattern(&name), value, name.span())));
            }
            statements.push(Stmt::Expr(rematch(it, index), None));
            return self.structured(block_expr(block_of(span, statements)), wanted, before);
        }
        self.code(&mut it.expr, &Hint::None, before);
        let takes_apart = it.arms.iter().any(|arm| binds_by_value(&arm.pat));
        let waiting = Vec::from_iter(it.arms.iter_mut().filter(|arm| is_reactive(&arm.body)));
        if !waiting.is_empty() {
            let patterns = waiting.into_iter().map(|arm| &mut arm.pat);
            self.prolong(&mut it.expr, patterns.filter(|_| takes_apart).collect());
        }
        let arm = |mut arm: syn::Arm| {
            self.plain().visit_pat_mut(&mut arm.pat);
            let body = self.block(as_block(*arm.body), wanted);
            Arm { attributes: arm.attrs, pattern: arm.pat, body }
        };
        let arms = it.arms.into_iter().map(arm).collect();
        Expr { span, kind: ExprKind::Match { keyword, scrutinee: *it.expr, arms } }
    }

    fn looping(
        &mut self,
        span: Span,
        label: Option<Label>,
        repetition: Repetition,
        round: syn::Block,
    ) -> Expr {
        Expr { span, kind: ExprKind::Loop { label, body: self.block(round, false), repetition } }
    }

    /// As rustc does it: a `match` on the iterator, so that the source's temporaries last.
    fn for_loop(&mut self, it: syn::ExprForLoop) -> Expr {
        let typed = typed_pattern(&it.pat).and_then(|typed| self.diagnostics.keep(typed));
        let (pattern, item) = typed.map_or((*it.pat, None), |(pattern, ty)| (pattern, Some(ty)));
        let (mut source, at) = (*it.expr, it.for_token.span);
        let (span, repetition) = (generated_at(at), repetition_of(&source));
        // Nothing can bear on the type in `for _ in 0..3`, so Rust's default is sure to apply.
        let defaults = matches!(pattern, Pat::Wild(_)) && is_untyped_range(&source);
        let mark =
            if defaults && item.is_none() { Mark::IterateUntyped } else { Mark::Iterate(item) };
        let body = self.around(span, |this, before| {
            this.code(&mut source, &Hint::None, before);
            mark_temporaries(&mut source);
            let name = Ident::new("__iterator", span);
            let round = for_round(&name, pattern, it.body, &mut this.names);
            let body = this.around(span, |this, _| this.looping(at, it.label, repetition, round));
            let pattern = parse_quote_spanned!(span=> mut #name);
            let arms = vec![Arm { attributes: Vec::new(), pattern, body }];
            let (keyword, scrutinee) = (syn::Token![match](span), marked(&mark, source));
            Expr { span: at, kind: ExprKind::Match { keyword, scrutinee, arms } }
        });
        Expr { span: at, kind: ExprKind::Block(None, body) }
    }

    fn repeat(
        &mut self,
        at: Span,
        label: Option<Label>,
        count: syn::Expr,
        body: syn::Block,
    ) -> Block {
        let (span, at_least_once) = (generated_at(at), integer(&count).is_some_and(|it| it > 0));
        self.around(span, |this, before| {
            let (name, mut count) = (Ident::new("__rounds", span), count);
            this.code(&mut count, &Hint::None, before);
            let (pattern, count) =
                (parse_quote_spanned!(span=> mut #name), marked(&Mark::Count, count));
            before.push(Statement::Let(local_of(pattern, count, span), None));
            this.looping(at, label, Repetition::Finite { at_least_once }, repeat_round(&name, body))
        })
    }

    fn labelled_construct(
        &mut self,
        expr: syn::Expr,
        wanted: bool,
        before: &mut Vec<Statement>,
    ) -> Expr {
        let Some(construct) = self.take_construct(&expr) else {
            return Expr { span: expr.span(), kind: ExprKind::Unknown };
        };
        let label = if let syn::Expr::Block(block) = expr { block.label } else { None };
        let is_loop =
            matches!(construct.kind, ConstructKind::Every { .. } | ConstructKind::Repeat { .. });
        if label.is_none() || is_loop {
            return self.construct(construct, label, wanted, before);
        }
        let span = construct.span;
        let body =
            self.around(span, |this, before| this.construct(construct, None, wanted, before));
        Expr { span, kind: ExprKind::Block(label, body) }
    }

    fn construct(
        &mut self,
        Construct { span, kind }: Construct,
        label: Option<Label>,
        wanted: bool,
        before: &mut Vec<Statement>,
    ) -> Expr {
        use ConstructKind as C;
        let optional =
            |this: &mut Self, it: Option<syn::Block>| it.map(|it| this.block(it, wanted));
        let kind = match kind {
            C::Pause => ExprKind::Pause,
            C::Halt => ExprKind::Halt,
            C::Emit { name, mut value } => {
                value.iter_mut().for_each(|it| self.code(it, &Hint::Emitted(name.clone()), before));
                ExprKind::Emit(name, value)
            }
            C::Sustain { name, mut value } => {
                value.iter_mut().for_each(|it| self.code(it, &Hint::Emitted(name.clone()), before));
                ExprKind::Sustain(name, value)
            }
            C::Await(Head { binding: Some(_), .. }) => {
                let advice = "`await pattern in …;` binds for the rest of its block, \
                              so it has to be a statement of its own";
                self.diagnostics.error(span, advice);
                ExprKind::Unknown
            }
            C::Await(head) => {
                ExprKind::Await { head: self.head(head, before), holds_instant: false }
            }
            C::Extern(future) => {
                let head = self.head(Trigger::Future(Box::new(future)).into(), before);
                ExprKind::Await { head, holds_instant: true }
            }
            C::Every { mut head, body } => {
                // They are evaluated in each round, and `every` may miss nothing meanwhile.
                let code = head.trigger.operands().into_iter().chain(&mut head.test);
                code.for_each(|it| self.plain().visit_expr_mut(it));
                ExprKind::Every { label, head, body: self.block(body, false) }
            }
            C::Par { join, branches } => {
                let branch = |branch| self.block(branch, wanted && join == Join::Or);
                ExprKind::Par(join, branches.into_iter().map(branch).collect())
            }
            C::Present { condition, then, otherwise } => {
                let then = self.block(then, wanted);
                ExprKind::Present { condition, then, otherwise: optional(self, otherwise) }
            }
            C::When { signal, body } => ExprKind::When(signal, self.block(body, wanted)),
            C::Suspend { condition, body } => {
                ExprKind::Suspend(condition, self.block(body, wanted))
            }
            C::Timed(body) => ExprKind::Timed(self.block(body, true)),
            C::Watching { head, body, otherwise } => {
                let (head, body) = (self.head(head, before), self.block(body, wanted));
                let otherwise = optional(self, otherwise);
                ExprKind::Preempt(Preempt { head, within_instant: false, body, otherwise })
            }
            C::Until { condition, body, otherwise } => {
                let (head, body) = (condition.into(), self.block(body, wanted));
                let otherwise = optional(self, otherwise);
                ExprKind::Preempt(Preempt { head, within_instant: true, body, otherwise })
            }
            C::Repeat { count, body } => {
                ExprKind::Block(None, self.repeat(span, label, count, body))
            }
            C::Run(mut run) => {
                self.list(run.arguments.iter_mut().collect(), before);
                ExprKind::Run(run)
            }
            C::Spawn { pool, mut machine } => {
                self.code(&mut machine, &Hint::None, before);
                ExprKind::Spawn(pool, machine)
            }
            C::Declare(_) | C::Finalize(_) | C::Pool { .. } => {
                self.diagnostics.error(span, OWN_STATEMENT);
                ExprKind::Unknown
            }
        };
        Expr { span, kind }
    }

    fn head(&mut self, mut head: Head, before: &mut Vec<Statement>) -> Head {
        self.list(head.trigger.operands(), before);
        head.test.iter_mut().for_each(|test| self.plain().visit_expr_mut(test));
        head
    }
}

fn is_reactive_statement(statement: &Stmt) -> bool {
    match statement {
        Stmt::Expr(expr, _) => is_reactive(expr),
        Stmt::Local(syn::Local { init: Some(it), .. }) => {
            is_reactive(&it.expr) || it.diverge.as_ref().is_some_and(|(_, it)| is_reactive(it))
        }
        _ => false,
    }
}
