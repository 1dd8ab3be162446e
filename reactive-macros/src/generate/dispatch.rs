//! The function that runs trails: a loop round a `match` on the state.
//!
//! Each segment follows a labelled block, so a jump forward is a `break` and costs no dispatch.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;

use super::code::{Bound, Writer, value_name};
use super::{Generator, literal};
use crate::layout::{Layout, Segment, Storage};
use crate::lower::ops::{Label, Op, PointId, Value, for_each_op};
use crate::program::FutureStorage;

/// How many segments share a function. rustc's time for one grows faster than its length.
pub const GROUP: usize = 96;

pub fn block_label(layout: &Layout, label: Label) -> Lifetime {
    let name = format!("'__{}_{}", layout.lowered.labels[label].to_lowercase(), label.0);
    Lifetime::new(&name, Span::call_site())
}

impl Generator<'_> {
    fn state_name(&self, label: Label) -> Ident {
        format_ident!("{}{}", self.layout.lowered.labels[label], label.0)
    }

    /// The enum of all segments. One that resumes a point has the point's number.
    pub(super) fn state_type(&self) -> TokenStream {
        let resumes =
            self.points().filter_map(|(id, point)| Some((point.resume?, self.number(id))));
        let numbers: std::collections::HashMap<Label, usize> = resumes.clone().collect();
        let mut others = self.layout.points.order.len()..;
        let variants = self.layout.segments.iter().map(|segment| {
            let number =
                numbers.get(&segment.label).copied().or_else(|| others.next()).map(literal);
            let name = self.state_name(segment.label);
            quote!(#name = #number)
        });
        let arms = resumes.skip(1).map(|(label, number)| {
            let (name, number) = (self.state_name(label), literal(number));
            quote!(#number => Self::#name)
        });
        let variants: Vec<TokenStream> = variants.collect();
        let scan = others
            .next()
            .filter(|_| self.scans())
            .map(literal)
            .map(|number| quote!(Scan = #number));
        let boot = self.state_name(self.layout.segments[0].label);
        quote! {
            #[derive(__rt::Clone, __rt::Copy)]
            #[allow(dead_code)]
            enum __State { #(#variants,)* #scan }

            impl __State {
                #[inline(always)]
                fn at(__point: __rt::usize) -> Self {
                    match __point { #(#arms,)* _ => Self::#boot }
                }
            }
        }
    }
}

impl Writer<'_> {
    /// The body of `Body::run`.
    pub(super) fn run(&mut self) -> TokenStream {
        let layout = self.generator.layout;
        self.segments =
            layout.segments.iter().enumerate().map(|(index, it)| (it.label, index)).collect();
        self.scan = self.plan_scan();
        let (locals, hear, next) =
            (self.shared_locals(), self.hear(self.setting), self.next_point());
        let (abort, scan) = (self.state_name(layout.lowered.abort), self.start_scan());
        let unused = self
            .program
            .parameters
            .iter()
            .filter_map(|&it| self.warn_if_unused(it))
            .collect::<TokenStream>();
        let groups: Vec<TokenStream> =
            (0..layout.segments.len()).step_by(GROUP).map(|first| self.group(first)).collect();
        let dispatch = match &groups[..] {
            [only] => only.clone(),
            _ => {
                let members = layout.segments.chunks(GROUP).map(|group| {
                    let names = group.iter().map(|segment| self.state_name(segment.label));
                    quote!(#(__State::#names)|*)
                });
                let state = quote!(__at, __control, __values, __frame_0, __turn, __context);
                quote! {
                    let mut __step = __rt::None;
                    let __flow: __rt::Flow<__State> = match __at {
                        #(#members => __rt::apart(#state, |mut #state| {
                            '__dispatch: loop { '__segments: { #groups } }
                        }),)*
                    };
                    match __flow {
                        __rt::Flow::Suspend => continue '__sweep,
                        __rt::Flow::Jump(__next) => __at = __next,
                        __rt::Flow::Leave => return __rt::present(__step),
                    }
                }
            }
        };
        quote! {
            #unused
            #locals
            #hear
            let __floor = __rt::emitter_level(__turn.level);
            '__sweep: loop {
                let mut __at = if __turn.abort {
                    __turn.abort = false;
                    __State::#abort
                } #scan else {
                    match #next {
                        __rt::Some(__point) => __State::at(__point),
                        __rt::None => return __rt::Step::Idle,
                    }
                };
                '__dispatch: loop { '__segments: { #dispatch } }
            }
        }
    }

    fn next_point(&self) -> TokenStream {
        let (ready, agenda, is_nested) =
            (&self.sets.ready, self.agenda(), self.setting.is_nested());
        let in_order =
            quote!(__rt::next_in_order(&mut #ready, &mut #agenda, __floor, __turn, #is_nested));
        let in_sweep = match self.wraps_round() {
            true => quote!(__rt::next_in_sweep(&mut #ready, __turn, false)),
            false => quote!(#ready.take_first()),
        };
        match (self.layout.has_levels, self.header.is_item()) {
            (true, _) => in_order,
            (false, true) => quote!((if __NESTED { #in_order } else { #in_sweep })),
            (false, false) => in_sweep,
        }
    }

    /// The variables that carry something from one segment to another.
    fn shared_locals(&self) -> TokenStream {
        let mut locals = TokenStream::new();
        for (variable, _) in self.layout.storage.iter().filter(|(_, it)| **it == Storage::Transient)
        {
            let (name, is_typed) =
                (value_name(variable), self.program.variables[variable].annotated);
            let ty = if is_typed { self.slot_type(variable) } else { quote!(__rt::Kept<_>) };
            locals.extend(quote! {
                #[allow(unused_mut, unused_assignments)]
                let mut #name: #ty = __rt::Vacant::VACANT;
            });
        }
        let emitted: std::collections::HashSet<_> = self.layout.after_emits.values().collect();
        for (event, channel) in self.program.channels.iter() {
            if channel.payload.is_some()
                && (self.layout.wakes[event].is_some() || emitted.contains(&event))
            {
                let (name, payload) = (self.emission(event), self.payload(event));
                locals.extend(quote! {
                    #[allow(unused_assignments)]
                    let mut #name: __rt::Kept<#payload> = __rt::Vacant::VACANT;
                });
            }
        }
        for segment in &self.layout.segments {
            for_each_op(&segment.ops, &mut |op| {
                if let Op::Store(_, Value::Future(future, FutureStorage::Erased, _)) = op {
                    let witness = future.witness();
                    locals.extend(quote!(let #witness = __rt::PhantomData;));
                }
            });
        }
        locals
    }

    /// The segments of one group, each after a block that holds the `match` and those before it.
    fn group(&mut self, first: usize) -> TokenStream {
        let layout = self.generator.layout;
        let members = &layout.segments[first..layout.segments.len().min(first + GROUP)];
        let arms = members.iter().map(|segment| {
            let (name, label) =
                (self.state_name(segment.label), block_label(layout, segment.label));
            quote!(__State::#name => break #label,)
        });
        let others =
            (members.len() < layout.segments.len()).then(|| quote!(_ => __rt::unreachable(),));
        let scan = self.scan_arm();
        let mut code = quote!(match __at { #(#arms)* #scan #others });
        for (offset, segment) in members.iter().enumerate() {
            let (label, body) = (block_label(layout, segment.label), self.segment(first + offset));
            code = self.with_tests(first + offset, code);
            code = quote!(#label: { #code } { #body });
        }
        code
    }

    fn segment(&mut self, index: usize) -> TokenStream {
        let segment = &self.generator.layout.segments[index];
        (self.segment, self.bound) = (index, Bound::default());
        if self.layout.handlers.segments.contains(&segment.label) {
            return [self.run_handler(segment), self.suspend()].into_iter().collect();
        }
        self.granted_by = self.granting_signal(segment);
        let calls =
            self.layout.after_emits.get(&segment.label).map(|&event| self.call_listeners(event));
        let body = self.body(segment);
        quote!(#calls #body)
    }

    pub(super) fn body(&mut self, segment: &Segment) -> TokenStream {
        let (mut has_code, mut values) = (false, Vec::new());
        for_each_op(&segment.ops, &mut |op| {
            has_code |= !op.rust().is_empty() || matches!(op, Op::Run(_) | Op::Abort(..));
            values.extend(
                op.stored()
                    .filter(|&it| self.layout.storage[it] == Storage::Segment(segment.label)),
            );
        });
        values.sort_unstable();
        values.dedup();
        let values = values.into_iter().map(value_name);
        let context = has_code.then(|| self.name_context());
        let body = self.list(&segment.ops);
        quote!(#context #(#[allow(unused_mut)] let mut #values;)* #body)
    }

    /// Gives the context the user's name for it.
    pub(super) fn name_context(&self) -> Option<TokenStream> {
        let name = &self.header.context.as_ref()?.name;
        Some(quote! {
            #[allow(unused_variables)]
            let #name = &mut *__context;
        })
    }

    pub(super) fn goto(&self, label: Label) -> TokenStream {
        let (name, block) = (self.state_name(label), block_label(self.layout, label));
        match self.segments.get(&label) {
            Some(&target) if target / GROUP != self.segment / GROUP => {
                quote!(return __rt::Flow::Jump(__State::#name);)
            }
            Some(&target) if target <= self.segment => {
                quote!(__at = __State::#name; continue '__dispatch;)
            }
            _ => quote!(break #block;),
        }
    }

    /// Lets the next trail run.
    pub(super) fn suspend(&self) -> TokenStream {
        if self.is_handler {
            return quote!(return __rt::Handled;);
        }
        let next =
            self.owed.map(|point| [self.hand_over(point), self.mark(point)]).into_iter().flatten();
        let scan = self.scan_on();
        let suspend = if self.is_apart() {
            quote!(return __rt::Flow::Suspend;)
        } else {
            quote!(continue '__sweep;)
        };
        quote!(#(#next)* #scan #suspend)
    }

    /// Goes straight to a listener of the signal just emitted, if the sweep would find no other.
    pub(super) fn hand_over(&self, id: PointId) -> TokenStream {
        let (ready, point, number) = (&self.sets.ready, self.point(id), literal(self.number(id)));
        let (is_live, is_nested) = (self.is_live(id), self.setting.is_nested());
        let is_sweep = self.layout.has_levels.then(|| quote!(&&__turn.level == __rt::SWEEP));
        let target = point.granted.filter(|_| point.guards.is_empty()).or(point.resume);
        let jump = target.map(|label| self.goto(label));
        quote! {
            if #is_live && #ready.is_empty() #is_sweep && (!#is_nested || __turn.passes(#number)) {
                __turn.cursor = #number + 1;
                #jump
            }
        }
    }

    /// Returns `step` to the caller of `Body::run`.
    pub(super) fn leave(&self, step: &TokenStream) -> TokenStream {
        if self.is_apart() {
            quote!(__step = __rt::Some(#step); return __rt::Flow::Leave;)
        } else {
            quote!(return #step;)
        }
    }

    /// Whether each group of segments is a function of its own.
    fn is_apart(&self) -> bool {
        self.segments.len() > GROUP
    }
}
