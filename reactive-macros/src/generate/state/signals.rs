//! Signals: their presence, their values, and the conditions over them.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::generate::plan::{Plan, Setting};
use crate::generate::sets::{Mask, Sets};
use crate::generate::tokens::{all_of, any_of, only_if, respanned};
use crate::layout::{Listeners, ROOT};
use crate::lower::ops::PointId;
use crate::program::{ChannelId, Condition, Kind};
use crate::syntax::tokens::generated_at;

/// The listeners of a signal that take more words than this are marked by a method of their own.
const INLINE_WORDS: usize = 2;

pub fn is_present(plan: &Plan<'_>, signal: ChannelId) -> TokenStream {
    plan.sets.present.has(plan.layout.points.signal_bits[signal])
}

pub fn signal_mask(plan: &Plan<'_>, signals: impl IntoIterator<Item = ChannelId>) -> Mask {
    plan.sets.present.mask(signals.into_iter().map(|it| plan.layout.points.signal_bits[it]))
}

/// Whether the condition is sure to have `outcome`, whatever else is emitted.
pub fn is_decided(plan: &Plan<'_>, condition: &Condition, outcome: bool) -> TokenStream {
    let parts =
        |parts: &[Condition]| Vec::from_iter(parts.iter().map(|it| is_decided(plan, it, outcome)));
    match (condition, outcome) {
        (Condition::Signal(signal), true) => is_present(plan, *signal),
        (Condition::Signal(_), false) => quote!(false),
        (Condition::Not(inner), _) => is_decided(plan, inner, !outcome),
        (Condition::All(it), true) | (Condition::Any(it), false) => all_of(parts(it)),
        (Condition::All(it) | Condition::Any(it), _) => any_of(parts(it)),
    }
}

/// Whether the condition holds at the end of the instant.
pub fn holds(plan: &Plan<'_>, condition: &Condition) -> TokenStream {
    match condition {
        Condition::Signal(signal) => is_present(plan, *signal),
        Condition::Not(inner) => {
            let inner = holds(plan, inner);
            quote!(!#inner)
        }
        Condition::All(parts) => all_of(parts.iter().map(|it| holds(plan, it))),
        Condition::Any(parts) => any_of(parts.iter().map(|it| holds(plan, it))),
    }
}

/// The points that a signal marks: when it opens a `when`, always, and only inside another machine.
fn marked_by(plan: &Plan<'_>, signal: ChannelId) -> [Mask; 3] {
    let Listeners { waiting, gated, parts, .. } = plan.listeners(signal);
    let is_tested =
        |&it: &PointId| plan.schedule.tests_signals && plan.point(it).plain_await().is_some();
    let (tested, marked): (Vec<_>, Vec<_>) = waiting.iter().copied().partition(is_tested);
    let opened = gated.iter().copied().filter(|&it| plan.point(it).opens_with_gate());
    let marked = marked.into_iter().chain(parts.iter().map(|&part| plan.part_point(part)));
    [plan.mask(opened), plan.mask(marked), plan.mask(tested)]
}

/// Whether raising the signal does more than make it present, in a machine that stands alone.
pub fn marks_when_alone(plan: &Plan<'_>, signal: ChannelId) -> bool {
    marked_by(plan, signal)[..2].iter().any(|mask| !mask.is_empty())
}

fn has_raiser(plan: &Plan<'_>, signal: ChannelId) -> bool {
    marked_by(plan, signal).iter().map(Mask::len).sum::<usize>() > INLINE_WORDS
}

fn raise_in_place(plan: &Plan<'_>, signal: ChannelId, setting: Setting) -> TokenStream {
    let (Sets { live, ready, present, .. }, is_present) = (&plan.sets, is_present(plan, signal));
    let [open, mark, mark_tested] = marked_by(plan, signal).map(|it| ready.add_from(live, &it));
    // A later emission would resume trails that have paused since the first.
    let (open, mark_tested) =
        (only_if(&quote!(!#is_present), &open), setting.if_nested(mark_tested));
    let insert = present.insert(plan.layout.points.signal_bits[signal]);
    quote!(#open #insert #mark #mark_tested)
}

/// Makes the signal present and marks the trails that this concerns.
pub fn raise(plan: &Plan<'_>, signal: ChannelId, setting: Setting) -> TokenStream {
    if !has_raiser(plan, signal) {
        return raise_in_place(plan, signal, setting);
    }
    let (method, is_nested) = (plan.names.of_channel("raise", signal), setting.is_nested());
    quote!(__control.#method::<#is_nested>(__marks);)
}

pub fn raisers(plan: &Plan<'_>) -> TokenStream {
    let raiser = |(signal, _)| {
        let (method, raise) =
            (plan.names.of_channel("raise", signal), raise_in_place(plan, signal, Setting::Either));
        quote! {
            #[inline]
            fn #method<const __NESTED: __rt::bool>(&self, __marks: &mut __Marks) {
                let __control = self;
                #raise
            }
        }
    };
    plan.channels(Kind::Signal).filter(|it| has_raiser(plan, it.0)).map(raiser).collect()
}

/// The signals that have values.
pub fn valued_signals(plan: &Plan<'_>) -> Vec<ChannelId> {
    plan.channels(Kind::Signal).filter(|(_, it)| it.payload.is_some()).map(|it| it.0).collect()
}

/// The place of a signal's value, as an `Option`.
pub fn value_of(plan: &Plan<'_>, signal: ChannelId) -> TokenStream {
    if !plan.program.channels[signal].is_input_level() {
        return passing_value(plan, signal);
    }
    let slot = level_slot(plan, signal);
    quote!((*#slot.contents()))
}

/// The place that is emptied when the instant ends. For a level it has a change on its way.
pub fn passing_value(plan: &Plan<'_>, signal: ChannelId) -> TokenStream {
    let field = plan.names.of_channel("of", signal);
    quote!(__values.#field)
}

/// The slot with what an input level holds, or with what was last reported of an output level.
pub fn level_slot(plan: &Plan<'_>, level: ChannelId) -> TokenStream {
    let variable = plan.program.levels.iter().find(|it| it.0 == level).map(|it| it.1);
    let (frame, field) = (plan.names.frame(ROOT), variable.map(|it| plan.names.field(it)));
    quote!(#frame.#field)
}

pub fn forget_signals(plan: &Plan<'_>, signals: &[ChannelId]) -> TokenStream {
    let absent = plan.sets.present.subtract(&signal_mask(plan, signals.iter().copied()));
    let valued = signals.iter().filter(|&&signal| plan.program.channels[signal].payload.is_some());
    let values = valued.map(|&signal| passing_value(plan, signal));
    quote!(#absent #(#values = __rt::None;)*)
}

/// Forgets all signals, at the end of an instant.
pub fn forget_all_signals(plan: &Plan<'_>) -> Option<TokenStream> {
    let (present, values) =
        (&plan.sets.present, valued_signals(plan).into_iter().map(|it| passing_value(plan, it)));
    present
        .exists
        .then(|| quote!(if !#present.is_empty() { #present.clear(); #(#values = __rt::None;)* }))
}

/// The signal's `combine`, with its parameter types given.
pub fn combiner(plan: &Plan<'_>, signal: ChannelId) -> Option<TokenStream> {
    let (combine, payload) =
        (plan.program.channels[signal].combine.as_ref()?, plan.payload(signal));
    Some(quote!(__rt::combiner::<#payload, _>(#combine)))
}

/// Gives the machine's own signal the value `__value`.
pub fn store_signal(plan: &Plan<'_>, signal: ChannelId) -> TokenStream {
    let place = passing_value(plan, signal);
    match (combiner(plan, signal), &plan.program.channels[signal].payload) {
        (Some(combiner), _) => quote!(__rt::combine(&mut #place, __value, #combiner);),
        (None, Some(_)) => quote!(#place = __rt::Some(__value);),
        (None, None) => TokenStream::new(),
    }
}

/// The wire at a port, as an `Option`. There is none if it cannot be wired.
pub fn wire(plan: &Plan<'_>, id: ChannelId, setting: Setting) -> Option<TokenStream> {
    let (channel, is_nested) = (&plan.program.channels[id], setting.is_nested());
    let name = &channel.name;
    (channel.is_port() && setting != Setting::Alone).then(|| quote!(__ports.#name.wire(#is_nested)))
}

/// A copy of the value of a signal that is present.
pub fn read_signal(plan: &Plan<'_>, signal: ChannelId, setting: Setting) -> TokenStream {
    let place = value_of(plan, signal);
    let own = cloned(plan, signal, &quote!(&#place));
    let Some(wire) = wire(plan, signal, setting) else { return quote!(__rt::present(#own)) };
    let read = quote_spanned!(payload_span(plan, signal)=> __wire.read());
    quote!(__rt::present(match #wire { __rt::Some(__wire) => #read, __rt::None => #own }))
}

/// A clone of what `reference` points to. If there can be none, the error is at the payload.
pub fn cloned(plan: &Plan<'_>, channel: ChannelId, reference: &TokenStream) -> TokenStream {
    let span = payload_span(plan, channel);
    let reference = respanned(reference.clone(), span);
    quote_spanned!(span=> __rt::Clone::clone(#reference))
}

pub fn payload_span(plan: &Plan<'_>, channel: ChannelId) -> Span {
    generated_at(syn::spanned::Spanned::span(&plan.payload(channel)))
}

/// Tells the recorder of a local emission, whose value is `__value`.
pub fn probe(plan: &Plan<'_>, id: ChannelId) -> Option<TokenStream> {
    let channel = &plan.program.channels[id];
    let (machine, name, is_event) =
        (plan.name(), plan.program.channel_name(id), channel.kind == Kind::Event);
    let value =
        if channel.payload.is_some() { quote!(__rt::Some(&__value)) } else { quote!(__rt::None) };
    (plan.header.options.trace && !channel.is_port()).then(|| {
        quote! {
            __rt::probe(&__rt::Emission {
                machine: #machine,
                name: #name,
                is_event: #is_event,
                value: #value,
            });
        }
    })
}
