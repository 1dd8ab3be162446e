//! The enums of inputs and outputs.

use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{GenericParam, Generics};

use super::Generator;
use crate::program::{Channel, ChannelId, Kind};
use crate::syntax::Form;
use crate::syntax::tokens::{for_each_ident, generated_at};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Input,
    Output,
}

fn name_of(parameter: &GenericParam) -> &Ident {
    match parameter {
        GenericParam::Lifetime(it) => &it.lifetime.ident,
        GenericParam::Type(it) => &it.ident,
        GenericParam::Const(it) => &it.ident,
    }
}

impl Generator<'_> {
    fn members(&self, side: Side) -> impl Iterator<Item = (ChannelId, &Channel)> + Clone {
        let belongs = move |port: &Channel| {
            if side == Side::Input { port.is_input() } else { port.is_output() }
        };
        self.program.channels.iter().filter(move |(_, port)| belongs(port))
    }

    fn enum_name(&self, side: Side) -> Ident {
        let suffix = if side == Side::Input { "Input" } else { "Output" };
        format_ident!("{}{suffix}", self.name(), span = generated_at(self.header.name.span()))
    }

    /// The machine's generic parameters that `tokens` name.
    fn parameters_in(&self, tokens: &impl ToTokens) -> HashSet<&Ident> {
        let mut found = HashSet::new();
        for_each_ident(tokens.to_token_stream(), &mut |word| {
            found.extend(
                self.header.generics.params.iter().map(name_of).filter(|name| *name == word),
            );
        });
        found
    }

    pub(super) fn is_generic(&self, tokens: &impl ToTokens) -> bool {
        !self.parameters_in(tokens).is_empty()
    }

    /// The parameters that the payloads mention, with the bounds that need no others.
    fn enum_generics(&self, side: Side) -> Generics {
        let payloads: TokenStream =
            self.members(side).map(|(_, port)| port.payload.to_token_stream()).collect();
        let (needed, mut generics) = (self.parameters_in(&payloads), self.header.generics.clone());
        let fits = |tokens: TokenStream| self.parameters_in(&tokens).is_subset(&needed);
        generics.params =
            generics.params.into_iter().filter(|it| needed.contains(name_of(it))).collect();
        for parameter in &mut generics.params {
            match parameter {
                GenericParam::Type(it) => {
                    it.bounds = it.bounds.iter().filter(|it| fits(quote!(#it))).cloned().collect()
                }
                GenericParam::Lifetime(it) => {
                    it.bounds = it.bounds.iter().filter(|it| fits(quote!(#it))).cloned().collect()
                }
                GenericParam::Const(_) => {}
            }
        }
        let clause = generics.make_where_clause();
        clause.predicates =
            clause.predicates.iter().filter(|it| fits(quote!(#it))).cloned().collect();
        generics
    }

    fn has_enums(&self) -> bool {
        !matches!(self.header.form, Form::Expression { .. })
    }

    fn enum_type(&self, side: Side) -> TokenStream {
        let (name, generics) = (self.enum_name(side), self.enum_generics(side));
        let arguments = generics.split_for_impl().1;
        if self.has_enums() { quote!(#name #arguments) } else { quote!(__rt::Infallible) }
    }

    pub(super) fn input_type(&self) -> TokenStream {
        self.enum_type(Side::Input)
    }

    pub(super) fn output_type(&self) -> TokenStream {
        self.enum_type(Side::Output)
    }

    /// A pattern or an expression for a port, with `value` if it has a payload.
    fn variant(&self, side: Side, port: ChannelId, value: &TokenStream) -> TokenStream {
        let port = &self.program.channels[port];
        let (name, variant) = (self.enum_name(side), port.variant());
        let value = port.payload.as_ref().map(|_| quote!((#value)));
        quote!(#name::#variant #value)
    }

    pub(super) fn input(&self, port: ChannelId, value: &TokenStream) -> TokenStream {
        self.variant(Side::Input, port, value)
    }

    pub(super) fn output(&self, port: ChannelId, value: &TokenStream) -> TokenStream {
        self.variant(Side::Output, port, value)
    }

    pub(super) fn is_event(&self) -> TokenStream {
        let signals = self.members(Side::Input).filter(|(_, port)| port.kind == Kind::Signal);
        let signals: Vec<TokenStream> = signals.map(|(id, _)| self.input(id, &quote!(_))).collect();
        if signals.is_empty() {
            return quote!(true);
        }
        quote!(#[allow(unreachable_patterns)] match __input { #(#signals)|* => false, _ => true })
    }

    pub(super) fn enums(&self) -> TokenStream {
        let declare = |side: Side| {
            let (name, generics, visibility) =
                (self.enum_name(side), self.enum_generics(side), &self.header.visibility);
            let variants = self.members(side).map(|(id, port)| {
                let (attributes, variant) = (&port.attributes, port.variant());
                let variant = Ident::new(
                    &variant.to_string().replace("r#", ""),
                    generated_at(variant.span()),
                );
                let is_documented = attributes.iter().any(|it| it.path().is_ident("doc"));
                let doc = format!(" The {} `{}`.", port.kind.noun(), port.name);
                let doc = (!is_documented).then(|| quote!(#[doc = #doc]));
                let payload =
                    port.payload.as_ref().map(|_| self.payload(id)).map(|ty| quote!((#ty)));
                quote!(#doc #(#attributes)* #variant #payload)
            });
            let doc = format!(
                " The {} of `{}`.",
                if side == Side::Input { "inputs" } else { "outputs" },
                self.name()
            );
            let bounds = &generics.where_clause;
            quote! {
                #[doc = #doc]
                #[allow(dead_code, non_camel_case_types)]
                #[allow(clippy::enum_variant_names, clippy::large_enum_variant)]
                #visibility enum #name #generics #bounds { #(#variants,)* }
            }
        };
        [Side::Input, Side::Output].into_iter().filter(|_| self.has_enums()).map(declare).collect()
    }

    pub(super) fn enum_traits(&self) -> TokenStream {
        [Side::Input, Side::Output]
            .into_iter()
            .filter(|_| self.has_enums())
            .map(|side| self.traits(side))
            .collect()
    }

    /// Each trait holds wherever the payloads have it, which `derive` cannot say.
    fn traits(&self, side: Side) -> TokenStream {
        let (ty, generics) = (self.enum_type(side), self.enum_generics(side));
        let (parameters, predicates) = (
            generics.split_for_impl().0,
            generics.where_clause.iter().flat_map(|it| &it.predicates),
        );
        let predicates: Vec<_> = predicates.collect();
        let (valued, bare): (Vec<_>, Vec<_>) =
            self.members(side).partition(|(_, port)| port.payload.is_some());
        let payloads: Vec<_> = valued.iter().map(|(id, _)| self.payload(*id)).collect();
        // The `for` keeps rustc from refusing a bound that does not hold.
        let head = |name: TokenStream| {
            quote! {
                impl #parameters #name for #ty
                where #(#predicates,)* #(for<'__any> #payloads: #name,)*
            }
        };
        let patterns = |ports: &[(ChannelId, &Channel)], value| {
            Vec::from_iter(ports.iter().map(|it| self.variant(side, it.0, &value)))
        };
        let names = |ports: &[(ChannelId, &Channel)]| {
            Vec::from_iter(ports.iter().map(|it| it.1.variant().to_string()))
        };
        let (units, unit_names, valued_names) =
            (patterns(&bare, quote!()), names(&bare), names(&valued));
        let [left, right, clones] =
            [quote!(ref __left), quote!(ref __right), quote!(__rt::Clone::clone(__left))]
                .map(|it| patterns(&valued, it));
        let [debug, clone, copy, partial_eq, eq, hash, format] = [
            quote!(__rt::fmt::Debug),
            quote!(__rt::Clone),
            quote!(__rt::Copy),
            quote!(__rt::PartialEq),
            quote!(__rt::Eq),
            quote!(__rt::Hash),
            quote!(__rt::Format),
        ]
        .map(head);
        quote! {
            #debug {
                fn fmt(&self, __out: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result {
                    match *self {
                        #(#units => __out.write_str(#unit_names),)*
                        #(#left => __out.debug_tuple(#valued_names).field(__left).finish(),)*
                    }
                }
            }

            #[automatically_derived]
            #clone {
                #[inline]
                fn clone(&self) -> Self {
                    match *self { #(#units => #units,)* #(#left => #clones,)* }
                }
            }

            #copy {}

            #[automatically_derived]
            #partial_eq {
                #[inline]
                #[allow(irrefutable_let_patterns)]
                fn eq(&self, __other: &Self) -> __rt::bool {
                    #(if let (&#left, &#right) = (self, __other) { return __left == __right; })*
                    __rt::core::mem::discriminant(self) == __rt::core::mem::discriminant(__other)
                }
            }

            #eq {}

            #[automatically_derived]
            #hash {
                #[allow(irrefutable_let_patterns)]
                fn hash<__H: __rt::Hasher>(&self, __hasher: &mut __H) {
                    __rt::Hash::hash(&__rt::core::mem::discriminant(self), __hasher);
                    #(if let #left = *self { __rt::Hash::hash(__left, __hasher); })*
                }
            }

            __rt::if_defmt! {
                #format {
                    fn format(&self, __out: __rt::defmt::Formatter<'_>) {
                        match *self {
                            #(#units => __rt::Format::format(#unit_names, __out),)*
                            #(#left => __rt::format_variant(#valued_names, __left, __out),)*
                        }
                    }
                }
            }
        }
    }
}
