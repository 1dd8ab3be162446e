//! The last use of a value, where only rustc knows whether it is a move.
//!
//! The use is repeated on a specimen, in code that never runs. The runtime's `verdict` module says
//! how that selects one of two branches.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::uses::{Direct, in_place, moved_out, named, ordinary, project};
use super::witnesses::{dead, doubts, leftover_name, of_use, tie_to, type_name, watch, witness};
use crate::generate::state::writer::Writer;
use crate::layout::doubts::{Anchor, Test};
use crate::program::{Call, Captured, Code, Fate, How, MatchId, Projection, UseId};
use crate::syntax::patterns::Leftover;
use crate::syntax::tokens::generated_at;

/// Whether the code for the use depends on the verdict.
pub fn branches(writer: &Writer<'_>, id: UseId) -> bool {
    let mention = &writer.program.uses[id];
    let is_only_looked_at =
        mention.how == How::Match && writer.program.variables[mention.variable].is_in_place();
    mention.outcome.fate == Fate::Asked
        && writer.slot(mention.variable).is_some()
        && !mention.has_closure()
        && !is_only_looked_at
}

pub fn is_asked(writer: &Writer<'_>, id: UseId) -> bool {
    let mention = &writer.program.uses[id];
    let is_needed = !doubts(writer, Anchor::Use(id)).is_empty()
        || writer.bound.lent.contains(&mention.variable);
    branches(writer, id) || mention.outcome.fate == Fate::Asked && is_needed
}

/// Declares the verdict of a use or of one of its cases, and gives the code that settles it.
/// `usage` does with the place `__specimen.value` what the use does with its variable.
fn judge(
    writer: &mut Writer<'_>,
    id: UseId,
    case: Option<usize>,
    usage: &TokenStream,
) -> (Ident, TokenStream) {
    let (verdict, ty) =
        (witness(writer, of_use(writer, "moves", id, case)), type_name(writer, Anchor::Use(id)));
    let code = quote! {
        let mut __specimen = __rt::Specimen::of(&#ty.value());
        __rt::judge(#verdict, || { __rt::unreachable(); let _ = &__specimen; #usage });
    };
    (verdict, code)
}

fn specimen(writer: &Writer<'_>, id: UseId, path: &[Projection]) -> TokenStream {
    let span = generated_at(writer.program.uses[id].name.span());
    project(quote_spanned!(span=> __specimen.value), path, span)
}

/// The statement that runs `judgement` before the use. A temporary has no type yet, so unless the
/// use `branches` its judgement goes to the end of the block.
fn before_use(
    writer: &mut Writer<'_>,
    id: UseId,
    judgement: &TokenStream,
    direct: &Direct,
) -> TokenStream {
    let mention = &writer.plan.program.uses[id];
    if !writer.program.variables[mention.variable].is_in_place() {
        let tie = tie_to(&watch(writer, Anchor::Use(id)), &in_place(writer, mention, direct));
        return dead(&quote!(#tie #judgement));
    }
    if branches(writer, id) {
        return dead(judgement);
    }
    writer.pending.judgements.extend(judgement.clone());
    TokenStream::new()
}

/// The place of the use in a value that has been moved out of the machine.
fn in_moved_value(writer: &mut Writer<'_>, id: UseId) -> TokenStream {
    let mention = &writer.plan.program.uses[id];
    project(moved_out(writer, mention), &mention.path, generated_at(mention.name.span()))
}

/// Evaluates `first`, binds each operand to its name, and goes on as the verdict says.
fn either(
    verdict: &Ident,
    first: &TokenStream,
    operands: &[(Ident, TokenStream)],
    [moved, stayed]: [TokenStream; 2],
    span: Span,
) -> TokenStream {
    let (names, values): (Vec<_>, Vec<_>) = operands.iter().cloned().unzip();
    let allow = quote!(#[allow(unreachable_code, unused_variables, clippy::all, clippy::pedantic)]);
    quote_spanned! {span=>
        (match ((#first), #(#values,)*) {
            #allow (_, #(#names,)*) if __rt::moves(#verdict) => { __rt::moved(#verdict); #moved }
            #allow (_, #(#names,)*) => { __rt::stayed(#verdict); #stayed }
        })
    }
}

/// What a use is on.
pub struct Subject {
    /// For a temporary, the expression that puts it in its room, and a comma.
    pub lodging: TokenStream,
    pub place: TokenStream,
}

/// A field that is used by value.
pub fn part(
    writer: &mut Writer<'_>,
    id: UseId,
    Subject { lodging, place }: Subject,
    direct: &Direct,
) -> TokenStream {
    let field = specimen(writer, id, &writer.program.uses[id].path);
    let (verdict, judgement) =
        judge(writer, id, None, &quote!(use __rt::ByValue as _; #field.__by_value();));
    let probe = before_use(writer, id, &judgement, direct);
    if !branches(writer, id) {
        writer.pending.before.extend(probe);
        return place;
    }
    let span = generated_at(writer.program.uses[id].name.span());
    either(&verdict, &quote!(#lodging { #probe }), &[], [in_moved_value(writer, id), place], span)
}

fn invoke(
    call: &Call,
    receiver: &TokenStream,
    arguments: impl IntoIterator<Item: ToTokens>,
) -> TokenStream {
    let (method, arguments) = (&call.method, arguments.into_iter());
    let arguments = quote_spanned!(call.parentheses=> (#(#arguments),*));
    quote!(#receiver #method #arguments)
}

/// `arguments` are those of `call`, with their holes filled. The call on the specimen gets their
/// types, and that of the result, through witnesses.
pub fn call(
    writer: &mut Writer<'_>,
    call: &Call,
    Subject { lodging, place }: Subject,
    arguments: &[TokenStream],
    direct: &Direct,
) -> TokenStream {
    let (id, span) = (call.mention, generated_at(call.parentheses));
    let mention = &writer.plan.program.uses[id];
    let (How::Call(method), true) = (mention.how, is_asked(writer, id)) else {
        return invoke(call, &place, arguments);
    };
    let types = Vec::from_iter(
        (0..arguments.len()).map(|it| witness(writer, of_use(writer, "argument", id, Some(it)))),
    );
    let result =
        (!method.is_statement).then(|| witness(writer, of_use(writer, "result", id, None)));
    let receiver = specimen(writer, id, &mention.path);
    let usage = invoke(
        call,
        &quote_spanned!(span=> (#receiver)),
        types.iter().map(|it| quote_spanned!(span=> #it.value())),
    );
    let usage = result.as_ref().map_or_else(|| quote!(let _ = #usage;), |it| tie_to(it, &usage));
    let (verdict, judgement) = judge(writer, id, None, &usage);
    let probe = before_use(writer, id, &judgement, direct);
    let tied = Vec::from_iter(
        (0..types.len())
            .map(|it| typed(&types[it], &arguments[it], call.arguments[it].is_closure, span)),
    );
    let (first, in_place) = (quote!(#lodging { #probe }), invoke(call, &place, &tied));
    let code = match (branches(writer, id), method.has_closure) {
        // The two closures have different types, which does not matter without a result.
        (true, true) => {
            let moved = invoke(call, &in_moved_value(writer, id), arguments);
            either(&verdict, &first, &[], [quote!(#moved;), quote!(#in_place;)], span)
        }
        (true, false) => {
            let names = Vec::from_iter(
                (0..tied.len()).map(|it| format_ident!("__argument_{it}", span = span)),
            );
            let calls = [in_moved_value(writer, id), place].map(|it| invoke(call, &it, &names));
            either(&verdict, &first, &Vec::from_iter(names.into_iter().zip(tied)), calls, span)
        }
        _ if probe.is_empty() => in_place,
        _ if method.is_statement => quote_spanned!(span=> { #probe #in_place }),
        _ => quote_spanned!(span=> ({ #probe }, #in_place).1),
    };
    result.map_or_else(|| code.clone(), |it| quote_spanned!(span=> __rt::Passing(#code).typed(#it)))
}

/// `value`, of the type that `witness` stands for.
fn typed(witness: &Ident, value: &TokenStream, is_closure: bool, span: Span) -> TokenStream {
    if !is_closure {
        return quote_spanned!(span=> #witness.identity()(#value));
    }
    // Unlike a call or an `if`, a block lets a closure see what is expected of it.
    quote_spanned!(span=> '__typed: { if false { break '__typed #witness.value(); } #value })
}

fn lent_name(writer: &Writer<'_>, id: UseId) -> Ident {
    of_use(writer, "lent", id, None)
}

/// The statements that go before patterns. A kept variable is moved out, and may be put back.
pub fn unpack(writer: &mut Writer<'_>, id: MatchId, direct: &Direct) -> TokenStream {
    let (matching, program) = (&writer.plan.program.matches[id], writer.plan.program);
    let (mention, anchor) = (&program.uses[matching.mention], Anchor::Use(matching.mention));
    if !is_asked(writer, matching.mention) {
        return TokenStream::new();
    }
    let (place, ty) =
        (specimen(writer, matching.mention, &mention.path), type_name(writer, anchor));
    // With this span, a mistake in a pattern gives the same error again, which rustc omits.
    let (mut code, span) = (TokenStream::new(), generated_at(mention.name.span()));
    for (number, case) in matching.cases.iter().enumerate() {
        let is_needed = branches(writer, matching.mention) || !mention.is_whole();
        let Some(pattern) = case.binds.as_ref().filter(|_| is_needed) else { continue };
        let (verdict, judgement) = judge(
            writer,
            matching.mention,
            Some(number),
            &quote_spanned!(span=> match #place { #pattern => {} _ => {} }),
        );
        code.extend(judgement);
        if branches(writer, matching.mention) {
            let gate = witness(writer, of_use(writer, "is_gone", matching.mention, Some(number)));
            // What is bound through a `&mut` borrows it, so it cannot go back.
            code.extend(match mention.path.last() {
                Some(Projection::Deref) => quote!(#gate.is(#verdict);),
                _ => quote!({ use __rt::questions::*; #gate.is((&__rt::Witness::of(&#place)).unless_unique(#verdict)); }),
            });
        }
    }
    for doubt in doubts(writer, anchor) {
        let Test::LeftoverHasDestructor { case, leftover: number } = doubt.test else { continue };
        let Leftover { pattern, if_indivisible } = &matching.cases[case].leftovers[number];
        let (name, part) = (
            witness(writer, leftover_name(writer, matching.mention, case, number)),
            format_ident!("{}", Leftover::NAME),
        );
        let found = quote!(__rt::Witness::of(&#part));
        let found = if *if_indivisible { quote!((&#found).if_indivisible()) } else { found };
        code.extend(quote_spanned!(span=> match #ty.value() { #pattern => { use __rt::questions::*; #name.is(#found); } _ => {} }));
    }
    let probe = before_use(writer, matching.mention, &code, direct);
    let take = branches(writer, matching.mention).then(|| {
        let (name, value) = (lent_name(writer, matching.mention), moved_out(writer, mention));
        quote!(#[allow(unused_mut)] let mut #name = #value;)
    });
    quote!(#probe #take)
}

/// The place that patterns are tried on, if it is not the one that the user wrote.
pub fn scrutinee(writer: &Writer<'_>, id: MatchId) -> Option<TokenStream> {
    let id = writer.program.matches[id].mention;
    let (mention, mut name) = (&writer.program.uses[id], lent_name(writer, id));
    name.set_span(generated_at(mention.name.span()));
    branches(writer, id).then(|| project(quote!(#name), &mention.path, name.span()))
}

/// `code`, which only compiles if the value stays, to run if it does.
fn if_it_stays(verdict: &Ident, code: &TokenStream) -> TokenStream {
    quote!(#[allow(unreachable_code)] if !__rt::moves(#verdict) { __rt::stayed(#verdict); #code })
}

/// Puts the variable back, unless the pattern of this number has moved from it.
pub fn matched(writer: &mut Writer<'_>, id: MatchId, case: usize) -> TokenStream {
    let matching = &writer.plan.program.matches[id];
    let (variable, name) =
        (writer.program.uses[matching.mention].variable, lent_name(writer, matching.mention));
    if !branches(writer, matching.mention) {
        return TokenStream::new();
    }
    let put_back = writer.scoped(|writer| writer.put_back(variable, &quote!(#name)));
    match matching.cases[case].binds {
        Some(_) => if_it_stays(&of_use(writer, "is_gone", matching.mention, Some(case)), &put_back),
        None => quote!({ #put_back }),
    }
}

/// A `move` closure, with what it captures moved or copied out of the machine first.
pub fn capture(
    writer: &mut Writer<'_>,
    captured: &[Captured],
    closure: TokenStream,
    direct: &Direct,
    span: Span,
) -> TokenStream {
    let mut before = TokenStream::new();
    for &Captured { mention: id, ref paths } in captured {
        let mention = &writer.plan.program.uses[id];
        if is_asked(writer, id) {
            let fields = paths.iter().map(|path| specimen(writer, id, path));
            // A `&mut` is moved too, as it is into a tuple.
            let judgement = judge(writer, id, None, &quote!(let _ = (#(#fields,)*);)).1;
            before.extend(before_use(writer, id, &judgement, direct));
        }
        if writer.slot(mention.variable).is_some() {
            let value = named(writer, mention, direct);
            before.extend(ordinary(writer, mention.variable, &value));
        }
    }
    if before.is_empty() { closure } else { quote_spanned!(span=> ({ #before #closure })) }
}

/// Moves out the variables that are lent to `code`. Gives the statements that do so, and those that
/// put back what stays.
pub fn lend_to(writer: &mut Writer<'_>, code: &Code) -> (TokenStream, TokenStream) {
    let (mut before, mut after) = (TokenStream::new(), TokenStream::new());
    // Backwards, since a use that may move the variable is its last.
    for &id in code.uses.iter().rev() {
        let mention = &writer.plan.program.uses[id];
        if !mention.outcome.is_lent || writer.slot(mention.variable).is_none() {
            continue;
        }
        let (variable, name) =
            (mention.variable, &writer.plan.program.variables[mention.variable].name);
        let (bind, value) = writer.take(variable);
        before.extend([bind, ordinary(writer, variable, &value)]);
        let put_back = writer.put_back(variable, &quote!(#name));
        after.extend(match mention.outcome.fate {
            Fate::Asked => if_it_stays(&of_use(writer, "moves", id, None), &put_back),
            _ => put_back,
        });
        writer.shadow(name);
        writer.bound.localized.insert(variable);
        writer.bound.lent.insert(variable);
    }
    (before, after)
}
