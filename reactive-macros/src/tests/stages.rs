//! What each stage makes of a small machine.

use super::{expand, tokens};
use crate::check::parsed;
use crate::diagnostics::Diagnostics;
use crate::layout::{Layout, ROOT, Slot, Storage, lay_out};
use crate::lower::lower;
use crate::program::Program;
use crate::schedule::schedule;
use crate::syntax::{ConstructKind, is_expression};

pub const ABRO: &str = "
    machine Abro {
        input event a, b, reset;
        output event o;
        loop { watching reset { par { await a; } and { await b; } emit o; halt; } }
    }";

fn checked(source: &str) -> (Program, Diagnostics) {
    let (machine, mut diagnostics) = parsed(source);
    (crate::check::check(machine, &mut diagnostics), diagnostics)
}

pub fn laid_out(source: &str) -> (Program, Layout) {
    let (program, mut diagnostics) = checked(source);
    let layout = lay_out(&program, lower(&program), &mut diagnostics);
    assert!(!diagnostics.has_errors(), "{:?}", diagnostics.errors);
    (program, layout)
}

#[test]
fn the_parser_takes_a_word_as_a_keyword_only_where_it_starts_a_statement() {
    let source = "machine M { let pause = run(signal); emit(pause); pause; }";
    let (machine, diagnostics) = parsed(source);
    let kinds: Vec<_> = machine.constructs.iter().flatten().map(|it| &it.kind).collect();
    assert!(matches!(kinds[..], [ConstructKind::Pause]) && !diagnostics.has_errors());
}

#[test]
fn a_misspelt_or_unfinished_machine_is_told_from_a_statement() {
    for source in
        ["machin M {}", "pub mach", "struct S; machine M {}", "machine { input event a; }"]
    {
        assert!(!is_expression(tokens(source)), "{source}");
    }
    for source in ["watching a {}", "let x = watching a {};", "fn f() {} f()", "machine { a: 1 }"] {
        assert!(is_expression(tokens(source)), "{source}");
    }
}

#[test]
fn the_checker_reports_independent_mistakes_together() {
    let (_, diagnostics) = checked("machine M { input event a; emit a; await b; }");
    assert_eq!(diagnostics.errors.len(), 2);
}

#[test]
fn the_outline_lists_the_constructs_in_source_order() {
    let outline = lower(&checked(ABRO).0).outline;
    let texts: Vec<&str> =
        outline.iter().map(|node| &*node.text).filter(|it| !it.is_empty()).collect();
    assert_eq!(texts, ["start", "watching reset", "par … and", "await a", "await b", "halt"]);
}

#[test]
fn branches_that_wait_at_once_need_no_point_to_start_from() {
    let (program, layout) = laid_out(ABRO);
    assert_eq!((layout.points.order.len(), schedule(&program, &layout).has_levels), (6, false));
}

#[test]
fn only_variables_that_are_needed_after_a_wait_are_kept() {
    let source = "machine M {
        let (number, text): (u8, String) = make();
        let temporary = f(number);
        let moved: String = g(temporary);
        consume(moved);
        pause;
        h(number, &text);
    }";
    let (program, layout) = laid_out(source);
    let storage =
        program.variables.iter().map(|(id, it)| (it.name.to_string(), layout.storage[id]));
    let expected = [
        ("number", Storage::Kept(Slot::Plain)),
        ("text", Storage::Kept(Slot::Optional)),
        ("temporary", Storage::Local),
        ("moved", Storage::Local),
    ];
    assert_eq!(Vec::from_iter(storage), expected.map(|(name, it)| (name.to_owned(), it)));
}

#[test]
fn blocks_in_sequence_are_variants_and_branches_are_fields() {
    let block = "{ let _x: String = f(); pause; }";
    let frames = |body: String| laid_out(&format!("machine M {{ {body} }}")).1.frames.len();
    assert_eq!(
        [frames(format!("{block} {block}")), frames(format!("par {block} and {block}"))],
        [3, 1]
    );
}

#[test]
fn numbers_share_a_field_unless_they_are_in_scope_together() {
    let block = "{ let _x: u8 = 0; pause; }";
    let fields =
        |body: String| laid_out(&format!("machine M {{ {body} }}")).1.frames[ROOT].variables.len();
    let nested = format!("let _y: u8 = 0; {block}");
    let bodies = [format!("{block} {block}"), format!("par {block} and {block}"), nested];
    assert_eq!(bodies.map(fields), [1, 2, 2]);
}

#[test]
fn the_expansion_is_rust_without_unsafe_async_or_boxes() {
    let file = syn::parse2(expand(&tokens(ABRO))).expect("the expansion parses");
    let text = prettyplease::unparse(&file);
    assert!(text.contains("struct __Control"));
    assert!(!["unsafe", "async ", "Box", "dyn "].iter().any(|word| text.contains(word)), "{text}");
}
