//! The tests that find the next trail.

use proc_macro2::TokenStream;
use quote::quote;

use crate::generate::plan::{Plan, Setting};
use crate::generate::reaction::events::deliver_event;
use crate::generate::reaction::guards::event_passes;
use crate::generate::rust::jumps::{go_idle, go_to, go_to_label, leave, resume};
use crate::generate::sets::{Set, Sets};
use crate::generate::state::signals::is_decided;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{literal, only_if};
use crate::lower::ops::PointId;
use crate::program::ChannelId;
use crate::schedule::{Block, Choice, ChoiceId, Cue, Descent, Site};

/// More points than this that exclude each other are told apart by halves, and not one by one.
const MOST_IN_A_ROW: usize = 5;

/// Lets the next trail run.
pub fn choose_after(writer: &mut Writer<'_>, site: Site) -> TokenStream {
    choose(writer, writer.schedule.choice_after(site))
}

pub fn choose(writer: &mut Writer<'_>, choice: ChoiceId) -> TokenStream {
    if writer.schedule.positions.contains_key(&Block::Choice(choice)) {
        go_to(writer, Block::Choice(choice))
    } else {
        write_out(writer, choice)
    }
}

pub fn write_out(writer: &mut Writer<'_>, choice: ChoiceId) -> TokenStream {
    let plan = writer.plan;
    let choice = &plan.schedule.choices[choice];
    let next = Vec::from_iter(choice.continuations().into_iter().map(|it| choose(writer, it)));
    let either = |test: TokenStream| {
        let (first, second) = (&next[0], &next[1]);
        quote!(if #test { #first } #second)
    };
    match *choice {
        // Only a machine inside another is asked what it has left.
        Choice::Idle { none_ready, none_woken }
            if plan.header.is_item() && plan.sets.ready.is_one_word() =>
        {
            leave(writer, &quote!(__marks.idle(#none_ready, #none_woken)))
        }
        Choice::Idle { .. } => go_idle(writer),
        Choice::Go(label) => go_to_label(writer, label),
        Choice::Try { ref points, cue, .. } => {
            [tries(writer, points, cue)].into_iter().chain(next).collect()
        }
        Choice::IfSweep { .. } => either(quote!(__turn.level == __rt::SWEEP)),
        Choice::IfAlone { .. } => either(quote!(!__NESTED)),
        Choice::IfTick { .. } => either(quote!(__is_tick)),
        Choice::Descend { to, .. } => [descend(writer, to)].into_iter().chain(next).collect(),
        Choice::Search { cursor } => {
            let (cursor, search) = (literal(cursor), go_to(writer, Block::Search));
            quote!(__cursor = #cursor; #search)
        }
    }
}

fn descend(writer: &Writer<'_>, to: Descent) -> TokenStream {
    let (top, idle) = (quote!(__top_level(__marks, __levels)), go_idle(writer));
    match to {
        Descent::Sweep => quote!(__turn.level = __rt::SWEEP;),
        Descent::Top => quote!(__turn.level = __rt::core::cmp::max(#top, __rt::SWEEP);),
        Descent::TopAboveFloor => {
            quote!(let __top = #top; if __top < __floor { #idle } __turn.level = __top;)
        }
    }
}

fn tries(writer: &mut Writer<'_>, points: &[PointId], cue: Cue) -> TokenStream {
    let (plan, Sets { live, ready, woken, .. }) = (writer.plan, &writer.plan.sets);
    let set = match cue {
        Cue::Ready => ready,
        Cue::Woken | Cue::WokenAtLevel | Cue::Interrupted => woken,
        Cue::Condition | Cue::Input(_) => live,
    };
    let mut test_and_run = |point: PointId| {
        let (number, resume) = (literal(plan.number(point)), resume(writer, point));
        // A signal may have marked a woken point for the sweep too.
        let is_marked_twice = cue != Cue::Ready && plan.point(point).opens_with_gate();
        let unmark = is_marked_twice.then(|| ready.remove(plan.number(point)));
        match cue {
            Cue::Ready | Cue::Woken => quote!(if #set.take(#number) { #unmark #resume }),
            Cue::Interrupted => quote!(if #set.take_only(#number) { #unmark #resume }),
            Cue::WokenAtLevel => {
                let trail = literal(plan.trail(point));
                quote!(if __marks.take_at(#number, __levels, #trail, __turn) { #unmark #resume })
            }
            Cue::Condition => {
                let holds = plan.point(point).plain_await().map(|it| is_decided(plan, it, true));
                quote!(if #set.has(#number) && #holds { #resume })
            }
            Cue::Input(event) => {
                let value = input_value(plan, event);
                let passes = event_passes(plan, Setting::Alone, (point, event), &value).into_iter();
                let deliver = deliver_event(writer, event, point, &value);
                quote!(if #set.has(#number) #(&& #passes)* { #deliver #resume })
            }
        }
    };
    let runs = points.iter().map(|&point| (plan.number(point), test_and_run(point)));
    by_halves(set, &Vec::from_iter(runs))
}

/// Tests the points, of which one at most is in `set`. A `match` would become a table of jumps,
/// which takes as long as four tests.
fn by_halves(set: &Set, runs: &[(usize, TokenStream)]) -> TokenStream {
    if runs.len() <= MOST_IN_A_ROW {
        return runs.iter().map(|(_, code)| code.clone()).collect();
    }
    let half = |half: &[(usize, TokenStream)]| {
        only_if(&set.any(&set.mask(half.iter().map(|it| it.0))), &by_halves(set, half))
    };
    runs.chunks(runs.len().div_ceil(2)).map(half).collect()
}

/// A reference to the value of an input event, inside the arm that matches it.
pub fn input_value(plan: &Plan<'_>, event: ChannelId) -> TokenStream {
    if plan.program.channels[event].payload.is_some() { quote!(&__value) } else { quote!(&()) }
}

/// The run-time scheduler.
pub fn search(writer: &Writer<'_>) -> TokenStream {
    let (Sets { ready, woken, .. }, is_nested) = (&writer.sets, writer.setting.is_nested());
    let arms = writer.points().filter_map(|(point, _)| {
        let (number, resume) = (literal(writer.number(point)), resume(writer, point)?);
        Some(quote!(__rt::Some(#number) => { #resume }))
    });
    let idle = go_idle(writer);
    quote! {
        let (__by_point, __floor) = ((&*__levels, __TRAILS), #is_nested.then_some(__floor));
        match __rt::next_turn(&mut #ready, &mut #woken, __by_point, __turn, __cursor, __floor) {
            #(#arms)*
            _ => { #idle }
        }
    }
}
