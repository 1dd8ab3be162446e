//! The schedule and the expansion of each machine in `snapshots`.
//!
//! `UPDATE_EXPECT=1 cargo test -p reactive-core-macros` rewrites them.

use std::fs;
use std::path::{Path, PathBuf};

use expect_test::expect_file;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit::Visit;
use syn::{ImplItemFn, ItemStruct};

use super::stages::laid_out;
use super::{expand, tokens};
use crate::schedule::{print, schedule};

/// The folder of each machine, and its source.
fn machines() -> Vec<(PathBuf, String)> {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("snapshots")).unwrap();
    let with_source = |folder: PathBuf| {
        let source = fs::read_to_string(folder.join("machine.txt")).unwrap();
        (folder, source)
    };
    let machines = Vec::from_iter(folders.map(|folder| with_source(folder.unwrap().path())));
    assert!(machines.len() >= 12);
    machines
}

#[test]
fn the_schedules_are_as_recorded() {
    for (folder, source) in machines() {
        let (program, layout) = laid_out(&source);
        let text = print(&program, &layout, &schedule(&program, &layout));
        expect_file![folder.join("schedule.txt")].assert_eq(&text);
    }
}

/// Gathers what differs most from one item machine to the next: its state and its code.
#[derive(Default)]
struct Excerpt(TokenStream);

impl Visit<'_> for Excerpt {
    fn visit_item_struct(&mut self, item: &ItemStruct) {
        if ["__Control", "__Frame"].iter().any(|stem| item.ident.to_string().starts_with(stem)) {
            item.to_tokens(&mut self.0);
        }
    }

    fn visit_impl_item_fn(&mut self, function: &ImplItemFn) {
        if function.sig.ident == "__run" {
            function.to_tokens(&mut self.0);
        }
    }
}

/// One item machine is recorded whole, and so is the `let` form.
#[test]
fn the_expansions_are_as_recorded() {
    for (folder, source) in machines() {
        let mut expansion = expand(&tokens(&source));
        if source.starts_with("let") {
            expansion = quote!(fn around() { #expansion });
        } else if !folder.ends_with("abro") {
            let mut excerpt = Excerpt::default();
            excerpt.visit_file(&syn::parse2(expansion).unwrap());
            expansion = excerpt.0;
        }
        let text = prettyplease::unparse(&syn::parse2(expansion).unwrap());
        expect_file![folder.join("expansion.txt")].assert_eq(&text);
    }
}
