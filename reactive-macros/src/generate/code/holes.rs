//! The user's code, with its holes filled in.

use std::collections::HashSet;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};

use super::jumps::go_to_label;
use crate::generate::state::frames::{filled_slot, taken};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::respanned;
use crate::lower::ops::{Destination, Rust};
use crate::program::{Code, Hole, HoleId, Use, Variable, VariableId};
use crate::syntax::tokens::{for_each_ident, generated_at, group, regroup};

/// One piece of code while its holes are filled.
struct Filling<'f> {
    rust: &'f Rust,
    /// The variables that it empties or fills, and so has to reach through their slots.
    direct: &'f HashSet<VariableId>,
}

/// The variables that `code` has to reach through their slots.
pub fn direct_uses(writer: &Writer<'_>, code: &Code) -> impl Iterator<Item = VariableId> {
    let (program, is_definition) = (writer.program, code.is_macro_definition());
    let direct = move |&hole: &HoleId| {
        let hole = &program.holes[hole];
        let lent = if let Hole::Macro { lent, .. } = hole { &lent[..] } else { &[] };
        let refills = is_definition || matches!(hole, Hole::Assign(_));
        let empties =
            move |it: &&Use| it.takes || refills && program.variables[it.variable].can_be_empty();
        hole.uses().filter(empties).chain(lent).map(|mention| mention.variable)
    };
    code.holes.iter().flat_map(direct)
}

/// The pieces of one statement, and the statements that bind what they name.
pub fn statement(writer: &mut Writer<'_>, pieces: &[&Rust]) -> (TokenStream, Vec<TokenStream>) {
    let program = writer.program;
    let direct: HashSet<VariableId> =
        pieces.iter().flat_map(|it| direct_uses(writer, &it.code)).collect();
    let mut bind = TokenStream::new();
    for hole in pieces.iter().flat_map(|it| &it.code.holes).map(|&hole| &program.holes[hole]) {
        if let Hole::Value(value) = hole {
            bind.extend(writer.take(*value).0);
        }
        for mention in hole.uses() {
            bind.extend(reach(writer, mention.variable, direct.contains(&mention.variable)));
        }
    }
    let fill = |rust: &&Rust| {
        fill_holes(writer, rust.code.tokens.clone(), &Filling { rust, direct: &direct })
    };
    (bind, pieces.iter().map(fill).collect())
}

pub fn piece(writer: &mut Writer<'_>, rust: &Rust) -> (TokenStream, TokenStream) {
    let (bind, code) = statement(writer, &[rust]);
    (bind, code.into_iter().collect())
}

/// Binds the frame of a kept variable and, unless it is reached directly, a reference to it.
fn reach(writer: &mut Writer<'_>, id: VariableId, is_direct: bool) -> TokenStream {
    if writer.slot(id).is_none() || !is_direct && writer.bound.handles.contains(&id) {
        return TokenStream::new();
    }
    let (bind, place) = writer.place(id, true);
    if is_direct {
        return bind;
    }
    let variable = &writer.program.variables[id];
    let (name, span) = (&variable.name, generated_at(variable.name.span()));
    writer.shadow(name);
    writer.bound.handles.insert(id);
    let borrow = if needs_unique_access(variable) {
        quote_spanned!(span=> let #name = &mut *#place;)
    } else {
        // With `&`, rustc would suggest a reference type where the user's `mut` is missing.
        quote_spanned!(span=> #[allow(clippy::toplevel_ref_arg)] let ref #name = *#place;)
    };
    quote_spanned!(span=> #bind #[allow(unused_variables, non_snake_case)] #borrow)
}

fn fill_holes(writer: &mut Writer<'_>, tokens: TokenStream, filling: &Filling<'_>) -> TokenStream {
    let (mut output, mut trees) = (TokenStream::new(), tokens.into_iter());
    while let Some(tree) = trees.next() {
        match &tree {
            TokenTree::Group(inner) => {
                output.extend([regroup(inner, fill_holes(writer, inner.stream(), filling))])
            }
            TokenTree::Ident(name) => {
                let Some(id) =
                    HoleId::of_marker(name).filter(|id| id.0 < writer.program.holes.len())
                else {
                    output.extend([tree]);
                    continue;
                };
                let operand =
                    writer.program.holes[id].has_operand().then(|| trees.next()).flatten();
                let operand = group(operand.as_ref(), Delimiter::Parenthesis).map(|it| it.stream());
                output.extend(fill_hole(
                    writer,
                    id,
                    name.span(),
                    operand.unwrap_or_default(),
                    filling,
                ));
            }
            _ => output.extend([tree]),
        }
    }
    output
}

fn fill_hole(
    writer: &mut Writer<'_>,
    id: HoleId,
    at: Span,
    operand: TokenStream,
    filling: &Filling<'_>,
) -> TokenStream {
    let (hole, span) = (&writer.plan.program.holes[id], generated_at(at));
    match hole {
        Hole::Use(mention) => named(writer, mention, filling),
        Hole::Shorthand(mention @ Use { name, .. }) if writer.slot(mention.variable).is_some() => {
            let value = named(writer, mention, filling);
            quote_spanned!(span=> #name: #value)
        }
        Hole::Shorthand(mention) => mention.name.to_token_stream(),
        Hole::Assign(target) => {
            let value = fill_holes(writer, operand, filling);
            assign(writer, target, &value, filling)
        }
        Hole::Binding { variable, name, .. } if writer.slot(*variable).is_some() => {
            name.to_token_stream()
        }
        Hole::Binding { mutability, name, .. } => quote_spanned!(*mutability=> mut #name),
        Hole::Value(value) => {
            // The block makes a temporary of it, even where a pattern moves nothing.
            let value = respanned(writer.take(*value).1, at);
            quote_spanned!(span=> ({ #value }))
        }
        Hole::Jump(_) => {
            let value = fill_holes(writer, operand, filling);
            let exit = exit(writer, id, (!value.is_empty()).then_some(value), span, filling);
            quote_spanned!(span=> ({ #exit }))
        }
        Hole::Try(_) => {
            let tried = fill_holes(writer, operand, filling);
            let residual = quote_spanned!(span=> __rt::FromResidual::from_residual(__residual));
            let exit = exit(writer, id, Some(residual), span, filling);
            quote_spanned! {span=>
                (match __rt::Try::branch(#tried) {
                    __rt::Ok(__output) => __output,
                    __rt::Err(__residual) => { #exit }
                })
            }
        }
        Hole::Capture(uses) => capture(writer, uses, operand, span, filling),
        Hole::Macro { formatted, lent, .. } => {
            macro_call(writer, formatted, lent, operand, span, filling)
        }
    }
}

fn named(writer: &mut Writer<'_>, mention: &Use, filling: &Filling<'_>) -> TokenStream {
    let Use { variable, name, takes, .. } = mention;
    let span = generated_at(name.span());
    if writer.slot(*variable).is_none() {
        return name.to_token_stream();
    }
    if !filling.direct.contains(variable) {
        return quote_spanned!(span=> (*#name));
    }
    let place = respanned(writer.place(*variable, true).1, span);
    if *takes {
        respanned(taken(writer, *variable, &place), span)
    } else {
        quote_spanned!(span=> (*#place))
    }
}

fn assign(
    writer: &mut Writer<'_>,
    target: &Use,
    value: &TokenStream,
    filling: &Filling<'_>,
) -> TokenStream {
    let (name, variable) = (&target.name, &writer.plan.program.variables[target.variable]);
    let is_kept = writer.slot(target.variable).is_some();
    let (place, value) = match is_kept && variable.can_be_empty() {
        true => {
            (writer.place(target.variable, true).1, filled_slot(writer, target.variable, value))
        }
        false => (named(writer, target, filling), value.clone()),
    };
    quote_spanned!(name.span()=> #place = #value)
}

fn exit(
    writer: &mut Writer<'_>,
    id: HoleId,
    value: Option<TokenStream>,
    span: Span,
    filling: &Filling<'_>,
) -> TokenStream {
    let exit = filling.rust.exits.iter().find(|exit| exit.0 == id);
    let Some(&(_, label, destination)) = exit else { return quote!(__rt::empty()) };
    let store = match (value, destination) {
        (None, Destination::Unit | Destination::Discard) => TokenStream::new(),
        (value, _) => {
            let value = value.unwrap_or_else(|| quote_spanned!(span=> ()));
            writer.scoped(|writer| writer.store(destination, &value, span))
        }
    };
    let jump = go_to_label(writer, label);
    quote!(#store #jump)
}

/// A `move` closure, with what it captures moved or copied out of the machine first.
fn capture(
    writer: &mut Writer<'_>,
    uses: &[Use],
    closure: TokenStream,
    span: Span,
    filling: &Filling<'_>,
) -> TokenStream {
    let mut copies = TokenStream::new();
    for mention in uses {
        if writer.slot(mention.variable).is_some() {
            let value = named(writer, mention, filling);
            copies.extend(ordinary(writer, mention.variable, &value));
        }
    }
    let closure = fill_holes(writer, closure, filling);
    if copies.is_empty() { closure } else { quote_spanned!(span=> ({ #copies #closure })) }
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

fn macro_call(
    writer: &mut Writer<'_>,
    formatted: &[Use],
    lent: &[Use],
    call: TokenStream,
    span: Span,
    filling: &Filling<'_>,
) -> TokenStream {
    let (mut before, mut after, mut away) = (TokenStream::new(), TokenStream::new(), Vec::new());
    for &Use { variable, ref name, .. } in lent {
        if writer.slot(variable).is_some() {
            let place = writer.place(variable, true).1;
            before.extend(ordinary(writer, variable, &taken(writer, variable, &place)));
            let slot = filled_slot(writer, variable, &quote!(#name));
            after.extend(quote!(#place = #slot;));
            away.push(variable);
        }
    }
    writer.bound.localized.extend(&away);
    for Use { variable, name, .. } in
        formatted.iter().filter(|it| filling.direct.contains(&it.variable))
    {
        if writer.slot(*variable).is_some() {
            let place = writer.place(*variable, true).1;
            before.extend(quote!(let #name = &*#place;));
        }
    }
    let call = fill_holes(writer, call, filling);
    writer.bound.localized.retain(|variable| !away.contains(variable));
    if before.is_empty() {
        return call;
    }
    quote_spanned! {span=>
        match () {
            () => {
                #before
                let __output = #call;
                #[allow(unreachable_code)] { #after __output }
            }
        }
    }
}

/// Whether the variable is mutable, or may hold a `&mut` that can be used although it is not.
fn needs_unique_access(variable: &Variable) -> bool {
    let Some(ty) = &variable.ty else {
        return variable.mutable || !(variable.copies || variable.is_collection);
    };
    let mut may_borrow = ty.to_token_stream().to_string().contains('\'');
    for_each_ident(ty.to_token_stream(), &mut |word| may_borrow |= word == "mut" || word == "_");
    variable.mutable || may_borrow && !variable.copies
}
