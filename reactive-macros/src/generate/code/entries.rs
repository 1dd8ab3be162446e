//! The first block, which goes from `__entry` to the first trail.

use proc_macro2::TokenStream;
use quote::quote;

use super::choices::{choose, input_value};
use crate::generate::plan::Setting;
use crate::generate::reaction::events::wake;
use crate::generate::reaction::instant::{admit_signals, begin};
use crate::generate::reaction::wiring::hear_signals;
use crate::generate::rust::jumps::{go_idle, go_to, go_to_label};
use crate::generate::state::marks::Level;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::only_if;
use crate::generate::types::input;
use crate::schedule::{Cause, Choice, Cue, Entry};

pub fn entries(writer: &mut Writer<'_>) -> TokenStream {
    let plan = writer.plan;
    let orphans = plan.schedule.orphans.iter().map(|&block| go_to(writer, block));
    let orphans = quote!(#(if false { #orphans })*);
    let (mut arms, mut inputs, mut turn) = (TokenStream::new(), TokenStream::new(), None);
    for &Entry { cause, first, .. } in &plan.schedule.entries {
        let code = choose(writer, first);
        match cause {
            Cause::Turn => turn = Some(code),
            Cause::Input(event) => {
                let is_direct =
                    matches!(plan.schedule.choices[first], Choice::Try { cue: Cue::Input(_), .. });
                let mut alone = Writer::new(plan, Setting::Alone);
                let wake = (!is_direct)
                    .then(|| wake(&mut alone, event, &input_value(plan, event), Level::Sweep));
                let pattern = input(plan, event, &quote!(__value));
                inputs.extend(quote!(#pattern => { #wake #code }));
            }
            Cause::Boot => arms.extend(quote!(__rt::Entry::Boot(_) => { #code })),
            Cause::Instant => arms.extend(quote!(__rt::Entry::Instant(_) => { #code })),
            Cause::Deadline => arms.extend(quote!(__rt::Entry::Deadline => { #code })),
            Cause::Resume => arms.extend(quote!(__rt::Entry::Resume => { #code })),
            Cause::Extern => arms.extend(quote!(__rt::Entry::Extern => { #code })),
            Cause::Abort => arms.extend(quote!(__rt::Entry::Abort => { #code })),
        }
    }
    let turn = turn.map(|turn| {
        let (hear, abort) =
            (hear_signals(plan, Setting::Nested), go_to_label(writer, plan.layout.lowered.abort));
        // To have a turn is to be open, so what was held over runs in this instant.
        let release = plan.sets.held.clear().map(|clear| quote!(if __is_gated { #clear }));
        quote!(if __NESTED { if let __rt::Entry::Abort = __entry { #abort } #release #hear #turn })
    });
    let (begin, admit, idle) =
        (only_if(&quote!(__entry.begins()), &begin(plan)), admit_signals(plan), go_idle(writer));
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
