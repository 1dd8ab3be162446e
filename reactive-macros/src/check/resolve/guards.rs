//! The pattern and the test with which a trail picks the values that it waits for.

use std::mem::take;

use proc_macro2::Span;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Pat, parse_quote, parse_quote_spanned};

use super::code::visit;
use super::context::{Meaning, Resolver, Want};
use super::lets::{local_for, plain_let};
use super::mentions::READ;
use super::patterns::{REFUTABLE, bind};
use super::triggers::trigger;
use crate::program::{Channel, Code, Guard, How, Kind, Statement, Step, Trigger, Ty, VariableId};
use crate::syntax::exprs::contains;
use crate::syntax::macros::has_free_name;
use crate::syntax::patterns::{annotation, bare_pattern, looks_constant, names_in, without_names};
use crate::syntax::refutability::{Refutable, overlapping_cases, plainly_refutable, refutable};
use crate::syntax::tokens::generated_at;
use crate::syntax::{self, Head};

/// The pattern that takes the value of a wait.
pub struct Bound {
    pattern: Pat,
    /// Whether the guard has seen to it that it matches.
    is_tested: bool,
    /// Its names that the test reads, which have a use even if nothing else has one for them.
    read: Vec<syn::Ident>,
}

/// `want` is what is wanted of the value if the head has no pattern.
pub fn head(
    resolver: &mut Resolver<'_>,
    Head { binding, trigger: written, test }: Head,
    want: &Want,
    preempts: bool,
) -> (Option<Trigger>, Option<Bound>) {
    let can_fail = binding.as_ref().map_or(Refutable::No, refutable);
    let source = sole_source(resolver, &written).cloned();
    let guarded = source
        .as_ref()
        .filter(|it| it.combine.is_none() && (test.is_some() || can_fail != Refutable::No));
    let sure_guard = binding.as_ref().filter(|_| can_fail == Refutable::Yes).map(Spanned::span);
    let misplaced = test.as_ref().map(Spanned::span).or(sure_guard).filter(|_| guarded.is_none());
    let is_needed = |pattern: &Pat| {
        guarded.is_none_or(|source| needs_value(pattern, source, preempts && test.is_none()))
    };
    let bound = binding.clone().filter(is_needed).map(|pattern| {
        let is_read = |name: &syn::Ident| has_free_name(quote!(#test), &|it| it == name);
        let read =
            names_in(&pattern).into_iter().map(|it| it.ident.clone()).filter(is_read).collect();
        Bound { pattern, is_tested: can_fail != Refutable::No && guarded.is_some(), read }
    });
    let want = match &bound {
        _ if misplaced.is_some() => Want::default(),
        Some(Bound { pattern, .. }) => {
            Want { value: true, bound: true, ty: annotation(pattern).cloned().map(Ty::Written) }
        }
        None => want.clone(),
    };
    let mut checked = trigger(resolver, written, &want, preempts);
    if let Some(span) = misplaced.filter(|_| checked.is_some()) {
        refuse_guard(resolver, span, source.as_ref().map(|it| &it.name));
    }
    let guard = guarded.map(|_| guard(resolver, binding, test));
    match &mut checked {
        Some(Trigger::Condition { guard: place, .. }) => *place = guard,
        Some(Trigger::Sources(sources)) => sources.guard = guard,
        _ => {}
    }
    (checked, bound)
}

/// Whether a value that has passed the guard is copied for the pattern.
fn needs_value(pattern: &Pat, source: &Channel, is_plain_watching: bool) -> bool {
    // Where the pattern cannot fail, snapshots have that copy.
    let is_saved = is_plain_watching && source.kind == Kind::Signal && !plainly_refutable(pattern);
    is_saved || source.payload.is_none() || names_in(pattern).iter().any(|it| !looks_constant(it))
}

fn sole_source<'r>(resolver: &'r Resolver<'_>, trigger: &syntax::Trigger) -> Option<&'r Channel> {
    let syntax::Trigger::Name(name) = trigger else { return None };
    let Meaning::Channel(channel) = resolver.meanings.find(name)? else { return None };
    Some(&resolver.tables.channels[channel])
}

fn refuse_guard(resolver: &mut Resolver<'_>, span: Span, combined: Option<&syn::Ident>) {
    let advice = match combined {
        Some(name) => format!(
            "`{name}` has a `combine`, so a guard would see only part of its value; \
             test the value of `await final {name}` in a loop"
        ),
        None => "only a wait for a single signal or event can have a guard; \
                 test after the wait, or wait for each in a branch of a `par … or`"
            .to_owned(),
    };
    resolver.diagnostics.error(span, advice);
}

fn guard(resolver: &mut Resolver<'_>, pattern: Option<Pat>, test: Option<Expr>) -> Guard {
    let pattern = pattern.as_ref().map_or_else(|| parse_quote!(_), |it| bare_pattern(it).clone());
    let Some(mut test) = test else {
        let (can_refuse, pattern) = (plainly_refutable(&pattern), without_names(&pattern));
        return Guard {
            code: resolver.piece(|_| quote!(#pattern if true)),
            has_test: false,
            can_refuse,
        };
    };
    check_test(resolver, &pattern, &test);
    // It is printed in a closure, which lets it take nothing and jump nowhere.
    let (scope, targets) = (resolver.open_scope(), take(&mut resolver.targets));
    let code = resolver.piece(|resolver| {
        let mut pattern = pattern;
        make_immutable(&mut pattern);
        resolver.piece.closures.push(None);
        bind(resolver, &mut pattern, None, REFUTABLE);
        let span = generated_at(test.span());
        visit(resolver, &mut test, READ);
        quote_spanned!(span=> #pattern if (#test))
    });
    resolver.targets = targets;
    resolver.close_scope(scope);
    refuse_changes(resolver, &code);
    Guard { code, has_test: true, can_refuse: true }
}

fn make_immutable(pattern: &mut Pat) {
    if let Pat::Ident(name) = pattern {
        name.mutability = None;
    }
    syntax::patterns::subpatterns(pattern).into_iter().for_each(make_immutable);
}

fn check_test(resolver: &mut Resolver<'_>, pattern: &Pat, test: &Expr) {
    if contains(test, |it| matches!(it, Expr::Return(_) | Expr::Try(_))) {
        let advice =
            "a guard only looks, and cannot leave the machine; use `return` or `?` after the wait";
        resolver.diagnostics.error(test.span(), advice);
    }
    if has_let(test) {
        let advice =
            "a guard cannot bind with `let`; put the pattern before `in`, or use `matches!`";
        resolver.diagnostics.error(test.span(), advice);
    }
    if let Some(span) = overlapping_cases(pattern) {
        let advice = "a value could match this case as well as an earlier one, so the guard would \
                      not tell which to bind; bind the whole value, and take it apart after the wait";
        resolver.diagnostics.error(span, advice);
    }
}

/// rustc refuses the rest, in words about a closure.
fn refuse_changes(resolver: &mut Resolver<'_>, test: &Code) {
    for step in &test.steps {
        let (name, how) = match step {
            &Step::Use(id) => (&resolver.tables.uses[id].name, resolver.tables.uses[id].how),
            Step::Outer(outer) => (&outer.name, outer.how),
            _ => continue,
        };
        if matches!(how, How::Assign | How::Update) {
            let advice = format!(
                "a guard only looks, and may run any number of times; change `{name}` after the wait"
            );
            resolver.diagnostics.error(name.span(), advice);
        }
    }
}

fn has_let(test: &Expr) -> bool {
    match test {
        Expr::Binary(chain) => has_let(&chain.left) || has_let(&chain.right),
        other => matches!(other, Expr::Let(_)),
    }
}

impl Bound {
    /// `let pattern = value;`. If the value is that of an erased future, there is its slot.
    pub fn bind(
        self,
        resolver: &mut Resolver<'_>,
        value: VariableId,
        erased: Option<VariableId>,
    ) -> Statement {
        let span = generated_at(self.pattern.span());
        let mut local = local_for(resolver, &self.pattern, value, erased);
        if let Some(initializer) = local.init.as_mut().filter(|_| self.is_tested) {
            let otherwise = parse_quote_spanned!(span=> { __rt::unreachable() });
            initializer.diverge = Some((syn::Token![else](span), Box::new(otherwise)));
            local.attrs.push(parse_quote!(#[allow(irrefutable_let_patterns)]));
        }
        local
            .attrs
            .extend((!self.read.is_empty()).then(|| parse_quote!(#[allow(unused_variables)])));
        let statement = plain_let(resolver, local);
        for name in &self.read {
            resolver.locals.variable(name).inspect(|&id| resolver.tables.variables[id].used = true);
        }
        statement
    }
}
