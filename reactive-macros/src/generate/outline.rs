//! The tables by which the runtime reads a machine in the terms of its source.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Generator, Setting, literal};
use crate::layout::{Slot, Storage};
use crate::lower::ops::{Life, Node, PointId, PointKind};
use crate::program::{PartId, Role, VariableId};
use crate::syntax::tokens::{line, plain_name};

fn optional(number: Option<usize>) -> TokenStream {
    number.map(literal).map_or_else(|| quote!(__rt::None), |number| quote!(__rt::Some(#number)))
}

impl Generator<'_> {
    /// The variables that can have a value between reactions, each with a name of its own.
    pub(super) fn lasting_variables(&self) -> Vec<(VariableId, String)> {
        let mut uses: HashMap<String, usize> = HashMap::new();
        let lasts = |&(id, variable): &(VariableId, &crate::program::Variable)| {
            matches!(self.layout.storage[id], Storage::Kept(_))
                && !matches!(variable.role, Role::Value | Role::Payload | Role::Future)
        };
        let name = |(id, variable): (VariableId, &crate::program::Variable)| {
            let mut name = plain_name(&variable.name);
            if variable.role == Role::Counter {
                name.retain(|letter| letter != '_');
            }
            let count = *uses.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            (id, if count == 1 { name } else { format!("{name}#{count}") })
        };
        self.program.variables.iter().filter(lasts).map(name).collect()
    }

    /// The items of `impl Inspect`.
    pub(super) fn inspect_impl(&self) -> TokenStream {
        let (lowered, variables) = (&self.layout.lowered, self.lasting_variables());
        let nodes = lowered.outline.iter().map(|node| self.node(node, &variables));
        let entries = variables.iter().map(|(id, name)| self.variable_entry(*id, name));
        let finalizers = lowered.lasting_finalizers().map(|finalizer| {
            let (flag, scope) = (literal(finalizer.flag.0), self.scope(&finalizer.life));
            quote!(__rt::Finalizer { flag: #flag, scope: #scope })
        });
        let (numbers, views) =
            ((0..variables.len()).map(literal), variables.iter().map(|it| self.view_name(it.0)));
        quote! {
            const OUTLINE: &'static [__rt::Node] = &[#(#nodes),*];
            const VARIABLES: &'static [__rt::Variable] = &[#(#entries),*];
            const FINALIZERS: &'static [__rt::Finalizer] = &[#(#finalizers),*];

            fn holds(&self, __variable: __rt::usize) -> __rt::bool {
                match __variable { #(#numbers => self.#views(0).is_some(),)* _ => false }
            }
        }
    }

    fn node(&self, node: &Node, variables: &[(VariableId, String)]) -> TokenStream {
        let (shape, kind) = (
            format_ident!("{}", format!("{:?}", node.shape)),
            node.point.map(|it| &self.point(it).kind),
        );
        let [then, otherwise] = kind.map(PointKind::late).unwrap_or_default();
        let points =
            [node.point, then, otherwise].map(|point| optional(point.map(|it| self.number(it))));
        let deadline = optional(kind.and_then(PointKind::timer).map(|timer| timer.deadline));
        let part = optional(match kind {
            Some(&PointKind::Part(part)) => {
                variables.iter().position(|it| it.0 == self.program.parts[part].slot)
            }
            _ => None,
        });
        let (text, line, end) = (&node.text, literal(line(node.span)), literal(node.end));
        quote! {
            __rt::Node {
                shape: __rt::Shape::#shape, text: #text, line: #line, end: #end,
                points: [#(#points),*], deadline: #deadline, part: #part,
            }
        }
    }

    fn scope(&self, life: &Life) -> TokenStream {
        let points = self.layout.points.range(&life.points);
        let [first, last, first_flag, last_flag] =
            [points.start, points.end, life.flags.start, life.flags.end].map(literal);
        let lingers = life.preemptions.iter().map(|&point| literal(self.number(point)));
        quote! {
            __rt::Scope {
                points: #first..#last,
                flags: #first_flag..#last_flag,
                lingers_at: &[#(#lingers),*],
            }
        }
    }

    /// The flag that is set for as long as the part has to be aborted.
    fn abort_flag(&self, part: PartId) -> usize {
        let node = self.point(self.layout.lowered.part_points[part]).node;
        self.layout
            .lowered
            .lasting_finalizers()
            .find(|it| Some(it.node) == node)
            .map_or(0, |it| it.flag.0)
    }

    fn variable_entry(&self, id: VariableId, name: &str) -> TokenStream {
        let (variable, lowered) = (&self.program.variables[id], &self.layout.lowered);
        let mut life = lowered.lives[id].clone();
        let needed: Option<(Vec<PointId>, Vec<usize>)> = match variable.role {
            Role::Part(part) => {
                life = Life {
                    flags: self.abort_flag(part)..self.abort_flag(part) + 1,
                    ..Life::default()
                };
                None
            }
            Role::Delivery => {
                let fills = self.points().filter(|(_, point)| point.kind.slot() == Some(id));
                Some((fills.filter_map(|(_, point)| point.kind.late()[0]).collect(), Vec::new()))
            }
            _ => variable.can_be_empty().then(|| {
                // The trail that declares a pool goes on, and may move the variable.
                let is_pool = |kind: &PointKind| match kind {
                    PointKind::Part(part) => self.program.parts[*part].is_pool,
                    _ => false,
                };
                let is_needed = |node| variable.needed_at.contains(&node);
                let points = self
                    .points()
                    .filter(|(_, it)| it.node.is_some_and(is_needed) && !is_pool(&it.kind));
                let is_users = |node| {
                    self.layout
                        .lowered
                        .part_points
                        .values()
                        .all(|&it| self.point(it).node != Some(node))
                };
                let finalizers = lowered
                    .lasting_finalizers()
                    .filter(|it| is_needed(it.node) && is_users(it.node));
                (points.map(|(id, _)| id).collect(), finalizers.map(|it| it.flag.0).collect())
            }),
        };
        let needed = needed.map_or_else(
            || quote!(__rt::None),
            |(points, flags)| {
                let (points, flags) = (
                    points.iter().map(|&it| literal(self.number(it))),
                    flags.into_iter().map(literal),
                );
                quote!(__rt::Some((&[#(#points),*], &[#(#flags),*])))
            },
        );
        let scope = self.scope(&life);
        quote!(__rt::Variable { name: #name, scope: #scope, needed_at: #needed })
    }

    pub(super) fn view_name(&self, variable: VariableId) -> syn::Ident {
        format_ident!("view_{}", variable.0)
    }

    /// The method that gives the variable of this number if it has a value.
    pub(super) fn view(&self, index: usize, id: VariableId) -> TokenStream {
        let (name, ty, open, index) =
            (self.view_name(id), self.variable_type(id), self.open_self(false), literal(index));
        let (view, found) = match self.program.variables[id].role {
            Role::Part(part) => {
                let (machine, is_live) = (
                    &self.program.parts[part].machine,
                    self.is_live(self.layout.lowered.part_points[part]),
                );
                let (ty, field) = match self.program.parts[part].is_pool {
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
        let look = self.writer(Setting::Alone).if_there(
            id,
            false,
            |place| quote!(let __slot = &#place; return #found;),
        );
        let is_open = match self.layout.storage[id] {
            Storage::Kept(Slot::Optional) => quote!(true),
            _ => quote!(<Self as __rt::Inspect>::VARIABLES[#index].scope.is_open(__control)),
        };
        quote! {
            fn #name(&self, __now: __rt::Nanos) -> __rt::Option<#view> {
                #open
                if #is_open { #look }
                __rt::None
            }
        }
    }

    /// The items of `impl Trails`.
    pub(super) fn trails_impl(&self) -> TokenStream {
        let sets = &self.sets;
        let sets = [
            ("Live", &sets.live),
            ("Ready", &sets.ready),
            ("Overdue", &sets.overdue),
            ("Flags", &sets.flags),
        ];
        let (names, sets): (Vec<_>, Vec<_>) = sets
            .into_iter()
            .filter(|it| it.1.exists)
            .map(|(name, set)| (format_ident!("{name}"), set))
            .unzip();
        let (left, start) = match self.layout.lowered.peak.timers {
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
}
