//! The user's variables, as they are declared and as they leave the machine.

use proc_macro2::TokenStream;
use quote::quote;

use super::holes::piece;
use super::uses::ordinary;
use super::witnesses::{dead, doubts, lodger, tie_to, watch};
use crate::generate::plan::Plan;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{absorb_unreachable, is_lint_level, unexpecting};
use crate::layout::Slot;
use crate::layout::doubts::Anchor;
use crate::lower::ops::Rust;
use crate::program::{Role, VariableId};
use crate::syntax::exprs::is_capitalised;

/// Moves the kept ones of the variables that a pattern has just bound into the machine.
pub fn keep(writer: &mut Writer<'_>, variables: &[VariableId]) -> TokenStream {
    let mut code = TokenStream::new();
    for &id in variables {
        let name = &writer.plan.program.variables[id].name;
        writer.shadow(name);
        let store = match writer.slot(id) {
            Some(Slot::Room) => {
                let witness = watch(writer, Anchor::Declaration(id));
                lodger(writer, id, &witness);
                writer.put_back(id, &quote!(#name))
            }
            Some(_) => writer.fill(id, &quote!(#name)),
            None => watch_ordinary(writer, id),
        };
        code.extend(writer.slot(id).and_then(|_| warn_if_unused(writer, id)));
        code.extend([std::mem::take(&mut writer.pending.before), store]);
    }
    if code.is_empty() { code } else { [absorb_unreachable(), code].into_iter().collect() }
}

/// Has rustc warn if it matters that the variable is dropped early.
fn watch_ordinary(writer: &mut Writer<'_>, id: VariableId) -> TokenStream {
    let (anchor, name) = (Anchor::Declaration(id), &writer.plan.program.variables[id].name);
    if doubts(writer, anchor).is_empty() {
        return TokenStream::new();
    }
    dead(&tie_to(&watch(writer, anchor), &quote!(#name)))
}

/// Storing a variable counts as a use, so rustc is shown one of the same name that has none.
pub fn warn_if_unused(plan: &Plan<'_>, variable: VariableId) -> Option<TokenStream> {
    let variable = &plan.program.variables[variable];
    let (name, levels) =
        (&variable.name, variable.attributes.iter().filter(|it| is_lint_level(it)));
    (!variable.used).then(|| {
        let levels = levels.map(unexpecting);
        if variable.is_refutable
            || is_capitalised(name) && variable.role == Role::Named && !variable.deferred
        {
            // If the name is a constant's, this is no variable either.
            let none = quote!(__rt::Witness::of(&#name).none());
            return quote!(#(#levels)* if let __rt::Some(#name) = #none {});
        }
        quote!({ #(#levels)* let #name = (); })
    })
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
    for &variable in variables {
        let tie = watch_ordinary(writer, variable);
        code.extend([std::mem::take(&mut writer.pending.before), tie]);
    }
    code
}

pub fn localize(writer: &mut Writer<'_>, variable: VariableId, is_ordinary: bool) -> TokenStream {
    if writer.slot(variable).is_none() {
        return TokenStream::new();
    }
    if !is_ordinary {
        let (bind, place) = writer.place(variable, true);
        writer.bound.released.insert(variable);
        let slot = writer.names.value(variable);
        return quote! {
            #bind
            #[allow(unused_mut, unused_assignments, unused_variables)]
            let mut #slot = __rt::core::mem::replace(&mut #place, __rt::Vacant::VACANT);
        };
    }
    let (bind, value) = writer.take(variable);
    writer.bound.localized.insert(variable);
    writer.shadow(&writer.plan.program.variables[variable].name);
    let declare = ordinary(writer, variable, &value);
    quote!(#bind #declare)
}
