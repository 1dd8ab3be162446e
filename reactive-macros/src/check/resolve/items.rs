//! Which items can go to the top of the machine without changing what any name means.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{Item, UseTree};

use crate::program::{Items, ItemsId, Placement};
use crate::syntax::tokens::{for_each_ident, generated_at, ident, regroup, trees};
use crate::table::Table;

/// The words that a name follows in an item.
pub const DECLARING: [&str; 9] =
    ["const", "enum", "fn", "mod", "ref", "static", "struct", "trait", "type"];

#[derive(Default)]
pub struct ItemTable {
    blocks: Table<ItemsId, Declared>,
    innermost: Option<ItemsId>,
    /// When each name was first and last mentioned, counting identifiers.
    mentions: HashMap<String, (usize, usize)>,
    clock: usize,
}

struct Declared {
    items: Vec<Item>,
    parent: Option<ItemsId>,
    scope: Range<usize>,
}

impl ItemTable {
    pub fn note_mention(&mut self, name: &Ident) {
        self.mentions.entry(name.to_string()).or_insert((self.clock, 0)).1 = self.clock;
        self.clock += 1;
    }

    pub fn innermost(&self) -> Option<ItemsId> {
        self.innermost
    }

    pub fn open(&mut self, items: Vec<Item>) -> ItemsId {
        let start = self.clock;
        for item in &items {
            for_each_ident(item.to_token_stream(), &mut |name| self.note_mention(name));
        }
        let id = self.blocks.push(Declared { items, parent: self.innermost, scope: start..start });
        *self.innermost.insert(id)
    }

    pub fn close(&mut self, id: ItemsId) {
        self.blocks[id].scope.end = self.clock;
        self.innermost = self.blocks[id].parent;
    }

    pub fn finish(&self) -> Table<ItemsId, Items> {
        let mut table: Table<ItemsId, Items> = Table::default();
        for (id, block) in self.blocks.iter() {
            let around = std::iter::successors(block.parent, |&outer| table[outer].parent);
            let staying = around.flat_map(|outer| table[outer].placed(Placement::Repeated));
            let items = self.place(id, staying.flat_map(names_of).collect());
            table.push(Items { items, parent: block.parent });
        }
        table
    }

    /// `staying` are the names that mean something else at the top of the machine.
    fn place(&self, id: ItemsId, mut staying: HashSet<String>) -> Vec<(Item, Placement)> {
        let Declared { items, scope, .. } = &self.blocks[id];
        let is_private = |name: &String| {
            let mentions = self.mentions.get(name);
            *scope == (0..self.clock)
                || mentions.is_some_and(|it| scope.contains(&it.0) && scope.contains(&it.1))
        };
        staying.extend(items.iter().flat_map(names_of).filter(|name| !is_private(name)));
        while let Some(names) = items
            .iter()
            .filter(|item| needs_any(item, &staying))
            .map(names_of)
            .find(|names| names.iter().any(|name| !staying.contains(name)))
        {
            staying.extend(names);
        }
        let (stay, go): (Vec<&Item>, _) = items.iter().partition(|item| needs_any(item, &staying));
        let stay =
            set_apart(&stay, id, &staying).unwrap_or_else(|| repeated(stay.into_iter().cloned()));
        go.into_iter().map(|item: &Item| (item.clone(), Placement::Hoisted)).chain(stay).collect()
    }
}

fn repeated(items: impl Iterator<Item = Item>) -> Vec<(Item, Placement)> {
    items.map(|item| (item, Placement::Repeated)).collect()
}

/// The name of an item of which a copy would be another one.
fn identity(item: &Item) -> Option<&Ident> {
    match item {
        Item::Enum(it) => Some(&it.ident),
        Item::Static(it) => Some(&it.ident),
        Item::Struct(it) => Some(&it.ident),
        Item::Trait(it) => Some(&it.ident),
        _ => None,
    }
}

/// Hoists such items under new names, which their block imports, unless anybody could tell.
fn set_apart(
    items: &[&Item],
    id: ItemsId,
    staying: &HashSet<String>,
) -> Option<Vec<(Item, Placement)>> {
    let names = Vec::from_iter(items.iter().filter_map(|item| identity(item)));
    let new_name =
        |name: &Ident| format_ident!("{name}__{}", id.0, span = generated_at(name.span()));
    let is_variant = |item: &&Item| match item {
        Item::Enum(it) => it.variants.iter().any(|it| names.contains(&&it.ident)),
        _ => false,
    };
    let (mut placed, mut shared, mut impls) = (Vec::new(), Vec::new(), Vec::new());
    for &item in items {
        match (identity(item), item) {
            (Some(name), _) => {
                let renamed = replace_names(item.to_token_stream(), &|it| {
                    names.contains(&it).then(|| new_name(it))
                });
                let renamed = syn::parse2(quote!(#[allow(nonstandard_style)] #renamed)).ok();
                let (renamed, new) = (
                    renamed.filter(|it| !needs_any(it, staying) && !shows_name(it))?,
                    new_name(name),
                );
                placed.push((renamed, Placement::Hoisted));
                shared.push(syn::parse_quote!(use #new as #name;));
            }
            (_, Item::Impl(_)) => impls.push(item),
            _ => shared.push(item.clone()),
        }
    }
    let own: HashSet<String> = items.iter().flat_map(|item| names_of(item)).collect();
    let outer = staying.difference(&own).cloned().collect();
    if names.is_empty()
        || items.iter().any(is_variant)
        || impls.iter().any(|item| needs_any(item, &outer))
    {
        return None;
    }
    if !impls.is_empty() {
        let block = syn::parse_quote!(const _: () = { #(#[allow(unused)] #shared)* #(#impls)* };);
        placed.push((block, Placement::Hoisted));
    }
    Some(placed.into_iter().chain(repeated(shared.into_iter())).collect())
}

/// Whether it is a struct that derives a trait which could show its name.
fn shows_name(item: &Item) -> bool {
    const BLIND: [&str; 9] =
        ["Clone", "Copy", "Default", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd", "derive"];
    let (Item::Struct(record), mut shows) = (item, false) else { return false };
    for derive in record.attrs.iter().filter(|attribute| attribute.path().is_ident("derive")) {
        for_each_ident(derive.to_token_stream(), &mut |name| {
            shows |= BLIND.iter().all(|it| name != it)
        });
    }
    shows
}

fn replace_names(
    tokens: TokenStream,
    replacement: &impl Fn(&Ident) -> Option<Ident>,
) -> TokenStream {
    let replace = |tree: TokenTree| match &tree {
        TokenTree::Group(inner) => regroup(inner, replace_names(inner.stream(), replacement)),
        TokenTree::Ident(name) => replacement(name).map_or(tree, TokenTree::Ident),
        _ => tree,
    };
    tokens.into_iter().map(replace).collect()
}

/// Whether the item declares or mentions one of `names`. Behind a glob, any name could be one.
fn needs_any(item: &Item, names: &HashSet<String>) -> bool {
    let mut needs = names.contains("*");
    for_each_ident(item.to_token_stream(), &mut |name| needs |= names.contains(&name.to_string()));
    needs
}

/// The names that an item declares. A glob gives `*`, which is never mentioned.
fn names_of(item: &Item) -> Vec<String> {
    let name = match item {
        Item::Const(it) => &it.ident,
        Item::Enum(it) => &it.ident,
        Item::Fn(it) => &it.sig.ident,
        Item::Macro(syn::ItemMacro { ident: Some(name), .. }) => name,
        Item::Macro(call) => return declared_in(&trees(call.mac.tokens.clone())),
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

/// The names that a macro with these arguments is likely to declare.
fn declared_in(arguments: &[TokenTree]) -> Vec<String> {
    let is_keyword = |word: &Ident| DECLARING.iter().any(|keyword| word == keyword);
    let name = |(index, tree): (usize, &TokenTree)| {
        let follows = index == 0 || ident(arguments.get(index - 1)).is_some_and(is_keyword);
        ident(Some(tree))
            .filter(|name| follows && !is_keyword(name) && *name != "pub")
            .map(Ident::to_string)
    };
    arguments.iter().enumerate().filter_map(name).collect()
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
