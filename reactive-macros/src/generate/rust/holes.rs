//! The user's code, with its holes filled in.

use std::collections::BTreeSet;
use std::mem::take;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;

use super::jumps::go_to_label;
use super::objections::{check_patterns, check_use, guard_immutable};
use super::uses::{Direct, assign, direct_uses, followed_by, format, lend, named, project, reach};
use super::verdicts::{self, Subject, branches, is_asked};
use super::witnesses::{dead, doubts, lodger, tie_to, watch};
use crate::generate::spelling::spell;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::respanned;
use crate::layout::doubts::Anchor;
use crate::lower::ops::{Destination, Rust};
use crate::program::{Hole, HoleId, Intrinsic, Remember, UseId, Wrapper};
use crate::syntax::tokens::{generated_at, regroup};

/// One piece of code while its holes are filled.
struct Filling<'f, 'w, 'p> {
    writer: &'w mut Writer<'p>,
    rust: &'f Rust,
    direct: &'f Direct,
    /// What has to be done on any way out of it.
    after: &'f TokenStream,
}

/// The pieces of one statement, and the statements that bind what they name.
pub fn statement(writer: &mut Writer<'_>, pieces: &[&Rust]) -> (TokenStream, Vec<TokenStream>) {
    filled(writer, pieces, &TokenStream::new())
}

fn filled(
    writer: &mut Writer<'_>,
    pieces: &[&Rust],
    after: &TokenStream,
) -> (TokenStream, Vec<TokenStream>) {
    let (program, mut bind) = (writer.program, TokenStream::new());
    let direct: Direct = pieces.iter().flat_map(|it| direct_uses(program, &it.code)).collect();
    for code in pieces.iter().map(|rust| &rust.code) {
        for &hole in &code.holes {
            if let Hole::Value(value) | Hole::Recall(value, _) = program.holes[hole] {
                bind.extend(writer.take(value).0);
            }
        }
        for &id in &code.uses {
            let variable = program.uses[id].variable;
            bind.extend(reach(writer, variable, direct.contains(&variable)));
            check_use(writer, id, &direct);
        }
    }
    let code = Vec::from_iter(pieces.iter().map(|rust| &rust.code));
    let variables = code.iter().flat_map(|code| &code.uses).map(|&id| program.uses[id].variable);
    bind.extend(
        BTreeSet::from_iter(variables)
            .into_iter()
            .filter_map(|id| guard_immutable(writer, id, &code)),
    );
    let fill =
        |rust: &&Rust| Filling { writer, rust, direct: &direct, after }.fill(&rust.code.tokens);
    let pieces = pieces.iter().map(fill).collect();
    let witnesses = take(&mut writer.pending.before);
    (quote!(#bind #witnesses), pieces)
}

/// One piece of code, with the statements that go before it and after it.
fn lending(writer: &mut Writer<'_>, rust: &Rust) -> [TokenStream; 3] {
    let (take, after) = verdicts::lend_to(writer, &rust.code);
    let (bind, code) = filled(writer, &[rust], &after);
    for variable in std::mem::take(&mut writer.bound.lent) {
        writer.bound.localized.remove(&variable);
    }
    [quote!(#take #bind), code.into_iter().collect(), after]
}

/// An expression, and the statements that have to come first.
pub fn piece(writer: &mut Writer<'_>, rust: &Rust) -> (TokenStream, TokenStream) {
    let [before, code, after] = lending(writer, rust);
    let span = generated_at(rust.code.tokens.span());
    (
        before,
        if after.is_empty() { code } else { followed_by(&TokenStream::new(), &code, &after, span) },
    )
}

/// A piece of code that is a statement of its own.
pub fn whole_statement(writer: &mut Writer<'_>, rust: &Rust) -> TokenStream {
    let [before, code, after] = lending(writer, rust);
    let allow = rust.code.is_macro_definition().then(|| quote!(#[allow(unused_macros)]));
    let after = (!after.is_empty()).then(|| quote!(#[allow(unreachable_code)] { #after };));
    quote!(#before #allow #code #after)
}

impl Filling<'_, '_, '_> {
    fn fill(&mut self, tokens: &TokenStream) -> TokenStream {
        let fill = |tree: TokenTree| match &tree {
            TokenTree::Group(inner) => regroup(inner, self.fill(&inner.stream())).into(),
            TokenTree::Ident(name) => match HoleId::of_marker(name) {
                Some(id) if id.0 < self.writer.program.holes.len() => self.hole(id, name.span()),
                _ => tree.into(),
            },
            _ => TokenStream::from(tree),
        };
        tokens.clone().into_iter().map(fill).collect()
    }

    fn hole(&mut self, id: HoleId, at: Span) -> TokenStream {
        let (program, direct, span) = (self.writer.plan.program, self.direct, generated_at(at));
        match &program.holes[id] {
            &Hole::Use(id) => named(self.writer, &program.uses[id], direct),
            &Hole::Shorthand(id) => {
                let (mention, name) = (&program.uses[id], &program.uses[id].name);
                let value =
                    self.writer.slot(mention.variable).map(|_| named(self.writer, mention, direct));
                value.map_or_else(|| quote!(#name), |value| quote_spanned!(span=> #name: #value))
            }
            Hole::Assign(id, value) => {
                let value = self.fill(value);
                assign(self.writer, &program.uses[*id], &value, direct)
            }
            Hole::Binding { variable, name, .. } if self.writer.slot(*variable).is_some() => {
                name.to_token_stream()
            }
            Hole::Binding { mutability, name, .. } => quote_spanned!(*mutability=> mut #name),
            &Hole::Wildcard(id)
                if self.writer.slot(id).is_none()
                    && doubts(self.writer, Anchor::Declaration(id)).is_empty() =>
            {
                quote_spanned!(span=> _)
            }
            &Hole::Wildcard(id) => program.variables[id].name.to_token_stream(),
            Hole::Value(value) => {
                // The block makes a temporary of it, even where a pattern moves nothing.
                let value = respanned(self.writer.take(*value).1, at);
                quote_spanned!(span=> ({ #value }))
            }
            Hole::Temporary(id, value) => self.temporary(*id, value, span),
            Hole::Constant(id, value) => {
                if !doubts(self.writer, Anchor::Use(*id)).is_empty() {
                    let tie = tie_to(&watch(self.writer, Anchor::Use(*id)), &quote!((#value)));
                    self.writer.pending.before.extend(dead(&tie));
                }
                self.fill(value)
            }
            Hole::Part(id, place) if is_asked(self.writer, *id) => {
                let subject = self.subject(*id, place);
                verdicts::part(self.writer, *id, subject, direct)
            }
            Hole::Part(_, place) => self.fill(place),
            Hole::Call(call) => {
                let subject = self.subject(call.mention, &call.receiver);
                let arguments =
                    Vec::from_iter(call.arguments.iter().map(|it| self.fill(&it.tokens)));
                verdicts::call(self.writer, call, subject, &arguments, direct)
            }
            Hole::Scrutinee(id, place) => {
                verdicts::scrutinee(self.writer, *id).unwrap_or_else(|| self.fill(place))
            }
            Hole::Unpack(id, expr) => {
                let mut before = check_patterns(self.writer, &program.matches[*id], direct);
                before.extend(verdicts::unpack(self.writer, *id, direct));
                after_statements(&before, self.fill(expr), span)
            }
            Hole::Matched(id, case, expr) => {
                let before = verdicts::matched(self.writer, *id, *case);
                after_statements(&before, self.fill(expr), span)
            }
            Hole::Unmatched(id) => {
                let code = verdicts::matched(self.writer, *id, 1);
                if code.is_empty() { code } else { quote!(else { #code }) }
            }
            Hole::Capture(captured, closure) => {
                let closure = self.fill(closure);
                verdicts::capture(self.writer, captured, closure, direct, span)
            }
            Hole::Format(uses, call) => {
                let call = self.fill(call);
                format(self.writer, uses, call, direct, span)
            }
            Hole::Lend(it) => {
                let (rust, after) = (self.rust, self.after);
                let call = |writer: &mut Writer<'_>| {
                    Filling { writer, rust, direct, after }.fill(&it.tokens)
                };
                lend(self.writer, it, span, call)
            }
            Hole::Remember(remember) => self.remember(remember, span),
            Hole::Recall(reading, place) if self.writer.slot(*reading).is_some() => {
                // A snapshot of the first format has no copy.
                let (place, slot) = (self.fill(place), self.writer.place(*reading, true).1);
                quote_spanned!(span=> (match __rt::Kept::take_if_there(&mut #slot) { __rt::Some(__copy) => __copy, __rt::None => #place }))
            }
            Hole::Recall(_, place) => self.fill(place),
            Hole::Jump(_, value) => {
                let value = self.fill(value);
                let exit = self.exit(id, (!value.is_empty()).then_some(value), span);
                quote_spanned!(span=> ({ #exit }))
            }
            Hole::Try(_, tried) => {
                let (tried, residual) = (
                    self.fill(tried),
                    quote_spanned!(span=> __rt::FromResidual::from_residual(__residual)),
                );
                let exit = self.exit(id, Some(residual), span);
                quote_spanned! {span=>
                    (match __rt::Try::branch(#tried) {
                        __rt::Ok(__output) => __output,
                        __rt::Err(__residual) => { #exit }
                    })
                }
            }
            Hole::Intrinsic(intrinsic, operand) => self.intrinsic(intrinsic, operand, span),
        }
    }

    /// The expression that puts a temporary in its room, and gives a reference to it.
    fn lodge(&mut self, id: UseId, value: &TokenStream, span: Span) -> TokenStream {
        let (variable, value) = (self.writer.program.uses[id].variable, self.fill(value));
        let witness = watch(self.writer, Anchor::Use(id));
        lodger(self.writer, variable, &witness);
        respanned(self.writer.lodge(variable, &value).1, span)
    }

    fn temporary(&mut self, id: UseId, value: &TokenStream, span: Span) -> TokenStream {
        let mention = &self.writer.plan.program.uses[id];
        if self.writer.slot(mention.variable).is_some() {
            let lodged = self.lodge(id, value, span);
            return quote_spanned!(span=> (*#lodged));
        }
        let value = self.fill(value);
        if doubts(self.writer, Anchor::Use(id)).is_empty() {
            return value;
        }
        let witness = watch(self.writer, Anchor::Use(id));
        if mention.is_pinned {
            quote_spanned!(span=> #witness.identity()(#value))
        } else {
            quote_spanned!(span=> __rt::Passing(#value).typed(#witness))
        }
    }

    /// What the use of this number is on, which the user wrote as `place`.
    fn subject(&mut self, id: UseId, place: &TokenStream) -> Subject {
        let program = self.writer.plan.program;
        let (mention, holes) = (&program.uses[id], &self.rust.code.holes);
        let value = holes.iter().find_map(|&hole| match &program.holes[hole] {
            Hole::Temporary(own, value) if *own == id => Some(value),
            _ => None,
        });
        let Some(value) = value.filter(|_| branches(self.writer, id)) else {
            return Subject { lodging: TokenStream::new(), place: self.fill(place) };
        };
        let span = generated_at(mention.name.span());
        let (lodging, access) =
            (self.lodge(id, value, span), self.writer.access(mention.variable).1);
        Subject {
            lodging: quote!(#lodging,),
            place: project(quote_spanned!(span=> (*#access)), &mention.path, span),
        }
    }

    fn remember(
        &mut self,
        &Remember { variable, ref place }: &Remember,
        span: Span,
    ) -> TokenStream {
        let anchor = Anchor::Declaration(variable);
        if self.writer.slot(variable).is_some() {
            let (place, fill) =
                (self.fill(place), self.writer.fill(variable, &quote_spanned!(span=> __copy)));
            return quote_spanned!(span=> let __copy = #place; #fill);
        }
        if doubts(self.writer, anchor).is_empty() {
            return TokenStream::new();
        }
        let place = self.fill(place);
        dead(&tie_to(&watch(self.writer, anchor), &place))
    }

    fn intrinsic(
        &mut self,
        intrinsic: &Intrinsic,
        operand: &TokenStream,
        span: Span,
    ) -> TokenStream {
        let (header, operand) = (self.writer.plan.header, self.fill(operand));
        let items_of = |item| {
            let item = spell(header, item);
            quote_spanned!(span=> __rt::items_of::<#item, _>(#operand))
        };
        match intrinsic {
            Intrinsic::Iterate(item, wrapper) => {
                let iterator = item.as_ref().map_or_else(
                    || quote_spanned!(span=> __rt::IntoIterator::into_iter(#operand)),
                    items_of,
                );
                match wrapper {
                    Wrapper::None => iterator,
                    Wrapper::Inclusive => {
                        quote_spanned!(span=> __rt::Inclusive(__rt::Some(#iterator)))
                    }
                    Wrapper::Array => quote_spanned!(span=> __rt::array_items(#iterator)),
                    Wrapper::Slice => quote_spanned!(span=> __rt::slice_items(#iterator)),
                }
            }
            Intrinsic::ItemsOf(item) => items_of(item),
            Intrinsic::Next(jump) => {
                let jump = self.fill(jump);
                quote_spanned! {span=>
                    match __rt::Iterator::next(&mut #operand) { __rt::Some(__item) => __item, __rt::None => #jump }
                }
            }
            Intrinsic::CountDown(jump) => {
                let jump = self.fill(jump);
                quote_spanned! {span=>
                    match __rt::u32::checked_sub(#operand, 1) { __rt::Some(__rest) => __rest, __rt::None => #jump }
                }
            }
            Intrinsic::Count => {
                quote_spanned!(span=> { let __count: __rt::u32 = #operand; __count })
            }
            Intrinsic::Unerase(future) => {
                let witness = future.witness();
                quote!(__rt::unerase(#operand, #witness))
            }
            Intrinsic::Stringify => quote!(__rt::core::stringify!(#operand)),
        }
    }

    fn exit(&mut self, id: HoleId, value: Option<TokenStream>, span: Span) -> TokenStream {
        let exit = self.rust.exits.iter().find(|exit| exit.0 == id);
        let Some(&(_, label, destination)) = exit else { return quote!(__rt::empty()) };
        let store = match (value, destination) {
            (None, Destination::Unit | Destination::Discard) => TokenStream::new(),
            (value, _) => {
                let value = value.unwrap_or_else(|| quote_spanned!(span=> ()));
                self.writer.scoped(|writer| writer.store(destination, &value, span))
            }
        };
        let jump = go_to_label(self.writer, label);
        let after = self.after;
        quote!(#store #after #jump)
    }
}

/// `statements`, followed by `expr` if there is one.
fn after_statements(statements: &TokenStream, expr: TokenStream, span: Span) -> TokenStream {
    if statements.is_empty() || expr.is_empty() {
        quote!(#statements #expr)
    } else {
        quote_spanned!(span=> { #statements #expr })
    }
}
