use crate::check::checked;
use crate::program::{Fate, History, Program, Role};

fn analyzed(body: &str) -> Program {
    checked(&format!("machine M {{ input event e; context c: C; {body} }}")).0
}

fn fates(body: &str) -> Vec<Fate> {
    analyzed(body).uses.values().map(|mention| mention.outcome.fate).collect()
}

fn history(body: &str, name: &str) -> History {
    analyzed(body)
        .variables
        .values()
        .find(|variable| variable.name == name)
        .unwrap()
        .history
        .clone()
}

#[test]
fn only_a_last_use_can_move_and_only_a_plain_one_is_sure_to() {
    assert_eq!(fates("let a = f(); g(a); pause; g(a);"), [Fate::Stays, Fate::Taken]);
    assert_eq!(fates("let a = f(); a.into_b(); pause;"), [Fate::Asked]);
    assert_eq!(fates("let mut a = f(); loop { a = a.b(); pause; }"), [Fate::Asked, Fate::Stays]);
}

#[test]
fn a_later_round_another_branch_or_a_finalizer_keeps_the_value() {
    for rest in
        ["loop { g(a); pause; }", "par { g(a); } and { g(a); }", "finalize { g(&a); } g(a);"]
    {
        assert!(
            fates(&format!("let a = f(); {rest}")).iter().all(|it| *it == Fate::Stays),
            "{rest}"
        );
    }
}

#[test]
fn a_value_outlives_the_waits_that_it_can_get_to() {
    let outlives = |rest| history(&format!("let a = f(); {rest}"), "a").outlives.wait.is_some();
    assert!(outlives("if b { g(a); return; } pause;"));
    assert!(outlives("if b { g(a); pause; } h();"));
    assert!(!outlives("if b { return; } g(a); pause;"));
}

#[test]
fn a_variable_may_borrow_what_its_initializer_lends() {
    let body = "let a = f(); let b = a.view(); let d = b.clone(); let e = a.clone(); let g = c.lock(); pause;";
    let borrows = |name| (history(body, name).origins.len(), history(body, name).is_tied);
    assert_eq!(["b", "d", "e", "g"].map(borrows), [(1, false), (1, false), (0, false), (0, true)]);
}

#[test]
fn what_is_stored_in_one_variable_ties_those_that_come_with_it() {
    assert!(history("let n = f(); let (a, b) = channel(); a.send(&n); pause;", "b").is_tied);
}

#[test]
fn a_reading_is_stale_only_if_its_place_can_change_meanwhile() {
    let is_stale = |rest| {
        let program = analyzed(&format!("let mut a: u8 = 0; {rest}"));
        program.variables.values().any(|it| it.role == Role::Reading && it.history.is_stale)
    };
    assert!(is_stale("f(a + { pause; a = 1; 2 });"));
    assert!(is_stale("par { f(a + { pause; 2 }); } and { a = 1; }"));
    assert!(!is_stale("a = a + { pause; 2 }; a = 1;"));
}

#[test]
fn a_deferred_variable_is_needed_only_between_its_assignment_and_its_use() {
    let found = history("let a: u8; pause; a = 1; pause; f(a); pause;", "a");
    assert_eq!((found.needed_at.len(), found.unset_use.is_some()), (1, false));
    assert!(history("let a: u8; if b { a = 1; } pause; f(a);", "a").unset_use.is_some());
}
