//! Conditions, durations and the other things that a trail can wait for.

use proc_macro2::{Delimiter, Literal, Span, TokenTree};
use syn::{Error, Lit, Result, Type};

use super::reading::{Reading, missing_name};
use super::scanner::{Cursor, Scanner, is_operand_word};
use super::tokens::{self, is_joint, is_punct, is_word, trees};
use super::{Future, Trigger};

const UNITS: [(&str, u128); 6] = [
    ("ns", 1),
    ("us", 1_000),
    ("ms", 1_000_000),
    ("s", 1_000_000_000),
    ("min", 60_000_000_000),
    ("h", 3_600_000_000_000),
];
/// 500 years, where the runtime's durations saturate too.
const LONGEST: u128 = 500 * 31_557_600 * 1_000_000_000;

impl Scanner<'_> {
    pub(super) fn trigger(&mut self, cursor: &mut Cursor<'_>) -> Result<Trigger> {
        self.joined(cursor, '|', Trigger::Any, |scanner, cursor| {
            scanner.joined(cursor, '&', Trigger::All, Self::term)
        })
    }

    /// A trigger that takes up all of `trees`.
    pub(super) fn whole_trigger(&mut self, trees: &[TokenTree], end: Span) -> Result<Trigger> {
        let mut cursor = Cursor::new(trees, end);
        let trigger = self.trigger(&mut cursor)?;
        match cursor.peek() {
            Some(rest) if self.reading == Reading::Strict => {
                Err(Error::new(rest.span(), "expected `&`, `|` or a block"))
            }
            _ => Ok(trigger),
        }
    }

    fn joined(
        &mut self,
        cursor: &mut Cursor<'_>,
        operator: char,
        join: fn(Vec<Trigger>) -> Trigger,
        operand: fn(&mut Self, &mut Cursor<'_>) -> Result<Trigger>,
    ) -> Result<Trigger> {
        let mut parts = vec![operand(self, cursor)?];
        while is_punct(cursor.peek(), operator) {
            if is_joint(cursor.peek()) && is_punct(cursor.ahead(1), operator) {
                let advice = format!(
                    "triggers are joined by a single `{operator}`; \
                     to use the value of a wait, write `(await …) {operator}{operator} …`"
                );
                self.reading.or_blank(Err(Error::new(cursor.span(), advice)), || cursor.bump())?;
            }
            cursor.bump();
            parts.push(operand(self, cursor)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { join(parts) })
    }

    fn term(&mut self, cursor: &mut Cursor<'_>) -> Result<Trigger> {
        let span = cursor.span();
        let mut negations = 0;
        while is_punct(cursor.peek(), '!') {
            negations += 1;
            cursor.bump();
        }
        let not = |trigger| Trigger::Not(span, Box::new(trigger));
        let atom = self.atom(cursor)?;
        Ok(match negations {
            0 => atom,
            _ if negations % 2 == 1 => not(atom),
            _ => not(not(atom)),
        })
    }

    fn atom(&mut self, cursor: &mut Cursor<'_>) -> Result<Trigger> {
        let span = cursor.span();
        let is_call = tokens::group(cursor.ahead(1), Delimiter::Parenthesis).is_some();
        match cursor.peek() {
            Some(TokenTree::Literal(literal)) => {
                cursor.bump();
                Ok(Trigger::Duration(span, self.reading.or_blank(duration(literal), || 1)?))
            }
            Some(TokenTree::Group(group))
                if matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::None) =>
            {
                cursor.bump();
                self.whole_trigger(&trees(group.stream()), group.span_close())
            }
            Some(TokenTree::Ident(word)) if word == "final" => {
                cursor.bump();
                Ok(Trigger::Final(span, self.name(cursor, "a signal")?))
            }
            Some(TokenTree::Ident(word))
                if word == "empty" && starts_with_pool(&cursor.rest[1..]) =>
            {
                cursor.bump();
                Ok(Trigger::Empty(span, self.name(cursor, "the name of a pool")?))
            }
            Some(TokenTree::Ident(word)) if word == "timer" && is_call => {
                cursor.bump();
                Ok(Trigger::Timer(span, Box::new(self.sole_argument(cursor, "a `Duration`")?)))
            }
            Some(TokenTree::Ident(word))
                if word == "future" && (is_call || is_punct(cursor.ahead(1), ':')) =>
            {
                Ok(Trigger::Future(Box::new(self.future(cursor)?)))
            }
            Some(TokenTree::Ident(word)) if is_call || is_punct(cursor.ahead(1), ':') => {
                let advice = format!(
                    "`{word}` is not a trigger; write `timer(…)` round a `Duration`, \
                     or `future(…)` round a future"
                );
                // It may be the start of the next line, after a trigger that is still to be typed.
                let blank = || Trigger::Name(missing_name(Span::call_site()));
                self.reading.or_blank(Err(Error::new(span, advice)), blank)
            }
            _ => self.name(cursor, "a signal, an event or a duration").map(Trigger::Name),
        }
    }

    /// `future(expr)` or `future::<Type>(expr)`.
    pub(super) fn future(&mut self, cursor: &mut Cursor<'_>) -> Result<Future> {
        let span = cursor.span();
        if !cursor.eat_word("future") {
            return Err(Error::new(span, "expected `future(…)`"));
        }
        let mut ty = None;
        if is_punct(cursor.peek(), ':') {
            let arguments = cursor.take_angled();
            let [_, _, _, inner @ .., _] = arguments else {
                return Err(Error::new(span, "expected `future::<Type>(…)`"));
            };
            ty = Some(self.reading.rust(tokens::stream(inner), Type::Verbatim)?);
        }
        Ok(Future { span, ty, expr: self.sole_argument(cursor, "a future")? })
    }
}

/// Whether what follows `empty` makes it a keyword. In `freezable empty run …` it is a signal.
fn starts_with_pool(rest: &[TokenTree]) -> bool {
    let is_run = is_word(rest.first(), "run") || is_word(rest.first(), "resume");
    let ends = rest.len() == 1 || is_punct(rest.get(1), ';') || is_punct(rest.get(1), ',');
    is_operand_word(rest.first()) && (!is_run || ends)
}

/// The nanoseconds of a literal such as `1.5ms`, computed without floating point.
fn duration(literal: &Literal) -> Result<u64> {
    let fail = |message: &str| Error::new(literal.span(), message);
    let (digits, suffix) = match Lit::new(literal.clone()) {
        Lit::Int(number) => (number.base10_digits().to_owned(), number.suffix().to_owned()),
        Lit::Float(number) => (number.base10_digits().to_owned(), number.suffix().to_owned()),
        _ => return Err(fail("expected a signal, an event or a duration such as `10ms`")),
    };
    let Some(&(_, unit)) = UNITS.iter().find(|(name, _)| *name == suffix) else {
        return Err(fail(&match suffix.as_str() {
            "" => format!("a duration needs a unit, as in `{digits}ms`: ns, us, ms, s, min or h"),
            _ => format!("`{suffix}` is not a unit of time; write ns, us, ms, s, min or h"),
        }));
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let fraction = fraction.trim_end_matches('0');
    if !whole.chars().chain(fraction.chars()).all(|digit| digit.is_ascii_digit()) {
        return Err(fail("write the duration as a plain decimal number with a unit"));
    }
    let too_fine = || fail("the clock counts whole nanoseconds; round this duration");
    if fraction.len() > 18 {
        return Err(too_fine());
    }
    let (part, scale) = (fraction.parse().unwrap_or(0) * unit, 10_u128.pow(fraction.len() as u32));
    if part % scale != 0 {
        return Err(too_fine());
    }
    let whole = whole.parse().unwrap_or(LONGEST).min(LONGEST);
    match (whole * unit + part / scale).min(LONGEST) {
        0 => Err(fail("a duration cannot be zero; write `pause;` to wait for the next instant")),
        nanos => Ok(nanos as u64),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nanos(text: &str) -> Option<u64> {
        duration(&text.parse().unwrap()).ok()
    }

    #[test]
    fn durations_are_exact() {
        assert_eq!(nanos("0.1s"), Some(100_000_000));
        assert_eq!(nanos("1_500us"), Some(1_500_000));
        assert_eq!(nanos("1.25min"), Some(75_000_000_000));
        assert_eq!(nanos("99999999999999999999999999999999999999999h"), Some(LONGEST as u64));
    }

    #[test]
    fn zero_unknown_and_too_fine_durations_are_refused() {
        for text in ["0ms", "0.0s", "10", "3sec", "0.5ns", "\"1s\""] {
            assert_eq!(nanos(text), None, "{text}");
        }
    }
}
