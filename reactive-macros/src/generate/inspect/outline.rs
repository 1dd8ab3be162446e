//! The tables by which the runtime reads a machine in the terms of its source.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::generate::plan::{Plan, Setting};
use crate::generate::state::control::is_live;
use crate::generate::state::frames::{open_self, variable_type};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::literal;
use crate::layout::{Slot, Storage};
use crate::lower::ops::{Life, Node, PointId, PointKind};
use crate::program::{PartId, Role, Variable, VariableId};
use crate::syntax::tokens::{line, plain_name};

fn optional(number: Option<usize>) -> TokenStream {
    number.map(literal).map_or_else(|| quote!(__rt::None), |number| quote!(__rt::Some(#number)))
}

/// The variables that can have a value between reactions, each with a name of its own.
pub fn lasting_variables(plan: &Plan<'_>) -> Vec<(VariableId, String)> {
    let mut uses: HashMap<String, usize> = HashMap::new();
    let lasts = |&(id, variable): &(VariableId, &Variable)| {
        matches!(plan.layout.storage[id], Storage::Kept(slot) if slot != Slot::Room)
            && !matches!(variable.role, Role::Value | Role::Payload | Role::Future)
    };
    let name = |(id, variable): (VariableId, &Variable)| {
        let mut name = plain_name(&variable.name);
        if matches!(variable.role, Role::Counter | Role::Operand | Role::Temporary) {
            name.retain(char::is_alphabetic);
        } else if variable.role == Role::Reading {
            // No variable of the user's may be renumbered for it.
            name = "(read)".to_owned();
        }
        let count = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        (id, if count == 1 { name } else { format!("{name}#{count}") })
    };
    plan.program.variables.iter().filter(lasts).map(name).collect()
}

/// The items of `impl Inspect`.
pub fn inspect_impl(plan: &Plan<'_>) -> TokenStream {
    let (lowered, variables) = (&plan.layout.lowered, lasting_variables(plan));
    let outline = outline(plan, &variables);
    let entries = variables.iter().map(|(id, name)| variable_entry(plan, *id, name));
    let finalizers = lowered.lasting_finalizers().map(|finalizer| {
        let (flag, scope) = (literal(finalizer.flag.0), scope(plan, &finalizer.life));
        quote!(__rt::Finalizer { flag: #flag, scope: #scope })
    });
    let (numbers, views) =
        ((0..variables.len()).map(literal), variables.iter().map(|it| view_name(plan, it.0)));
    quote! {
        const OUTLINE: &'static [__rt::Node] = #outline;
        const VARIABLES: &'static [__rt::Variable] = &[#(#entries),*];
        const FINALIZERS: &'static [__rt::Finalizer] = &[#(#finalizers),*];

        fn holds(&self, __variable: __rt::usize) -> __rt::bool {
            match __variable { #(#numbers => self.#views(0).is_some(),)* _ => false }
        }
    }
}

pub fn outline(plan: &Plan<'_>, variables: &[(VariableId, String)]) -> TokenStream {
    let nodes = plan.layout.lowered.outline.iter().map(|node| node_entry(plan, node, variables));
    quote!(&[#(#nodes),*])
}

fn node_entry(plan: &Plan<'_>, node: &Node, variables: &[(VariableId, String)]) -> TokenStream {
    let (shape, kind) = (
        format_ident!("{}", format!("{:?}", node.shape)),
        node.point.map(|it| &plan.point(it).kind),
    );
    let [then, otherwise] = kind.map(PointKind::late).unwrap_or_default();
    let points =
        [node.point, then, otherwise].map(|point| optional(point.map(|it| plan.number(it))));
    let deadline = optional(kind.and_then(PointKind::deadline));
    let can_be_zero = kind.and_then(PointKind::timer).is_some_and(|timer| timer.can_be_zero);
    let part = optional(match kind {
        Some(&PointKind::Part(part)) => {
            variables.iter().position(|it| it.0 == plan.program.parts[part].slot)
        }
        _ => None,
    });
    let (text, line, end) = (&node.text, literal(line(node.span)), literal(node.end));
    quote! {
        __rt::Node {
            shape: __rt::Shape::#shape, text: #text, line: #line, end: #end,
            points: [#(#points),*], deadline: #deadline, can_be_zero: #can_be_zero,
            part: #part,
        }
    }
}

pub fn scope(plan: &Plan<'_>, life: &Life) -> TokenStream {
    let points = plan.layout.points.range(&life.points);
    let [first, last, first_flag, last_flag] =
        [points.start, points.end, life.flags.start, life.flags.end].map(literal);
    let lingers = life.preemptions.iter().map(|&point| literal(plan.number(point)));
    quote! {
        __rt::Scope {
            points: #first..#last,
            flags: #first_flag..#last_flag,
            lingers_at: &[#(#lingers),*],
        }
    }
}

/// The flag that is set for as long as the part has to be aborted.
fn abort_flag(plan: &Plan<'_>, part: PartId) -> usize {
    let node = plan.point(plan.layout.lowered.part_points[part]).node;
    plan.layout
        .lowered
        .lasting_finalizers()
        .find(|it| Some(it.node) == node)
        .map_or(0, |it| it.flag.0)
}

pub fn life(plan: &Plan<'_>, id: VariableId) -> Life {
    match plan.program.variables[id].role {
        Role::Part(part) => {
            let flag = abort_flag(plan, part);
            Life { flags: flag..flag + 1, ..Life::default() }
        }
        _ => plan.layout.lowered.lives[id].clone(),
    }
}

fn variable_entry(plan: &Plan<'_>, id: VariableId, name: &str) -> TokenStream {
    let (variable, lowered) = (&plan.program.variables[id], &plan.layout.lowered);
    let needed: Option<(Vec<PointId>, Vec<usize>)> = match variable.role {
        Role::Part(_) => None,
        // An output level has no value while it is at rest.
        Role::Level(port) => {
            let port = &plan.program.channels[port];
            (port.is_output() && port.payload.is_some()).then(Default::default)
        }
        Role::Delivery => {
            let fills = plan.points().filter(|(_, point)| point.kind.slot() == Some(id));
            Some((fills.filter_map(|(_, point)| point.kind.late()[0]).collect(), Vec::new()))
        }
        _ => variable.can_be_empty().then(|| {
            // The trail that declares a pool goes on, and may move the variable.
            let is_pool = |kind: &PointKind| match kind {
                PointKind::Part(part) => plan.program.parts[*part].is_pool,
                _ => false,
            };
            let is_needed = |node| variable.history.needed_at.contains(&node);
            let points = plan
                .points()
                .filter(|(_, it)| it.node.is_some_and(is_needed) && !is_pool(&it.kind));
            let is_users = |node| {
                plan.layout
                    .lowered
                    .part_points
                    .values()
                    .all(|&it| plan.point(it).node != Some(node))
            };
            let finalizers =
                lowered.lasting_finalizers().filter(|it| is_needed(it.node) && is_users(it.node));
            (points.map(|(id, _)| id).collect(), finalizers.map(|it| it.flag.0).collect())
        }),
    };
    let needed = needed.map_or_else(
        || quote!(__rt::None),
        |(points, flags)| {
            let (points, flags) =
                (points.iter().map(|&it| literal(plan.number(it))), flags.into_iter().map(literal));
            quote!(__rt::Some((&[#(#points),*], &[#(#flags),*])))
        },
    );
    let left_by = variable.history.left_by.iter().filter_map(|(par, branches)| {
        let par = literal(lowered.outline.iter().position(|node| node.par == Some(*par))?);
        let branches = branches.iter().copied().map(literal);
        Some(quote!((#par, &[#(#branches),*])))
    });
    let scope = scope(plan, &life(plan, id));
    quote! {
        __rt::Variable { name: #name, scope: #scope, needed_at: #needed, left_by: &[#(#left_by),*] }
    }
}

pub fn view_name(plan: &Plan<'_>, variable: VariableId) -> syn::Ident {
    plan.names.of_variable("view", variable)
}

/// The method that gives the variable of this number if it has a value.
pub fn view(plan: &Plan<'_>, index: usize, id: VariableId) -> TokenStream {
    let (name, ty, open, index) =
        (view_name(plan, id), variable_type(plan, id), open_self(false), literal(index));
    let (view, found) = match plan.program.variables[id].role {
        Role::Part(part) => {
            let (machine, is_live) = (
                &plan.program.parts[part].machine,
                is_live(plan, plan.layout.lowered.part_points[part]),
            );
            let (ty, field) = match plan.program.parts[part].is_pool {
                true => (quote!(#ty), None),
                false => (quote!(<#machine as __rt::Program>::Body), Some(quote!(.body))),
            };
            // The deadlines of a part that was preempted count from zero.
            (
                quote!(__rt::At<'_, #ty>),
                quote!(__rt::Some(__rt::At(&__slot #field, if #is_live { __now } else { 0 }))),
            )
        }
        _ => (quote!(&#ty), quote!(__slot.peek())),
    };
    let scope = quote!(<Self as __rt::Inspect>::VARIABLES[#index].scope);
    let look = if_held(plan, id, &scope, &quote!(return #found;));
    quote! {
        fn #name(&self, __now: __rt::Nanos) -> __rt::Option<#view> {
            #open
            #look
            __rt::None
        }
    }
}

/// Runs `code`, with the variable's slot as `__slot`, if the variable is in its `scope`.
pub fn if_held(
    plan: &Plan<'_>,
    id: VariableId,
    scope: &TokenStream,
    code: &TokenStream,
) -> TokenStream {
    let look = Writer::new(plan, Setting::Alone).if_there(
        id,
        false,
        |place| quote!(let __slot = &#place; #code),
    );
    let is_open = match plan.layout.storage[id] {
        Storage::Kept(Slot::Optional)
            if !matches!(plan.program.variables[id].role, Role::Level(_)) =>
        {
            quote!(true)
        }
        _ => quote!(#scope.is_open(__control)),
    };
    quote!(if #is_open { #look })
}

/// The items of `impl Trails`.
pub fn trails_impl(plan: &Plan<'_>) -> TokenStream {
    let sets = &plan.sets;
    let sets = [
        ("Live", &sets.live),
        ("Held", &sets.held),
        ("Overdue", &sets.overdue),
        ("Parked", &sets.parked),
        ("Still", &sets.still),
        ("Flags", &sets.flags),
    ];
    let (names, sets): (Vec<_>, Vec<_>) = sets
        .into_iter()
        .filter(|it| it.1.exists)
        .map(|(name, set)| (format_ident!("{name}"), set))
        .unzip();
    let (left, start) = match plan.layout.lowered.deadlines {
        0 => (quote!(0), quote!()),
        _ => (
            quote!(self.deadlines.left(__deadline, __now)),
            quote!(self.deadlines.start(__deadline, 0, __at);),
        ),
    };
    quote! {
        #[allow(unreachable_patterns)]
        fn has(&self, __set: __rt::Set, __member: __rt::usize) -> __rt::bool {
            let __control = self;
            match __set { #(__rt::Set::#names => #sets.has(__member),)* _ => false }
        }

        #[allow(unreachable_patterns)]
        fn insert(&mut self, __set: __rt::Set, __member: __rt::usize) {
            let __control = self;
            match __set { #(__rt::Set::#names => #sets.insert(__member),)* _ => {} }
        }

        fn time_left(&self, __deadline: __rt::usize, __now: __rt::Nanos) -> __rt::Nanos {
            #left
        }

        fn set_deadline(&mut self, __deadline: __rt::usize, __at: __rt::Nanos) { #start }
    }
}
