//! The user's code that runs outside segments: guards, and the contexts that inner guards read.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::parts::constant_of;
use crate::generate::plan::{Plan, Setting};
use crate::generate::rust::holes::{piece, whole_statement};
use crate::generate::state::signals::{value_of, wire};
use crate::generate::state::writer::Writer;
use crate::lower::ops::{Definition, PointId, Rust};
use crate::program::{ChannelId, Code, Guard, PartId, Placement};
use crate::syntax::macros::has_free_name;
use crate::syntax::tokens::generated_at;

fn without_exits(code: &Code) -> Rust {
    Rust { code: code.clone(), exits: Vec::new() }
}

/// A block with what `write` gives, in which names mean what they do at the point.
fn in_scope_of(
    plan: &Plan<'_>,
    setting: Setting,
    point: PointId,
    write: impl FnOnce(&mut Writer<'_>) -> TokenStream,
) -> TokenStream {
    let writer = &mut Writer::new(plan, setting);
    let jumps = |code: &Code| code.holes.iter().any(|&it| plan.program.holes[it].jump().is_some());
    let define = |definition: &Definition| match definition {
        Definition::Items(items) => {
            let items = plan.program.items[*items].placed(Placement::Repeated);
            quote!(#(#[allow(dead_code, unused_imports, unused_macros)] #items)*)
        }
        Definition::Macro(code) if jumps(code) => TokenStream::new(),
        Definition::Macro(code) => whole_statement(writer, &without_exits(code)),
    };
    let definitions = Vec::from_iter(plan.point(point).definitions.iter().map(define));
    let code = definitions.iter().rfold(write(writer), |inner, outer| quote!(#outer { #inner }));
    quote!({ #code })
}

/// The same with the machine's context.
fn at_point(
    plan: &Plan<'_>,
    setting: Setting,
    point: PointId,
    write: impl FnOnce(&mut Writer<'_>) -> TokenStream,
) -> TokenStream {
    let code = in_scope_of(plan, setting, point, write);
    let context = plan.header.context.iter().map(|context| &context.name);
    let lent = match setting {
        Setting::Nested => quote!(__rt::present(__context.as_deref_mut())),
        Setting::Alone | Setting::Either => quote!(&mut *__context),
    };
    quote!({ #(#[allow(unused_variables)] let #context = #lent;)* #code })
}

/// Statements that make `__passes` the guard, as a closure that can take and change nothing.
///
/// The arm is never entered, so its names move nothing out of the value.
fn bind_guard(writer: &mut Writer<'_>, guard: &Guard, channel: ChannelId) -> TokenStream {
    let ((bind, arm), payload) =
        (piece(writer, &without_exits(&guard.code)), writer.payload(channel));
    let closure = quote_spanned! {generated_at(guard.code.tokens.span())=>
        |__tested| match *__tested { #arm && { return true } => true, _ => false }
    };
    quote! {
        #bind
        #[allow(unreachable_code, unreachable_patterns, unused_variables, clippy::diverging_sub_expression)]
        let __passes = __rt::guard::<#payload, _>(#closure);
    }
}

fn may_name_context(plan: &Plan<'_>, point: PointId, test: &Code) -> bool {
    let macros = plan.point(point).definitions.iter().filter_map(Definition::as_macro);
    macros.chain([test]).any(|code| {
        let inside = code.holes.iter().flat_map(|&hole| plan.program.holes[hole].tokens());
        inside
            .chain([&code.tokens])
            .any(|it| has_free_name(it.clone(), &|name| plan.header.is_context(name)))
    })
}

/// The guard of the point, if it has one, followed by `test`.
fn guarded(
    plan: &Plan<'_>,
    setting: Setting,
    (point, channel): (PointId, ChannelId),
    test: &TokenStream,
) -> Option<TokenStream> {
    let guard = plan.point(point).guard.as_ref()?;
    let write = |writer: &mut Writer<'_>| {
        let bind = bind_guard(writer, guard, channel);
        quote!(#bind #test)
    };
    let code = if guard.has_test && may_name_context(plan, point, &guard.code) {
        at_point(plan, setting, point, write)
    } else {
        in_scope_of(plan, setting, point, write)
    };
    Some(quote!((#code)))
}

/// Whether the value that `reference` points to passes the guard of the point, if it has one.
pub fn event_passes(
    plan: &Plan<'_>,
    setting: Setting,
    (point, event): (PointId, ChannelId),
    reference: &TokenStream,
) -> Option<TokenStream> {
    guarded(plan, setting, (point, event), &quote!(__passes(#reference)))
}

/// The same for a signal that is present.
pub fn signal_passes(
    plan: &Plan<'_>,
    setting: Setting,
    (point, signal): (PointId, ChannelId),
) -> Option<TokenStream> {
    guarded(plan, setting, (point, signal), &test_signal(plan, signal, setting))
}

/// The same in the segment of the point, where its names are in scope anyway.
pub fn signal_passes_here(
    writer: &mut Writer<'_>,
    point: PointId,
    signal: ChannelId,
) -> TokenStream {
    let guard = writer.plan.point(point).guard.as_ref();
    let bind = guard.map(|guard| writer.scoped(|writer| bind_guard(writer, guard, signal)));
    let test = test_signal(writer, signal, writer.setting);
    quote!(({ #bind #test }))
}

fn test_signal(plan: &Plan<'_>, signal: ChannelId, setting: Setting) -> TokenStream {
    if plan.program.channels[signal].payload.is_none() {
        return quote!(__passes(&()));
    }
    let place = value_of(plan, signal);
    let own = quote!(#place.as_ref().is_some_and(__passes));
    let Some(wire) = wire(plan, signal, setting) else { return own };
    quote!(match #wire { __rt::Some(__wire) => __wire.satisfies(__passes), __rt::None => #own })
}

/// The code that `call` makes of the place of a live part, and of the context for its guards.
pub fn with_context(
    plan: &Plan<'_>,
    setting: Setting,
    id: PartId,
    call: impl Fn(TokenStream, TokenStream) -> TokenStream,
) -> TokenStream {
    let part = &plan.program.parts[id];
    let without =
        Writer::new(plan, setting).if_there(part.slot, true, |it| call(it, quote!(__rt::None)));
    let Some((_, code)) = &part.context else { return without };
    let with = at_point(plan, setting, plan.part_point(id), |writer| {
        let ((lend, context), (bind, place)) =
            (piece(writer, &without_exits(code)), writer.place(part.slot, true));
        let call =
            call(place, quote_spanned!(generated_at(part.wiring_span)=> __rt::Some(#context)));
        quote!(#lend #bind #call)
    });
    let tests = constant_of(part, "TESTS");
    quote!(if #tests #with else { #without })
}
