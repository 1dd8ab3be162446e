//! Finds the reactive constructs among ordinary Rust, and leaves placeholders where they stood.

use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::parse::{ParseStream, Parser};
use syn::{Block, Error, Expr, Pat, Result, Stmt, Token, Type};

use super::reading::{Reading, missing_expr, missing_name, verbatim_block};
use super::tokens::{self, group, ident, is_joint, is_punct, is_word, regroup, trees};
use super::words::words_as_names;
use super::{Construct, Header};
use crate::diagnostics::Diagnostics;

const PLACEHOLDER: &str = "__reactive_";
/// Ends the placeholder of a construct that ends with a block, and so is put in braces.
const BRACED: &str = "_block";
/// Completes a half-typed `x.`, so that the machine still expands and rustc lists the fields.
const INCOMPLETE: &str = "name_missing_after_the_dot";
/// The macro that stands for `pattern: Type` in the head of a `for`.
const TYPED: &str = "__typed";

/// The only words that can follow a name in ordinary Rust.
const INFIX: [&str; 6] = ["as", "else", "for", "if", "in", "where"];
pub(super) const STATEMENT_KEYWORDS: [&str; 9] =
    ["let", "if", "match", "loop", "while", "for", "return", "break", "continue"];

/// The words that start a construct if an operand follows.
const BEFORE_OPERANDS: &str = "await emit event every freezable pool present repeat \
                                          resume run signal spawn suspend sustain until watching when";

/// The number of the construct that `ident` stands for.
pub fn placeholder_index(ident: &Ident) -> Option<usize> {
    ident.to_string().strip_prefix(PLACEHOLDER)?.trim_end_matches(BRACED).parse().ok()
}

/// Whether the braces round a placeholder are part of it, rather than a block of the user's.
pub fn is_braced(ident: &Ident) -> bool {
    ident.to_string().ends_with(BRACED)
}

/// The number of the construct that `expr` stands for.
pub fn placeholder(expr: &Expr) -> Option<usize> {
    match expr {
        Expr::Group(group) => placeholder(&group.expr),
        Expr::Path(path) => placeholder_index(path.path.get_ident()?),
        Expr::Block(block) => match &block.block.stmts[..] {
            [Stmt::Expr(Expr::Path(inner), None)] => {
                let name = inner.path.get_ident()?;
                placeholder_index(name).filter(|_| is_braced(name))
            }
            _ => None,
        },
        _ => None,
    }
}

/// Whether `ident` is the macro round the `pattern: Type` of a `for`.
pub fn is_typed_pattern(ident: &Ident) -> bool {
    ident == TYPED
}

/// The pattern and type of `for pattern: Type in …`.
pub fn typed_pattern(pattern: &Pat) -> Option<Result<(Pat, Type)>> {
    let Pat::Macro(call) = pattern else { return None };
    call.mac.path.is_ident(TYPED).then(|| {
        call.mac.parse_body_with(|input: ParseStream<'_>| {
            let pattern = Pat::parse_multi_with_leading_vert(input)?;
            input.parse::<Token![:]>()?;
            Ok((pattern, input.parse()?))
        })
    })
}

/// What could start at a token, going by those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Position {
    /// Between `if`, `while`, `match` or `for` and its block.
    Head,
    Operand,
    Value,
    /// After the `=>` of a `match`.
    Arm,
    Statement,
}

pub(super) struct Cursor<'t> {
    pub(super) rest: &'t [TokenTree],
    /// Where to point when there are no more tokens.
    end: Span,
}

impl<'t> Cursor<'t> {
    pub(super) fn new(rest: &'t [TokenTree], end: Span) -> Self {
        Self { rest, end }
    }

    pub(super) fn peek(&self) -> Option<&'t TokenTree> {
        self.rest.first()
    }

    pub(super) fn ahead(&self, distance: usize) -> Option<&'t TokenTree> {
        self.rest.get(distance)
    }

    pub(super) fn span(&self) -> Span {
        self.peek().map_or(self.end, TokenTree::span)
    }

    pub(super) fn take(&mut self, count: usize) -> &'t [TokenTree] {
        let taken;
        (taken, self.rest) = self.rest.split_at(count.min(self.rest.len()));
        taken
    }

    pub(super) fn bump(&mut self) {
        self.take(1);
    }

    /// Takes the tokens before the first for which `stop` holds, given it and those after it.
    pub(super) fn take_until(&mut self, stop: impl Fn(&[TokenTree]) -> bool) -> &'t [TokenTree] {
        let count = (0..self.rest.len()).find(|&index| stop(&self.rest[index..]));
        self.take(count.unwrap_or(self.rest.len()))
    }

    /// Takes the tokens up to a group that is outside all `<…>`.
    pub(super) fn take_angled(&mut self) -> &'t [TokenTree] {
        let mut depth = 0_usize;
        let count = (0..self.rest.len()).find(|&index| {
            let tree = self.rest.get(index);
            let is_arrow = index > 0 && is_punct(self.rest.get(index - 1), '-');
            depth += usize::from(is_punct(tree, '<'));
            depth = depth.saturating_sub(usize::from(is_punct(tree, '>') && !is_arrow));
            let opens = [Delimiter::Parenthesis, Delimiter::Brace];
            is_punct(tree, ';') || depth == 0 && opens.iter().any(|&d| group(tree, d).is_some())
        });
        self.take(count.unwrap_or(self.rest.len()))
    }

    pub(super) fn eat_word(&mut self, word: &str) -> bool {
        let found = is_word(self.peek(), word);
        self.take(usize::from(found));
        found
    }

    pub(super) fn eat_group(&mut self, delimiter: Delimiter) -> Option<&'t Group> {
        let found = group(self.peek(), delimiter)?;
        self.bump();
        Some(found)
    }
}

pub(super) struct Scanner<'d> {
    pub(super) diagnostics: &'d mut Diagnostics,
    pub(super) reading: Reading,
    pub(super) constructs: Vec<Option<Construct>>,
    /// Which of `pause` and `halt` the machine uses as names, and so cannot end a block with.
    pub(super) names: Vec<String>,
    pub(super) is_item: bool,
    /// How many groups are open, the machine's own braces included.
    pub(super) depth: usize,
    /// Whether a mistake has made the scanner pass over tokens of the open block.
    pub(super) has_skipped: bool,
}

impl<'d> Scanner<'d> {
    pub(super) fn new(
        diagnostics: &'d mut Diagnostics,
        reading: Reading,
        header: &Header,
        body: &TokenStream,
    ) -> Self {
        let context = header.context.iter().map(|context| &context.name);
        let given = header.parameters.iter().map(|it| &it.name).chain(context);
        let mut names = given.map(Ident::to_string).collect();
        words_as_names(body.clone(), &mut names);
        let (constructs, is_item) = (Vec::new(), header.is_item());
        Self { diagnostics, reading, constructs, names, is_item, depth: 0, has_skipped: false }
    }

    /// The block `braces` with `statements` in it. One that does not parse is reported.
    pub(super) fn block_of(&mut self, braces: &Group, statements: TokenStream) -> Block {
        let outer = std::mem::take(&mut self.has_skipped);
        let scanned = self.scan(&trees(statements), Position::Statement, braces.span_close());
        let has_skipped = self.has_skipped;
        self.has_skipped |= outer;
        if self.reading == Reading::Lenient {
            return verbatim_block(scanned, braces.span());
        }
        let parsed = syn::parse2(regroup(braces, scanned).into());
        // What is left after a mistake need not make sense.
        let block = if has_skipped { parsed.ok() } else { self.diagnostics.keep(parsed) };
        block.unwrap_or_else(|| {
            let unknown = self.placeholder(None, braces.span());
            syn::parse_quote!({ #unknown })
        })
    }

    pub(super) fn block(&mut self, cursor: &mut Cursor<'_>) -> Result<Block> {
        let (braces, span) = (cursor.eat_group(Delimiter::Brace), cursor.span());
        let block = braces.map(|braces| self.block_of(braces, braces.stream()));
        let block = block.ok_or_else(|| Error::new(span, "expected a block"));
        self.reading.or_blank(block, || verbatim_block(TokenStream::new(), Span::call_site()))
    }

    /// A mistake that a lenient reading goes past.
    pub(super) fn object(&self, span: Span, message: impl std::fmt::Display) -> Result<()> {
        self.reading.or_blank(Err(Error::new(span, message)), || ())
    }

    pub(super) fn name(&self, cursor: &mut Cursor<'_>, what: &str) -> Result<Ident> {
        let name = ident(cursor.peek()).filter(|&it| !STATEMENT_KEYWORDS.iter().any(|k| it == k));
        let name = name.cloned().inspect(|_| cursor.bump());
        let name = name.ok_or_else(|| Error::new(cursor.span(), format!("expected {what}")));
        self.reading.or_blank(name, || missing_name(Span::call_site()))
    }

    pub(super) fn arguments(&mut self, parentheses: &Group) -> Result<Vec<Expr>> {
        let scanned =
            self.scan(&trees(parentheses.stream()), Position::Value, parentheses.span_close());
        if self.reading == Reading::Lenient {
            return Ok(vec![Expr::Verbatim(scanned)]);
        }
        let list = |input: ParseStream<'_>| {
            let contents;
            syn::parenthesized!(contents in input);
            contents.parse_terminated(<Expr as syn::parse::Parse>::parse, Token![,])
        };
        Ok(list.parse2(regroup(parentheses, scanned).into())?.into_iter().collect())
    }

    pub(super) fn sole_argument(&mut self, cursor: &mut Cursor<'_>, what: &str) -> Result<Expr> {
        let expected = |span| Error::new(span, format!("expected one argument, {what}"));
        let Some(parentheses) = cursor.eat_group(Delimiter::Parenthesis) else {
            return self.reading.or_blank(Err(expected(cursor.span())), missing_expr);
        };
        let [only] =
            self.arguments(parentheses)?.try_into().or(Err(expected(parentheses.span())))?;
        Ok(only)
    }

    fn placeholder(&mut self, construct: Option<Construct>, span: Span) -> Ident {
        self.constructs.push(construct);
        Ident::new(&format!("{PLACEHOLDER}{}", self.constructs.len() - 1), span)
    }

    pub(super) fn scan(&mut self, input: &[TokenTree], first: Position, end: Span) -> TokenStream {
        let mut cursor = Cursor::new(input, end);
        let mut output: Vec<TokenTree> = Vec::new();
        // Between `if`, `while`, `match` or `for` and its block, `name {` starts no construct.
        let mut in_head = false;
        let mut position = first;
        self.depth += 1;
        while let Some(tree) = cursor.peek() {
            if position == Position::Statement
                && let Some(mark) = self.export(&mut cursor)
            {
                output.extend(mark);
                continue;
            }
            let here = if in_head { Position::Head } else { position };
            let is_member = is_punct(output.last(), '\'') || ends_with_dot(&output);
            if !is_member && let Some(found) = self.construct(&mut cursor, here, &output) {
                let name = self.placeholder(found.construct, tree.span());
                if found.is_block {
                    let name = Ident::new(&format!("{name}{BRACED}"), name.span());
                    output.extend(quote_spanned!(tree.span()=> { #name }));
                    position = first.max(Position::Value);
                } else {
                    output.push(name.into());
                    position = Position::Operand;
                }
                continue;
            }
            cursor.bump();
            let before = std::mem::replace(&mut position, Position::Operand);
            let mut tree = tree.clone();
            match &tree {
                TokenTree::Group(inner) => {
                    let is_attribute = is_punct(output.last(), '#');
                    if is_attribute {
                        position = before;
                    } else if inner.delimiter() == Delimiter::Brace {
                        (in_head, position) = (false, Position::Statement);
                    }
                    if !is_attribute && !ends_with_macro_name(&output) {
                        let first = match inner.delimiter() {
                            Delimiter::Brace => Position::Statement,
                            Delimiter::None => before,
                            _ => Position::Operand,
                        };
                        let scanned = self.scan(&trees(inner.stream()), first, inner.span_close());
                        tree = regroup(inner, scanned);
                    }
                }
                TokenTree::Ident(word) => match word.to_string().as_str() {
                    "if" | "while" | "match" => in_head = true,
                    "for" => {
                        in_head = true;
                        output.push(tree);
                        output.extend(typed_for_pattern(&mut cursor).unwrap_or_default());
                        continue;
                    }
                    "return" | "break" => position = Position::Value,
                    _ => {}
                },
                TokenTree::Punct(punct) => match punct.as_char() {
                    ';' => (in_head, position) = (false, first.max(Position::Value)),
                    '#' => position = before,
                    '>' if is_punct(output.last(), '=') && is_joint(output.last()) => {
                        (in_head, position) = (false, Position::Arm);
                    }
                    '=' => position = Position::Value,
                    ':' if ends_with_label(&output) => position = Position::Value,
                    '.' if !is_punct(output.last(), '.') => {
                        output.push(tree.clone());
                        if let Some(filler) = incomplete_member(&cursor, punct.span()) {
                            output.extend(filler);
                            position = Position::Statement;
                        }
                        continue;
                    }
                    _ => {}
                },
                TokenTree::Literal(_) => {}
            }
            output.push(tree);
        }
        self.depth -= 1;
        output.into_iter().collect()
    }
}

/// Whether `tree` is a word that cannot follow a name in ordinary Rust.
pub(super) fn is_operand_word(tree: Option<&TokenTree>) -> bool {
    ident(tree).is_some_and(|word| !INFIX.iter().any(|infix| word == infix))
}

/// Whether `rest` starts a construct, and could be nothing else wherever it stood.
pub(super) fn starts_construct(rest: &[TokenTree]) -> bool {
    let next = rest.get(1);
    let has_operand = is_operand_word(next)
        || matches!(next, Some(TokenTree::Literal(_)))
        || is_punct(next, '!') && ident(rest.get(2)).is_some();
    has_operand && BEFORE_OPERANDS.split(' ').any(|word| is_word(rest.first(), word))
}

fn ends_with_dot(output: &[TokenTree]) -> bool {
    let mut back = output.iter().rev();
    is_punct(back.next(), '.') && !is_punct(back.next(), '.')
}

fn ends_with_label(output: &[TokenTree]) -> bool {
    let mut back = output.iter().rev();
    ident(back.next()).is_some() && is_punct(back.next(), '\'')
}

/// Whether a group after `output` holds the arguments or rules of a macro.
fn ends_with_macro_name(output: &[TokenTree]) -> bool {
    let mut back = output.iter().rev();
    let (last, second, third) = (back.next(), back.next(), back.next());
    let is_name = |word: &Ident| !STATEMENT_KEYWORDS.iter().any(|keyword| word == keyword);
    is_punct(last, '!') && ident(second).is_some_and(is_name)
        || is_punct(second, '!') && is_word(third, "macro_rules")
}

/// Wraps the `pattern: Type` after a `for`, which is not Rust, in something that is.
fn typed_for_pattern(cursor: &mut Cursor<'_>) -> Option<TokenStream> {
    let ends = |tree| is_word(Some(tree), "in") || is_punct(Some(tree), ';');
    let length = cursor.rest.iter().take(64).position(ends)?;
    let head = &cursor.rest[..length];
    let is_colon = |index: usize| {
        let before = index.checked_sub(1).and_then(|index| head.get(index));
        is_punct(head.get(index), ':')
            && !is_punct(head.get(index + 1), ':')
            && !is_punct(before, ':')
    };
    (is_word(cursor.ahead(length), "in") && (0..length).any(is_colon)).then(|| {
        let (name, head) = (Ident::new(TYPED, cursor.span()), tokens::stream(cursor.take(length)));
        quote!(#name!(#head))
    })
}

/// What has to follow a `.` for the code to parse, if the user has not typed the member yet.
fn incomplete_member(after: &Cursor<'_>, dot: Span) -> Option<Vec<TokenTree>> {
    let next = after.peek();
    let name = Ident::new(INCOMPLETE, dot).into();
    if next.is_none() || is_punct(next, ';') || is_punct(next, ',') {
        return Some(vec![name]);
    }
    let is_keyword = STATEMENT_KEYWORDS.iter().any(|keyword| is_word(next, keyword));
    (is_keyword || starts_construct(after.rest))
        .then(|| vec![name, Punct::new(';', Spacing::Alone).into()])
}
