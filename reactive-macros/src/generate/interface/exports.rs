//! The methods by which a host reads `pub` variables and pools, also of the machines in a pool.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::generate::inspect::outline::scope;
use crate::generate::plan::{Plan, Setting};
use crate::generate::state::frames::{open_self, variable_type};
use crate::generate::state::writer::Writer;
use crate::layout::{Slot, Storage};
use crate::program::{Exported, Role};

/// The items of `impl Program` that give a machine in a pool its methods.
pub fn member_items(plan: &Plan<'_>) -> TokenStream {
    let arguments = plan.header.generics.split_for_impl().1;
    let (ty, value) = match plan.program.exports.is_empty() {
        true => (quote!(()), quote!()),
        false => (quote!(__Member<'__m, __Body #arguments>), quote!(__Member(__body))),
    };
    quote! {
        type Member<'__m> = #ty where Self: '__m;

        #[inline(always)]
        fn member<'__m>(__body: &'__m __Body #arguments) -> Self::Member<'__m>
        where
            Self: '__m,
        {
            #value
        }
    }
}

pub fn exports(plan: &Plan<'_>) -> TokenStream {
    if plan.program.exports.is_empty() {
        return TokenStream::new();
    }
    let (name, visibility) = (&plan.header.name, &plan.header.visibility);
    let (parameters, arguments, bounds) = plan.header.generics.split_for_impl();
    let mut generics = plan.header.generics.clone();
    generics.params.insert(0, syn::parse_quote!('__m));
    let of_member = generics.split_for_impl().0;
    let all = || plan.program.exports.iter();
    let readers = all().map(|it| reader(plan, it));
    let own = all().map(|it| method(plan, it, &quote!('_), &quote!(self.0.body())));
    let lent = all().map(|it| method(plan, it, &quote!('__m), &quote!(__rt::Some(self.0))));
    quote! {
        #visibility struct __Member<'__m, __B>(&'__m __B);

        impl<__B> __rt::Copy for __Member<'_, __B> {}

        impl<__B> __rt::Clone for __Member<'_, __B> {
            fn clone(&self) -> Self { *self }
        }

        impl #parameters __Body #arguments #bounds { #(#readers)* }
        impl #parameters #name #arguments #bounds { #(#own)* }
        impl #of_member __Member<'__m, __Body #arguments> #bounds { #(#lent)* }
    }
}

/// The type of what is shown.
fn shown(plan: &Plan<'_>, exported: &Exported, lifetime: &TokenStream) -> TokenStream {
    if let Role::Part(part) = plan.program.variables[exported.variable].role {
        let machine = &plan.program.parts[part].machine;
        return quote!(__rt::Members<#lifetime, #machine>);
    }
    let ty = variable_type(plan, exported.variable);
    quote!(__rt::Option<&#lifetime #ty>)
}

/// What is shown while the variable has no value.
fn nothing(plan: &Plan<'_>, exported: &Exported) -> TokenStream {
    match plan.layout.storage[exported.variable] {
        Storage::Kept(Slot::Part) => quote!(__rt::Members::none()),
        _ => quote!(__rt::None),
    }
}

/// The private method of the body that both public ones call.
fn reader(plan: &Plan<'_>, exported: &Exported) -> TokenStream {
    let (id, storage) = (exported.variable, plan.layout.storage[exported.variable]);
    let found = match storage {
        Storage::Kept(Slot::Part) => quote!(__slot.iter()),
        _ => quote!(__slot.peek()),
    };
    let nothing = nothing(plan, exported);
    // A number stays in its place after its scope has ended.
    let is_open = match storage {
        Storage::Kept(Slot::Plain) => {
            let scope = scope(plan, &plan.layout.lowered.lives[id]);
            quote!((#scope).is_open(__control))
        }
        _ => true.into_token_stream(),
    };
    let look = Writer::new(plan, Setting::Alone).if_there(
        id,
        false,
        |place| quote!(let __slot = &#place; return #found;),
    );
    let (name, ty, open) =
        (plan.names.of_variable("show", id), shown(plan, exported, &quote!('_)), open_self(false));
    quote! {
        #[inline]
        #[allow(unreachable_code)]
        fn #name(&self) -> #ty {
            #open
            if #is_open { #look }
            #nothing
        }
    }
}

fn method(
    plan: &Plan<'_>,
    exported: &Exported,
    lifetime: &TokenStream,
    body: &TokenStream,
) -> TokenStream {
    let Exported { name, variable, export } = exported;
    let (visibility, docs) = (&export.visibility, &export.docs);
    let summary = docs.is_empty().then(|| match plan.program.variables[*variable].role {
        Role::Part(_) => format!("The machines in the pool `{name}`, in order."),
        _ => format!("The variable `{name}`, while it has a value."),
    });
    let (summary, ty) = (summary.into_iter(), shown(plan, exported, lifetime));
    let (reader, nothing) = (plan.names.of_variable("show", *variable), nothing(plan, exported));
    quote! {
        #(#docs)*
        #(#[doc = #summary])*
        #[must_use]
        #[inline]
        #[allow(dead_code, non_snake_case, clippy::all, clippy::pedantic)]
        #visibility fn #name(&self) -> #ty {
            match #body { __rt::Some(__body) => __body.#reader(), __rt::None => #nothing }
        }
    }
}
