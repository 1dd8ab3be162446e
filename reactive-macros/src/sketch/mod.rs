//! What an editor sees in place of a machine's code: its body as plain, sequential Rust.
//!
//! A sketch has the scopes and types of the machine, and none of its behaviour. It is never
//! compiled, needs no stage but `syntax`, and keeps the user's tokens whether or not they parse.
//!
//! To complete a name, rust-analyzer expands the macro a second time with a marker typed at the
//! cursor, and looks at the marker's offset in the first expansion. So a name, even a missing one,
//! must have no bearing on the length of what comes before its first mention.

mod channels;
mod constructs;
mod discards;
mod rust;

use std::collections::HashSet;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use self::channels::Channels;
use crate::syntax::tokens::end_of;
use crate::syntax::{Construct, Form, Header, Machine};

struct Sketcher<'m> {
    header: &'m Header,
    constructs: &'m [Option<Construct>],
    /// The path of the runtime. An import would show up among the names in scope.
    rt: TokenStream,
    channels: Channels,
    /// The constructs whose values are not used.
    discarded: HashSet<usize>,
}

pub fn sketch(runtime: &TokenTree, machine: &Machine) -> TokenStream {
    let Machine { header, body, constructs } = machine;
    let (rt, channels) = (quote!(#runtime::__private), Channels::new(header));
    let mut sketcher = Sketcher { header, constructs, rt, channels, discarded: HashSet::new() };
    let types = sketcher.signature();
    let values = header.ports.iter().map(|port| sketcher.code_of(port)).collect::<TokenStream>();
    let (variables, body) = (sketcher.variables(), sketcher.block(body, header.has_value()));
    let result = match &header.result {
        Some(ty) => ty.to_token_stream(),
        None if header.is_item() => quote!(()),
        None => quote!(_),
    };
    let (result, channels) = (readable(&result), sketcher.channels.finish());
    let code = quote!({ #types #channels #values #variables (|| -> #result #body)() });
    let quiet = quote!(#[allow(warnings, unused, nonstandard_style)]);
    if header.is_item() {
        let (name, (parameters, arguments, bounds)) =
            (&header.name, header.generics.split_for_impl());
        // This brings `Self` and the generics into scope, and gives the type no new method.
        let rt = &sketcher.rt;
        return quote! {
            #quiet
            impl #parameters #rt::core::convert::From<#rt::Erased> for #name #arguments #bounds {
                fn from(_: #rt::Erased) -> Self { #code; loop {} }
            }
        };
    }
    let name = result_name(header).map_or_else(|| quote!(_), ToTokens::into_token_stream);
    quote!(#quiet let #name = #code;)
}

/// A mistake. Only its punctuation stands at the user's token, which would otherwise be `core` too.
pub fn error(error: syn::Error) -> TokenStream {
    let respan = |mut tree: TokenTree| {
        if matches!(tree, TokenTree::Ident(_)) {
            tree.set_span(end_of(tree.span()));
        }
        tree
    };
    // To a macro in rust-analyzer, every token is on the first line.
    let text = error.to_string();
    let (before, after) = text.split_once(" on line 1").unwrap_or((&text, ""));
    let message =
        if after.starts_with(char::is_numeric) { text.clone() } else { [before, after].concat() };
    syn::Error::new_spanned(error.into_compile_error(), message)
        .into_compile_error()
        .into_iter()
        .map(respan)
        .collect()
}

/// The variable in which a sketch leaves a value of the body's type, for the machine to give.
///
/// In the `let` form it has the machine's own name, so that no other name comes into scope.
pub fn result_name(header: &Header) -> Option<Ident> {
    let name = match &header.form {
        Form::Item => return None,
        Form::Let { binding, .. } => binding.clone().into_iter().last()?.to_string(),
        Form::Expression { .. } => "__result".to_owned(),
    };
    syn::parse_str(&name).ok().map(|mut name: Ident| {
        name.set_span(Span::call_site());
        name
    })
}

/// The type, or `_` if it is unfinished and would spoil the code round it.
fn readable(ty: &impl ToTokens) -> TokenStream {
    let tokens = ty.to_token_stream();
    if syn::parse2::<syn::Type>(tokens.clone()).is_ok() { tokens } else { quote!(_) }
}

impl Sketcher<'_> {
    /// An expression of the type. One that diverges would change the types of the blocks round it.
    fn value(&self, ty: &impl ToTokens) -> TokenStream {
        let (rt, ty) = (&self.rt, readable(ty));
        quote!(#rt::Option::<#ty>::None.unwrap())
    }

    /// An expression that has the type, or is a mistake.
    fn typed(&self, ty: &impl ToTokens, expr: &TokenStream) -> TokenStream {
        let (rt, ty) = (&self.rt, readable(ty));
        quote!(#rt::core::convert::identity::<#ty>(#expr))
    }

    /// A first mention of each type in the header, just as it is written.
    fn signature(&self) -> TokenStream {
        let Header { parameters, result, ports, context, .. } = self.header;
        let types = parameters.iter().flat_map(|it| &it.ty).chain(result);
        let types = types.chain(context.iter().map(|it| &it.ty));
        let types = types.chain(ports.iter().flat_map(|it| &it.payload));
        quote!(#({ let _: #types; })*)
    }

    /// Declares the parameters and the context.
    fn variables(&mut self) -> TokenStream {
        let (header, mut code) = (self.header, TokenStream::new());
        for parameter in &header.parameters {
            // A variable can be renamed only if all of its pattern is the user's.
            let name = &parameter.name;
            let mutability = parameter.mutable.then(|| syn::Token![mut](name.span()));
            let ty = parameter.ty.as_ref().map_or(quote!(_), readable);
            let value = match &parameter.value {
                Some(value) => self.typed(&ty, &value.to_token_stream()),
                None => self.value(&ty),
            };
            code.extend(quote!(let #mutability #name = #value;));
        }
        if let Some(context) = &header.context {
            let (name, ty) = (&context.name, readable(&context.ty));
            let value = self.value(&quote!(&mut #ty));
            code.extend(quote!(let #name = #value;));
        }
        code
    }
}
