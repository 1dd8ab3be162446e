//! `emit`, once its value is in `__value`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::choices::choose_after;
use crate::generate::plan::{Plan, Setting};
use crate::generate::reaction::events::wake;
use crate::generate::reaction::wiring::{awaited_ports, hear_signals};
use crate::generate::rust::jumps::{go_to, leave, resume};
use crate::generate::state::marks::{Level, arm_emitter, park_emitter};
use crate::generate::state::signals::{raise, store_signal, wire};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::only_if;
use crate::generate::types::output;
use crate::lower::ops::Emitter;
use crate::program::ChannelId;
use crate::schedule::{Block, Site};

pub fn emit_signal(plan: &Plan<'_>, signal: ChannelId) -> TokenStream {
    let setting = plan.any_setting();
    let (store, raise) = (store_signal(plan, signal), raise(plan, signal, setting));
    let Some(wire) = wire(plan, signal, setting) else { return quote!(#store #raise) };
    // Without a listener the machine need not know, and so has nothing to forget.
    let own = awaited_ports(plan).contains(&signal).then_some(&raise);
    let others =
        only_if(&quote!(__ports.__surroundings.is_aliased), &hear_signals(plan, Setting::Nested));
    quote! {
        match #wire {
            __rt::Some(__wire) => { __wire.emit(__value); #own #others }
            __rt::None => { #store #raise }
        }
    }
}

/// Where an emission waits on its way to the block that wakes its listeners.
pub fn emission(plan: &Plan<'_>, event: ChannelId) -> Ident {
    plan.names.of_channel("__emitted", event)
}

/// Goes on with the nested reaction to `__value`, whose emitter is parked.
pub fn go_to_wake(writer: &Writer<'_>, event: ChannelId) -> TokenStream {
    carry_to(writer, event, Block::Wake(event))
}

/// Takes `__value` along to a block that wakes the listeners of the event.
pub fn carry_to(writer: &Writer<'_>, event: ChannelId, block: Block) -> TokenStream {
    let (emission, jump) = (emission(writer, event), go_to(writer, block));
    let store = writer.program.channels[event]
        .payload
        .as_ref()
        .map(|_| quote!(#emission = __rt::Kept::new(__value);));
    quote!(#store #jump)
}

/// The value that has been taken along.
pub fn carried(plan: &Plan<'_>, event: ChannelId) -> TokenStream {
    let (payload, emission) = (&plan.program.channels[event].payload, emission(plan, event));
    payload.as_ref().map_or_else(|| quote!(()), |_| quote!(__rt::Kept::take(&mut #emission)))
}

pub fn emit_event(writer: &Writer<'_>, event: ChannelId, emitter: Emitter) -> TokenStream {
    let (arm, park) = (arm_emitter(writer, emitter), park_emitter(writer, emitter));
    if writer.schedule.heard_emits.contains(&emitter.point) {
        let wake = go_to_wake(writer, event);
        return quote!(#arm #park #wake);
    }
    let send = writer.program.channels[event].is_output().then(|| {
        let (output, stop) =
            (output(writer, event, &quote!(__value)), leave(writer, &quote!(__stop)));
        let send = match wire(writer, event, writer.setting) {
            Some(wire) => quote!(__rt::send(__value, __NESTED, #wire, __sink, |__value| #output)),
            None => quote!(__rt::output(#output, __sink)),
        };
        quote!(if let __rt::Some(__stop) = #send { #park #stop })
    });
    let go_on = resume(writer, emitter.point);
    quote!(#arm #send #go_on)
}

/// Leaves an emission to the enclosing machine, or else wakes its listeners and tells the host.
pub fn wake_block(writer: &mut Writer<'_>, event: ChannelId) -> TokenStream {
    let (plan, channel, value) =
        (writer.plan, &writer.program.channels[event], carried(writer, event));
    let forward = wire(plan, event, writer.setting).map(|wire| {
        let stop = leave(writer, &quote!(__rt::Step::Emitted));
        quote!(if let __rt::Some(__wire) = #wire { __wire.outbox.set(__rt::Some(__value)); #stop })
    });
    let tell_host = channel.is_output().then(|| {
        let (output, stop) = (output(plan, event, &quote!(__value)), leave(writer, &quote!(__stop)));
        let is_nested = writer.setting.is_nested();
        quote!(if !#is_nested { if let __rt::Some(__stop) = __rt::output(#output, __sink) { #stop } })
    });
    let (name, listeners) = (plan.name(), wake(writer, event, &quote!(&__value), Level::Above));
    let next = choose_after(writer, Site::Wake(event));
    quote! {
        let __value = #value;
        #forward
        let __level = __rt::level_above(__turn.level, #name);
        __turn.level = __level;
        #listeners
        #tell_host
        #next
    }
}
