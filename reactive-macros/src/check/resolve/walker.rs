//! How the modules for one kind of expression get at what is inside it, without importing `code`.

use syn::{Block, Expr};

use super::context::Resolver;
use super::mentions::Usage;
use crate::program::{Projection, UseId};

#[derive(Clone, Copy)]
pub struct Walker {
    pub expr: fn(&mut Resolver<'_>, &mut Expr, Usage),
    pub place: fn(&mut Resolver<'_>, &mut Expr, Usage, Vec<Projection>) -> Option<UseId>,
    pub block: fn(&mut Resolver<'_>, &mut Block),
}

impl Walker {
    pub fn expr(self, resolver: &mut Resolver<'_>, expr: &mut Expr, usage: Usage) {
        (self.expr)(resolver, expr, usage);
    }

    /// The same, but gives the use of the variable or temporary that `expr` is part of.
    pub fn place(
        self,
        resolver: &mut Resolver<'_>,
        expr: &mut Expr,
        usage: Usage,
    ) -> Option<UseId> {
        (self.place)(resolver, expr, usage, Vec::new())
    }

    pub fn block(self, resolver: &mut Resolver<'_>, block: &mut Block) {
        (self.block)(resolver, block);
    }
}
