//! Machines inside machines: `run`, `resume`, pools and `spawn`.

use proc_macro2::{Ident, Span};
use syn::spanned::Spanned;
use syn::{GenericArgument, PathArguments, Type, parse_quote, parse_quote_spanned};

use super::code::Mode;
use super::flow::Cause;
use super::triggers::Meaning;
use super::types::{bare_type, name_of};
use super::{Checker, Want};
use crate::program::{Expr, ExprKind, Part, PartId, Role, Statement};
use crate::syntax::tokens::{generated_at, plain_name};
use crate::syntax::{Run, Wiring};

impl Checker<'_> {
    pub(super) fn run(&mut self, span: Span, run: Run) -> Option<Expr> {
        let Run { freeze, resumes, machine, arguments, wiring } = run;
        let machine = self.spelled(&machine);
        let freeze = freeze.map(|condition| self.condition(&condition, "`freezable`"));
        let at = generated_at(machine.span());
        let source = match &arguments[..] {
            [frozen] if resumes => frozen.clone(),
            _ => parse_quote_spanned!(at=> <#machine>::new(#(#arguments),*)),
        };
        let code = self.code(source, Mode::Move);
        let node = self.wait(vec![Cause::Later], true);
        let mut ty: Type = parse_quote!(__rt::ResultOf<#machine>);
        if freeze.is_some() {
            ty = parse_quote!(__rt::Freeze<#ty, #machine>);
        }
        let slot = parse_quote_spanned!(at=> __rt::Nested<#machine>);
        let part = self.part(span, None, machine, slot, wiring)?;
        let freeze = freeze.map_or(Some(None), |condition| condition.map(Some))?;
        Some(Expr {
            span,
            kind: ExprKind::Run { part, machine: code, resumes, freeze },
            node,
            ty: Some(ty),
        })
    }

    pub(super) fn pool(
        &mut self,
        span: Span,
        name: Ident,
        ty: Type,
        wiring: Wiring,
    ) -> Option<Statement> {
        let no_waits = self.no_waits;
        self.refuse_wait(span);
        self.no_waits = no_waits;
        self.count_trails(1, span);
        let node = self.wait(vec![Cause::Later], true);
        self.code.mentioned.clear();
        // The pool is one branch, and the rest of its block another.
        let outer = self.flow.branches.len();
        self.flow.branches.push((node, 0));
        let part = self.places(&self.spelled(&ty)).and_then(|(machine, places)| {
            let slot = parse_quote_spanned!(generated_at(ty.span())=> __rt::Pool<#places>);
            self.part(span, Some(&name), machine, slot, wiring)
        });
        self.flow.branches[outer] = (node, 1);
        // The machines are lent their context for as long as the pool lasts.
        self.pinned.extend(&self.code.mentioned);
        self.declare_meaning(&name, Meaning::Pool(part));
        Some(Statement::Pool { node, part: part? })
    }

    /// The machine of a pool, and the type of its places.
    fn places(&mut self, ty: &Type) -> Option<(Type, Type)> {
        let span = generated_at(ty.span());
        match bare_type(ty) {
            Type::Array(syn::TypeArray { elem, len, .. }) => {
                let mut is_generic = false;
                crate::syntax::tokens::for_each_ident(quote::quote!(#len), &mut |name| {
                    is_generic |= self.header.generics.const_params().any(|it| it.ident == *name);
                });
                // Stable Rust cannot compute with a generic length, so one summary has to do, and
                // the timetable gets the most room that it could need.
                let (summaries, timetable): (syn::Expr, syn::Expr) = if is_generic {
                    (parse_quote!(1), len.clone())
                } else {
                    (
                        parse_quote!(__rt::summaries_for(#len)),
                        parse_quote!(__rt::timetable_for(#len)),
                    )
                };
                let places = parse_quote_spanned!(span=> __rt::Fixed<#elem, { #len }, { #summaries }, { #timetable }>);
                return Some(((**elem).clone(), places));
            }
            Type::Path(path) => {
                if let Some(last) = path.path.segments.last().filter(|last| last.ident == "Vec")
                    && let PathArguments::AngleBracketed(arguments) = &last.arguments
                    && let Some(GenericArgument::Type(machine)) = arguments.args.first()
                {
                    return Some((
                        machine.clone(),
                        parse_quote_spanned!(span=> __rt::Growing<#machine>),
                    ));
                }
            }
            _ => {}
        }
        let advice = "a pool is `[Machine; N]`, or `Vec<Machine>` with the `alloc` feature";
        self.diagnostics.errors.push(syn::Error::new_spanned(ty, advice));
        None
    }

    fn part(
        &mut self,
        span: Span,
        name: Option<&Ident>,
        machine: Type,
        slot: Type,
        wiring: Wiring,
    ) -> Option<PartId> {
        let (mut wires, mut context, mut is_valid) = (Vec::new(), None, true);
        let mut ports: Vec<Ident> = Vec::new();
        for (port, source) in wiring.wires {
            if ports.contains(&port) {
                self.diagnostics.error(port.span(), format!("port `{port}` is already wired"));
                continue;
            }
            ports.push(port.clone());
            let is_context = |name: &Ident| {
                self.names.lookup(&plain_name(name)).next().is_none()
                    && self.header.context.as_ref().is_some_and(|context| context.name == *name)
            };
            match name_of(&source).filter(|name| !is_context(name)) {
                Some(name) => match self.channel(name) {
                    Some(channel) => {
                        self.traffic[channel].is_wired = true;
                        wires.push((port, channel));
                    }
                    None => is_valid = false,
                },
                None if context.is_some() => {
                    let advice = "a machine has one context at most; \
                                  every other port takes the name of a signal or an event";
                    self.diagnostics.error(source.span(), advice);
                }
                None => context = Some((port, self.code(source, Mode::Write))),
            }
        }
        let last = match bare_type(&machine) {
            Type::Path(path) => {
                path.path.segments.last().map(|last| (last, path.path.segments.len()))
            }
            _ => None,
        };
        if last.is_some_and(|(it, len)| {
            len == 1 && (it.ident == self.header.name || it.ident == "Self")
        }) {
            let advice =
                "a machine cannot contain itself; use a `loop`, or a pool in an outer machine";
            self.diagnostics.errors.push(syn::Error::new_spanned(&machine, advice));
            return None;
        }
        let label = name.or(last.map(|(last, _)| &last.ident)).map_or("part".into(), plain_name);
        let slot = self.hidden(
            &format!("{}_state", label.to_lowercase()),
            span,
            Role::Part(self.parts.next_id()),
            Some(slot),
        );
        let (wiring_span, partial) = (wiring.span, wiring.partial);
        let part = Part {
            span,
            label,
            machine,
            is_pool: name.is_some(),
            slot,
            wires,
            wiring_span,
            partial,
            context,
        };
        Some(self.parts.push(part)).filter(|_| is_valid)
    }

    pub(super) fn spawn(
        &mut self,
        span: Span,
        pool: &Ident,
        mut machine: syn::Expr,
        before: &mut Vec<Statement>,
    ) -> Option<Expr> {
        let meaning = self.meaning(pool, "pool");
        self.lift(&mut machine, &Want::value(None), before);
        let machine = self.code(machine, Mode::Move);
        let Meaning::Pool(part) = meaning? else {
            let advice =
                format!("`{pool}` is not a pool; a signal or an event is sent with `emit`");
            self.diagnostics.error(pool.span(), advice);
            return None;
        };
        let part = part?;
        self.wait(Vec::new(), true);
        let spawned = &self.parts[part].machine;
        let ty = parse_quote!(__rt::Result<(), #spawned>);
        Some(self.finish(span, ExprKind::Spawn { part, machine }, Some(ty)))
    }
}
