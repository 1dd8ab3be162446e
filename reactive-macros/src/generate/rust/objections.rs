//! What has rustc object to a wrong use of a kept variable as it would for any other, and not in
//! terms of the reference through which it is reached.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

use super::uses::{Direct, in_place, project};
use super::witnesses::{dead, doubts, tie_to, watch};
use crate::generate::state::writer::Writer;
use crate::layout::Slot;
use crate::layout::doubts::Anchor;
use crate::program::{
    Code, Fate, How, Matching, Program, Projection, Spelling, Step, Use, UseId, VariableId,
};
use crate::syntax::patterns::{looks_constant, names_in};
use crate::syntax::tokens::generated_at;

/// Whether the use has to be a copy, and only rustc knows if it is.
fn must_copy(program: &Program, mention: &Use) -> bool {
    let variable = &program.variables[mention.variable];
    matches!(mention.how, How::Move | How::CaptureFields)
        && mention.outcome.fate == Fate::Stays
        && mention.spelling == Spelling::Free
        && mention.path.iter().all(|it| matches!(it, Projection::Field(_)))
        && !(variable.copies || variable.is_reference())
}

/// The items that these checks need.
pub fn check_items(program: &Program) -> Option<TokenStream> {
    let bound = |name: &str, function: &str, message: &str, note: &str| {
        let (name, function) = (format_ident!("{name}"), format_ident!("{function}"));
        quote! {
            #[diagnostic::on_unimplemented(message = #message, label = "value moved here", note = #note)]
            pub(super) trait #name<Why> {}

            #[diagnostic::do_not_recommend]
            impl<T: ::core::marker::Copy> #name<()> for T {}

            #[diagnostic::do_not_recommend]
            impl<T: ?::core::marker::Sized> #name<((),)> for &mut T {}

            pub(super) fn #function<Why>(_: &impl #name<Why>) {}
        }
    };
    let whole = bound(
        "CanBeUsedAgain",
        "used_again",
        "use of moved value: this `{Self}` is moved here, but is needed later",
        "later code, another branch, a finalizer or a closure's next call needs it, \
         so borrow it or clone it",
    );
    let part = bound(
        "CanStayInPlace",
        "stays_in_place",
        "this `{Self}` is moved out of a variable that the machine keeps whole across a wait",
        "borrow it, leave something behind with `mem::take`, or take the variable apart in its last use",
    );
    let stays = |matching: &Matching| program.uses[matching.mention].outcome.fate == Fate::Stays;
    let is_needed = program.uses.values().any(|it| must_copy(program, it))
        || program.matches.values().any(stays);
    let bounds = is_needed.then(|| quote!(#whole #part));
    let view = program.uses.values().any(|it| may_lack_mut(program, it)).then(immutable_view);
    (is_needed || view.is_some())
        .then(|| quote!(#[allow(dead_code)] mod __checks { #bounds #view }))
}

fn may_lack_mut(program: &Program, mention: &Use) -> bool {
    mention.how.may_change() && !program.variables[mention.variable].needs_unique_access()
}

/// A shared reference that would only need a `mut` on its own name to be changed through. It is the
/// machine's own type, because rustc can show its name.
fn immutable_view() -> TokenStream {
    quote! {
        pub(super) struct KeptAcrossAWait<'a, T>(pub(super) &'a T);

        impl<T> ::core::ops::Deref for KeptAcrossAWait<'_, T> {
            type Target = T;

            #[inline(always)]
            fn deref(&self) -> &T { self.0 }
        }

        impl<T> ::core::ops::DerefMut for KeptAcrossAWait<'_, T> {
            fn deref_mut(&mut self) -> &mut T { ::core::unreachable!() }
        }
    }
}

/// Adds the checks of one use to what goes before its statement.
pub fn check_use(writer: &mut Writer<'_>, id: UseId, direct: &Direct) {
    let (program, mention) = (writer.plan.program, &writer.plan.program.uses[id]);
    let is_doubted =
        mention.outcome.fate != Fate::Asked && !doubts(writer, Anchor::Use(id)).is_empty();
    if writer.slot(mention.variable).is_none() || !is_doubted && !must_copy(program, mention) {
        return;
    }
    let (place, span) = (in_place(writer, mention, direct), generated_at(mention.name.span()));
    let check = if is_doubted {
        tie_to(&watch(writer, Anchor::Use(id)), &place)
    } else if mention.path.is_empty() {
        quote_spanned!(span=> __checks::used_again(&#place);)
    } else {
        let field = project(place, &mention.path, span);
        quote_spanned!(span=> __checks::stays_in_place(&#field);)
    };
    writer.pending.before.extend(dead(&check));
}

/// The check that patterns take nothing from a kept variable which is needed later.
pub fn check_patterns(
    writer: &mut Writer<'_>,
    matching: &Matching,
    direct: &Direct,
) -> TokenStream {
    let mention = &writer.plan.program.uses[matching.mention];
    if mention.outcome.fate != Fate::Stays
        || writer.slot(mention.variable).is_none()
        || writer.program.variables[mention.variable].is_in_place()
    {
        return TokenStream::new();
    }
    let place = project(
        in_place(writer, mention, direct),
        &mention.path,
        generated_at(mention.name.span()),
    );
    let arms = matching.cases.iter().flat_map(|case| &case.binds).map(|pattern| {
        let names =
            names_in(pattern).into_iter().filter(|name| !looks_constant(name)).map(|it| &it.ident);
        let checks = names.map(
            |name| quote_spanned!(generated_at(name.span())=> __checks::stays_in_place(&#name);),
        );
        quote!(#pattern => { #(#checks)* })
    });
    dead(&quote_spanned!(generated_at(mention.name.span())=> match #place { #(#arms)* _ => {} }))
}

/// Has rustc ask for a `mut` if a method needs one. What is borrowed through the view cannot
/// outlive it, so this is done only if nothing can be.
pub fn guard_immutable(
    writer: &mut Writer<'_>,
    id: VariableId,
    code: &[&Code],
) -> Option<TokenStream> {
    let (program, variable) = (writer.plan.program, &writer.plan.program.variables[id]);
    let uses = || code.iter().flat_map(|code| &code.uses).map(|&id| &program.uses[id]);
    let stores_outside = code
        .iter()
        .flat_map(|code| &code.steps)
        .any(|step| matches!(step, Step::Outer(it) if it.how.may_change()));
    let can_store = stores_outside
        || uses().any(|it| it.variable != id && !program.variables[it.variable].copies);
    let is_contained = |mention: &Use| match mention.how {
        How::Call(method) => {
            (!method.lends || method.is_statement && !can_store) && !mention.is_in_closure
        }
        how => how == How::Read && !mention.is_in_closure,
    };
    let own = || uses().filter(|mention| mention.variable == id);
    let applies = own().any(|it| may_lack_mut(program, it))
        && matches!(writer.slot(id), Some(Slot::Optional | Slot::Plain))
        && own().all(is_contained);
    (applies && writer.bound.handles.remove(&id)).then(|| {
        let name = &variable.name;
        quote_spanned!(generated_at(name.span())=> #[allow(unused_variables, non_snake_case)] let #name = __checks::KeptAcrossAWait(#name);)
    })
}
