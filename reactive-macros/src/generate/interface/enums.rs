//! The enums of inputs and outputs.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::generate::plan::Plan;
use crate::generate::types::{
    Side, derived_from, enum_generics, enum_name, enum_type, has_enums, input, members, variant,
};
use crate::program::{Channel, ChannelId, Kind};

pub fn is_event(plan: &Plan<'_>) -> TokenStream {
    let signals = members(plan, Side::Input).filter(|(_, port)| port.kind == Kind::Signal);
    let signals: Vec<TokenStream> = signals.map(|(id, _)| input(plan, id, &quote!(_))).collect();
    if signals.is_empty() {
        return quote!(true);
    }
    quote!(#[allow(unreachable_patterns)] match __input { #(#signals)|* => false, _ => true })
}

pub fn enums(plan: &Plan<'_>) -> TokenStream {
    let declare = |side: Side| {
        let (name, generics, visibility) =
            (enum_name(plan, side), enum_generics(plan, side), &plan.header.visibility);
        let variants = members(plan, side).map(|(id, port)| {
            let (attributes, variant) = (&port.attributes, port.variant());
            let span = derived_from(plan, &variant);
            let variant = Ident::new(&variant.to_string().replace("r#", ""), span);
            let is_documented = attributes.iter().any(|it| it.path().is_ident("doc"));
            let doc = format!(" The {} `{}`.", port.noun(), port.name);
            let doc = (!is_documented).then(|| quote!(#[doc = #doc]));
            let payload = plan.field_type(id).map(|ty| quote!((#ty)));
            quote!(#doc #(#attributes)* #variant #payload)
        });
        let doc = format!(
            " The {} of `{}`.",
            if side == Side::Input { "inputs" } else { "outputs" },
            plan.name()
        );
        let bounds = &generics.where_clause;
        quote! {
            #[doc = #doc]
            #[allow(dead_code, non_camel_case_types)]
            #[allow(clippy::enum_variant_names, clippy::large_enum_variant)]
            #visibility enum #name #generics #bounds { #(#variants,)* }
        }
    };
    [Side::Input, Side::Output].into_iter().filter(|_| has_enums(plan)).map(declare).collect()
}

pub fn enum_traits(plan: &Plan<'_>) -> TokenStream {
    [Side::Input, Side::Output]
        .into_iter()
        .filter(|_| has_enums(plan))
        .map(|side| traits(plan, side))
        .collect()
}

/// Each trait holds wherever the payloads have it, which `derive` cannot say.
fn traits(plan: &Plan<'_>, side: Side) -> TokenStream {
    let (ty, generics) = (enum_type(plan, side), enum_generics(plan, side));
    let (parameters, predicates) =
        (generics.split_for_impl().0, generics.where_clause.iter().flat_map(|it| &it.predicates));
    let predicates: Vec<_> = predicates.collect();
    let (valued, bare): (Vec<_>, Vec<_>) =
        members(plan, side).partition(|(_, port)| port.has_field());
    let payloads: Vec<_> = valued.iter().map(|(id, _)| plan.field_type(*id)).collect();
    // The `for` keeps rustc from refusing a bound that does not hold.
    let head = |name: TokenStream| {
        quote! {
            impl #parameters #name for #ty
            where #(#predicates,)* #(for<'__any> #payloads: #name,)*
        }
    };
    let patterns = |ports: &[(ChannelId, &Channel)], value| {
        Vec::from_iter(ports.iter().map(|it| variant(plan, side, it.0, &value)))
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
    let mut loading = generics.clone();
    loading.params.insert(0, syn::parse_quote!('__de));
    let (loading, loaded) =
        (loading.split_for_impl().0, patterns(&valued, quote!(__port.value()?)));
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

        __rt::if_saving_recordings! {
            impl #parameters __rt::SavePort for #ty
            where #(#predicates,)* #(for<'__any> #payloads: __rt::serde::Serialize,)*
            {
                fn save<__S: __rt::serde::Serializer>(&self, __out: __S) -> __rt::Result<__S::Ok, __S::Error> {
                    match *self {
                        #(#units => __rt::save_port(#unit_names, __rt::None::<&()>, __out),)*
                        #(#left => __rt::save_port(#valued_names, __rt::Some(__left), __out),)*
                    }
                }
            }

            impl #loading __rt::LoadPort<'__de> for #ty
            where #(#predicates,)* #(for<'__any> #payloads: __rt::serde::Deserialize<'__de>,)*
            {
                fn load<__A: __rt::serde::de::SeqAccess<'__de>>(__port: __rt::SavedPort<'_, __A>) -> __rt::Result<Self, __A::Error> {
                    match __port.name {
                        #(#unit_names => __rt::Ok(#units),)*
                        #(#valued_names => __rt::Ok(#loaded),)*
                        _ => __rt::Err(__port.unknown(&[#(#unit_names,)* #(#valued_names),*])),
                    }
                }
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
