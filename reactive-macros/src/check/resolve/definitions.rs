//! What a `macro_rules!` in the same file does beyond its arguments.
//!
//! A procedural macro cannot expand another. Where the rules can be read they make a message exact,
//! and where they cannot, the call counts as one that may declare variables.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

use crate::syntax::macros::{Kind, kind_of};
use crate::syntax::tokens::{group, ident, is_punct, is_word, trees};

/// Macros that call each other more deeply than this count as unknown.
const DEEPEST: usize = 4;

/// The right-hand sides of the rules of each macro in a file.
type Rules = HashMap<String, Vec<Vec<TokenTree>>>;

#[derive(Default)]
pub struct Definitions(RefCell<HashMap<PathBuf, Rules>>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    /// Whether its statements may include a `let`.
    pub may_declare: bool,
    /// Whether the name of such a variable comes from its arguments.
    pub binds_an_argument: bool,
    pub declares_only_items: bool,
    /// A jump that every one of its rules has, and that no loop or closure of its own takes.
    pub jump: Option<&'static str>,
}

impl Definitions {
    /// What a call of the macro does, if its rules can be read in the file of the call.
    pub fn effects(&self, name: &Ident) -> Option<Effects> {
        let path = proc_macro::is_available().then(|| name.span().unwrap().local_file())??;
        let mut files = self.0.borrow_mut();
        effects(
            files.entry(path).or_insert_with_key(|path| rules_in(read(path))),
            &name.to_string(),
            0,
        )
    }
}

fn read(path: &Path) -> TokenStream {
    let is_rust = path.extension().is_some_and(|it| it == "rs");
    let text = is_rust.then(|| std::fs::read_to_string(path).ok()).flatten();
    text.filter(|it| it.contains("macro_rules")).and_then(|it| it.parse().ok()).unwrap_or_default()
}

fn rules_in(tokens: TokenStream) -> Rules {
    let (mut found, mut pending) = (Rules::new(), vec![tokens]);
    while let Some(input) = pending.pop().map(trees) {
        for (index, tree) in input.iter().enumerate() {
            let TokenTree::Group(inner) = tree else { continue };
            let before = |distance: usize| input.get(index.checked_sub(distance)?);
            match ident(before(1)).filter(|_| is_word(before(3), "macro_rules")) {
                Some(name) => {
                    let rules = trees(inner.stream());
                    let bodies = rules.windows(2).filter(|it| is_punct(it.first(), '>'));
                    let bodies = bodies.filter_map(|pair| contents(&pair[1]));
                    found.entry(name.to_string()).or_default().extend(bodies);
                }
                None => pending.push(inner.stream()),
            }
        }
    }
    found
}

fn contents(tree: &TokenTree) -> Option<Vec<TokenTree>> {
    if let TokenTree::Group(inner) = tree { Some(trees(inner.stream())) } else { None }
}

fn effects(all: &Rules, name: &str, depth: usize) -> Option<Effects> {
    let rules = all.get(name).filter(|_| depth < DEEPEST)?;
    let may_declare = |statement: &Vec<TokenTree>| {
        let bang = statement.iter().position(|tree| is_punct(Some(tree), '!'));
        let is_call = |&bang: &usize| statement.len() == bang + 2 && is_path(&statement[..bang]);
        match bang.filter(is_call).and_then(|bang| ident(statement[..bang].last())) {
            Some(inner) if inner == name => false,
            Some(inner) => match effects(all, &inner.to_string(), depth + 1) {
                Some(effects) => effects.may_declare,
                None => kind_of(&inner.to_string()) == Kind::Unknown,
            },
            None => statement.iter().any(|tree| is_word(Some(tree), "let")) && !has_head(statement),
        }
    };
    let statements = Vec::from_iter(rules.iter().flat_map(|rule| statements_of(rule)));
    let jump = |word: &&str| rules.iter().all(|rule| has_jump(rule, word));
    Some(Effects {
        may_declare: statements.iter().any(may_declare),
        binds_an_argument: statements.iter().any(|it| binds_an_argument(it)),
        declares_only_items: !statements.is_empty() && statements.iter().all(|it| starts_item(it)),
        jump: ["return", "?", "break", "continue"].into_iter().find(jump),
    })
}

fn binds_an_argument(statement: &[TokenTree]) -> bool {
    let name = statement.get(1 + usize::from(is_word(statement.get(1), "mut")));
    is_word(statement.first(), "let") && is_punct(name, '$')
}

fn is_path(tokens: &[TokenTree]) -> bool {
    let is_part = |it| ident(it).is_some() || is_punct(it, ':') || is_punct(it, '$');
    tokens.iter().all(|tree| is_part(Some(tree)))
}

/// Whether its first `let` is that of an `if` or a `while`, and there is no other.
fn has_head(statement: &[TokenTree]) -> bool {
    let is_let = |index: &usize| is_word(statement.get(*index), "let");
    (0..statement.len()).filter(is_let).all(|index| {
        let before = statement[..index].last();
        is_word(before, "if") || is_word(before, "while") || is_punct(before, '&')
    })
}

/// The statements of a rule, with those of its repetitions.
fn statements_of(rule: &[TokenTree]) -> Vec<Vec<TokenTree>> {
    let mut statements = vec![Vec::new()];
    let mut rest = rule;
    while let [first, after @ ..] = rest {
        let repeated =
            group(after.first(), Delimiter::Parenthesis).filter(|_| is_punct(Some(first), '$'));
        rest = after;
        if let Some(inner) = repeated {
            statements
                .extend(statements_of(&trees(inner.stream())).into_iter().chain([Vec::new()]));
            let is_count = |tree| ['*', '+', '?'].into_iter().any(|it| is_punct(Some(tree), it));
            rest = &after[after.iter().position(is_count).map_or(after.len(), |it| it + 1)..];
        } else if is_punct(Some(first), ';') {
            statements.push(Vec::new());
        } else if let Some(last) = statements.last_mut() {
            last.push(first.clone());
        }
    }
    statements.retain(|statement| !statement.is_empty());
    statements
}

/// Whether the tokens start as only an item does.
pub fn starts_item(mut tokens: &[TokenTree]) -> bool {
    while is_punct(tokens.first(), '#') && tokens.len() > 2 {
        tokens = &tokens[2..];
    }
    let keywords = ["const", "enum", "fn", "impl", "pub", "static", "struct", "trait", "type"];
    keywords.iter().any(|keyword| is_word(tokens.first(), keyword))
        && group(tokens.get(1), Delimiter::Brace).is_none()
}

fn has_jump(rule: &[TokenTree], jump: &str) -> bool {
    let is_loop_jump = jump == "break" || jump == "continue";
    let takes_it = |tree: &TokenTree| {
        let is_any = |words: &[&str]| words.iter().any(|word| is_word(Some(tree), word));
        // Its own closure, function or loop could, and so could a macro that it calls.
        is_punct(Some(tree), '|')
            || is_any(&["async", "fn", "reactive"])
            || is_loop_jump && (is_any(&["for", "loop", "while"]) || is_punct(Some(tree), '\''))
    };
    let is_jump = |(index, tree): (usize, &TokenTree)| match contents(tree) {
        Some(inner) => has_jump(&inner, jump),
        None if jump == "?" => {
            let is_count = rule[..index].iter().rev().take(3).any(|it| is_punct(Some(it), '$'))
                && rule[..index].iter().rev().take(2).any(|it| contents(it).is_some());
            is_punct(Some(tree), '?')
                && index > 0
                && !is_count
                && !is_punct(rule.get(index - 1), ',')
                && ident(rule.get(index + 1)).is_none()
        }
        None => is_word(Some(tree), jump),
    };
    !rule.iter().any(takes_it) && rule.iter().enumerate().any(is_jump)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn effects_of(body: &str) -> Effects {
        let file = format!("mod a {{ macro_rules! m {{ ($($x:expr),*) => {{ {body} }}; }} }}");
        effects(&rules_in(file.parse().unwrap()), "m", 0).unwrap()
    }

    #[test]
    fn only_a_let_among_its_own_statements_declares() {
        let declares = |body| effects_of(body).may_declare;
        assert!(declares("f(); let _guard = g();") && declares("$(let a = $x;)*"));
        assert!(declares("other::defer!(1);"));
        assert!(!declares("{ let a = 1; }") && !declares("if let Some(a) = b { println!() }"));
        assert!(!declares("$(println!(\"{}\", $x);)*"));
    }

    #[test]
    fn a_jump_is_hidden_unless_the_macro_may_take_it_itself() {
        let jump = |body| effects_of(body).jump;
        assert_eq!([jump("if a { break; }"), jump("f()?;")], [Some("break"), Some("?")]);
        assert_eq!([jump("loop { break; }"), jump("f(|| return)"), jump("f($($x)?)")], [None; 3]);
    }

    #[test]
    fn items_are_told_from_statements() {
        assert!(effects_of("#[derive(Debug)] struct A; const B: u8 = 1;").declares_only_items);
        assert!(!effects_of("const B: u8 = 1; f(B);").declares_only_items);
    }
}
