//! The body of `Body::run`: the blocks in the order of the schedule.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use proc_macro2::TokenStream;
use quote::quote;

use super::choices::{search, write_out};
use super::emits::{emission, wake_block};
use super::entries::{entries, hear_block};
use super::ops::segment;
use crate::generate::plan::{Plan, Setting};
use crate::generate::reaction::ending::{end_instant, ends_in_run};
use crate::generate::reaction::parts::weight;
use crate::generate::rust::jumps::{block_label, block_variant, jump};
use crate::generate::rust::variables::warn_if_unused;
use crate::generate::rust::witnesses::with_questions;
use crate::generate::state::frames::slot_type;
use crate::generate::state::writer::{Questions, Writer};
use crate::generate::tokens::inlined_always;
use crate::layout::{Segment, Storage};
use crate::lower::ops::{Label, Op, Value, for_each_op};
use crate::program::FutureStorage;
use crate::schedule::{Block, Form, Stretch};

/// The enum of the blocks at which a loop can be entered.
pub fn block_type(plan: &Plan<'_>) -> Option<TokenStream> {
    let variants = Vec::from_iter(entrances(plan).map(|position| block_variant(plan, position)));
    (!variants.is_empty()).then(|| {
        quote! {
            #[derive(__rt::Clone, __rt::Copy)]
            #[allow(non_camel_case_types)]
            enum __Block { #(#variants,)* }
        }
    })
}

fn entrances(plan: &Plan<'_>) -> impl Iterator<Item = usize> {
    let named = plan
        .schedule
        .stretches
        .iter()
        .flat_map(|stretch| stretch.entrances.iter().chain(&stretch.exits));
    BTreeSet::from_iter(named.copied()).into_iter()
}

pub fn run(plan: &Plan<'_>) -> TokenStream {
    let segments = plan.layout.segments.iter().map(|segment| (segment.label, segment)).collect();
    let (blocks, locals) =
        (Blocks { plan, segments, questions: RefCell::default() }, shared_locals(plan));
    let unused = plan.program.parameters.iter().map(|&parameter| warn_if_unused(plan, parameter));
    let code = if plan.schedule.is_split() { blocks.in_functions() } else { blocks.in_one_piece() };
    let code = if ends_in_run(plan) { or_end(plan, &code) } else { code };
    let code = with_questions(code, blocks.questions.into_inner());
    quote! {
        #(#unused)*
        #locals
        let __rt::Turn { now: __now, level: __floor, is_tick: __is_tick, .. } = *__turn;
        #code
    }
}

/// The end of an instant comes last, where rustc has inferred the types that its guards need.
fn or_end(plan: &Plan<'_>, trails: &TokenStream) -> TokenStream {
    let end = end_instant(plan, Setting::Alone);
    quote! {
        if !__rt::core::matches!(__entry, __rt::Entry::End) { #trails }
        #end
        return __rt::Step::Idle;
    }
}

/// The variables that carry something from one block to another.
fn shared_locals(plan: &Plan<'_>) -> TokenStream {
    let mut locals = Vec::new();
    for (variable, _) in plan.layout.storage.iter().filter(|(_, it)| **it == Storage::Transient) {
        let (name, is_typed) =
            (plan.names.value(variable), plan.program.variables[variable].annotated);
        let ty = if is_typed { slot_type(plan, variable) } else { quote!(__rt::Kept<_>) };
        locals.push(quote!(#name: #ty = __rt::Vacant::VACANT));
    }
    for &block in &plan.schedule.blocks {
        match block {
            Block::Hear(event) if plan.schedule.positions.contains_key(&Block::Wake(event)) => {}
            Block::Wake(event) | Block::Hear(event)
                if plan.program.channels[event].payload.is_some() =>
            {
                let (name, payload) = (emission(plan, event), plan.payload(event));
                locals.push(quote!(#name: __rt::Kept<#payload> = __rt::Vacant::VACANT));
            }
            Block::Search => locals.push(quote!(__cursor: __rt::usize = 0)),
            _ => {}
        }
    }
    let first = entrances(plan).next().map(|position| block_variant(plan, position));
    locals.extend(first.map(|first| quote!(__at = __Block::#first)));
    let mut witnesses = Vec::new();
    for segment in &plan.layout.segments {
        for_each_op(&segment.ops, &mut |op| {
            if let Op::Store(_, Value::Future(future, FutureStorage::Erased, _)) = op {
                witnesses.push(future.witness());
            }
        });
    }
    quote! {
        #(#[allow(unused_mut, unused_assignments)] let mut #locals;)*
        #(let #witnesses = __rt::PhantomData;)*
    }
}

struct Blocks<'b> {
    plan: &'b Plan<'b>,
    segments: HashMap<Label, &'b Segment>,
    questions: RefCell<Questions>,
}

impl Blocks<'_> {
    fn code(&self, position: usize) -> TokenStream {
        let writer = &mut Writer::at(self.plan, position);
        let code = match self.plan.schedule.blocks[position] {
            Block::Entries => entries(writer),
            Block::Search => search(writer),
            Block::Segment(label) => segment(writer, self.segments[&label]),
            Block::Wake(event) => wake_block(writer, event),
            Block::Hear(event) => hear_block(writer, event),
            Block::Choice(choice) => write_out(writer, choice),
        };
        let mut all = self.questions.borrow_mut();
        all.witnesses.append(&mut writer.questions.witnesses);
        all.code.extend(writer.questions.code.clone());
        code
    }

    /// Puts a block after `before`, whose label then leads to it.
    fn append(&self, before: &TokenStream, position: usize) -> TokenStream {
        let (label, code) = (block_label(self.plan, position), self.code(position));
        quote!(#label: { #before } { #code })
    }

    /// In the labelled block, a `break` that a macro hides is an error and not a wrong jump.
    fn stretch(&self, stretch: &Stretch) -> TokenStream {
        let arms = stretch.entrances.iter().map(|position| {
            let (variant, label) =
                (block_variant(self.plan, *position), block_label(self.plan, *position));
            let is_last = Some(position) == stretch.entrances.last();
            let pattern = if is_last { quote!(_) } else { quote!(__Block::#variant) };
            quote!(#pattern => break #label,)
        });
        let start = quote!(match __at { #(#arms)* });
        let code = stretch.blocks.clone().fold(start, |before, at| self.append(&before, at));
        match stretch.form {
            Form::Passes => self.in_passes(stretch, &code),
            Form::Loop | Form::Function => quote!('__again: loop { '__stretch: { #code } }),
        }
    }

    fn in_passes(&self, stretch: &Stretch, code: &TokenStream) -> TokenStream {
        let exits = stretch.exits.iter().map(|&exit| {
            let (variant, jump) =
                (block_variant(self.plan, exit), jump(self.plan, stretch.blocks.start, exit));
            quote!(__rt::Flow::Jump(__Block::#variant) => { #jump })
        });
        let (inlined, weight) = (inlined_always(), weight(self.plan));
        quote! {
            let mut __step = __rt::None;
            let __flow = __rt::in_passes::<__Block, { #weight }>(__at, #inlined |__at| {
                '__stretch: { #code }
                #[allow(unreachable_code)]
                __rt::unreachable()
            });
            match __flow {
                #(#exits)*
                __rt::Flow::Leave => return __rt::present(__step),
                _ => return __rt::Step::Idle,
            }
        }
    }

    fn in_one_piece(&self) -> TokenStream {
        let (schedule, mut code) = (self.plan.schedule, self.code(0));
        for position in 1..schedule.blocks.len() {
            match schedule.stretch_of(position) {
                None => code = self.append(&code, position),
                Some(stretch) if stretch.blocks.start == position => {
                    let (label, stretch) =
                        (block_label(self.plan, position), self.stretch(stretch));
                    code = quote!(#label: { #code } #stretch);
                }
                Some(_) => {}
            }
        }
        quote!('__blocks: { #code } #[allow(unreachable_code)] __rt::unreachable())
    }

    fn in_functions(&self) -> TokenStream {
        let state = quote!(__at, __control, __marks, __parts, __frame, __context);
        let arms = self.plan.schedule.stretches.iter().map(|stretch| {
            let entrances =
                stretch.entrances.iter().map(|&position| block_variant(self.plan, position));
            let code = if stretch.form == Form::Function {
                let code = self.stretch(stretch);
                quote!(__rt::apart(#state, #[inline(always)] |mut #state| #code))
            } else {
                let code = self.code(stretch.blocks.start);
                quote!({ '__chosen: { #code } continue })
            };
            quote!(#(__Block::#entrances)|* => #code,)
        });
        let entries = self.code(0);
        quote! {
            '__chosen: { #entries }
            loop {
                let mut __step = __rt::None;
                let __flow: __rt::Flow<__Block> = match __at { #(#arms)* };
                match __flow {
                    __rt::Flow::Jump(__next) | __rt::Flow::Again(__next) => __at = __next,
                    __rt::Flow::Leave => return __rt::present(__step),
                    __rt::Flow::Idle => return __rt::Step::Idle,
                }
            }
        }
    }
}
