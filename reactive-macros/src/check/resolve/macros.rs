//! The variables that a macro call names.

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, Lit, Macro, Token};

use super::context::{Meaning, Resolver};
use super::mentions::{BORROW, Form, MOVE, READ, Usage, mention, temporary};
use super::patterns::{REFUTABLE, bind};
use super::walker::Walker;
use crate::program::{Declaring, Hole, How, Intrinsic, Lend, Projection, Spelling, Step, UseId};
use crate::syntax::exprs::{bare, contains, is_inert, name_of};
use crate::syntax::macros::{
    Kind, could_be_variable, format_names, kind_of, match_arguments, repeat_arguments,
};
use crate::syntax::tokens::{group, ident, is_punct, is_word, plain_name, regroup, trees};

const ANYTHING: Usage = Usage::of(How::Unknown { writes: true });

/// Where a call stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Statement,
    Value,
    /// In a `let`, which keeps the value of a `pin!` until the end of its block.
    Extending,
}

/// Visits a macro call, and gives the hole that has to replace it, if one does.
pub fn visit_call(
    resolver: &mut Resolver<'_>,
    call: &mut Macro,
    position: Position,
    walker: Walker,
) -> Option<Expr> {
    let name = call.path.segments.last().filter(|_| !is_inert(call))?.ident.clone();
    let (text, span) = (name.to_string(), call.path.span());
    let (kind, mut formatted) = (kind_of(&text), Vec::new());
    let (first_use, first_step) = (resolver.tables.uses.len(), resolver.piece.code.steps.len());
    if kind != Kind::Formatting || text.contains("assert") {
        resolver.targets.note_escape();
    }
    if text == "reactive" {
        resolver.piece.code.has_closure = true;
        call.tokens = visit_tokens(resolver, call.tokens.clone(), &mut formatted);
        return None;
    }
    refuse_constructs(resolver, &call.tokens);
    let is_opaque = matches!(kind, Kind::Expression | Kind::Unknown);
    let (outer, may_lend) = (resolver.piece.outside_macro, !may_jump(call));
    if is_opaque {
        refuse_hidden_jump(resolver, &name);
        resolver.piece.code.has_closure = true;
    }
    if is_opaque || text == "dbg" {
        resolver.piece.outside_macro = Some(if is_opaque { resolver.targets.count() } else { 0 });
    }
    // The macro need not evaluate every argument.
    let skipped = (!matches!(kind, Kind::Moving | Kind::Matches)).then(|| resolver.piece.fork());
    visit_arguments(resolver, call, (&text, kind), position, &mut formatted, walker);
    skipped.into_iter().for_each(|label| resolver.piece.step(Step::Label(label)));
    resolver.piece.outside_macro = outer;
    if kind == Kind::Diverging {
        resolver.piece.step(Step::Stop);
    }
    let uses = first_use..resolver.tables.uses.len();
    let may_declare = position == Position::Statement && note_declaring(resolver, &name, first_use);
    let mut hole = None;
    if !formatted.is_empty() {
        hole = Some(resolver.tables.hole(Hole::Format(formatted, call.to_token_stream()), span));
    }
    if !uses.is_empty() && may_lend && (is_opaque || text == "dbg") {
        let changes_outer = |step: &Step| matches!(step, Step::Outer(it) if it.how.may_change());
        let is_detached = position == Position::Statement
            && !may_declare
            && !resolver.piece.code.steps[first_step..].iter().any(changes_outer);
        let tokens = hole.map_or_else(|| call.to_token_stream(), ToTokens::into_token_stream);
        hole = Some(resolver.tables.hole(
            Hole::Lend(Lend {
                tokens,
                uses,
                is_detached,
                is_statement: position == Position::Statement,
                evaluates: !is_opaque,
            }),
            span,
        ));
    }
    hole
}

/// A jump would leave a variable that is lent where it is.
fn may_jump(call: &Macro) -> bool {
    let is_jump: fn(&Expr) -> bool =
        |it| matches!(it, Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) | Expr::Try(_));
    let list = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
    list.is_ok_and(|list| list.iter().any(|argument| contains(argument, is_jump)))
}

/// Says whether the statement may declare variables, and notes that for the rules.
fn note_declaring(resolver: &mut Resolver<'_>, name: &Ident, first_use: usize) -> bool {
    let text = name.to_string();
    if kind_of(&text) != Kind::Unknown {
        return false;
    }
    let effects = resolver.definitions.effects(name);
    let may_declare = effects.is_none_or(|effects| effects.may_declare);
    if may_declare && resolver.piece.blocks == 0 {
        let mut uses = resolver.tables.uses.values().skip(first_use);
        let shadowed = uses.find(|it| it.spelling == Spelling::Required).map(|it| it.name.clone());
        let shadowed = shadowed.filter(|_| effects.is_some_and(|it| it.binds_an_argument));
        let (name, allowed) = (name.clone(), resolver.allowed);
        resolver.piece.code.declaring_macro = Some(Declaring { name, allowed, shadowed });
    }
    may_declare
}

fn visit_arguments(
    resolver: &mut Resolver<'_>,
    call: &mut Macro,
    (name, kind): (&str, Kind),
    position: Position,
    formatted: &mut Vec<UseId>,
    walker: Walker,
) {
    let (written, holes) = (call.tokens.clone(), resolver.tables.holes.len());
    if kind == Kind::Matches
        && let Ok((mut value, mut pattern)) = call.parse_body_with(match_arguments)
    {
        let scope = resolver.open_scope();
        walker.expr(resolver, &mut value, READ);
        bind(resolver, &mut pattern, None, REFUTABLE);
        if let syn::Pat::Guard(guarded) = &mut pattern {
            walker.expr(resolver, &mut guarded.guard, READ);
        }
        resolver.close_scope(scope);
        call.tokens = quote!(#value, #pattern);
    } else if name == "vec"
        && let Ok((mut value, mut length)) = call.parse_body_with(repeat_arguments)
    {
        [&mut value, &mut length].into_iter().for_each(|it| walker.expr(resolver, it, MOVE));
        call.tokens = quote!(#value; #length);
    } else if let Ok(mut list) = call.parse_body_with(Punctuated::parse_terminated) {
        if kind == Kind::Moving {
            list.iter_mut().for_each(|it| visit_moved(resolver, it, position, walker));
        } else {
            visit_list(resolver, &mut list, (name, kind), formatted, walker);
        }
        if resolver.tables.holes.len() > holes {
            call.tokens = list.to_token_stream();
            // The message quotes the condition, which has to read as it was written.
            if matches!(name, "assert" | "debug_assert") && list.len() == 1 {
                let text = Hole::Intrinsic(Intrinsic::Stringify.into(), written);
                let (condition, text) = (&list[0], resolver.tables.hole(text, call.span()));
                call.tokens = quote!(#condition, "assertion failed: {}", #text);
            }
        }
    } else {
        call.tokens = visit_tokens(resolver, written, formatted);
    }
}

fn visit_moved(
    resolver: &mut Resolver<'_>,
    argument: &mut Expr,
    position: Position,
    walker: Walker,
) {
    walker.expr(resolver, argument, MOVE);
    if position == Position::Extending {
        temporary(resolver, argument, None, (true, Form::Tied), BORROW, Vec::new());
    }
}

fn visit_list(
    resolver: &mut Resolver<'_>,
    arguments: &mut Punctuated<Expr, Token![,]>,
    (name, kind): (&str, Kind),
    formatted: &mut Vec<UseId>,
    walker: Walker,
) {
    let key = |argument: &Expr| {
        if let Expr::Assign(it) = argument { name_of(&it.left).cloned() } else { None }
    };
    let keys: Vec<String> = arguments.iter().filter_map(key).map(|it| it.to_string()).collect();
    let (mut reads, mut pointers) =
        (matches!(kind, Kind::Formatting | Kind::Diverging), Vec::new());
    for (index, argument) in arguments.iter_mut().enumerate() {
        let (first, is_key) = (resolver.tables.uses.len(), key(argument).is_some());
        if let Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) = bare(argument) {
            let found = visit_format(resolver, text, &keys);
            formatted.extend(&found);
            let is_pointer = |name: &Ident| prints_pointer(&text.value(), &plain_name(name));
            pointers
                .extend(found.into_iter().filter(|&it| is_pointer(&resolver.tables.uses[it].name)));
            reads = true;
            continue;
        }
        match argument {
            Expr::Assign(it) if is_key && (reads || kind != Kind::Unknown) => {
                walker.expr(resolver, &mut it.right, READ);
            }
            Expr::Assign(it) if is_key => {
                visit_whole(resolver, &mut it.left, walker);
                walker.expr(resolver, &mut it.right, ANYTHING);
            }
            _ if index == 0 && name.starts_with("write") => {
                walker.expr(resolver, argument, Usage::of(How::Unknown { writes: true }));
            }
            _ if reads && name == "format_args" => walker.expr(resolver, argument, BORROW),
            _ if reads => walker.expr(resolver, argument, READ),
            _ => visit_whole(resolver, argument, walker),
        }
        // What is only formatted reads the same however it is spelled.
        if reads && kind == Kind::Expression {
            let uses = (first..resolver.tables.uses.len()).map(UseId);
            uses.for_each(|id| resolver.tables.uses[id].spelling = Spelling::Free);
        }
    }
    // A reference under the same name would show its own address.
    for pointer in pointers {
        let name = resolver.tables.uses[pointer].name.clone();
        let value = resolver.tables.hole(Hole::Use(pointer), name.span());
        arguments.push(Expr::Verbatim(quote!(#name = #value)));
    }
}

/// Visits an argument, which the macro may want to be an identifier.
fn visit_whole(resolver: &mut Resolver<'_>, argument: &mut Expr, walker: Walker) {
    let is_name = name_of(argument).is_some() && !matches!(argument, Expr::Paren(_));
    let id = resolver.tables.uses.next_id();
    walker.expr(resolver, argument, ANYTHING);
    if is_name && id != resolver.tables.uses.next_id() {
        resolver.tables.uses[id].spelling = Spelling::Required;
    }
}

fn prints_pointer(text: &str, name: &str) -> bool {
    let fields = text
        .split(&format!("{{{name}:"))
        .skip(1)
        .map(|it| it.split('}').next())
        .collect::<Vec<_>>();
    fields.into_iter().flatten().any(|style| style.ends_with('p'))
}

fn visit_format(resolver: &mut Resolver<'_>, text: &syn::LitStr, keys: &[String]) -> Vec<UseId> {
    let mut names = format_names(&text.value());
    names.sort_unstable();
    names.dedup();
    let visit = |name: &String| {
        let variable = resolver.locals.find_text(name, text.span())?.variable?;
        let mut name = resolver.tables.variables[variable].name.clone();
        name.set_span(text.span());
        let id = mention(resolver, &name, READ, Vec::new())?;
        resolver.tables.uses[id].spelling = Spelling::Free;
        Some(id)
    };
    names.iter().filter(|name| !keys.contains(name)).filter_map(visit).collect()
}

/// Takes every name that could be a variable in an expression to be one.
fn visit_tokens(
    resolver: &mut Resolver<'_>,
    tokens: TokenStream,
    formatted: &mut Vec<UseId>,
) -> TokenStream {
    let (input, mut output) = (trees(tokens), TokenStream::new());
    for (index, tree) in input.iter().enumerate() {
        let replacement = match tree {
            TokenTree::Group(inner) => {
                Some(regroup(inner, visit_tokens(resolver, inner.stream(), formatted)).into())
            }
            TokenTree::Literal(literal) => {
                if let Lit::Str(text) = Lit::new(literal.clone()) {
                    formatted.extend(visit_format(resolver, &text, &[]));
                }
                None
            }
            TokenTree::Ident(name) if could_be_variable(&input, index) => {
                let usage = Usage::of(How::Unknown { writes: false });
                let found = mention(resolver, name, usage, projection(&input[index + 1..]));
                // `?name` and `%name` are shorthands that need an identifier.
                let before = input[..index].last();
                let is_first = index == 1 || index > 1 && is_punct(input.get(index - 2), ',');
                let is_shorthand = is_first && (is_punct(before, '?') || is_punct(before, '%'));
                formatted.extend(found.filter(|_| is_shorthand));
                let hole = found.filter(|_| !is_shorthand).map(Hole::Use);
                hole.map(|hole| resolver.tables.hole(hole, name.span()).into_token_stream())
            }
            _ => None,
        };
        output.extend(replacement.unwrap_or_else(|| tree.clone().into()));
    }
    output
}

/// The field or index that `rest` starts with.
fn projection(rest: &[TokenTree]) -> Vec<Projection> {
    let is_call =
        group(rest.get(2), Delimiter::Parenthesis).is_some() || is_punct(rest.get(2), ':');
    match ident(rest.get(1)).filter(|_| is_punct(rest.first(), '.') && !is_call) {
        Some(field) => vec![Projection::Field(field.clone().into())],
        None => Vec::from_iter(group(rest.first(), Delimiter::Bracket).map(|_| Projection::Index)),
    }
}

/// Visits the rules of a `macro_rules!`.
pub fn visit_rules(resolver: &mut Resolver<'_>, rules: &mut TokenStream, span: Span) {
    let (first, mut formatted) = (resolver.piece.code.uses.len(), Vec::new());
    *rules = visit_tokens(resolver, rules.clone(), &mut formatted);
    if !formatted.is_empty() {
        resolver.tables.hole(Hole::Format(formatted, TokenStream::new()), span);
    }
    // Any later call may need them.
    for &id in &resolver.piece.code.uses[first..] {
        resolver.tables.uses[id].is_pinned = true;
        resolver.locals.pinned.push(resolver.tables.uses[id].variable);
    }
}

fn refuse_constructs(resolver: &mut Resolver<'_>, tokens: &TokenStream) {
    let input = trees(tokens.clone());
    for (index, tree) in input.iter().enumerate() {
        let is_channel =
            |name: &Ident| matches!(resolver.meanings.find(name), Some(Meaning::Channel(_)));
        let advice = match tree {
            TokenTree::Group(inner) => {
                refuse_constructs(resolver, &inner.stream());
                continue;
            }
            _ if !could_be_variable(&input, index) => continue,
            _ if is_word(Some(tree), "await") => {
                "a macro's arguments cannot wait; bind the value first, as in `let value = await …;`"
            }
            _ if is_word(Some(tree), "emit")
                && ident(input.get(index + 1)).is_some_and(is_channel) =>
            {
                "a macro's arguments are ordinary Rust and cannot `emit`; \
                 write the `emit` as a statement outside the macro"
            }
            _ => continue,
        };
        resolver.diagnostics.error(tree.span(), advice);
    }
}

fn refuse_hidden_jump(resolver: &mut Resolver<'_>, name: &Ident) {
    let effects = resolver.definitions.effects(name);
    let Some(jump) = effects.and_then(|effects| effects.jump) else { return };
    let (target, left) = match jump {
        "break" | "continue" => (resolver.targets.find(None), "a loop of the machine that waits"),
        _ => (resolver.targets.machine(), "the machine"),
    };
    let is_in_macro = resolver.piece.outside_macro.is_some();
    if target.is_some_and(|index| resolver.targets[index].id.is_some()) && !is_in_macro {
        let advice = format!(
            "`{name}!` has a `{jump}` inside, which cannot leave {left}; write the `{jump}` here"
        );
        resolver.diagnostics.error(name.span(), advice);
    }
}
