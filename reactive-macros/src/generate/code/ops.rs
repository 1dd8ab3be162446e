//! The ops of a segment, as statements.

use std::collections::BTreeSet;
use std::mem::{replace, take};

use proc_macro2::TokenStream;
use quote::quote;

use super::actions::actions;
use super::choices::choose_after;
use super::emits::{emit_event, emit_signal};
use super::parts::{abort_part, freeze_part, run_part, spawn, start_part};
use super::values::{emitted, store_value, sustained, timer};
use crate::generate::inspect::survey::note_trails;
use crate::generate::reaction::guards::signal_passes_here;
use crate::generate::reaction::parts::is_stopped;
use crate::generate::rust::holes::{statement, whole_statement};
use crate::generate::rust::jumps::{go_to_label, inner_label, leave};
use crate::generate::rust::uses::direct_uses;
use crate::generate::rust::variables::{deferred, keep, localize};
use crate::generate::rust::witnesses::dead;
use crate::generate::state::control::{end_machine, is_live, is_open};
use crate::generate::state::signals::is_decided;
use crate::generate::state::writer::{Pending, Writer};
use crate::generate::tokens::{absorb_unreachable, any_of};
use crate::layout::{Segment, Storage};
use crate::lower::ops::{
    Action, Arm, Branching, FinalizerId, Label, Marker, Op, Rust, Test, for_each_op,
};
use crate::program::{Placement, VariableId};
use crate::schedule::Site;

pub fn segment(writer: &mut Writer<'_>, segment: &Segment) -> TokenStream {
    let (mut has_code, mut values) = (false, BTreeSet::new());
    for_each_op(&segment.ops, &mut |op| {
        has_code |= !op.rust().is_empty()
            || matches!(op, Op::Run(_) | Op::Abort(..) | Op::If(Test::Refuses(..), _));
        values.extend(
            op.stored().filter(|&it| writer.layout.storage[it] == Storage::Segment(segment.label)),
        );
    });
    let (plan, body) = (writer.plan, list(writer, &segment.ops));
    let values = values.into_iter().map(|value| plan.names.value(value));
    let context = plan.header.context.iter().filter(|_| has_code).map(|context| &context.name);
    quote! {
        #(#[allow(unused_variables)] let #context = &mut *__context;)*
        #(#[allow(unused_mut)] let mut #values;)*
        #body
    }
}

fn is_users_own(op: &Op) -> bool {
    matches!(op, Op::Rust(_) | Op::Let(..) | Op::Deferred(..))
}

/// Writes the contents of a Rust block, and after them the questions about its types.
fn in_block(
    writer: &mut Writer<'_>,
    write: impl FnOnce(&mut Writer<'_>) -> TokenStream,
) -> TokenStream {
    let outer = take(&mut writer.pending);
    let code = writer.scoped(write);
    let Pending { judgements, after, .. } = replace(&mut writer.pending, outer);
    let questions = dead(&quote!(#judgements #after));
    quote!(#code #questions)
}

/// The statements of one Rust block.
fn list(writer: &mut Writer<'_>, ops: &[Op]) -> TokenStream {
    in_block(writer, |writer| {
        let (mut code, mut previous) = (TokenStream::new(), None::<&Op>);
        for run in ops.chunk_by(|left, right| matches!((left, right), (Op::Act(_), Op::Act(_)))) {
            let op = &run[0];
            let may_diverge = previous.is_some_and(|it| {
                it.is_terminal()
                    || it.has_code()
                    || matches!(it, Op::Scope(_) | Op::Block(..) | Op::Loop(..))
            });
            let written = statement_of(writer, run);
            if written.is_empty() {
                continue;
            }
            if may_diverge && !(is_users_own(op) && previous.is_some_and(is_users_own)) {
                code.extend(absorb_unreachable());
            }
            code.extend(written);
            previous = Some(op);
        }
        code
    })
}

/// `run` is one op, or several actions.
fn statement_of(writer: &mut Writer<'_>, run: &[Op]) -> TokenStream {
    match &run[0] {
        Op::Act(_) => {
            let list = run
                .iter()
                .filter_map(|op| if let Op::Act(action) = op { Some(action) } else { None });
            let list: Vec<&Action> = list.collect();
            note_trails(writer, &list).into_iter().chain([actions(writer, &list)]).collect()
        }
        Op::Rust(rust) => whole_statement(writer, rust),
        Op::Let(rust, variables) => {
            [whole_statement(writer, rust), keep(writer, variables)].into_iter().collect()
        }
        Op::Deferred(rust, variables) => deferred(writer, rust, variables),
        Op::Store(destination, value) => store_value(writer, *destination, value),
        Op::Clear(variable) => writer.clear(*variable),
        Op::Localize(variables) => {
            variables.iter().map(|&(it, is_ordinary)| localize(writer, it, is_ordinary)).collect()
        }
        Op::Items(items) => {
            let items = writer.program.items[*items].placed(Placement::Repeated);
            quote!(#(#[allow(dead_code, unused_imports, unused_macros)] #items)*)
        }
        Op::Scope(ops) => {
            let body = list(writer, ops);
            if body.is_empty() || matches!(ops[..], [Op::Scope(_)]) {
                body
            } else {
                quote!({ #body })
            }
        }
        Op::Block(label, ops) => {
            let (label, body) = (inner_label(writer, *label), list(writer, ops));
            if body.is_empty() { body } else { quote!(#label: { #body }) }
        }
        Op::Loop(label, ops) => native_loop(writer, *label, ops),
        Op::Choice { branching, head, arms, .. } => choice(writer, *branching, head, arms),
        Op::If(test, ops) => {
            let ((bind, test), body) = (expression_of(writer, test), list(writer, ops));
            quote!(#bind if #test { #body })
        }
        Op::Timer { point, literal, computed } => timer(writer, *point, *literal, computed),
        Op::Signal(signal, value) => {
            let (value, emit) =
                (emitted(writer, *signal, value.as_ref()), emit_signal(writer, *signal));
            quote!(#value #emit)
        }
        Op::Sustain { point, signal, value } => {
            let (value, emit) = (sustained(writer, *signal, *value), emit_signal(writer, *signal));
            let count = writer.sets.still.remove(writer.number(*point));
            quote!(#count #value #emit)
        }
        Op::Event { channel, value, emitter } => {
            let (value, emit) =
                (emitted(writer, *channel, value.as_ref()), emit_event(writer, *channel, *emitter));
            quote!(#value #emit)
        }
        Op::Open(part) => writer.new_place(writer.program.parts[*part].slot).0,
        Op::Start { part, machine, ended } => {
            start_part(writer, *part, machine, |writer| list(writer, ended))
        }
        Op::Run(part) => run_part(writer, *part),
        Op::Abort(part, emitter) => abort_part(writer, *part, *emitter),
        Op::Freeze(part) => freeze_part(writer, *part),
        Op::Spawn { part, machine, emitter, refused } => {
            spawn(writer, *part, machine, *emitter, |writer| list(writer, refused))
        }
        Op::Jump(label) | Op::Entry(label) => go_to_label(writer, *label),
        Op::Suspend(wait) => choose_after(writer, Site::Wait(*wait)),
        Op::Return(finalizer) => return_from(writer, *finalizer),
        Op::Finish => finish(writer),
        Op::Aborted => {
            let (end, leave) = (end_machine(writer), leave(writer, &quote!(__rt::Step::Aborted)));
            quote!(#end #leave)
        }
        Op::Unreachable => quote!(__rt::unreachable();),
    }
}

fn native_loop(writer: &mut Writer<'_>, label: Label, ops: &[Op]) -> TokenStream {
    // A reference from before the loop would not survive the first round.
    let mut emptied = Vec::new();
    for_each_op(ops, &mut |op| {
        emptied
            .extend(op.rust().into_iter().flat_map(|rust| direct_uses(writer.program, &rust.code)));
    });
    writer.bound.handles.retain(|variable| !emptied.contains(variable));
    // In a labelled block, a `break` that a macro hides is an error and not a wrong jump.
    let (label, body) = (inner_label(writer, label), list(writer, ops));
    quote!(loop { #label: { #body } })
}

fn choice(writer: &mut Writer<'_>, branching: Branching, head: &Rust, arms: &[Arm]) -> TokenStream {
    let pieces: Vec<&Rust> =
        [head].into_iter().chain(arms.iter().flat_map(|arm| &arm.pattern)).collect();
    let (bind, pieces) = statement(writer, &pieces);
    let (head, patterns) = (&pieces[0], &pieces[1..]);
    if branching == Branching::LetElse {
        let (otherwise, keep) = (list(writer, &arms[0].ops), keep(writer, &arms[0].variables));
        return quote!(#bind #head else { #otherwise }; #keep);
    }
    let body = |arm: &Arm| {
        let body = in_block(writer, |writer| {
            [keep(writer, &arm.variables), list(writer, &arm.ops)].into_iter().collect()
        });
        quote!({ #body })
    };
    let bodies: Vec<TokenStream> = arms.iter().map(body).collect();
    match branching {
        Branching::Match => quote!(#bind #head { #(#patterns => #bodies)* }),
        _ => quote!(#bind #head #(#bodies)else*),
    }
}

/// An expression, and the statements that have to come first.
fn expression_of(writer: &mut Writer<'_>, test: &Test) -> (TokenStream, TokenStream) {
    let (live, points) = (&writer.plan.sets.live, &writer.plan.layout.points);
    let test = match test {
        Test::Decided(condition, outcome) => is_decided(writer, condition, *outcome),
        Test::Closed(point) => {
            let is_open = is_open(writer, *point);
            quote!(!#is_open)
        }
        Test::Refuses(point, signal) => {
            let (is_done, passes) = (
                writer.sets.done.has(writer.number(*point)),
                signal_passes_here(writer, *point, *signal),
            );
            quote!(#is_done || !#passes)
        }
        Test::Stopped(extent) => is_stopped(writer, points.range(extent)),
        Test::Live(extent, place) => {
            let (all, near) =
                (points.range(extent), live.near(points.range(extent), points.at(*place)));
            let far = (all != near).then(|| live.any_in(all));
            any_of([live.any_in(near)].into_iter().chain(far))
        }
        Test::Occupied(pool) => {
            let (bind, place) = writer.place(writer.program.parts[*pool].slot, true);
            return (bind, quote!(!#place.is_empty()));
        }
        Test::Flag(flag) => writer.sets.flags.has(flag.0),
        Test::Take(flag) => return writer.take(*flag),
        Test::Not(inner) => {
            let (bind, inner) = expression_of(writer, inner);
            return (bind, quote!(!(#inner)));
        }
    };
    (TokenStream::new(), test)
}

fn return_from(writer: &mut Writer<'_>, finalizer: FinalizerId) -> TokenStream {
    let mut callers = writer.plan.layout.lowered.finalizers[finalizer].callers.iter().rev();
    let mut code = callers
        .next()
        .map_or_else(|| quote!(__rt::unreachable();), |&(_, label)| go_to_label(writer, label));
    for &(marker, label) in callers {
        let is_under_way = match marker {
            Marker::Point(point) => is_live(writer, point),
            Marker::Flag(flag) => writer.sets.flags.has(flag.0),
        };
        let jump = go_to_label(writer, label);
        code = quote!(if #is_under_way { #jump } #code);
    }
    code
}

fn finish(writer: &mut Writer<'_>) -> TokenStream {
    let is_given = |&result: &VariableId| {
        writer.layout.storage[result] != Storage::Never || writer.header.result.is_some()
    };
    let (bind, result) = match writer.program.result.filter(is_given) {
        Some(result) => writer.take(result),
        None => (TokenStream::new(), quote!(())),
    };
    let (end, leave) = (end_machine(writer), leave(writer, &quote!(__rt::Step::Done(#result))));
    quote!(#bind #end #leave)
}
