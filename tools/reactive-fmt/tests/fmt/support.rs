//! Ways to spoil a source and to compare two, which share no code with the formatter.

use std::ops::Range;

use fastrand::Rng;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use reactive_fmt::{Rustfmt, format_machines};

/// rustfmt with its defaults but for `settings`, such as `max_width=60`.
pub fn rustfmt(settings: &str) -> Rustfmt {
    let empty = format!("{}/tests/cases/rustfmt.toml", env!("CARGO_MANIFEST_DIR"));
    let mut arguments = vec!["--config-path".into(), empty.into()];
    arguments.extend(settings.split_whitespace().map(|it| format!("--config={it}").into()));
    Rustfmt::new(".".as_ref(), Some("2024"), &arguments).unwrap()
}

/// Formats the machines, and checks that the code is the same and that a second run is idle.
#[track_caller]
pub fn format(source: &str, rustfmt: &Rustfmt) -> String {
    let formatted = format_machines(source, rustfmt).unwrap_or_else(|error| {
        let line = error.place.and_then(|(line, _)| source.lines().nth(line - 1));
        panic!("{error}\n{}", line.unwrap_or_default())
    });
    assert_same(&essence(source), &essence(&formatted));
    assert_same(&formatted, &format_machines(&formatted, rustfmt).unwrap());
    formatted
}

#[track_caller]
pub fn assert_same(expected: &str, actual: &str) {
    let difference = || similar::TextDiff::from_lines(expected, actual).unified_diff().to_string();
    assert!(expected == actual, "the texts differ:\n{}", difference());
}

/// A token or a bracket. A doc comment counts as a comment, and so is not one.
struct Leaf {
    bytes: Range<usize>,
    /// Whether the space before it is in a `reactive!`, and in no other macro within that.
    is_in_machine: bool,
    /// Whether it closes a group that comes straight after `=>`.
    ends_arm: bool,
}

fn leaves(source: &str) -> Vec<Leaf> {
    fn walk(source: &str, stream: TokenStream, is_in_machine: bool, found: &mut Vec<Leaf>) {
        for tree in stream {
            let bytes = tree.span().byte_range();
            if source[bytes.clone()].starts_with("//") || source[bytes.clone()].starts_with("/*") {
                continue;
            }
            let TokenTree::Group(group) = tree else {
                found.push(Leaf { bytes, is_in_machine, ends_arm: false });
                continue;
            };
            let back = |count: usize| {
                found.len().checked_sub(count).map_or("", |it| &source[found[it].bytes.clone()])
            };
            let is_name = back(2).starts_with(char::is_alphabetic)
                && found[found.len() - 2].bytes.end == found[found.len() - 1].bytes.start;
            let inside = match (back(2), back(1)) {
                ("reactive", "!") => group.delimiter() == Delimiter::Brace,
                (_, "!") if is_name => false,
                _ => is_in_machine && back(3) != "macro_rules",
            };
            let ends_arm = (back(2), back(1)) == ("=", ">");
            found.push(Leaf {
                bytes: bytes.start..bytes.start + 1,
                is_in_machine,
                ends_arm: false,
            });
            walk(source, group.stream(), inside, found);
            found.push(Leaf { bytes: bytes.end - 1..bytes.end, is_in_machine: inside, ends_arm });
        }
    }
    let mut found = Vec::new();
    walk(source, source.parse().unwrap(), false, &mut found);
    found
}

/// The tokens and the words of the comments, one a line, less the commas that end a list or an arm.
fn essence(source: &str) -> String {
    let source = source.trim_start_matches('\u{feff}');
    let leaves = leaves(source);
    let text = |index: usize| leaves.get(index).map_or("", |it| &source[it.bytes.clone()]);
    let (mut lines, mut end, mut in_where) = (Vec::new(), 0, false);
    for (index, leaf) in leaves.iter().enumerate() {
        lines.extend(source[end..leaf.bytes.start].split('/').flat_map(str::split_whitespace));
        in_where = text(index) == "where" || in_where && ![";", "{"].contains(&text(index));
        let is_last = [")", "]", "}", ">"].contains(&text(index + 1))
            || in_where && text(index + 1) == "{"
            || index > 0 && leaves[index - 1].ends_arm;
        if text(index) != "," || !is_last {
            lines.push(text(index));
        }
        end = leaf.bytes.end;
    }
    lines.join("\n") + &source[end..]
}

/// Rewrites the gaps between the tokens of machines where `change` gives another. It is asked only
/// about those without comments or blank lines, and where a space cannot split a token.
fn change_gaps(source: &str, mut change: impl FnMut(&str) -> Option<String>) -> String {
    let (mut text, mut end) = (String::new(), 0);
    for Leaf { bytes, is_in_machine, .. } in leaves(source) {
        let (gap, token) = (&source[end..bytes.start], &source[bytes.clone()]);
        let is_plain = gap.trim().is_empty() && gap.matches('\n').count() < 2;
        let is_apart = !gap.is_empty()
            || token.starts_with(['(', ')', '{', '}', ',', ';'])
            || text.ends_with(['(', '{', ',', ';']);
        let new = (is_in_machine && is_plain && is_apart).then(|| change(gap)).flatten();
        text += new.as_deref().unwrap_or(gap);
        text += token;
        end = bytes.end;
    }
    text + &source[end..]
}

/// The same machines with random white space.
pub fn scramble(source: &str, seed: u64) -> String {
    const GAPS: [&str; 7] = [" ", " ", "   ", "\t", "\n", " \n  ", "\n\t\t     "];
    let mut rng = Rng::with_seed(seed);
    change_gaps(source, |_| rng.choice(GAPS).map(String::from))
}

/// The same machines with comments at random places.
pub fn add_comments(source: &str, seed: u64) -> String {
    let (mut rng, mut count) = (Rng::with_seed(seed), 0);
    change_gaps(source, |gap| {
        count += 1;
        match rng.u8(..60) {
            0 => Some(format!(" /* é {count} */{gap}")),
            1 => Some(format!(" // \"{count} {{\n")),
            2 => Some(format!("\n// await {count};\n")),
            3 => Some(format!("\n/* {count}\n * /* nested */\n */{gap}")),
            _ => None,
        }
    })
}
