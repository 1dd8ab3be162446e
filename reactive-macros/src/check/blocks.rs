//! Blocks and their statements.

use proc_macro2::{Ident, Span};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Pat, Stmt, Type};

use super::code::Mode;
use super::control::{has_jump, is_reactive, is_structured, placeholder};
use super::types::{
    annotation, bare, is_collection, is_copy_literal, is_owned, is_partial, root_of,
};
use super::warnings::expr_of;
use super::{Checker, Want, attributes_of, is_disabled};
use crate::diagnostics::Lint;
use crate::program::{Binding, Block, Expr, ExprKind, Hole, Role, Statement, VariableId};
use crate::syntax::ConstructKind;
use crate::syntax::tokens::generated_at;

/// What a block restores when it ends.
pub struct Scope {
    locals: usize,
    names: usize,
    outer_names: usize,
    leaving: usize,
    pinned: usize,
    branches: usize,
}

impl Checker<'_> {
    pub(super) fn block(&mut self, block: syn::Block, want: &Want) -> Block {
        self.block_from(self.names.mark(), block, want)
    }

    /// A block whose signals and events may not repeat the names from `first_name` on.
    pub(super) fn block_from(
        &mut self,
        first_name: usize,
        block: syn::Block,
        want: &Want,
    ) -> Block {
        let scope = self.open_scope();
        self.block_names = first_name;
        let (span, mut source) = (block.brace_token.span.join(), block.stmts);
        source.retain(|statement| !is_disabled(&attributes_of(statement)));
        let items = self.take_items(&mut source);
        let (mut statements, mut tail) = (Vec::new(), None);
        let want = &Want { bound: false, ..want.clone() };
        let mut source = source.into_iter().peekable();
        let (mut awaited, mut is_reported) = (Vec::new(), false);
        while let Some(statement) = source.next() {
            let (allowed, first) = (self.allowed.len(), statements.len());
            self.take_attributes(&statement);
            if !is_reported && statements.last().and_then(expr_of).is_some_and(|it| !it.can_end()) {
                let message = "this is never reached, because the statement before it never ends";
                self.warn(Lint::UnreachableCode, statement.span(), message);
                is_reported = true;
            }
            if source.peek().is_some() {
                self.statement(statement, &mut statements);
            } else {
                tail = self.last_statement(statement, span, want, &mut statements);
            }
            for expr in statements[first..].iter().filter_map(expr_of).chain(&tail) {
                self.note_awaited(expr, &mut awaited);
            }
            self.allowed.truncate(allowed);
        }
        self.warn_of_idle_channels(&statements);
        items.inspect(|&items| self.items.close(items));
        self.close_scope(scope);
        Block { span, items, statements, tail: tail.map(Box::new) }
    }

    pub(super) fn open_scope(&mut self) -> Scope {
        Scope {
            locals: self.locals.mark(),
            names: self.names.mark(),
            outer_names: self.block_names,
            leaving: self.leaving.len(),
            pinned: self.pinned.len(),
            branches: self.flow.branches.len(),
        }
    }

    pub(super) fn close_scope(&mut self, scope: Scope) {
        let end = self.flow.step();
        for finalizer in self.leaving.drain(scope.leaving..) {
            self.flow.abort_edge(finalizer, end);
        }
        self.locals.release(scope.locals);
        self.names.release(scope.names);
        self.block_names = scope.outer_names;
        self.pinned.truncate(scope.pinned);
        self.flow.branches.truncate(scope.branches);
    }

    /// A reactive statement is spread over many places, so its lint levels go to the machine.
    fn take_attributes(&mut self, statement: &Stmt) {
        let attributes = attributes_of(statement);
        self.allow(&attributes);
        if matches!(statement, Stmt::Expr(expr, _) if is_structured(expr) && is_lowered(expr)) {
            let is_level =
                |it: &Attribute| it.path().is_ident("allow") || it.path().is_ident("expect");
            self.lint_attributes.extend(attributes.into_iter().filter(is_level));
        }
    }

    fn last_statement(
        &mut self,
        statement: Stmt,
        span: Span,
        want: &Want,
        statements: &mut Vec<Statement>,
    ) -> Option<Expr> {
        match statement {
            Stmt::Expr(expr, None) if !self.is_declaration(&expr) => {
                Some(self.expr(expr, want, statements))
            }
            Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token: None }) if want.value => {
                Some(self.expr(syn::Expr::Macro(syn::ExprMacro { attrs, mac }), want, statements))
            }
            other => {
                let is_expression = matches!(other, Stmt::Expr(..) | Stmt::Macro(_));
                self.statement(other, statements);
                // Only rustc knows whether it diverges, and so lets the block have any type.
                let is_code = |last: &mut Statement| matches!(last, Statement::Code(_));
                let Some(Statement::Code(mut code)) =
                    statements.pop_if(|last| want.value && is_expression && is_code(last))
                else {
                    return None;
                };
                let tokens = code.tokens;
                code.tokens = quote_spanned!(generated_at(span)=> { #tokens });
                Some(self.finish(span, ExprKind::Code(code), None))
            }
        }
    }

    fn is_declaration(&self, expr: &syn::Expr) -> bool {
        let construct = placeholder(expr).and_then(|index| self.constructs.get(index)?.as_ref());
        construct.is_some_and(|construct| {
            use ConstructKind::{Declare, Finalize, Pool};
            matches!(construct.kind, Declare(_) | Finalize(_) | Pool { .. })
        })
    }

    pub(super) fn statement(&mut self, mut statement: Stmt, statements: &mut Vec<Statement>) {
        match statement {
            Stmt::Local(local) => return self.local(local, None, statements),
            Stmt::Expr(expr, _) if self.is_declaration(&expr) => {
                return self.declaration(&expr, statements);
            }
            Stmt::Expr(expr, semicolon) if is_structured(&expr) && is_lowered(&expr) => {
                let expr = self.structured(expr, &Want::default(), statements);
                return statements.push(Statement::Expr { expr, discards: semicolon.is_some() });
            }
            Stmt::Expr(ref mut expr, _) => self.lift(expr, &Want::value(None), statements),
            Stmt::Item(_) | Stmt::Macro(_) => {}
        }
        let code = self.piece(|this| {
            this.visit_statement(&mut statement);
            statement.into_token_stream()
        });
        statements.push(Statement::Code(code));
    }

    /// `found` is the type of the value, if the caller knows better than the initializer shows.
    pub(super) fn local(
        &mut self,
        mut local: syn::Local,
        found: Option<Type>,
        statements: &mut Vec<Statement>,
    ) {
        local.attrs.retain(|attribute| !attribute.path().is_ident("reactive"));
        let mut otherwise = None;
        if let Some(initializer) = &mut local.init {
            let ty = annotation(&local.pat).filter(|ty| !is_partial(ty)).cloned();
            let want = Want { value: true, bound: binds(&local.pat), ty };
            self.lift(&mut initializer.expr, &want, statements);
            otherwise = initializer.diverge.take_if(|(_, block)| is_reactive(block));
        }
        let source = local.init.as_ref().map(|initializer| &*initializer.expr);
        let ty = found.or_else(|| self.infer(source?));
        let stands_alone = matches!(local.pat, Pat::Ident(_)) || annotation(&local.pat).is_some();
        let owns = source.is_some_and(is_owned) && matches!(local.pat, Pat::Ident(_));
        let copies = source.is_some_and(is_copy_literal);
        let source_is_collection = source.is_some_and(is_collection);
        let is_closure = source.is_some_and(|it| matches!(bare(it), syn::Expr::Closure(_)));
        let lends_to_closure = source
            .is_some_and(|it| matches!(bare(it), syn::Expr::Closure(it) if it.capture.is_none()));
        let is_spawn = |it: &Statement| {
            matches!(it, Statement::Evaluate(_, Expr { kind: ExprKind::Spawn { .. }, .. }))
        };
        // Neither is held for the sake of its `Drop`.
        let is_harmless = is_closure || statements.last().is_some_and(is_spawn);
        let borrowed = source.and_then(borrowed_name).cloned();
        let borrows = borrowed.and_then(|name| Some((self.resolve(&name)?.variable?, name.span())));
        self.code.mentioned.clear();
        let (mut variables, mut tested, mut outer) = (Vec::new(), self.flow.current, None);
        let code = self.piece(|this| {
            this.visit_initializer(&mut local);
            tested = this.flow.current;
            outer = Some(this.locals.mark());
            variables = this.bind(&mut local.pat, ty.as_ref(), true);
            let (attributes, keyword, pattern) = (&local.attrs, local.let_token, &local.pat);
            match (&otherwise, &local.init) {
                (Some(_), Some(syn::LocalInit { eq_token, expr, .. })) => {
                    quote!(#(#attributes)* #keyword #pattern #eq_token #expr)
                }
                _ => local.to_token_stream(),
            }
        });
        let captures = if lends_to_closure { self.code.mentioned.clone() } else { Vec::new() };
        for &id in &variables {
            let variable = &mut self.variables[id];
            (variable.deferred, variable.borrows) = (local.init.is_none(), borrows);
            variable.captures.clone_from(&captures);
            variable.copies |= copies;
            variable.owns |= owns;
            variable.is_collection = owns && source_is_collection;
            variable.stands_alone = stands_alone;
            variable.attributes.clone_from(&local.attrs);
            variable.watched &= !is_harmless && !variable.deferred;
        }
        statements.push(match otherwise {
            Some((_, block)) => {
                // The pattern's names are not in scope in the `else`.
                let hidden = self.locals.split_off(outer.unwrap_or_default());
                let matched = std::mem::replace(&mut self.flow.current, tested);
                let otherwise = self.block(as_block(*block), &Want::value(None));
                self.flow.current = matched;
                self.locals.extend(hidden);
                Statement::LetElse { binding: Binding { code, variables }, otherwise }
            }
            None if local.init.is_none() => Statement::Deferred(variables, code),
            None => Statement::Let(Binding { code, variables }),
        });
    }

    /// `let pattern = value;`, where the value is that of a reactive construct.
    pub(super) fn bind_value(&mut self, pattern: &Pat, value: VariableId) -> Vec<Statement> {
        let source = self.hole(Hole::Value(value), generated_at(pattern.span()), None);
        self.bind_to(pattern, source)
    }

    pub(super) fn bind_to(&mut self, pattern: &Pat, source: syn::Expr) -> Vec<Statement> {
        let (mut local, mut statements) =
            (local_of(pattern, generated_at(pattern.span())), Vec::new());
        if let Some(initializer) = &mut local.init {
            *initializer.expr = source;
        }
        self.local(local, None, &mut statements);
        statements
    }

    /// Marks the variables of a desugared loop as its own.
    pub(super) fn mark_counters(&mut self, variables: &[VariableId]) {
        for &variable in variables {
            self.variables[variable].role = Role::Counter;
            self.variables[variable].watched = false;
        }
    }

    pub(super) fn code_expr(&mut self, expr: syn::Expr) -> Expr {
        let (span, ty) = (expr.span(), self.infer(&expr));
        let code = self.code(expr, Mode::Move);
        self.finish(span, ExprKind::Code(code), ty)
    }

    pub(super) fn finish(&self, span: Span, kind: ExprKind, ty: Option<Type>) -> Expr {
        Expr { span, kind, node: self.flow.current, ty }
    }
}

/// `let pattern = ();`, for the caller to fill in.
pub fn local_of(pattern: &Pat, span: Span) -> syn::Local {
    let Stmt::Local(mut local) = syn::parse_quote_spanned!(span=> let _ = ();) else {
        unreachable!("a `let` parses as a local")
    };
    local.pat = pattern.clone();
    local
}

/// The block that `expr` is, or a block with it as the tail.
pub fn as_block(expr: syn::Expr) -> syn::Block {
    let is_construct = placeholder(&expr).is_some();
    match expr {
        syn::Expr::Block(it) if it.label.is_none() && it.attrs.is_empty() && !is_construct => {
            it.block
        }
        other => {
            let brace_token = syn::token::Brace(other.span());
            syn::Block { brace_token, stmts: vec![Stmt::Expr(other, None)] }
        }
    }
}

/// Whether a statement is compiled rather than passed through. A branch that jumps out is, so that
/// it can move from variables whose scope the jump ends.
fn is_lowered(expr: &syn::Expr) -> bool {
    is_reactive(expr) || matches!(expr, syn::Expr::If(_) | syn::Expr::Match(_)) && has_jump(expr)
}

fn binds(pattern: &Pat) -> bool {
    match pattern {
        Pat::Type(typed) => binds(&typed.pat),
        Pat::Tuple(tuple) => !tuple.elems.is_empty(),
        other => !matches!(other, Pat::Wild(_)),
    }
}

/// The variable that `source` plainly borrows from.
pub fn borrowed_name(source: &syn::Expr) -> Option<&Ident> {
    const BORROWING: [&str; 9] = [
        "iter", "iter_mut", "chars", "chunks", "windows", "as_ref", "as_mut", "as_slice", "as_str",
    ];
    match bare(source) {
        syn::Expr::Reference(reference) => root_of(&reference.expr),
        syn::Expr::MethodCall(call) if BORROWING.iter().any(|name| call.method == name) => {
            root_of(&call.receiver)
        }
        syn::Expr::MethodCall(call) if call.method == "enumerate" || call.method == "rev" => {
            borrowed_name(&call.receiver)
        }
        _ => None,
    }
}
