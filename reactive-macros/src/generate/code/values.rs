//! The values that ops store, emit and wait for.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use crate::generate::reaction::futures::stored_future;
use crate::generate::reaction::timers::start_timer;
use crate::generate::rust::holes::{piece, statement};
use crate::generate::state::signals::{cloned, probe, read_signal};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{absorb_unreachable, literal};
use crate::lower::ops::{Destination, PointId, Rust, Value};
use crate::program::{ChannelId, VariableId};
use crate::syntax::tokens::generated_at;

pub fn store_value(
    writer: &mut Writer<'_>,
    destination: Destination,
    value: &Value,
) -> TokenStream {
    let (nothing, mut span) = (TokenStream::new(), Span::call_site());
    let (bind, code) = match value {
        Value::Rust(rust) => {
            span = rust.code.tokens.span();
            piece(writer, rust)
        }
        Value::Unit(at) => {
            span = *at;
            (nothing, quote_spanned!(generated_at(*at)=> ()))
        }
        Value::Bool(value) => (nothing, quote!(#value)),
        Value::Take(source) => writer.take(*source),
        Value::Unerase(source, future) => {
            let ((bind, erased), witness) = (writer.take(*source), future.witness());
            (bind, quote!(__rt::unerase(#erased, #witness)))
        }
        Value::Future(future, storage, rust) => {
            let (bind, code) = piece(writer, rust);
            span = rust.code.tokens.span();
            (bind, stored_future(*future, *storage, &code))
        }
        Value::Signal(signal) => (nothing, read_signal(writer, *signal, writer.setting)),
        Value::Result { .. } | Value::Refused if destination == Destination::Discard => {
            return nothing;
        }
        Value::Result { is_freezable: false } => (nothing, quote!(__result)),
        Value::Result { is_freezable: true } => (nothing, quote!(__rt::Freeze::Done(__result))),
        Value::Timed { value, deadline, span: at } => {
            let ((bind, value), deadline) = (writer.take(*value), literal(*deadline));
            span = *at;
            let taken =
                quote!(__rt::Duration::from_nanos(__control.deadlines.since(#deadline, __now)));
            (bind, quote_spanned!(generated_at(*at)=> (#value, #taken)))
        }
        Value::Frozen(part) => {
            let (part, machine) =
                (writer.program.parts[*part].slot, &writer.program.parts[*part].machine);
            let (bind, place) = writer.place(part, true);
            (bind, quote!(__rt::Freeze::<__rt::ResultOf<#machine>, _>::Frozen(#place.freeze())))
        }
        Value::Spawned(part, at) => {
            let machine = &writer.program.parts[*part].machine;
            span = *at;
            // rustc points at the user's own token if it has to say that the result is unused.
            let at = if destination == Destination::Discard { *at } else { generated_at(*at) };
            (nothing, quote_spanned!(at=> __rt::Ok::<(), #machine>(())))
        }
        Value::Refused => (nothing, quote!(__rt::Err::<(), _>(__refused))),
    };
    let store = match destination {
        Destination::Variable(variable)
            if matches!(value, Value::Take(_) | Value::Bool(_))
                && writer.slot(variable).is_none() =>
        {
            writer.fill(variable, &code)
        }
        _ => writer.store(destination, &code, span),
    };
    match value {
        Value::Future(..) => quote!(if !__turn.skips_futures { #bind #store }),
        _ => quote!(#bind #store),
    }
}

/// Evaluates what is emitted, as `__value`.
pub fn emitted(writer: &mut Writer<'_>, channel: ChannelId, value: Option<&Rust>) -> TokenStream {
    let (payload, probe) = (writer.payload(channel), probe(writer, channel));
    let Some((bind, code)) = value.map(|value| piece(writer, value)) else {
        return quote!(let __value = (); #probe);
    };
    let absorb = absorb_unreachable();
    quote!(#bind let __value: #payload = #code; #absorb #probe)
}

/// Copies what is sustained, as `__value`.
pub fn sustained(
    writer: &mut Writer<'_>,
    signal: ChannelId,
    slot: Option<VariableId>,
) -> TokenStream {
    let Some(slot) = slot else { return emitted(writer, signal, None) };
    let ((bind, place), probe) = (writer.place(slot, true), probe(writer, signal));
    let value = cloned(writer, signal, &quote!(&*#place));
    quote!(#bind let __value = #value; #probe)
}

pub fn timer(
    writer: &mut Writer<'_>,
    point: PointId,
    literal_nanos: Option<u64>,
    computed: &[Rust],
) -> TokenStream {
    let (bind, durations) = statement(writer, &Vec::from_iter(computed));
    let longest = literal_nanos.map_or_else(|| quote!(__rt::NEVER), |nanos| quote!(#nanos));
    let (start, overdue) = (start_timer(writer, point, &quote!(__nanos)), &writer.sets.overdue);
    let number = literal(writer.number(point));
    quote! {
        #bind
        let __nanos = #longest;
        #(let __nanos = __rt::sooner(__nanos, __rt::nanos(#durations));)*
        #start
        #overdue.set(#number, __nanos == 0);
    }
}
