//! The grammar of each reactive statement.

use proc_macro2::{Delimiter, Span, TokenTree};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Attribute, Block, Error, Expr, Result};

use super::head::{binding_of, take_binding};
use super::scanner::{Cursor, Position, Scanner, is_operand_word};
use super::tokens::{self, group, ident, is_joint, is_punct, is_word};
use super::{Construct, ConstructKind, Head, Join, Reading, cfg, ports};

pub(super) struct Found {
    /// `None` after a mistake, which has been reported.
    pub construct: Option<Construct>,
    /// Whether it ends with a block, and so needs no semicolon.
    pub is_block: bool,
}

impl Scanner<'_> {
    /// Parses the construct at `cursor`, if one starts there.
    pub(super) fn construct(
        &mut self,
        cursor: &mut Cursor<'_>,
        position: Position,
        before: &[TokenTree],
    ) -> Option<Found> {
        let keyword = ident(cursor.peek())?;
        let (word, span) = (keyword.to_string(), keyword.span());
        let is_block = self.recognize(&word, cursor, position, before)?;
        if !matches!(word.as_str(), "signal" | "event" | "level") {
            cursor.bump();
        }
        let (start, mistakes) = (cursor.rest, self.diagnostics.errors.len());
        let parsed = self.kind(&word, span, cursor, position);
        // If a part of it has a mistake, the rest may have been cut up wrongly.
        let is_reported = self.diagnostics.errors.len() > mistakes;
        let kind = if is_reported { parsed.ok() } else { self.diagnostics.keep(parsed) };
        if kind.is_none() && self.reading == Reading::Lenient {
            // Its tokens are read again as statements.
            cursor.rest = start;
        } else if kind.is_none() {
            skip_rest(cursor, is_block);
            let lost = &start[..start.len() - cursor.rest.len()];
            let declares = |it| ["signal", "event", "pool"].iter().any(|k| is_word(Some(it), k));
            self.diagnostics.has_unread_declaration |= word == "pool" || lost.iter().any(declares);
        }
        self.has_skipped |= self.diagnostics.errors.len() > mistakes
            && matches!(kind, None | Some(ConstructKind::Declare(_)));
        Some(Found { construct: kind.map(|kind| Construct { span, kind }), is_block })
    }

    /// Whether `word` is a keyword here, and if so whether its construct ends with a block.
    fn recognize(
        &mut self,
        word: &str,
        cursor: &Cursor<'_>,
        position: Position,
        before: &[TokenTree],
    ) -> Option<bool> {
        let next = cursor.ahead(1);
        let has_operand = is_operand_word(next)
            || matches!(next, Some(TokenTree::Literal(_)))
            || group(next, Delimiter::None).is_some();
        let has_block = group(next, Delimiter::Brace).is_some();
        let at_statement = position == Position::Statement;
        let (is_keyword, is_block) = match word {
            "await" => (true, false),
            "extern" => (is_word(next, "future"), false),
            "pause" | "halt" => {
                let is_last = next.is_none() && position >= Position::Arm
                    || is_punct(next, ',') && position == Position::Arm;
                let is_name = self.names.iter().any(|name| name == word);
                (at_statement && is_punct(next, ';') || is_last && !is_name, false)
            }
            "emit" | "sustain" | "signal" | "event" | "pool" | "spawn" | "run" | "resume" => {
                (has_operand, false)
            }
            "input" | "output" | "inout" | "context" | "level" => {
                (has_operand && at_statement, false)
            }
            "freezable" => (has_operand || starts_freezable(&cursor.rest[1..]), false),
            "finalize" => (has_block && position >= Position::Value, true),
            "par" => (has_block && (at_statement || joiner(&cursor.rest[2..]).is_some()), true),
            "timed" => (starts_timed(before, &cursor.rest[1..], position), true),
            "every" | "present" | "when" | "suspend" | "watching" | "until" | "repeat" => {
                (has_operand || position >= Position::Value && self.has_head(word, cursor), true)
            }
            _ => return None,
        };
        is_keyword.then_some(is_block)
    }

    /// Tells `until (a | b) { … }` from a call of a function named `until`.
    fn has_head(&mut self, word: &str, cursor: &Cursor<'_>) -> bool {
        if binding_of(&cursor.rest[1..]).is_some_and(|(pattern, _)| pattern.is_ok()) {
            return true;
        }
        let mut ahead = Cursor::new(&cursor.rest[1..], cursor.span());
        let head = take_head(&mut ahead);
        let opens = |symbol| is_punct(head.first(), symbol);
        let is_grouped = matches!(head.first(), Some(TokenTree::Group(_)));
        if group(ahead.peek(), Delimiter::Brace).is_none()
            || !(is_grouped || opens('!') || opens('*') || opens('&'))
        {
            return false;
        }
        if word == "repeat" {
            let mut waits = false;
            tokens::for_each_ident(tokens::stream(head), &mut |word| waits |= word == "await");
            return waits || syn::parse2::<Expr>(tokens::stream(head)).is_ok();
        }
        let trigger = head.split(|tree| is_word(Some(tree), "if")).next().unwrap_or(head);
        let (reading, mistakes) = (self.reading, self.diagnostics.errors.len());
        self.reading = Reading::Strict;
        let is_trigger = self.whole_trigger(trigger, ahead.span()).is_ok();
        self.reading = reading;
        self.diagnostics.errors.truncate(mistakes);
        is_trigger || head.iter().any(|tree| is_word(Some(tree), "in"))
    }

    fn kind(
        &mut self,
        word: &str,
        span: Span,
        cursor: &mut Cursor<'_>,
        position: Position,
    ) -> Result<ConstructKind> {
        Ok(match word {
            "pause" => ConstructKind::Pause,
            "halt" => ConstructKind::Halt,
            "await" => ConstructKind::Await(self.head(cursor, position == Position::Head)?),
            "extern" => ConstructKind::Extern(self.future(cursor)?),
            "signal" | "event" | "level" => {
                ConstructKind::Declare(ports::locals(cursor, self.diagnostics))
            }
            "emit" | "sustain" => {
                let name = self.name(cursor, "a signal or an event")?;
                let has_value = group(cursor.peek(), Delimiter::Parenthesis).is_some();
                let what = "the payload; several values go in a tuple, and none needs no brackets";
                let value = has_value.then(|| self.sole_argument(cursor, what)).transpose()?;
                match word {
                    "emit" => ConstructKind::Emit { name, value },
                    _ => ConstructKind::Sustain { name, value },
                }
            }
            "timed" => ConstructKind::Timed(self.block(cursor)?),
            "finalize" => ConstructKind::Finalize(self.block(cursor)?),
            "par" => self.par(cursor)?,
            "repeat" => {
                let head = self.scan(take_head(cursor), Position::Operand, cursor.span());
                let count = self.reading.rust(head, Expr::Verbatim)?;
                ConstructKind::Repeat { count, body: self.block(cursor)? }
            }
            "every" | "present" | "when" | "suspend" | "watching" | "until" => {
                self.triggered(word, cursor)?
            }
            "run" | "resume" => ConstructKind::Run(self.run(word == "resume", None, cursor)?),
            "freezable" => {
                let condition = self.condition(word, cursor)?.trigger;
                let resumes = cursor.eat_word("resume");
                if !resumes && !cursor.eat_word("run") {
                    self.object(cursor.span(), "expected `run` or `resume`")?;
                }
                ConstructKind::Run(self.run(resumes, Some(condition), cursor)?)
            }
            "pool" => self.pool(cursor)?,
            "spawn" => {
                let pool = self.name(cursor, "the name of a pool")?;
                ConstructKind::Spawn { pool, machine: self.sole_argument(cursor, "a machine")? }
            }
            _ => return Err(Error::new(span, ports::MISPLACED_PORT)),
        })
    }

    fn par(&mut self, cursor: &mut Cursor<'_>) -> Result<ConstructKind> {
        let mut branches = vec![self.block(cursor)?];
        let join = joiner(cursor.rest).unwrap_or(Join::And);
        let mut mixed = None;
        while let Some(next) = joiner(cursor.rest) {
            let attributes = tokens::stream(cursor.take(attributes_length(cursor.rest)));
            let attributes = Attribute::parse_outer.parse2(attributes)?;
            mixed = mixed.or((next != join).then(|| cursor.span()));
            cursor.bump();
            if cfg::is_disabled(&attributes) {
                cursor.bump();
                continue;
            }
            if let Some(attribute) = attributes.first() {
                let advice =
                    "a branch can have only `#[cfg]`; move this inside it, or before `par`";
                self.diagnostics.error(attribute.span(), advice);
            }
            branches.push(self.block(cursor)?);
        }
        if let Some(span) = mixed {
            let advice = "one `par` cannot mix `and` and `or`; \
                          nest them, as in `par { par { … } and { … } } or { … }`";
            self.diagnostics.error(span, advice);
        }
        Ok(ConstructKind::Par { join, branches })
    }

    /// The statements of the form `keyword [pattern in] trigger [if test] { … } [else { … }]`.
    fn triggered(&mut self, word: &str, cursor: &mut Cursor<'_>) -> Result<ConstructKind> {
        let head = match word {
            "every" | "watching" => self.head(cursor, true)?,
            _ => self.condition(word, cursor)?,
        };
        if cursor.peek().is_some_and(|it| {
            !is_punct(Some(it), ';') && group(Some(it), Delimiter::Brace).is_none()
        }) {
            self.object(cursor.span(), "expected `&`, `|` or a block")?;
        }
        let body = self.block(cursor)?;
        if matches!(word, "every" | "when" | "suspend") && is_word(cursor.peek(), "else") {
            self.object(cursor.span(), format!("`{word}` has no `else`"))?;
        }
        let otherwise = self.otherwise(cursor)?;
        Ok(match word {
            "every" => ConstructKind::Every { head, body },
            "when" => ConstructKind::When { signal: head.trigger, body },
            "suspend" => ConstructKind::Suspend { condition: head.trigger, body },
            "present" => ConstructKind::Present { condition: head.trigger, then: body, otherwise },
            "until" => ConstructKind::Until { condition: head.trigger, body, otherwise },
            _ => ConstructKind::Watching { head, body, otherwise },
        })
    }

    /// The head of a statement that takes neither a pattern nor a test.
    fn condition(&mut self, word: &str, cursor: &mut Cursor<'_>) -> Result<Head> {
        if let Some(pattern) = take_binding(cursor, self.reading)? {
            let advice =
                format!("`{word}` binds no value; only `await`, `every` and `watching` do");
            self.object(pattern.span(), advice)?;
        }
        let trigger = self.trigger(cursor)?;
        if is_word(cursor.peek(), "if") {
            let advice =
                format!("`{word}` takes no guard; only `await`, `every` and `watching` do");
            self.object(cursor.span(), advice)?;
        }
        Ok(trigger.into())
    }

    fn otherwise(&mut self, cursor: &mut Cursor<'_>) -> Result<Option<Block>> {
        cursor.eat_word("else").then(|| self.block(cursor)).transpose()
    }
}

/// The tokens before a construct's block. A struct pattern's braces are followed by `in`.
fn take_head<'t>(cursor: &mut Cursor<'t>) -> &'t [TokenTree] {
    let all = cursor.rest;
    cursor.take_until(|rest| {
        let is_in_operator = is_joint(all[..all.len() - rest.len()].last())
            || is_joint(rest.first()) && is_punct(rest.get(1), '=');
        is_punct(rest.first(), ';')
            || is_punct(rest.first(), '=') && !is_in_operator
            || group(rest.first(), Delimiter::Brace).is_some() && !is_word(rest.get(1), "in")
    })
}

/// Tells `timed { … }` from a variable before a block, and from a type of that name.
fn starts_timed(before: &[TokenTree], rest: &[TokenTree], position: Position) -> bool {
    let Some(braces) = group(rest.first(), Delimiter::Brace) else { return false };
    let (inside, last) = (tokens::trees(braces.stream()), before.last());
    let is_pair = |trees: &[TokenTree], first, second| {
        is_punct(trees.first(), first) && is_joint(trees.first()) && is_punct(trees.get(1), second)
    };
    if position == Position::Head {
        let has_arms = inside.is_empty() || inside.windows(2).any(|it| is_pair(it, '=', '>'));
        return is_word(last, "match")
            && group(rest.get(1), Delimiter::Brace).is_some()
            && !has_arms;
    }
    let follows =
        |first, second| before.last_chunk::<2>().is_some_and(|it| is_pair(it, first, second));
    let is_type = position == Position::Operand && ident(last).is_some() && !is_word(last, "mut")
        || follows(':', ':')
        || follows('-', '>');
    let after_name = inside.get(1..).filter(|_| ident(inside.first()).is_some()).unwrap_or(&[]);
    let has_fields = is_punct(after_name.first(), ',')
        || is_punct(after_name.first(), ':') && !is_pair(after_name, ':', ':')
        || is_pair(&inside, '.', '.');
    !is_type && !has_fields
}

/// How many of the first tokens are attributes.
pub(super) fn attributes_length(rest: &[TokenTree]) -> usize {
    let is_attribute = |pair: &&[TokenTree]| {
        is_punct(pair.first(), '#') && group(pair.get(1), Delimiter::Bracket).is_some()
    };
    2 * rest.chunks(2).take_while(is_attribute).count()
}

fn joiner(rest: &[TokenTree]) -> Option<Join> {
    let rest = &rest[attributes_length(rest)..];
    group(rest.get(1), Delimiter::Brace)?;
    match ident(rest.first())?.to_string().as_str() {
        "and" => Some(Join::And),
        "or" => Some(Join::Or),
        _ => None,
    }
}

/// Whether `rest` is a condition that starts with `!` or `(`, and then `run` or `resume`.
fn starts_freezable(rest: &[TokenTree]) -> bool {
    let is_term = |tree: &&TokenTree| {
        ['!', '&', '|'].iter().any(|&symbol| is_punct(Some(tree), symbol))
            || ident(Some(tree)).is_some()
            || group(Some(tree), Delimiter::Parenthesis).is_some()
    };
    rest.iter().take_while(is_term).enumerate().any(|(index, tree)| {
        (is_word(Some(tree), "run") || is_word(Some(tree), "resume"))
            && is_operand_word(rest.get(index + 1))
    })
}

/// Passes over what is left of a construct after a mistake in it.
fn skip_rest(cursor: &mut Cursor<'_>, is_block: bool) {
    if !is_block {
        cursor.take_until(|rest| is_punct(rest.first(), ';'));
        return;
    }
    take_head(cursor);
    while cursor.eat_group(Delimiter::Brace).is_some() && cursor.eat_word("else") {}
}
