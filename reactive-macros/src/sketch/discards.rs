//! Which constructs have their values thrown away.
//!
//! `if ready { await key }` is a fine statement in a machine, although `key` carries a value.

use std::collections::HashSet;

use proc_macro2::{TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::visit::{self, Visit};
use syn::{Block, Expr, Stmt};

use crate::syntax::placeholder;

/// Adds the constructs among `statements`. `is_wanted` is said of their value.
pub fn find(statements: TokenStream, is_wanted: bool, found: &mut HashSet<usize>) {
    let stmts = readable_statements.parse2(statements).unwrap_or_default();
    let (block, mut finder) = (Block { brace_token: Default::default(), stmts }, Finder(found));
    finder.visit_block(&block);
    if !is_wanted {
        finder.discard_tail(&block);
    }
}

/// The statements that parse, and the blocks inside those that do not.
fn readable_statements(input: ParseStream<'_>) -> syn::Result<Vec<Stmt>> {
    let mut statements = Vec::new();
    while !input.is_empty() {
        if input.fork().parse::<Stmt>().is_ok() {
            statements.push(input.parse()?);
        } else if Block::parse_within(&input.fork()).is_ok() {
            statements.extend(Block::parse_within(input)?);
        } else if let TokenTree::Group(group) = input.parse()? {
            let stmts = readable_statements.parse2(group.stream())?;
            let block = Block { brace_token: Default::default(), stmts };
            let block = syn::ExprBlock { attrs: Vec::new(), label: None, block };
            statements.push(Stmt::Expr(Expr::Block(block), None));
        }
    }
    Ok(statements)
}

struct Finder<'f>(&'f mut HashSet<usize>);

impl Finder<'_> {
    fn discard_tail(&mut self, block: &Block) {
        if let Some(Stmt::Expr(tail, None)) = block.stmts.last() {
            self.discard(tail);
        }
    }

    fn discard(&mut self, expr: &Expr) {
        self.0.extend(placeholder(expr));
        match expr {
            Expr::Block(it) => self.discard_tail(&it.block),
            Expr::Group(it) => self.discard(&it.expr),
            Expr::If(it) => {
                self.discard_tail(&it.then_branch);
                it.else_branch.iter().for_each(|(_, otherwise)| self.discard(otherwise));
            }
            Expr::Match(it) => it.arms.iter().for_each(|arm| self.discard(&arm.body)),
            _ => {}
        }
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_block(&mut self, block: &Block) {
        let last = block.stmts.iter().rposition(|it| !matches!(it, Stmt::Item(_)));
        for (index, statement) in block.stmts.iter().enumerate() {
            if let Stmt::Expr(expr, semicolon) = statement
                && (semicolon.is_some() || Some(index) != last)
            {
                self.discard(expr);
            }
        }
        visit::visit_block(self, block);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        if let Expr::ForLoop(syn::ExprForLoop { body, .. })
        | Expr::Loop(syn::ExprLoop { body, .. })
        | Expr::While(syn::ExprWhile { body, .. }) = expr
        {
            self.discard_tail(body);
        }
        visit::visit_expr(self, expr);
    }
}
