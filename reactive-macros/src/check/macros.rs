//! Macro calls, whose arguments may or may not be expressions.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, Lit, Macro, Pat, Token, Type};

use super::Checker;
use super::code::Mode;
use super::control::may_jump;
use super::types::{bare, bare_type, name_of};
use crate::program::{Hole, Use};
use crate::syntax::tokens::{ident, is_joint, is_punct, is_word, regroup, trees};

/// These only read their arguments.
const FORMATTING: [&str; 14] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "print",
    "println",
    "write",
    "writeln",
];
const DIVERGING: [&str; 4] = ["panic", "todo", "unimplemented", "unreachable"];
const MOVING: [&str; 3] = ["dbg", "pin", "vec"];
/// These never evaluate their arguments.
const INERT: [&str; 6] = ["cfg", "concat", "env", "offset_of", "option_env", "stringify"];

/// What a call does with variables, apart from using them in expressions.
#[derive(Default)]
struct Mentions {
    formatted: Vec<Use>,
    lent: Vec<Use>,
}

impl Checker<'_> {
    /// Visits a macro call, and gives the hole that has to replace it, if one does.
    pub(super) fn visit_macro_call(&mut self, call: &mut Macro) -> Option<Expr> {
        let name = call.path.segments.last()?.ident.to_string();
        let name = name.as_str();
        if INERT.contains(&name) {
            return None;
        }
        if name == "reactive" {
            self.note_escape();
            call.tokens = self.visit_tokens(call.tokens.clone(), &mut Mentions::default());
            return None;
        }
        self.refuse_waits(&call.tokens);
        let (written, holes) = (call.tokens.clone(), self.holes.len());
        let mut mentions = Mentions::default();
        if name == "matches"
            && let Ok((mut value, mut pattern)) = call.parse_body_with(match_arguments)
        {
            let mark = self.locals.mark();
            self.visit(&mut value, Mode::Read);
            self.bind(&mut pattern, None, false);
            self.locals.release(mark);
            call.tokens = quote!(#value, #pattern);
        } else if name == "vec"
            && let Ok((mut value, mut length)) = call.parse_body_with(repeat_arguments)
        {
            self.visit_operands(None, vec![&mut value, &mut length]);
            call.tokens = quote!(#value; #length);
        } else if let Ok(mut list) = call.parse_body_with(Punctuated::parse_terminated) {
            self.visit_arguments(name, &mut list, &mut mentions);
            if self.holes.len() > holes {
                call.tokens = list.to_token_stream();
                // The message quotes the condition, which has to read as it was written.
                if matches!(name, "assert" | "debug_assert") && list.len() == 1 {
                    let condition = &list[0];
                    let text = quote!(__rt::core::stringify!(#written));
                    call.tokens = quote!(#condition, "assertion failed: {}", #text);
                }
            }
        } else {
            call.tokens = self.visit_tokens(written, &mut mentions);
        }
        if !FORMATTING.contains(&name) || name.contains("assert") {
            self.note_escape();
        }
        if DIVERGING.contains(&name) {
            self.flow.diverge();
        }
        let Mentions { formatted, lent } = mentions;
        (!formatted.is_empty() || !lent.is_empty()).then(|| {
            let hole = Hole::Macro { formatted, lent };
            self.hole(hole, call.path.span(), Some(call.to_token_stream()))
        })
    }

    fn visit_arguments(
        &mut self,
        name: &str,
        arguments: &mut Punctuated<Expr, Token![,]>,
        mentions: &mut Mentions,
    ) {
        if MOVING.contains(&name) {
            return self.visit_operands(None, arguments.iter_mut().collect());
        }
        let is_known = FORMATTING.contains(&name) || DIVERGING.contains(&name);
        let named = arguments.iter().filter_map(|argument| match argument {
            Expr::Assign(assignment) => name_of(&assignment.left).map(Ident::to_string),
            _ => None,
        });
        let named: Vec<String> = named.collect();
        let (start, mut after_text) = (self.flow.current, false);
        let outside = self.code.outside_macro;
        if !is_known {
            self.code.outside_macro = self.targets.len();
        }
        // A jump would leave a variable that is lent where it is.
        let can_lend = !arguments.iter().any(may_jump);
        for (index, argument) in arguments.iter_mut().enumerate() {
            if let Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) = bare(argument) {
                self.visit_format(&text.value(), text.span(), &named, mentions);
                after_text = true;
            } else if let Expr::Assign(assignment) = argument
                && name_of(&assignment.left).is_some()
            {
                self.visit(&mut assignment.right, Mode::Read);
            } else if is_known || after_text {
                let writes = index == 0 && name.starts_with("write");
                self.visit(argument, if writes { Mode::Write } else { Mode::Read });
            } else if let Some(variable) = self.lendable(argument).filter(|_| can_lend) {
                // The macro may want an identifier, so the variable is lent under its own name.
                let mention = self.mention(&variable, Mode::Unknown { writes: true }, 0);
                add(&mut mentions.lent, mention);
            } else {
                self.visit(argument, Mode::Unknown { writes: true });
            }
        }
        self.code.outside_macro = outside;
        // The macro need not evaluate every argument.
        let end = self.flow.step();
        self.flow.edge(start, end);
    }

    /// The name that is the whole argument, unless it is better left in its place.
    fn lendable(&self, argument: &Expr) -> Option<Ident> {
        let name = name_of(argument).filter(|_| !matches!(argument, Expr::Paren(_)))?;
        let stays = self.resolve(name).and_then(|local| local.variable).is_some_and(|variable| {
            let ty = self.variables[variable].ty.as_ref();
            self.code.borrowed.contains(&variable)
                || ty.is_some_and(|ty| matches!(bare_type(ty), Type::Array(_)))
        });
        (!stays).then(|| name.clone())
    }

    fn visit_format(&mut self, text: &str, span: Span, named: &[String], mentions: &mut Mentions) {
        for name in format_names(text).into_iter().filter(|name| !named.contains(name)) {
            if let Some((name, _)) = self.resolve_text(&name, span) {
                let mention = self.mention(&name, Mode::Read, 0);
                add(&mut mentions.formatted, mention);
            }
        }
    }

    /// Takes every name that could be a variable in an expression to be one.
    fn visit_tokens(&mut self, tokens: TokenStream, mentions: &mut Mentions) -> TokenStream {
        let input = trees(tokens);
        let mut output = TokenStream::new();
        for (index, tree) in input.iter().enumerate() {
            match tree {
                TokenTree::Group(group) => {
                    output.extend([regroup(group, self.visit_tokens(group.stream(), mentions))]);
                    continue;
                }
                TokenTree::Literal(literal) => {
                    if let Lit::Str(text) = Lit::new(literal.clone()) {
                        self.visit_format(&text.value(), text.span(), &[], mentions);
                    }
                }
                TokenTree::Ident(name) if could_be_variable(&input, index) => {
                    let mention = self.mention(name, Mode::Unknown { writes: false }, 0);
                    // `?name` and `%name` are shorthands that need an identifier.
                    let before = index.checked_sub(1).and_then(|index| input.get(index));
                    let is_first = index == 1 || index > 1 && is_punct(input.get(index - 2), ',');
                    if is_first && (is_punct(before, '?') || is_punct(before, '%')) {
                        add(&mut mentions.formatted, mention);
                    } else if let Some(mention) = mention {
                        self.hole(Hole::Use(mention), name.span(), None).to_tokens(&mut output);
                        continue;
                    }
                }
                _ => {}
            }
            output.extend([tree.clone()]);
        }
        output
    }

    /// Visits the rules of a `macro_rules!`.
    pub(super) fn visit_rules(&mut self, rules: &mut TokenStream) {
        let first = self.code.mentioned.len();
        let mut mentions = Mentions::default();
        *rules = self.visit_tokens(rules.clone(), &mut mentions);
        if !mentions.formatted.is_empty() {
            let hole = Hole::Macro { formatted: mentions.formatted, lent: Vec::new() };
            self.code.unmarked.push(self.holes.push(hole));
        }
        // Any later call may need them.
        self.pinned.extend(&self.code.mentioned[first..]);
    }

    fn refuse_waits(&mut self, tokens: &TokenStream) {
        let input = trees(tokens.clone());
        for (index, tree) in input.iter().enumerate() {
            if let TokenTree::Group(group) = tree {
                self.refuse_waits(&group.stream());
            } else if is_word(Some(tree), "await") && could_be_variable(&input, index) {
                let advice = "a macro's arguments cannot wait; \
                              bind the value first, as in `let value = await …;`";
                self.diagnostics.error(tree.span(), advice);
            }
        }
    }
}

fn add(uses: &mut Vec<Use>, mention: Option<Use>) {
    let is_new = |mention: &Use| uses.iter().all(|other| other.variable != mention.variable);
    if let Some(mention) = mention.filter(is_new) {
        uses.push(mention);
    }
}

/// Whether some name that could be a variable is `wanted`.
pub fn has_free_name(tokens: TokenStream, wanted: &impl Fn(&Ident) -> bool) -> bool {
    let input = trees(tokens);
    input.iter().enumerate().any(|(index, tree)| match tree {
        TokenTree::Group(group) => has_free_name(group.stream(), wanted),
        TokenTree::Ident(name) => could_be_variable(&input, index) && wanted(name),
        TokenTree::Literal(literal) => match Lit::new(literal.clone()) {
            Lit::Str(text) => format_names(&text.value()).iter().any(|name| {
                syn::parse_str(name).is_ok_and(|mut name: Ident| {
                    name.set_span(text.span());
                    wanted(&name)
                })
            }),
            _ => false,
        },
        TokenTree::Punct(_) => false,
    })
}

/// Whether the name at `index` is no member, path segment, label, key or macro.
fn could_be_variable(input: &[TokenTree], index: usize) -> bool {
    let before = |distance: usize| index.checked_sub(distance).and_then(|index| input.get(index));
    let (next, second) = (input.get(index + 1), input.get(index + 2));
    let is_member = is_punct(before(1), '.') && !is_punct(before(2), '.');
    let is_segment = is_punct(before(1), ':') && is_punct(before(2), ':');
    let is_key = is_punct(next, '=')
        && !(is_joint(next) && (is_punct(second, '=') || is_punct(second, '>')))
        && is_punct(before(1), ',');
    let is_macro = is_punct(next, '!') && !is_punct(second, '=');
    let is_declared = ident(before(1)).is_some_and(|word| word == "let" || word == "fn");
    let is_marked = is_punct(before(1), '\'') || is_punct(before(1), '$');
    !(is_member
        || is_segment
        || is_key
        || is_macro
        || is_declared
        || is_marked
        || is_punct(next, ':'))
}

fn repeat_arguments(input: ParseStream<'_>) -> syn::Result<(Expr, Expr)> {
    let value = input.parse()?;
    input.parse::<Token![;]>()?;
    Ok((value, input.parse()?))
}

fn match_arguments(input: ParseStream<'_>) -> syn::Result<(Expr, Pat)> {
    let value = input.parse()?;
    input.parse::<Token![,]>()?;
    let mut pattern = Pat::parse_multi_with_leading_vert(input)?;
    if let Some(if_token) = input.parse()? {
        let (pat, guard) = (Box::new(pattern), Box::new(Expr::parse(input)?));
        pattern = Pat::Guard(syn::PatGuard { attrs: Vec::new(), pat, if_token, guard });
    }
    input.parse::<Option<Token![,]>>()?;
    Ok((value, pattern))
}

/// The names in a format string: those of `{name}`, and those of a width or precision `name$`.
fn format_names(text: &str) -> Vec<String> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut names = Vec::new();
    for opened in text.replace("{{", "").split('{').skip(1) {
        let Some((field, _)) = opened.split_once('}') else { continue };
        let (argument, style) = field.split_once(':').unwrap_or((field, ""));
        names.push(argument.trim().to_owned());
        for counted in style.split_inclusive('$').filter_map(|part| part.strip_suffix('$')) {
            let name = counted.rsplit(|letter| !is_word(letter)).next().unwrap_or_default();
            names.push(name.trim_start_matches('0').to_owned());
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

#[cfg(test)]
mod tests {
    use super::format_names;

    #[test]
    fn a_format_string_names_arguments_widths_and_precisions() {
        assert_eq!(format_names("{{no}} {} {a} {b:>0w$.p$} {{{c:?}}}"), ["a", "b", "w", "p", "c"]);
    }
}
