//! The items among the statements of a block, which the whole block can name.

use proc_macro2::Ident;
use syn::{Item, Stmt};

use super::context::Resolver;
use super::definitions::starts_item;
use crate::check::desugar::tree::{Group, Statement};
use crate::program::ItemsId;
use crate::syntax::macros::{Kind, has_free_name, kind_of};
use crate::syntax::patterns::names_in;
use crate::syntax::tokens::trees;

/// Takes the items out of `groups`, but for macros that name variables and so stay put.
pub fn take_items(resolver: &mut Resolver<'_>, groups: &mut Vec<Group>) -> Option<ItemsId> {
    let (mut bound, mut items) = (Vec::new(), Vec::new());
    groups.retain(|group| {
        let item = match &group.statements[..] {
            [Statement::Code(statement)] => as_item(resolver, statement, &bound),
            [.., Statement::Let(local, _)] => {
                bound.extend(names_in(&local.pat).into_iter().map(|name| name.ident.clone()));
                None
            }
            _ => None,
        };
        item.map(|item| items.push(item)).is_none()
    });
    (!items.is_empty()).then(|| resolver.items.open(items))
}

/// `bound` are the variables that the block has declared so far.
fn as_item(resolver: &Resolver<'_>, statement: &Stmt, bound: &[Ident]) -> Option<Item> {
    let item = match statement {
        Stmt::Item(item) => item.clone(),
        Stmt::Macro(syn::StmtMacro { attrs, mac, semi_token }) if declares_items(resolver, mac) => {
            Item::Macro(syn::ItemMacro {
                attrs: attrs.clone(),
                ident: None,
                mac: mac.clone(),
                semi_token: *semi_token,
            })
        }
        _ => return None,
    };
    let is_variable = |name: &Ident| bound.contains(name) || resolver.locals.find(name).is_some();
    let stays =
        matches!(&item, Item::Macro(it) if has_free_name(it.mac.tokens.clone(), &is_variable));
    (!stays).then_some(item)
}

fn declares_items(resolver: &Resolver<'_>, call: &syn::Macro) -> bool {
    let Some(name) = call.path.segments.last().map(|last| &last.ident) else {
        return false;
    };
    let effects = || resolver.definitions.effects(name);
    kind_of(&name.to_string()) == Kind::Unknown
        && effects()
            .map_or_else(|| starts_item(&trees(call.tokens.clone())), |it| it.declares_only_items)
}
