//! The first block, which goes from `__entry` to the first trail.

use proc_macro2::TokenStream;
use quote::quote;

use super::choices::{choose, input_value};
use super::emits::{carried, carry_to};
use crate::generate::plan::Setting;
use crate::generate::reaction::events::wake;
use crate::generate::reaction::instant::{admit_signals, begin};
use crate::generate::reaction::wiring::hear_signals;
use crate::generate::rust::jumps::{go_idle, go_to, go_to_label};
use crate::generate::state::marks::Level;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::only_if;
use crate::generate::types::input;
use crate::program::ChannelId;
use crate::schedule::{Block, Cause, Choice, ChoiceId, Cue, Entry};

pub fn entries(writer: &mut Writer<'_>) -> TokenStream {
    let plan = writer.plan;
    let orphans = plan.schedule.orphans.iter().map(|&block| go_to(writer, block));
    let orphans = quote!(#(if false { #orphans })*);
    let (mut arms, mut inputs, mut turn) = (TokenStream::new(), TokenStream::new(), None);
    for &Entry { cause, first, .. } in &plan.schedule.entries {
        let entry = match cause {
            Cause::Turn => {
                turn = Some(choose(writer, first));
                continue;
            }
            Cause::Input(event) => {
                let (pattern, block) = (input(plan, event, &quote!(__value)), Block::Hear(event));
                let code = match plan.schedule.positions.contains_key(&block) {
                    true => carry_to(writer, event, block),
                    false => hear(writer, event, first),
                };
                inputs.extend(quote!(#pattern => { #code }));
                continue;
            }
            Cause::Boot => quote!(Boot(_)),
            Cause::Instant => quote!(Instant(_)),
            Cause::Deadline => quote!(Deadline),
            Cause::Resume => quote!(Resume),
            Cause::Extern => quote!(Extern),
            Cause::Abort => quote!(Abort),
        };
        let code = choose(writer, first);
        arms.extend(quote!(__rt::Entry::#entry => { #code }));
    }
    let turn = turn.map(|turn| {
        let (hear, abort) =
            (hear_signals(plan, Setting::Nested), go_to_label(writer, plan.layout.lowered.abort));
        // To have a turn is to be open, so what was held over runs in this instant.
        let release = plan.sets.held.clear().map(|clear| quote!(if __is_gated { #clear }));
        quote!(if __NESTED { if let __rt::Entry::Abort = __entry { #abort } #release #hear #turn })
    });
    let (begin, admit, idle) = (
        only_if(&quote!(__entry.begins()), &begin(plan, Setting::Alone)),
        admit_signals(plan),
        go_idle(writer),
    );
    quote! {
        #orphans
        #turn
        #begin
        #admit
        #[allow(unreachable_patterns)]
        match __entry {
            #arms
            __rt::Entry::Event(_, __input) => match __input { #inputs _ => { #idle } }
            _ => { #idle }
        }
    }
}

pub fn hear_block(writer: &mut Writer<'_>, event: ChannelId) -> TokenStream {
    let value = carried(writer, event);
    let hear = hear(writer, event, writer.schedule.first_choice(Cause::Input(event)));
    quote!(let __value = #value; #hear)
}

/// Wakes the listeners of an input event, whose value is `__value`, and makes the `first` choice.
fn hear(writer: &mut Writer<'_>, event: ChannelId, first: ChoiceId) -> TokenStream {
    let plan = writer.plan;
    let is_direct =
        |it: ChoiceId| matches!(plan.schedule.choices[it], Choice::Try { cue: Cue::Input(_), .. });
    let mut alone = Writer::new(plan, Setting::Alone);
    let mut wake = || wake(&mut alone, event, &input_value(plan, event), Level::Sweep);
    let wake = match plan.schedule.choices[first] {
        Choice::IfTick { otherwise, .. } if is_direct(otherwise) => {
            only_if(&quote!(__is_tick), &wake())
        }
        _ if is_direct(first) => TokenStream::new(),
        _ => wake(),
    };
    [wake, choose(writer, first)].into_iter().collect()
}
