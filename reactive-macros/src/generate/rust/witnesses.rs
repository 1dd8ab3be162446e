//! Code that never runs, in which rustc finds out what the macro cannot see, and warns.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use crate::generate::plan::Plan;
use crate::generate::state::writer::{Questions, Writer};
use crate::layout::doubts::{Anchor, Condition, Doubt, Test};
use crate::program::{UseId, VariableId};
use crate::syntax::tokens::{end_of, generated_at};

/// Code that is type-checked, but that the borrow checker never sees.
pub fn dead(code: &TokenStream) -> TokenStream {
    if code.is_empty() {
        return TokenStream::new();
    }
    quote! {
        #[allow(
            unreachable_code, unreachable_patterns, unused_imports, unused_mut, unused_must_use,
            unused_parens, unused_variables, deprecated, non_snake_case,
            clippy::all, clippy::pedantic,
        )]
        let () = if false { __rt::unreachable(); #code };
    }
}

/// Declares a witness of some type, and gives its name.
pub fn witness(writer: &mut Writer<'_>, name: Ident) -> Ident {
    writer
        .pending
        .before
        .extend(quote!(#[allow(unused_variables)] let #name = __rt::Witness::INFERRED;));
    name
}

pub fn type_name(plan: &Plan<'_>, anchor: Anchor) -> Ident {
    match anchor {
        Anchor::Declaration(variable) => plan.names.of_variable("__type_of", variable),
        Anchor::Use(id) => of_use(plan, "type", id, None),
    }
}

/// The name of something that belongs to a use, or to one of its cases or arguments.
pub fn of_use(plan: &Plan<'_>, what: &str, id: UseId, number: Option<usize>) -> Ident {
    let stem = plan.names.of_variable(&format!("__{what}"), plan.program.uses[id].variable);
    number.map_or_else(
        || format_ident!("{stem}_{}", id.0),
        |it| format_ident!("{stem}_{}_{it}", id.0),
    )
}

pub fn leftover_name(plan: &Plan<'_>, id: UseId, case: usize, number: usize) -> Ident {
    format_ident!("{}_{number}", of_use(plan, "left", id, Some(case)))
}

/// The doubts at `anchor`. There are none about a variable that is an ordinary one again.
pub fn doubts<'p>(writer: &Writer<'p>, anchor: Anchor) -> &'p [Doubt] {
    let is_localized =
        matches!(anchor, Anchor::Use(_)) && writer.is_ordinary_again(variable_of(writer, anchor));
    writer.plan.layout.doubts.get(&anchor).filter(|_| !is_localized).map_or(&[], Vec::as_slice)
}

fn variable_of(plan: &Plan<'_>, anchor: Anchor) -> VariableId {
    match anchor {
        Anchor::Declaration(variable) => variable,
        Anchor::Use(id) => plan.program.uses[id].variable,
    }
}

/// A witness that stands for the same type as `local` does, and lasts until the end of the
/// function.
fn lasting(writer: &mut Writer<'_>, local: &TokenStream) -> Ident {
    let name = format_ident!("__type_{}_{}", writer.position, writer.questions.witnesses.len());
    writer.questions.witnesses.push(name.clone());
    writer.pending.after.extend(quote!({ use __rt::questions::*; #name.is(#local); }));
    name
}

/// Asks what the destructor of the type that `witness` stands for can do.
fn destructor(writer: &mut Writer<'_>, variable: VariableId, witness: &Ident) -> TokenStream {
    let witness = lasting(writer, &quote!(#witness));
    // Whether a closure is `Copy` is not known yet, and rustc would take it to be.
    let may_hold_closure = writer.program.variables[variable].history.may_hold_closure;
    let for_copy = (!may_hold_closure).then(|| quote! { use __rt::OfCopy as _; });
    quote!(({ use __rt::questions::*; #for_copy (&&&&&&&#witness).destructor() }))
}

/// The verdict `Moves` if the variable cannot have a room after all.
fn eviction(plan: &Plan<'_>, variable: VariableId, witness: &Ident) -> TokenStream {
    let first =
        if plan.header.is_async { quote!((&#witness).unless_local()) } else { quote!(__rt::STAYS) };
    let tied = |verdict, name| quote!((&__rt::Witness::of(&#name)).unless_unique(#verdict));
    plan.program.variables[variable].history.ties.iter().fold(first, tied)
}

/// Declares the witness of `anchor`, and adds the warnings for its doubts. The caller has to tie
/// the witness to the value.
pub fn watch(writer: &mut Writer<'_>, anchor: Anchor) -> Ident {
    let name = witness(writer, type_name(writer, anchor));
    for doubt in doubts(writer, anchor) {
        let (dropped, stays) = (dropped(writer, anchor, doubt.test), stays(writer, anchor, doubt));
        let stays = lasting(writer, &stays);
        let warning = warning(writer, doubt, &quote!(#dropped, #stays));
        writer.questions.code.extend(warning);
    }
    name
}

/// A witness of a type that has a destructor if `test` holds.
fn dropped(writer: &mut Writer<'_>, anchor: Anchor, test: Test) -> TokenStream {
    let (variable, own) = (variable_of(writer, anchor), type_name(writer, anchor));
    let answer = match (test, anchor) {
        (Test::LeftoverHasDestructor { case, leftover }, Anchor::Use(id)) => {
            destructor(writer, variable, &leftover_name(writer, id, case, leftover))
        }
        (Test::HasDestructor | Test::LeftoverHasDestructor { .. }, _) => {
            destructor(writer, variable, &own)
        }
        (Test::IsCopy, _) => {
            return lasting(writer, &quote!((&#own).alarm_if_copy())).into_token_stream();
        }
        (Test::IsNotUnique | Test::Nothing, _) => return quote!(__rt::ALARM),
    };
    quote!(#answer.dropped())
}

/// The verdict `Stays` if the rest of what the doubt depends on holds.
fn stays(plan: &Plan<'_>, anchor: Anchor, doubt: &Doubt) -> TokenStream {
    let own = type_name(plan, anchor);
    let opposite = |verdict: TokenStream| quote!(__rt::opposite(#verdict));
    match (doubt.condition, anchor) {
        (Condition::Stays(case), Anchor::Use(id)) => {
            of_use(plan, "moves", id, case).into_token_stream()
        }
        (Condition::Moves(case), Anchor::Use(id)) => {
            opposite(of_use(plan, "moves", id, case).into_token_stream())
        }
        (Condition::Evicted, _) => opposite(eviction(plan, variable_of(plan, anchor), &own)),
        _ if doubt.test == Test::IsNotUnique => quote!((&#own).unless_unique(__rt::STAYS)),
        _ => quote!(__rt::STAYS),
    }
}

/// `types` are the arguments of the runtime's `remains`, which says how this works.
fn warning(plan: &Plan<'_>, doubt: &Doubt, types: &TokenStream) -> TokenStream {
    // rustc says nothing of an assignment that a macro of another crate wrote, that is dead code,
    // that lies within its variable's pattern, or whose variable starts with `_`.
    let users = plan.program.body.starts.first().map_or(doubt.span, |start| start.span);
    let (span, text) = (users.located_at(doubt.span), &doubt.text);
    let (lint, names) = (Ident::new("unused_assignments", span), quote!(__dropped, __stays));
    if cfg!(older_rustc) {
        return older_warning(span, text, types);
    }
    let declaration =
        quote_spanned!(end_of(span)=> let mut reactive_probe = __rt::remains(#names););
    let assignment = quote_spanned!(span=> reactive_probe.1 = 0;);
    quote! {
        let (#names) = (#types);
        let _ = || { #[expect(#lint, reason = #text)] { #declaration #assignment } };
    }
}

/// To an older rustc no assignment to a field is unused, so it takes two other lints. One shows a
/// type with a `Drop` of its own, which is not `Copy`. The other shows a destructor deeper inside,
/// but comes with advice that does not apply, and loses the text where warnings are denied.
fn older_warning(span: Span, text: &str, types: &TokenStream) -> TokenStream {
    let (lint, wildcard) = (Ident::new("dropping_copy_types", span), quote!(_));
    let [own, inner] = [quote!(if_indivisible), quote!(if_divisible)]
        .map(|question| quote!(__rt::remains((&__dropped).#question(), __stays)));
    let own = quote_spanned!(span=> __rt::core::mem::drop(#own););
    let inner = quote_spanned!(span=> let #wildcard = #inner;);
    quote! {{
        use __rt::questions::*;
        let (__dropped, __stays) = (#types);
        #[expect(#lint, reason = #text)] { #own }
        #[warn(let_underscore_drop, reason = #text)] { #inner }
    }}
}

/// The body of the function that runs trails, with its questions last. Asked any earlier, one could
/// settle a type that is still to be inferred.
pub fn with_questions(body: TokenStream, Questions { witnesses, code }: Questions) -> TokenStream {
    if witnesses.is_empty() {
        return body;
    }
    let code = dead(&code);
    quote! {
        #(#[allow(unused_variables)] let #witnesses = __rt::Witness::INFERRED;)*
        { #body };
        #code
        #[allow(unreachable_code)]
        __rt::unreachable()
    }
}

/// The statement that makes `witness` stand for the type of `place`.
pub fn tie_to(witness: &Ident, place: &TokenStream) -> TokenStream {
    quote!(#witness.is(__rt::Witness::of(&#place));)
}

/// Declares what stands in for a variable that has a room, whose type `witness` stands for.
pub fn lodger(writer: &mut Writer<'_>, variable: VariableId, witness: &Ident) {
    let (name, span) =
        (writer.lodger(variable), generated_at(writer.program.variables[variable].name.span()));
    let bind = writer.new_place(variable).0;
    writer
        .pending
        .before
        .extend(quote_spanned!(span=> #bind let mut #name = __rt::Lodger::new(#witness);));
    if !writer.header.is_item() {
        let answer = destructor(writer, variable, witness);
        let eviction = lasting(writer, &eviction(writer, variable, witness));
        let lodger = lasting(writer, &quote!(__rt::Witness::of(&#name)));
        writer.questions.code.extend(quote!(#answer.houses(#eviction, &#lodger.value());));
    }
}
