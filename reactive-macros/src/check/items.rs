//! Items inside a machine. The code of one block ends up in many places, which all need them.

use std::collections::HashMap;
use std::ops::Range;

use proc_macro2::Ident;
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::{Item, Stmt, UseTree};

use super::macros::has_free_name;
use super::{Checker, is_disabled};
use crate::program::{Items, ItemsId};
use crate::syntax::placeholder_index;
use crate::syntax::tokens::for_each_ident;
use crate::table::Table;

#[derive(Default)]
pub struct ItemTable {
    blocks: Table<ItemsId, Declared>,
    /// When each name was first and last mentioned, counting identifiers.
    mentions: HashMap<String, (usize, usize)>,
    clock: usize,
}

struct Declared {
    items: Vec<Item>,
    scope: Range<usize>,
}

impl ItemTable {
    pub fn note_mention(&mut self, name: &Ident) {
        self.mentions.entry(name.to_string()).or_insert((self.clock, 0)).1 = self.clock;
        self.clock += 1;
    }

    pub fn close(&mut self, id: ItemsId) {
        self.blocks[id].scope.end = self.clock;
    }

    pub fn finish(&self) -> Table<ItemsId, Items> {
        self.blocks.map(|Declared { items, scope }| {
            let is_private = |name: String| match self.mentions.get(&name) {
                Some((first, last)) => scope.contains(first) && scope.contains(last),
                None => false,
            };
            let is_everywhere = *scope == (0..self.clock);
            let hoisted = is_everywhere || items.iter().flat_map(names_of).all(is_private);
            let allow =
                (!hoisted).then(|| quote!(#[allow(dead_code, unused_imports, unused_macros)]));
            Items { tokens: items.iter().map(|item| quote!(#allow #item)).collect(), hoisted }
        })
    }
}

impl Checker<'_> {
    /// Takes the items out of `statements`, but for macros that name variables and so stay put.
    pub(super) fn take_items(&mut self, statements: &mut Vec<Stmt>) -> Option<ItemsId> {
        let mut bound = Vec::new();
        let mut items = Vec::new();
        for statement in std::mem::take(statements) {
            match statement {
                Stmt::Item(item) if !self.names_a_variable(&item, &bound) => items.push(item),
                Stmt::Local(ref local) => {
                    Bound(&mut bound).visit_pat(&local.pat);
                    statements.push(statement);
                }
                other => statements.push(other),
            }
        }
        if items.is_empty() {
            return None;
        }
        let start = self.items.clock;
        for item in &mut items {
            self.visit_item(item);
            for_each_ident(item.to_token_stream(), &mut |name| self.items.note_mention(name));
        }
        Some(self.items.blocks.push(Declared { items, scope: start..start }))
    }

    fn names_a_variable(&self, item: &Item, bound: &[Ident]) -> bool {
        let Item::Macro(definition) = item else { return false };
        has_free_name(definition.mac.tokens.clone(), &|name| {
            bound.contains(name) || self.resolve(name).is_some()
        })
    }

    pub(super) fn visit_item(&mut self, item: &mut Item) {
        if let Item::Macro(definition) = item {
            if !is_disabled(&definition.attrs) {
                self.visit_rules(&mut definition.mac.tokens);
            }
            return;
        }
        for_each_ident(item.to_token_stream(), &mut |name| {
            if placeholder_index(name).is_some() {
                let advice = "a nested item is ordinary Rust and cannot hold reactive statements; \
                              make it a machine and `run` it";
                self.diagnostics.error(name.span(), advice);
            }
        });
    }
}

/// Collects the names that a pattern binds.
struct Bound<'a>(&'a mut Vec<Ident>);

impl Visit<'_> for Bound<'_> {
    fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
        self.0.push(binding.ident.clone());
    }
}

/// The names that an item declares. A glob gives `*`, which is never mentioned.
fn names_of(item: &Item) -> Vec<String> {
    let name = match item {
        Item::Const(it) => &it.ident,
        Item::Enum(it) => &it.ident,
        Item::Fn(it) => &it.sig.ident,
        Item::Macro(syn::ItemMacro { ident: Some(name), .. }) => name,
        Item::Mod(it) => &it.ident,
        Item::Static(it) => &it.ident,
        Item::Struct(it) => &it.ident,
        Item::Trait(it) => &it.ident,
        Item::Type(it) => &it.ident,
        Item::Union(it) => &it.ident,
        Item::Use(it) => return imported(&it.tree, None),
        _ => return Vec::new(),
    };
    vec![name.to_string()]
}

fn imported(tree: &UseTree, module: Option<&Ident>) -> Vec<String> {
    match tree {
        UseTree::Path(path) => imported(&path.tree, Some(&path.ident)),
        UseTree::Name(name) => {
            vec![module.filter(|_| name.ident == "self").unwrap_or(&name.ident).to_string()]
        }
        UseTree::Rename(rename) => vec![rename.rename.to_string()],
        UseTree::Glob(_) => vec!["*".to_owned()],
        UseTree::Group(group) => group.items.iter().flat_map(|it| imported(it, module)).collect(),
    }
}
