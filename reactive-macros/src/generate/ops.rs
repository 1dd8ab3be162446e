//! The ops of a segment, as statements.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::code::{Writer, value_name};
use super::dispatch::block_label;
use super::{futures, literal};
use crate::check::types::is_reference;
use crate::layout::Storage;
use crate::lower::ops::{
    Action, Arm, Branching, Destination, FinalizerId, Label, Marker, Op, PointId, Rust, Test,
    Value, for_each_op,
};
use crate::program::{ChannelId, VariableId};
use crate::syntax::tokens::generated_at;

/// rustc warns of the first statement that cannot be reached. This one takes that warning.
fn absorb_unreachable() -> TokenStream {
    quote! {
        #[allow(unreachable_code)]
        let () = ();
    }
}

fn is_users_own(op: &Op) -> bool {
    matches!(op, Op::Rust(_) | Op::Let(..) | Op::Deferred(..))
}

impl Writer<'_> {
    /// The statements of one Rust block.
    pub(super) fn list(&mut self, ops: &[Op]) -> TokenStream {
        let owed = self.owed;
        let code = self.straight(ops);
        let mark = std::mem::replace(&mut self.owed, owed)
            .filter(|_| owed.is_none())
            .map(|it| self.mark(it));
        let absorb = mark.as_ref().map(|_| absorb_unreachable());
        quote!(#code #absorb #mark)
    }

    /// The same for a block that control always enters, and that can pass on a mark that it owes.
    fn straight(&mut self, ops: &[Op]) -> TokenStream {
        self.scoped(|this| {
            let (mut code, mut watched, mut previous) =
                (TokenStream::new(), Vec::new(), None::<&Op>);
            for run in ops.chunk_by(|left, right| matches!((left, right), (Op::Act(_), Op::Act(_))))
            {
                let op = &run[0];
                let may_diverge = previous.is_some_and(|it| {
                    it.is_terminal()
                        || it.has_code()
                        || matches!(it, Op::Scope(_) | Op::Block(..) | Op::Loop(..))
                });
                let mark = this.settle_debt(run);
                let written =
                    [mark, this.op(run, &mut watched)].into_iter().collect::<TokenStream>();
                if written.is_empty() {
                    continue;
                }
                if may_diverge && !(is_users_own(op) && previous.is_some_and(is_users_own)) {
                    code.extend(absorb_unreachable());
                }
                code.extend(written);
                previous = Some(op);
            }
            code.extend(watched.into_iter().map(|variable| this.warn_if_resource(variable)));
            code
        })
    }

    /// `run` is one op, or several actions.
    fn op(&mut self, run: &[Op], watched: &mut Vec<VariableId>) -> TokenStream {
        match &run[0] {
            Op::Act(_) if self.is_handler => TokenStream::new(),
            Op::Act(_) => {
                let actions = run
                    .iter()
                    .filter_map(|op| if let Op::Act(action) = op { Some(action) } else { None });
                self.actions(&actions.collect::<Vec<&Action>>())
            }
            Op::Rust(rust) => {
                let (bind, code) = self.piece(rust);
                let allow =
                    rust.code.is_macro_definition().then(|| quote!(#[allow(unused_macros)]));
                quote!(#bind #allow #code)
            }
            Op::Let(rust, variables) => {
                let ((bind, code), keep) = (self.piece(rust), self.keep(variables, watched));
                quote!(#bind #code #keep)
            }
            Op::Deferred(rust, variables) => self.deferred(rust, variables),
            Op::Store(destination, value) => self.value(*destination, value),
            Op::Clear(variable) => self.clear(*variable),
            Op::Localize(variables) => {
                variables.iter().map(|&(it, is_ordinary)| self.localize(it, is_ordinary)).collect()
            }
            Op::Items(items) => self.program.items[*items].tokens.clone(),
            Op::Scope(ops) => {
                let body = self.straight(ops);
                if body.is_empty() || matches!(ops[..], [Op::Scope(_)]) {
                    body
                } else {
                    quote!({ #body })
                }
            }
            Op::Block(label, ops) => {
                let (label, body) = (block_label(self.layout, *label), self.list(ops));
                if body.is_empty() { body } else { quote!(#label: { #body }) }
            }
            Op::Loop(label, ops) => self.native_loop(*label, ops),
            Op::Choice { branching, head, arms, .. } => {
                self.choice(*branching, head, arms, watched)
            }
            Op::If(test, ops) => {
                let ((bind, test), body) = (self.test(test), self.list(ops));
                quote!(#bind if #test { #body })
            }
            Op::Timer { point, literal, computed } => self.timer(*point, *literal, computed),
            Op::Signal(signal, value) => {
                let (value, emit) =
                    (self.emitted(*signal, value.as_ref()), self.emit_in_segment(*signal));
                quote!(#value #emit)
            }
            Op::Event { channel, value, emitter } => {
                let (value, emit) =
                    (self.emitted(*channel, value.as_ref()), self.emit_event(*channel, *emitter));
                quote!(#value #emit)
            }
            Op::Wake(event) => self.wake_segment(*event),
            Op::Open(part) => self.new_place(self.program.parts[*part].slot).0,
            Op::Start { part, machine, ended } => self.start_part(*part, machine, ended),
            Op::Run(part) => self.run_part(*part),
            Op::Abort(part, emitter) => self.abort_part(*part, *emitter),
            Op::Freeze(part) => self.freeze_part(*part),
            Op::Spawn { part, machine, emitter, refused } => {
                self.spawn(*part, machine, *emitter, refused)
            }
            Op::Jump(label) | Op::Entry(label) => self.goto(*label),
            Op::Suspend => {
                let suspend = self.suspend();
                self.owed = None;
                suspend
            }
            Op::Return(finalizer) => self.return_from(*finalizer),
            Op::Finish => self.finish(),
            Op::Aborted => {
                let (end, leave) = (self.end_machine(), self.leave(&quote!(__rt::Step::Aborted)));
                quote!(#end #leave)
            }
            Op::Unreachable => quote!(__rt::unreachable();),
        }
    }

    /// Moves the kept ones of the variables that a pattern has just bound into the machine.
    fn keep(&mut self, variables: &[VariableId], watched: &mut Vec<VariableId>) -> TokenStream {
        let mut code = TokenStream::new();
        for &id in variables {
            let variable = &self.generator.program.variables[id];
            let name = &variable.name;
            self.shadow(name);
            if self.slot(id).is_some() {
                code.extend(self.fill(id, &quote!(#name)));
                code.extend(self.warn_if_unused(id));
            } else if variable.watched
                && self.layout.lowered.lives[id].wait.is_some()
                && !(variable.moved
                    || variable.copies
                    || variable.ty.as_ref().is_some_and(is_reference))
                && variable.used
            {
                let witness = format_ident!("__temporary_{}", id.0);
                code.extend(quote!(let #witness = __rt::Temporary::of(&#name);));
                watched.push(id);
            }
        }
        if code.is_empty() { code } else { [absorb_unreachable(), code].into_iter().collect() }
    }

    /// Storing a variable counts as a use, so rustc is shown one of the same name that has none.
    pub(super) fn warn_if_unused(&self, variable: VariableId) -> Option<TokenStream> {
        let variable = &self.program.variables[variable];
        let (name, levels) =
            (&variable.name, variable.attributes.iter().filter(|it| super::is_lint_level(it)));
        (!variable.used).then(|| {
            let levels = levels.map(super::unexpecting);
            quote!({ #(#levels)* let #name = (); })
        })
    }

    /// This comes last in its block, where rustc knows the variable's type.
    fn warn_if_resource(&self, variable: VariableId) -> TokenStream {
        let witness = format_ident!("__temporary_{}", variable.0);
        let method =
            syn::Ident::new("dropped_at_a_wait", self.program.variables[variable].name.span());
        quote! {
            #[allow(unreachable_code, unused_imports)]
            {
                use __rt::{Harmless as _, Resource as _};
                (&&&#witness).#method();
            }
        }
    }

    fn deferred(&mut self, rust: &Rust, variables: &[VariableId]) -> TokenStream {
        let mut code = TokenStream::new();
        for &variable in variables {
            self.shadow(&self.generator.program.variables[variable].name);
            if self.slot(variable).is_some() {
                code.extend(self.new_place(variable).0);
                code.extend(self.warn_if_unused(variable));
            }
        }
        let kept = variables.iter().filter(|&&variable| self.slot(variable).is_some()).count();
        if kept < variables.len() || variables.is_empty() {
            code.extend((kept > 0).then(|| quote!(#[allow(unused_variables)])));
            code.extend(self.piece(rust).1);
        }
        code
    }

    fn localize(&mut self, variable: VariableId, is_ordinary: bool) -> TokenStream {
        if self.slot(variable).is_none() {
            return TokenStream::new();
        }
        let (bind, place) = self.place(variable, true);
        if !is_ordinary {
            self.bound.released.insert(variable);
            let slot = value_name(variable);
            return quote! {
                #bind
                #[allow(unused_mut, unused_assignments, unused_variables)]
                let mut #slot = __rt::core::mem::replace(&mut #place, __rt::Vacant::VACANT);
            };
        }
        self.bound.localized.insert(variable);
        self.shadow(&self.generator.program.variables[variable].name);
        let declare = self.ordinary(variable, &self.taken(variable, &place));
        quote!(#bind #declare)
    }

    pub(super) fn store(
        &mut self,
        destination: Destination,
        value: &TokenStream,
        at: Span,
    ) -> TokenStream {
        let (span, absorb) = (generated_at(at), absorb_unreachable());
        // A block's last expression may well be a jump.
        let allow = quote!(#[allow(clippy::diverging_sub_expression)]);
        match destination {
            Destination::Unit => quote_spanned!(span=> #allow let _: () = #value; #absorb),
            Destination::Discard => quote_spanned!(span=> #value; #absorb),
            Destination::Never => {
                quote_spanned!(span=> #allow let _: __rt::Infallible = #value; #absorb)
            }
            Destination::Variable(variable) => {
                let ty = self.program.variables[variable]
                    .annotated
                    .then(|| self.variable_type(variable));
                let ty = ty.map(|ty| quote!(: #ty));
                let fill = self.fill(variable, &quote_spanned!(span=> __value));
                quote_spanned!(span=> #allow let __value #ty = #value; #absorb #fill)
            }
        }
    }

    fn value(&mut self, destination: Destination, value: &Value) -> TokenStream {
        let (nothing, mut span) = (TokenStream::new(), Span::call_site());
        let (bind, code) = match value {
            Value::Rust(rust) => {
                span = rust.code.tokens.span();
                self.piece(rust)
            }
            Value::Unit(at) => {
                span = *at;
                (nothing, quote_spanned!(generated_at(*at)=> ()))
            }
            Value::Bool(value) => (nothing, quote!(#value)),
            Value::Take(source) => self.take(*source),
            Value::Unerase(source, future) => {
                let ((bind, erased), witness) = (self.take(*source), future.witness());
                (bind, quote!(__rt::unerase(#erased, #witness)))
            }
            Value::Future(future, storage, rust) => {
                let (bind, code) = self.piece(rust);
                span = rust.code.tokens.span();
                (bind, futures::stored(*future, *storage, &code))
            }
            Value::Signal(signal) => (nothing, self.read_signal(*signal, self.setting)),
            Value::Result { .. } | Value::Refused if destination == Destination::Discard => {
                return nothing;
            }
            Value::Result { is_freezable: false } => (nothing, quote!(__result)),
            Value::Result { is_freezable: true } => (nothing, quote!(__rt::Freeze::Done(__result))),
            Value::Frozen(part) => {
                let (part, machine) =
                    (self.program.parts[*part].slot, &self.program.parts[*part].machine);
                let (bind, place) = self.place(part, true);
                (bind, quote!(__rt::Freeze::<__rt::ResultOf<#machine>, _>::Frozen(#place.freeze())))
            }
            Value::Spawned(part, at) => {
                let machine = &self.program.parts[*part].machine;
                span = *at;
                // rustc points at the user's own token if it has to say that the result is unused.
                let at = if destination == Destination::Discard { *at } else { generated_at(*at) };
                (nothing, quote_spanned!(at=> __rt::Ok::<(), #machine>(())))
            }
            Value::Refused => (nothing, quote!(__rt::Err::<(), _>(__refused))),
        };
        let store = match destination {
            Destination::Variable(variable)
                if matches!(value, Value::Take(_) | Value::Bool(_))
                    && self.slot(variable).is_none() =>
            {
                self.fill(variable, &code)
            }
            _ => self.store(destination, &code, span),
        };
        quote!(#bind #store)
    }

    /// Evaluates what is emitted, as `__value`.
    fn emitted(&mut self, channel: ChannelId, value: Option<&Rust>) -> TokenStream {
        let (payload, probe) = (self.payload(channel), self.probe(channel));
        let Some((bind, code)) = value.map(|value| self.piece(value)) else {
            return quote!(let __value = (); #probe);
        };
        let absorb = absorb_unreachable();
        quote!(#bind let __value: #payload = #code; #absorb #probe)
    }

    fn timer(
        &mut self,
        point: PointId,
        literal_nanos: Option<u64>,
        computed: &[Rust],
    ) -> TokenStream {
        let (bind, durations) = self.statement(&Vec::from_iter(computed));
        let longest = literal_nanos.map_or_else(|| quote!(__rt::NEVER), |nanos| quote!(#nanos));
        let (start, overdue) = (self.start_timer(point, &quote!(__nanos)), &self.sets.overdue);
        let number = literal(self.number(point));
        quote! {
            #bind
            let __nanos = #longest;
            #(let __nanos = __rt::sooner(__nanos, __rt::nanos(#durations));)*
            #start
            #overdue.set(#number, __nanos == 0);
        }
    }

    fn native_loop(&mut self, label: Label, ops: &[Op]) -> TokenStream {
        // A reference from before the loop would not survive the first round.
        let mut emptied = Vec::new();
        for_each_op(ops, &mut |op| {
            emptied.extend(op.rust().into_iter().flat_map(|rust| self.direct_uses(&rust.code)));
        });
        self.bound.handles.retain(|variable| !emptied.contains(variable));
        // In a labelled block, a `break` that a macro hides is an error and not a wrong jump.
        let (label, body) = (block_label(self.layout, label), self.list(ops));
        quote!(loop { #label: { #body } })
    }

    fn choice(
        &mut self,
        branching: Branching,
        head: &Rust,
        arms: &[Arm],
        watched: &mut Vec<VariableId>,
    ) -> TokenStream {
        let pieces: Vec<&Rust> =
            [head].into_iter().chain(arms.iter().flat_map(|arm| &arm.pattern)).collect();
        let (bind, pieces) = self.statement(&pieces);
        let (head, patterns) = (&pieces[0], &pieces[1..]);
        if branching == Branching::LetElse {
            let (otherwise, keep) =
                (self.list(&arms[0].ops), self.keep(&arms[0].variables, watched));
            return quote!(#bind #head else { #otherwise }; #keep);
        }
        let body = |arm: &Arm| {
            self.scoped(|this| {
                let mut watched = Vec::new();
                let (keep, body) = (this.keep(&arm.variables, &mut watched), this.list(&arm.ops));
                let warnings = watched.into_iter().map(|variable| this.warn_if_resource(variable));
                quote!({ #keep #body #(#warnings)* })
            })
        };
        let bodies: Vec<TokenStream> = arms.iter().map(body).collect();
        match branching {
            Branching::Match => quote!(#bind #head { #(#patterns => #bodies)* }),
            _ => quote!(#bind #head #(#bodies)else*),
        }
    }

    /// An expression, and the statements that have to come first.
    fn test(&mut self, test: &Test) -> (TokenStream, TokenStream) {
        let (live, points) = (&self.generator.sets.live, &self.generator.layout.points);
        let test = match test {
            Test::Decided(condition, outcome) => self.is_decided(condition, *outcome),
            Test::Closed(point) => {
                let is_open = self.is_open(*point);
                quote!(!#is_open)
            }
            Test::Stopped(extent) => self.is_stopped(points.range(extent)),
            Test::Live(extent) => live.any_in(points.range(extent)),
            Test::LiveNear(extent, place) => {
                live.any_in(live.near(points.range(extent), points.at(*place)))
            }
            Test::Flag(flag) => self.sets.flags.has(flag.0),
            Test::Take(flag) => return self.take(*flag),
            Test::Not(inner) => {
                let (bind, inner) = self.test(inner);
                return (bind, quote!(!(#inner)));
            }
        };
        (TokenStream::new(), test)
    }

    fn return_from(&mut self, finalizer: FinalizerId) -> TokenStream {
        let mut callers = self.generator.layout.lowered.finalizers[finalizer].callers.iter().rev();
        let mut code = callers
            .next()
            .map_or_else(|| quote!(__rt::unreachable();), |&(_, label)| self.goto(label));
        for &(marker, label) in callers {
            let is_under_way = match marker {
                Marker::Point(point) => self.is_live(point),
                Marker::Flag(flag) => self.sets.flags.has(flag.0),
            };
            let jump = self.goto(label);
            code = quote!(if #is_under_way { #jump } #code);
        }
        code
    }

    fn finish(&mut self) -> TokenStream {
        let is_given = |&result: &VariableId| {
            self.layout.storage[result] != Storage::Never || self.header.result.is_some()
        };
        let (bind, result) = match self.program.result.filter(is_given) {
            Some(result) => self.take(result),
            None => (TokenStream::new(), quote!(())),
        };
        let (end, leave) = (self.end_machine(), self.leave(&quote!(__rt::Step::Done(#result))));
        quote!(#bind #end #leave)
    }
}
