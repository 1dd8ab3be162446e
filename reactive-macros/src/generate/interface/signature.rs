//! What the item form and the other two say alike of a machine.

use proc_macro2::TokenStream;
use quote::quote;

use super::enums::is_event;
use crate::generate::inspect::reveal::asks_for_states;
use crate::generate::plan::{Plan, Setting};
use crate::generate::reaction::ending::ends_in_run;
use crate::generate::reaction::instant::gathered_type;
use crate::generate::reaction::parts::weight;
use crate::generate::reaction::timers::clock_type;
use crate::generate::state::marks::{levels_type, parts_scratch_type};
use crate::generate::tokens::{inlined_always, is_lint_level, unexpecting};
use crate::generate::types::{input_type, output_type, type_choice};

/// The associated types and items of `Body` that can be named in every form.
pub fn signature(plan: &Plan<'_>) -> TokenStream {
    let (input, output, name) = (input_type(plan), output_type(plan), plan.name());
    let (context, clock, is_event) =
        (plan.context_type(quote!('__a)), clock_type(plan), is_event(plan));
    let (gathered, levels, is_large) = (
        gathered_type(plan),
        levels_type(plan, Setting::Alone),
        type_choice(plan, &has_large_scratch(plan)),
    );
    let has_passes = plan.schedule.has_passes;
    let (weight, ends_in_run) = (weight(plan), ends_in_run(plan));
    let asks_for_states = asks_for_states(plan.header);
    quote! {
        type Input = #input;
        type Output = #output;
        type Context<'__a> = #context;
        type Control = __Control;
        type Clock = #clock;
        type Gathered = #gathered;
        type Levels = #levels;
        type Home = __rt::InMachineIf<#is_large>;

        const NAME: &'static __rt::str = #name;
        const ENDS_IN_RUN: __rt::bool = #ends_in_run;
        const WEIGHT: __rt::usize = __rt::with_copies(#weight, #has_passes);
        #asks_for_states

        #[inline(always)]
        fn is_event(__input: &Self::Input) -> __rt::bool {
            #is_event
        }
    }
}

/// A type cannot be computed from a generic parameter, so the scratch of such parts is not counted.
fn has_large_scratch(plan: &Plan<'_>) -> TokenStream {
    let is_generic = plan.program.parts.values().any(|part| plan.may_be_generic(part));
    let parts = if is_generic { quote!(()) } else { parts_scratch_type(plan) };
    let levels = levels_type(plan, Setting::Alone);
    quote!(__rt::is_large::<(__Marks, #parts, #levels)>())
}

/// The attribute for code that takes the marks, which stay in registers only if it is inlined.
pub fn inlined(plan: &Plan<'_>) -> TokenStream {
    if plan.schedule.is_split() {
        return quote!(#[inline]);
    }
    inlined_always()
}

/// The text that `#[reactive(schedule)]` asks for.
pub fn schedule_text(plan: &Plan<'_>) -> Option<String> {
    plan.header
        .options
        .schedule
        .then(|| crate::schedule::print(plan.program, plan.layout, plan.schedule))
}

/// The user's lint levels, for the code of the machine.
pub fn lint_levels(plan: &Plan<'_>) -> TokenStream {
    let attributes = plan.header.attributes.iter().filter(|it| is_lint_level(it));
    attributes.chain(&plan.program.lint_attributes).map(unexpecting).collect()
}
