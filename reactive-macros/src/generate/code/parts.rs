//! Starting the machines inside this one, giving them their turns, and aborting them.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::choices::choose_after;
use super::emits::go_to_wake;
use crate::generate::plan::Plan;
use crate::generate::reaction::parts::{follow, scratch_of};
use crate::generate::reaction::wiring::{Purpose, hear_signals, lend_wires, wired};
use crate::generate::rust::holes::piece;
use crate::generate::state::control::is_live;
use crate::generate::state::marks::{Level, arm_emitter, park_emitter, still_waiting, wake_points};
use crate::generate::state::signals::{is_present, probe, raise, value_of};
use crate::generate::state::writer::Writer;
use crate::lower::ops::{Emitter, Rust};
use crate::program::{ChannelId, Direction, Kind, PartId};
use crate::schedule::Site;
use crate::syntax::tokens::generated_at;

/// Evaluates the machine that is to start, as `__machine`.
fn evaluate_machine(writer: &mut Writer<'_>, part: PartId, machine: &Rust) -> TokenStream {
    let ((bind, code), ty) = (piece(writer, machine), &writer.plan.program.parts[part].machine);
    quote!(#bind let __machine: #ty = #code;)
}

/// `ended` writes what runs if the machine had already ended.
pub fn start_part(
    writer: &mut Writer<'_>,
    part: PartId,
    machine: &Rust,
    ended: impl FnOnce(&mut Writer<'_>) -> TokenStream,
) -> TokenStream {
    let (machine, scratch) = (evaluate_machine(writer, part, machine), scratch_of(writer, part));
    let (enter, place) = writer.new_place(writer.program.parts[part].slot);
    let (wires, ended) = (lend_wires(writer, part, Purpose::Look, writer.setting), ended(writer));
    quote! {
        #machine
        #enter
        let __ended = { #wires #place.start(&mut #scratch, __machine, &__wires, __turn) };
        if let __rt::Some(__result) = __ended { #ended }
    }
}

/// The context for a part, and the statements that have to come first.
fn lend_context(writer: &mut Writer<'_>, part: PartId) -> (TokenStream, TokenStream) {
    let part = &writer.plan.program.parts[part];
    match &part.context {
        Some((_, code)) => piece(writer, &Rust { code: code.clone(), exits: Vec::new() }),
        None => (quote!(), quote_spanned!(generated_at(part.wiring_span)=> &mut ())),
    }
}

/// The wired channels of this kind that the part may emit.
fn emitted_by(plan: &Plan<'_>, part: PartId, kind: Kind) -> Vec<ChannelId> {
    let emitted = wired(plan, part)
        .into_iter()
        .filter(|(_, it)| it.kind == kind && it.direction != Direction::Input);
    emitted.map(|(channel, _)| channel).collect()
}

/// Calls `method` of the part, which gives `__progress`, and takes note of the signals that it emits.
fn call_part(
    writer: &mut Writer<'_>,
    part: PartId,
    method: &TokenStream,
) -> (TokenStream, TokenStream) {
    let (plan, setting, (lend, context)) =
        (writer.plan, writer.setting, lend_context(writer, part));
    let (bind, place) = writer.place(plan.program.parts[part].slot, true);
    let (wires, scratch) = (lend_wires(plan, part, Purpose::Run, setting), scratch_of(plan, part));
    let signals = emitted_by(plan, part, Kind::Signal);
    let raises = signals.iter().map(|&signal| {
        let (cell, is_known) =
            (plan.names.of_channel("__present", signal), is_present(plan, signal));
        let (value, raise) = (value_of(plan, signal), raise(plan, signal, setting));
        let probe = probe(plan, signal).map(|probe| match plan.program.channels[signal].payload {
            Some(_) => quote!(if let __rt::Some(__value) = &#value { #probe }),
            None => probe,
        });
        quote!(if #cell.get() && !#is_known { #probe #raise })
    });
    let emits_port = signals.iter().any(|&signal| plan.program.channels[signal].is_port());
    let hear = emits_port.then(|| hear_signals(plan, setting));
    let code = quote! {
        #lend #bind #wires
        let __progress = #place.#method(&mut #scratch, __turn, &__wires, #context);
        #(#raises)*
        #hear
    };
    (code, place)
}

/// Goes on with the nested reaction to the event that the part has emitted, if it has.
fn pass_on(writer: &Writer<'_>, part: PartId) -> TokenStream {
    let pass = |event| {
        let (outbox, probe) = (writer.names.of_channel("__outbox", event), probe(writer, event));
        let wake = go_to_wake(writer, event);
        quote!(if let __rt::Some(__value) = #outbox.take() { #probe #wake })
    };
    emitted_by(writer, part, Kind::Event).into_iter().map(pass).collect()
}

/// Wakes the trails at `await empty`, at the level at which the last machine has ended.
fn wake_if_empty(plan: &Plan<'_>, pool: PartId, place: &TokenStream) -> Option<TokenStream> {
    let (points, live) = (&plan.layout.points.awaiting_empty[pool], &plan.sets.live);
    (!points.is_empty()).then(|| {
        let is_awaited = live.any(&plan.mask(points.iter().copied()));
        let wake = wake_points(plan, points.iter().copied(), Level::Any, |word, bits| {
            still_waiting(plan, Level::Any, word, bits)
        });
        quote!(if #is_awaited && #place.is_empty() { let __level = __turn.level; #wake })
    })
}

pub fn run_part(writer: &mut Writer<'_>, part: PartId) -> TokenStream {
    let (plan, (call, place)) = (writer.plan, call_part(writer, part, &quote!(run)));
    let until = plan.mask(plan.point(plan.part_point(part)).until);
    let (follow, prompt) =
        (follow(plan, part, &place), plan.sets.ready.add_from(&plan.sets.live, &until));
    // The part has heard of the signals that it has emitted itself.
    let unmark = plan.sets.ready.remove(plan.number(plan.part_point(part)));
    let (pass_on, next) = (pass_on(writer, part), choose_after(writer, Site::Part(part)));
    let emptied = wake_if_empty(plan, part, &place);
    quote! {
        #call
        let __rt::Progress::Done(__result) = __progress else {
            #unmark #follow #prompt #pass_on #emptied #next
        };
    }
}

pub fn abort_part(writer: &mut Writer<'_>, part: PartId, emitter: Option<Emitter>) -> TokenStream {
    let call = call_part(writer, part, &quote!(abort)).0;
    let emitted = emitter.map(|emitter| {
        let (arm, park, pass_on) =
            (arm_emitter(writer, emitter), park_emitter(writer, emitter), pass_on(writer, part));
        quote!(if let __rt::Progress::Emitted = __progress { #arm #park #pass_on })
    });
    quote!(#call #emitted)
}

pub fn freeze_part(writer: &mut Writer<'_>, part: PartId) -> TokenStream {
    let (bind, place) = writer.place(writer.program.parts[part].slot, true);
    let (wires, scratch) =
        (lend_wires(writer, part, Purpose::Look, writer.setting), scratch_of(writer, part));
    // A machine with a live `watching` is never done with an instant, so no guard needs a context.
    quote! {
        #bind #wires
        #place.end_instant(&mut #scratch, &__wires, __now, __rt::None);
        #place.shift(__now.wrapping_neg());
    }
}

/// `refused` writes what runs if the pool is full.
pub fn spawn(
    writer: &mut Writer<'_>,
    part: PartId,
    machine: &Rust,
    emitter: Emitter,
    refused: impl FnOnce(&mut Writer<'_>) -> TokenStream,
) -> TokenStream {
    let (plan, machine) = (writer.plan, evaluate_machine(writer, part, machine));
    let (bind, place) = writer.place(plan.program.parts[part].slot, true);
    let (is_live, name) = (is_live(plan, plan.part_point(part)), plan.name());
    let (wires, refused) = (lend_wires(plan, part, Purpose::Look, writer.setting), refused(writer));
    let (arm, park, follow) =
        (arm_emitter(plan, emitter), park_emitter(plan, emitter), follow(plan, part, &place));
    let next = choose_after(writer, Site::Spawn(emitter.point));
    quote! {
        #machine
        #bind
        let __above = __rt::Turn { level: __rt::level_above(__turn.level, #name), ..*__turn };
        // A finalizer may run after its pool has been silenced.
        let __spawned = if #is_live { #wires #place.spawn(__machine, &__wires, &__above) } else { __rt::Err(__machine) };
        if let __rt::Err(__refused) = __spawned { #refused }
        #arm #park #follow
        *__turn = __above;
        #next
    }
}
