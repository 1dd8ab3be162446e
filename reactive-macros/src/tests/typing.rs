//! Types each line of a machine token by token, and looks at every state in between.

use proc_macro2::{TokenStream, TokenTree};

use super::tokens;
use crate::compile::analyze;
use crate::diagnostics::Diagnostics;
use crate::sketch::sketch;
use crate::stand_in::{Purpose, candidates};
use crate::syntax::{Reading, parse};

/// The lines that are typed are those inside `Typed` whose brackets match.
const MACHINES: &str = "
    machine First(limit: u8) { input event go; await go; }
    pub machine Typed<T: Clone>(
        pub token: T,
        mut patience: Duration,
    ) -> u8 {
        input event key: char, stop;
        input signal hot, weight: Vec<u8>;
        output signal total: u32 combine |left, right| left + right;
        output level speed: u8 = 0;
        context board: Board;
        pub let mut text: String = String::new();
        signal go, rush: u8;
        pool cups: [Cup; 4] { taken: stop, .. };
        finalize { text.clear(); }
        watching stop {
            let first = await key;
            emit total(board.read(first) + 1);
            text.push(first);
            await c in key if c.is_ascii();
            emit go;
            if text.is_empty() { emit go; } else { pause; }
            every c in key if c != 'x' { emit rush(1); break; }
            present hot & !go { pause; } else { await 1s; }
            watching c in key { halt; } else { text.push(c); }
            let n = par { await final total } or { await timer(patience); 0 };
            repeat text.len() as u32 { await stop | 10ms; }
            for i: u8 in 0..3 { pause; }
            run First(3) { go: stop };
            let _ = spawn cups(Cup::new(1));
            await empty cups;
            when hot { suspend go { sustain speed(1); } }
        }
        0
    }
    machine Last { pause; }";

const MARKER: &str = "marker";

/// Each start of `line`, with its brackets closed as an editor closes them. `@` is the cursor.
fn starts(line: TokenStream) -> Vec<String> {
    let (mut found, mut typed) = (Vec::new(), TokenStream::new());
    for tree in line {
        if let TokenTree::Group(group) = &tree {
            let text = group.to_string();
            let (open, close) = (&text[..1], &text[text.len() - 1..]);
            let inside = ["@".to_owned()].into_iter().chain(starts(group.stream()));
            found.extend(inside.map(|inside| format!("{typed} {open}{inside}{close}")));
        }
        let is_name = matches!(tree, TokenTree::Ident(_));
        typed.extend([tree]);
        found.push(format!("{typed} @"));
        found.extend(is_name.then(|| format!("{typed}@")));
    }
    found
}

/// Each start of a line, and the source in which the line has been typed that far.
fn states() -> Vec<(String, String)> {
    let (lines, mut found) = (Vec::from_iter(MACHINES.lines()), Vec::new());
    for (number, line) in lines.iter().enumerate().filter(|(_, it)| it.starts_with("        ")) {
        let (before, after) = (lines[..number].join("\n"), lines[number + 1..].join("\n"));
        for start in line.parse().map(starts).unwrap_or_default() {
            let source = format!("{before}\n{start}\n{after}");
            found.push((start, source));
        }
    }
    assert!(found.len() > lines.len());
    found
}

#[test]
fn an_unfinished_line_gives_one_message_and_leaves_every_machine_there() {
    for (line, source) in states().into_iter().filter(|(line, _)| line.contains(" @")) {
        let invocation = parse(tokens(&source.replace('@', "")));
        assert!(invocation.errors.is_empty() && invocation.machines.len() == 3, "{line}");
        for (machine, mut diagnostics) in invocation.machines {
            if analyze(&machine, &mut diagnostics).is_some() {
                continue;
            }
            // A name that is not typed yet is missed wherever it is used.
            let is_own = |it: &&syn::Error| !it.to_string().starts_with("there is no");
            let messages = Vec::from_iter(diagnostics.errors.iter().filter(is_own));
            assert!(machine.header.name == "Typed" && messages.len() <= 1, "{line}: {messages:?}");
            let purpose = Purpose::Silence(diagnostics.first_error());
            let is_valid = |it| analyze(&it, &mut Diagnostics::default()).is_some();
            assert!(candidates(&machine, &purpose).any(is_valid), "{line}");
        }
    }
}

/// The sketch of `Typed` without its spaces, which rust-analyzer does not count.
fn sketched(source: &str) -> String {
    let (machine, mut diagnostics) = parse(tokens(source)).machines.remove(1);
    let runtime = tokens("reactive_core").into_iter().next().unwrap();
    sketch(&runtime, &machine.read(Reading::Lenient, &mut diagnostics)).to_string().replace(' ', "")
}

/// This is what rust-analyzer needs in order to complete a name.
#[test]
fn typing_a_name_changes_nothing_before_it_in_a_sketch() {
    // Which of two equally long endings a construct has makes no difference.
    let normal = |text: String| text.replace(";}", "},");
    let mut faults = Vec::new();
    for (line, source) in states() {
        let [without, with] = ["", MARKER].map(|it| normal(sketched(&source.replace('@', it))));
        let before = with.split_once(MARKER).map(|(before, _)| before);
        if !before.is_some_and(|before| without.starts_with(before)) {
            faults.push(line);
        }
    }
    // Here a word of the header or a new name is typed, so there is nothing to complete.
    let declaring = [
        "pub @",
        "pub@",
        "pub token : T , @",
        "mut patience : Duration , @",
        "output signal total : u32 combine@",
        "output@",
        "output level speed : u8 = 0 ; @",
        "context @",
    ];
    assert_eq!(faults, declaring);
}
