//! The uses of a kept variable that need no help from rustc.

use std::collections::HashSet;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use crate::generate::state::frames::filled_slot;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::respanned;
use crate::program::{
    Code, Fate, Hole, How, Lend, Program, Projection, Spelling, Use, UseId, Variable, VariableId,
};
use crate::syntax::tokens::generated_at;

/// The variables that a statement reaches through their slots, and not through references.
pub type Direct = HashSet<VariableId>;

/// Those of `code`. It fills their slots anew, which no reference from before would survive.
pub fn direct_uses<'c>(
    program: &'c Program,
    code: &'c Code,
) -> impl Iterator<Item = VariableId> + 'c {
    let is_definition = code.is_macro_definition();
    let refills = move |it: &&Use| {
        it.outcome.is_lent
            || (is_definition || it.how == How::Assign)
                && program.variables[it.variable].can_be_empty()
    };
    let lent = code.holes.iter().flat_map(|&hole| match &program.holes[hole] {
        Hole::Lend(lend) => program.lent_by(lend),
        _ => Vec::new(),
    });
    code.uses.iter().map(|&id| &program.uses[id]).filter(refills).map(|it| it.variable).chain(lent)
}

/// The name of the reference to a kept variable.
fn handle(writer: &Writer<'_>, id: VariableId) -> Ident {
    let variable = &writer.program.variables[id];
    if variable.history.may_be_constant {
        writer.names.of_variable("__named", id)
    } else {
        variable.name.clone()
    }
}

/// Binds the frame of a kept variable and, unless it is reached directly, a reference to it.
pub fn reach(writer: &mut Writer<'_>, id: VariableId, is_direct: bool) -> TokenStream {
    if writer.slot(id).is_none() || !is_direct && writer.bound.handles.contains(&id) {
        return TokenStream::new();
    }
    let (bind, access) = writer.access(id);
    if is_direct {
        return bind;
    }
    let (variable, name) = (&writer.plan.program.variables[id], handle(writer, id));
    let span = generated_at(variable.name.span());
    writer.shadow(&name);
    writer.bound.handles.insert(id);
    let borrow = if variable.needs_unique_access() {
        quote_spanned!(span=> let #name = &mut *#access;)
    } else {
        // With `&`, rustc would suggest a reference type where the user's `mut` is missing.
        quote_spanned!(span=> #[allow(clippy::toplevel_ref_arg)] let ref #name = *#access;)
    };
    quote_spanned!(span=> #bind #[allow(unused_variables, non_snake_case)] #borrow)
}

/// The variable of `mention`, as a place.
pub fn in_place(writer: &mut Writer<'_>, mention: &Use, direct: &Direct) -> TokenStream {
    let Use { variable, ref name, .. } = *mention;
    let span = generated_at(name.span());
    if writer.slot(variable).is_none() {
        return name.to_token_stream();
    }
    let reference = if direct.contains(&variable) {
        respanned(writer.access(variable).1, span)
    } else if writer.program.variables[variable].history.may_be_constant {
        handle(writer, variable).into_token_stream()
    } else {
        name.to_token_stream()
    };
    quote_spanned!(span=> (*#reference))
}

/// The value of a kept variable, moved out of the machine.
pub fn moved_out(writer: &mut Writer<'_>, mention: &Use) -> TokenStream {
    respanned(used_up(writer, mention.variable), generated_at(mention.name.span()))
}

/// Nothing inside the machine could tell that a `Copy` value has left its place, but a host can.
fn used_up(writer: &mut Writer<'_>, variable: VariableId) -> TokenStream {
    let value = writer.take(variable).1;
    if !writer.program.variables[variable].is_public {
        return value;
    }
    let place = writer.place(variable, true).1;
    quote! {
        (match { use __rt::{IsCopy as _, IsNotCopy as _}; (&__rt::Payload(&*#place)).copied() } {
            __rt::Some(__copy) => __copy,
            __rt::None => #value,
        })
    }
}

pub fn named(writer: &mut Writer<'_>, mention: &Use, direct: &Direct) -> TokenStream {
    let (variable, name) = (mention.variable, &mention.name);
    let has_own_name = !direct.contains(&variable) && handle(writer, variable) == *name;
    match writer.slot(variable) {
        Some(_) if mention.outcome.fate == Fate::Taken || mention.is_taken_on_trust() => {
            moved_out(writer, mention)
        }
        // A macro may match on the name, and Rust looks through the reference.
        Some(_) if mention.spelling == Spelling::Projected && has_own_name => {
            name.to_token_stream()
        }
        _ => in_place(writer, mention, direct),
    }
}

/// The place that `path` leads to from `root`.
pub fn project(root: TokenStream, path: &[Projection], span: Span) -> TokenStream {
    path.iter().fold(root, |place, projection| match projection {
        Projection::Field(field) => quote_spanned!(span=> #place.#field),
        Projection::Deref | Projection::Index => quote_spanned!(span=> (*#place)),
    })
}

pub fn assign(
    writer: &mut Writer<'_>,
    target: &Use,
    value: &TokenStream,
    direct: &Direct,
) -> TokenStream {
    let is_filled = writer.slot(target.variable).is_some()
        && writer.program.variables[target.variable].can_be_empty();
    let (place, value) = if is_filled {
        (writer.place(target.variable, true).1, filled_slot(writer, target.variable, value))
    } else {
        (in_place(writer, target, direct), value.clone())
    };
    quote_spanned!(target.name.span()=> #place = #value)
}

/// Declares an ordinary variable in the name of a kept one.
pub fn ordinary(writer: &Writer<'_>, variable: VariableId, value: &TokenStream) -> TokenStream {
    let Variable { name, mutable, .. } = &writer.program.variables[variable];
    let mutability = mutable.then(|| quote!(mut));
    quote! {
        #[allow(unused_mut, unused_variables, unused_assignments, non_snake_case)]
        let #mutability #name = #value;
    }
}

/// An expression with statements round it, if there are any before it.
fn between(
    before: &TokenStream,
    expr: TokenStream,
    after: &TokenStream,
    span: Span,
) -> TokenStream {
    if before.is_empty() { expr } else { followed_by(before, &expr, after, span) }
}

pub fn followed_by(
    before: &TokenStream,
    expr: &TokenStream,
    after: &TokenStream,
    span: Span,
) -> TokenStream {
    quote_spanned! {span=>
        match () {
            () => {
                #before
                let __output = { #expr };
                #[allow(unreachable_code)] { #after __output }
            }
        }
    }
}

/// A macro call whose format string names these variables, and so needs them under their own names.
pub fn format(
    writer: &mut Writer<'_>,
    uses: &[UseId],
    call: TokenStream,
    direct: &Direct,
    span: Span,
) -> TokenStream {
    let mut before = TokenStream::new();
    for mention in uses.iter().map(|&id| &writer.plan.program.uses[id]) {
        let Use { variable, ref name, .. } = *mention;
        if writer.slot(variable).is_some()
            && (direct.contains(&variable) || handle(writer, variable) != *name)
        {
            let place = in_place(writer, mention, direct);
            before.extend(quote!(#[allow(unused_variables)] let #name = &#place;));
        }
    }
    between(&before, call, &TokenStream::new(), span)
}

/// The macro call that `call` writes, with variables moved out of the machine for it.
pub fn lend(
    writer: &mut Writer<'_>,
    lend: &Lend,
    span: Span,
    call: impl FnOnce(&mut Writer<'_>) -> TokenStream,
) -> TokenStream {
    let (program, mut variables) = (writer.plan.program, writer.program.lent_by(lend));
    let uses = lend.uses.clone().map(|id| &program.uses[UseId(id)]);
    let taken =
        Vec::from_iter(uses.filter(|it| it.outcome.fate == Fate::Taken).map(|it| it.variable));
    variables.retain(|&variable| writer.slot(variable).is_some());
    let (mut before, mut after) = (TokenStream::new(), TokenStream::new());
    for &variable in &variables {
        let (value, name) =
            (used_up(writer, variable), &writer.plan.program.variables[variable].name);
        before.extend(ordinary(writer, variable, &value));
        after.extend(
            (!taken.contains(&variable)).then(|| writer.put_back(variable, &quote!(#name))),
        );
    }
    writer.bound.localized.extend(&variables);
    let call = call(writer);
    writer.bound.localized.retain(|variable| !variables.contains(variable));
    if lend.is_statement && !before.is_empty() {
        return quote!(#before #call; #[allow(unreachable_code)] { #after });
    }
    between(&before, call, &after, span)
}
