//! The bounds that Rust infers from a signature, such as `T: 'a` from `&'a T`.
//!
//! The generated impls do not repeat the signature, so they need these written out.

use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{GenericArgument, Generics, Lifetime, WherePredicate, parse_quote};

use super::Header;
use super::tokens::for_each_ident;

pub fn add_implied_bounds(header: &mut Header) {
    let mut finder = Finder { generics: &header.generics, found: Vec::new() };
    let parameters = header.parameters.iter().flat_map(|it| &it.ty);
    let payloads = header.ports.iter().flat_map(|it| &it.payload);
    let context = header.context.iter().map(|it| &it.ty);
    for ty in parameters.chain(payloads).chain(context).chain(&header.result) {
        finder.visit_type(ty);
    }
    let found = finder.found;
    if !found.is_empty() {
        header.generics.make_where_clause().predicates.extend(found);
    }
}

struct Finder<'g> {
    generics: &'g Generics,
    found: Vec<WherePredicate>,
}

impl Finder<'_> {
    /// Notes that the generic parameters in `inner` outlive `lifetime`.
    fn note(&mut self, inner: &impl ToTokens, lifetime: &Lifetime) {
        let generics = self.generics;
        // A context is lent for any lifetime at all.
        let lifetime: Lifetime = match generics.lifetimes().any(|it| it.lifetime == *lifetime) {
            true => lifetime.clone(),
            false if lifetime.ident == "_" => parse_quote!('static),
            false => return,
        };
        for_each_ident(inner.to_token_stream(), &mut |name| {
            let types = generics.type_params().map(|it| &it.ident).filter(|it| *it == name);
            self.found.extend(types.map(|it| -> WherePredicate { parse_quote!(#it: #lifetime) }));
            let others = generics.lifetimes().map(|it| &it.lifetime);
            let others = others.filter(|it| it.ident == *name && **it != lifetime);
            self.found.extend(others.map(|it| -> WherePredicate { parse_quote!(#it: #lifetime) }));
        });
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_type_reference(&mut self, reference: &syn::TypeReference) {
        reference.lifetime.iter().for_each(|lifetime| self.note(&reference.elem, lifetime));
        visit::visit_type_reference(self, reference);
    }

    /// The definition of `Io<'a, T>` is out of sight, and most likely has a `&'a T` in it.
    fn visit_angle_bracketed_generic_arguments(
        &mut self,
        list: &syn::AngleBracketedGenericArguments,
    ) {
        if let Some(GenericArgument::Lifetime(lifetime)) = list.args.first() {
            let types = list.args.iter().filter(|it| matches!(it, GenericArgument::Type(_)));
            types.for_each(|ty| self.note(ty, lifetime));
        }
        visit::visit_angle_bracketed_generic_arguments(self, list);
    }
}
