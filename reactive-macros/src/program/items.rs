//! Items inside a machine. The code of one block ends up in many places, which all need them.

use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Item, Type, UseTree};

use super::ids::ItemsId;
use crate::syntax::exprs::name_of;
use crate::table::Table;

pub struct Items {
    pub items: Vec<(Item, Placement)>,
    /// The items of the block around.
    pub parent: Option<ItemsId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// At the top of the machine, where no name changes its meaning.
    Hoisted,
    /// In each segment of its block.
    Repeated,
}

impl Items {
    pub fn placed(&self, placement: Placement) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(move |it| it.1 == placement).map(|it| &it.0)
    }

    /// Rewrites a type that is written in the scope of `innermost`, so that it means the same at
    /// the top of the machine.
    pub fn hoist_type(table: &Table<ItemsId, Self>, innermost: Option<ItemsId>, ty: &mut Type) {
        Expansion { table, innermost, depth: 0 }.visit_type_mut(ty);
    }
}

/// Replaces the aliases, imports and constants that are not hoisted with their definitions.
#[derive(Clone, Copy)]
struct Expansion<'e> {
    table: &'e Table<ItemsId, Items>,
    innermost: Option<ItemsId>,
    depth: usize,
}

impl Expansion<'_> {
    /// More aliases than this in a row are taken to be a circle, which is rustc's to report.
    const DEEPEST: usize = 8;

    /// The innermost definition that `pick` gives, and the expansion for the names in it.
    fn find<T>(self, pick: impl Fn(&Item) -> Option<T>) -> Option<(T, Self)> {
        let mut scopes = std::iter::successors(self.innermost, |&id| self.table[id].parent);
        let found = scopes.find_map(|id| {
            let definition = self.table[id].placed(Placement::Repeated).find_map(&pick)?;
            Some((definition, Self { innermost: Some(id), depth: self.depth + 1, ..self }))
        });
        found.filter(|_| self.depth < Self::DEEPEST)
    }
}

impl VisitMut for Expansion<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let name = if let Type::Path(it) = &*ty { it.path.get_ident() } else { None };
        let alias = self.find(|item| match item {
            Item::Type(alias) if Some(&alias.ident) == name => Some((*alias.ty).clone()),
            _ => None,
        });
        let Some((definition, mut inner)) = alias else {
            return visit_mut::visit_type_mut(self, ty);
        };
        *ty = definition;
        inner.visit_type_mut(ty);
    }

    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        visit_mut::visit_path_mut(self, path);
        let Some(first) = path.segments.first().filter(|_| path.leading_colon.is_none()) else {
            return;
        };
        let import = self.find(|item| {
            if let Item::Use(it) = item { imported(&it.tree, &first.ident) } else { None }
        });
        if let Some((mut names, _)) = import
            && let Some(last) = names.pop()
        {
            path.segments[0].ident = last;
            names.into_iter().rev().for_each(|name| path.segments.insert(0, name.into()));
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let constant = self.find(|item| match item {
            Item::Const(it) if Some(&it.ident) == name_of(expr) => Some(it.expr.clone()),
            _ => None,
        });
        let Some((value, mut inner)) = constant else {
            return visit_mut::visit_expr_mut(self, expr);
        };
        *expr = syn::parse_quote!((#value));
        inner.visit_expr_mut(expr);
    }
}

/// The path that `tree` imports as `name`.
fn imported(tree: &UseTree, name: &Ident) -> Option<Vec<Ident>> {
    match tree {
        UseTree::Path(it) => Some([vec![it.ident.clone()], imported(&it.tree, name)?].concat()),
        UseTree::Name(it) => (it.ident == *name).then(|| vec![it.ident.clone()]),
        UseTree::Rename(it) => (it.rename == *name).then(|| vec![it.ident.clone()]),
        UseTree::Group(group) => group.items.iter().find_map(|it| imported(it, name)),
        UseTree::Glob(_) => None,
    }
}
