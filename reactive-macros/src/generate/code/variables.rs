//! The user's variables, as they are declared and as they leave the machine.

use proc_macro2::TokenStream;
use quote::quote;

use super::holes::{ordinary, piece};
use crate::check::types::is_reference;
use crate::generate::plan::Plan;
use crate::generate::state::frames::taken;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{absorb_unreachable, is_lint_level, unexpecting};
use crate::lower::ops::Rust;
use crate::program::VariableId;

/// Moves the kept ones of the variables that a pattern has just bound into the machine.
pub fn keep(
    writer: &mut Writer<'_>,
    variables: &[VariableId],
    watched: &mut Vec<VariableId>,
) -> TokenStream {
    let mut code = TokenStream::new();
    for &id in variables {
        let variable = &writer.plan.program.variables[id];
        let name = &variable.name;
        writer.shadow(name);
        if writer.slot(id).is_some() {
            code.extend(writer.fill(id, &quote!(#name)));
            code.extend(warn_if_unused(writer, id));
        } else if variable.watched
            && writer.layout.lowered.lives[id].wait.is_some()
            && !(variable.moved
                || variable.copies
                || variable.ty.as_ref().is_some_and(is_reference))
            && variable.used
        {
            let witness = writer.names.of_variable("__temporary", id);
            code.extend(quote!(let #witness = __rt::Temporary::of(&#name);));
            watched.push(id);
        }
    }
    if code.is_empty() { code } else { [absorb_unreachable(), code].into_iter().collect() }
}

/// Storing a variable counts as a use, so rustc is shown one of the same name that has none.
pub fn warn_if_unused(plan: &Plan<'_>, variable: VariableId) -> Option<TokenStream> {
    let variable = &plan.program.variables[variable];
    let (name, levels) =
        (&variable.name, variable.attributes.iter().filter(|it| is_lint_level(it)));
    (!variable.used).then(|| {
        let levels = levels.map(unexpecting);
        quote!({ #(#levels)* let #name = (); })
    })
}

/// This comes last in its block, where rustc knows the variable's type.
pub fn warn_if_resource(writer: &Writer<'_>, variable: VariableId) -> TokenStream {
    let witness = writer.names.of_variable("__temporary", variable);
    let method =
        syn::Ident::new("dropped_at_a_wait", writer.program.variables[variable].name.span());
    quote! {
        #[allow(unreachable_code, unused_imports)]
        {
            use __rt::{Harmless as _, Resource as _};
            (&&&#witness).#method();
        }
    }
}

pub fn deferred(writer: &mut Writer<'_>, rust: &Rust, variables: &[VariableId]) -> TokenStream {
    let mut code = TokenStream::new();
    for &variable in variables {
        writer.shadow(&writer.plan.program.variables[variable].name);
        if writer.slot(variable).is_some() {
            code.extend(writer.new_place(variable).0);
            code.extend(warn_if_unused(writer, variable));
        }
    }
    let kept = variables.iter().filter(|&&variable| writer.slot(variable).is_some()).count();
    if kept < variables.len() || variables.is_empty() {
        code.extend((kept > 0).then(|| quote!(#[allow(unused_variables)])));
        code.extend(piece(writer, rust).1);
    }
    code
}

pub fn localize(writer: &mut Writer<'_>, variable: VariableId, is_ordinary: bool) -> TokenStream {
    if writer.slot(variable).is_none() {
        return TokenStream::new();
    }
    let (bind, place) = writer.place(variable, true);
    if !is_ordinary {
        writer.bound.released.insert(variable);
        let slot = writer.names.value(variable);
        return quote! {
            #bind
            #[allow(unused_mut, unused_assignments, unused_variables)]
            let mut #slot = __rt::core::mem::replace(&mut #place, __rt::Vacant::VACANT);
        };
    }
    writer.bound.localized.insert(variable);
    writer.shadow(&writer.plan.program.variables[variable].name);
    let declare = ordinary(writer, variable, &taken(writer, variable, &place));
    quote!(#bind #declare)
}
