//! The limits of a machine's size, and how the expansion grows below them.

use proc_macro2::{TokenStream, TokenTree};

use super::{expand, tokens};

fn count(stream: TokenStream) -> usize {
    let size =
        |tree| if let TokenTree::Group(group) = tree { 1 + count(group.stream()) } else { 1 };
    stream.into_iter().map(size).sum()
}

fn expansion(body: &str) -> TokenStream {
    expand(&tokens(&format!(
        "#[derive(Clone, Debug, Serialize)] machine M {{ input event e; input signal s; {body} }}"
    )))
}

/// Runs `work` with as much stack as rustc gives a macro.
fn with_stack<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    std::thread::Builder::new().stack_size(8 << 20).spawn(work).unwrap().join().unwrap()
}

fn branches(count: usize, branch: &str) -> String {
    format!("par {}", vec![branch; count].join(" and "))
}

#[test]
fn more_than_ten_thousand_trails_are_refused() {
    assert!(
        expansion(&branches(10_001, "{ halt; }")).to_string().contains("at most 10,000 trails")
    );
}

#[test]
fn the_deepest_nesting_compiles_and_one_more_is_refused() {
    let nested =
        |depth| expansion(&format!("{}pause;{}", "watching e {".repeat(depth), "}".repeat(depth)));
    let is_refused = with_stack(move || {
        [128, 129].map(|it| nested(it).to_string().contains("nested more than 128"))
    });
    assert_eq!(is_refused, [false, true]);
}

#[test]
fn the_expansion_grows_linearly_with_depth() {
    let nested =
        |depth| "watching e { finalize { f(); } ".repeat(depth) + "halt;" + &"}".repeat(depth);
    let [shallow, deep] =
        [30, 120].map(|depth| with_stack(move || count(expansion(&nested(depth)))));
    assert!(deep < shallow * 11 / 2, "{shallow} tokens, then {deep}");
}

#[test]
fn the_expansion_grows_linearly() {
    let statements = [
        "{ await e; }",
        "{ let x: u8 = 0; finalize { f(x); } watching s { await 1ms; } }",
        "{ event l: u8; par { every v in l { f(v); } } or { emit l(1); } }",
        "{ run Inner() { e, s }; }",
    ];
    for statement in statements {
        for shape in [|count, text: &str| text.repeat(count), branches] {
            let [small, large] = [50, 200].map(|size| count(expansion(&shape(size, statement))));
            assert!(large < small * 9 / 2, "{statement}: {small} tokens, then {large}");
        }
    }
}
