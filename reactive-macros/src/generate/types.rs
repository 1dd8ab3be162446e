//! The names and types of a machine and of its two enums.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{GenericParam, Generics};

use super::plan::{Plan, parameter_name};
use crate::program::{Channel, ChannelId};
use crate::syntax::Form;
use crate::syntax::tokens::generated_at;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Input,
    Output,
}

pub fn members<'p>(
    plan: &Plan<'p>,
    side: Side,
) -> impl Iterator<Item = (ChannelId, &'p Channel)> + Clone + use<'p> {
    let belongs = move |port: &Channel| {
        if side == Side::Input { port.is_input() } else { port.is_output() }
    };
    plan.program.channels.iter().filter(move |(_, port)| belongs(port))
}

pub fn enum_name(plan: &Plan<'_>, side: Side) -> Ident {
    let suffix = if side == Side::Input { "Input" } else { "Output" };
    format_ident!("{}{suffix}", plan.name(), span = derived_from(plan, &plan.header.name))
}

/// The parameters that the payloads mention, with the bounds that need no others.
pub fn enum_generics(plan: &Plan<'_>, side: Side) -> Generics {
    let payloads: TokenStream =
        members(plan, side).map(|(_, port)| port.payload.to_token_stream()).collect();
    let (needed, mut generics) = (plan.parameters_in(&payloads), plan.header.generics.clone());
    let fits = |tokens: TokenStream| plan.parameters_in(&tokens).is_subset(&needed);
    generics.params =
        generics.params.into_iter().filter(|it| needed.contains(parameter_name(it))).collect();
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
    clause.predicates = clause.predicates.iter().filter(|it| fits(quote!(#it))).cloned().collect();
    generics
}

pub fn has_enums(plan: &Plan<'_>) -> bool {
    !matches!(plan.header.form, Form::Expression { .. })
}

pub fn enum_type(plan: &Plan<'_>, side: Side) -> TokenStream {
    let (name, generics) = (enum_name(plan, side), enum_generics(plan, side));
    let arguments = generics.split_for_impl().1;
    if has_enums(plan) { quote!(#name #arguments) } else { quote!(__rt::Infallible) }
}

pub fn input_type(plan: &Plan<'_>) -> TokenStream {
    enum_type(plan, Side::Input)
}

pub fn output_type(plan: &Plan<'_>) -> TokenStream {
    enum_type(plan, Side::Output)
}

/// A pattern or an expression for a port, with `value` if it has a payload.
pub fn variant(plan: &Plan<'_>, side: Side, port: ChannelId, value: &TokenStream) -> TokenStream {
    let port = &plan.program.channels[port];
    let (name, variant) = (enum_name(plan, side), port.variant());
    let value = port.has_field().then(|| quote!((#value)));
    quote!(#name::#variant #value)
}

pub fn input(plan: &Plan<'_>, port: ChannelId, value: &TokenStream) -> TokenStream {
    variant(plan, Side::Input, port, value)
}

pub fn output(plan: &Plan<'_>, port: ChannelId, value: &TokenStream) -> TokenStream {
    variant(plan, Side::Output, port, value)
}

/// A `bool` as the argument of a type. rust-analyzer cannot compute one, and fails at such a type.
pub fn type_choice(plan: &Plan<'_>, test: &TokenStream) -> TokenStream {
    if plan.header.options.is_for_editor { quote!(false) } else { quote!({ #test }) }
}

/// The span for a name that is made from the user's. Lints pass over a generated one, but an editor
/// would look for its source in the wrong place.
pub fn derived_from(plan: &Plan<'_>, name: &Ident) -> Span {
    if plan.header.options.is_for_editor { name.span() } else { generated_at(name.span()) }
}

/// The machine's type, as a path in an expression.
pub fn own_type(plan: &Plan<'_>) -> TokenStream {
    let (name, arguments) = (&plan.header.name, plan.header.generics.split_for_impl().1);
    quote!(<#name #arguments>)
}

/// A type that mentions every generic parameter and owns nothing.
pub fn generics_marker(plan: &Plan<'_>) -> TokenStream {
    let lifetimes = plan.header.generics.lifetimes().map(|it| &it.lifetime);
    let types = plan.header.generics.type_params().map(|it| &it.ident);
    quote!(fn() -> (#(&#lifetimes (),)* #(*const #types,)*))
}
