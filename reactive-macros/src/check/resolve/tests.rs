use super::resolve;
use crate::check::desugar::desugar;
use crate::check::parsed;
use crate::program::{How, Placement, Program, Role, Spelling};

fn resolved(body: &str) -> Program {
    let (machine, mut diagnostics) = parsed(&format!("machine M {{ {body} }}"));
    let program = resolve(desugar(machine, &mut diagnostics), &mut diagnostics);
    assert!(!diagnostics.has_errors(), "{:?}", diagnostics.errors);
    program
}

fn names(program: &Program) -> Vec<String> {
    let named = program.variables.values().filter(|variable| variable.role == Role::Named);
    named.map(|variable| variable.name.to_string()).collect()
}

#[test]
fn a_name_stands_for_the_innermost_variable() {
    let program = resolved("let a = 1; { let a = 2; pause; f(a); } f(a); { let a = 3; f(a); }");
    assert_eq!(Vec::from_iter(program.uses.values().map(|it| it.variable.0)), [1, 0]);
}

#[test]
fn a_capital_letter_makes_a_constant_only_where_a_pattern_can_fail() {
    let program =
        resolved("let Kp = 1; match f() { Some(MAX) => pause, Ok(Kp) => pause, other => pause }");
    assert_eq!(names(&program), ["Kp", "Kp", "other"]);
}

#[test]
fn each_use_says_what_is_done_with_the_place() {
    let program =
        resolved("let mut a = f(); g(&a.b); a.b += 1; a == a; a = a; g(a[0]); move || a.b;");
    let hows = Vec::from_iter(program.uses.values().map(|it| it.how));
    use How::{Assign, Borrow, CaptureFields, Move, Read, Update};
    assert_eq!(hows, [Borrow, Update, Read, Read, Move, Assign, Read, CaptureFields]);
}

#[test]
fn only_an_unknown_macro_can_see_how_a_variable_is_spelled() {
    let program = resolved("let a = f(); own!(a, a.b, a + 1); assert_eq!(a, 1);");
    let spellings = Vec::from_iter(program.uses.values().map(|it| it.spelling));
    assert_eq!(
        spellings,
        [Spelling::Required, Spelling::Projected, Spelling::Preferred, Spelling::Free]
    );
}

#[test]
fn types_follow_from_literals_operators_and_ranges() {
    let program = resolved(
        "let a = 1_u8; let b = a * 2; let c = b < a; let d = a + f(); for e in 0..b { pause; }",
    );
    let named = program.variables.values().filter(|variable| variable.role == Role::Named);
    let types = Vec::from_iter(named.map(|variable| variable.ty.as_ref()?.primitive()));
    assert_eq!(types, [Some("u8"), Some("u8"), Some("bool"), None, Some("u8")]);
}

#[test]
fn an_item_is_hoisted_unless_its_name_means_something_else_outside() {
    let program = resolved("f(); { fn f() {} fn g() { f() } fn h() {} pause; }");
    let placements = program.items.values().flat_map(|it| &it.items).map(|it| it.1);
    assert_eq!(
        Vec::from_iter(placements),
        [Placement::Hoisted, Placement::Repeated, Placement::Repeated]
    );
}
