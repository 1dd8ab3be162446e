use crate::check::checked;
use crate::diagnostics::Lint;

fn source(body: &str) -> String {
    format!("machine M {{ input event i; input signal s; output event o; event a, b; {body} }}")
}

fn errors(body: &str) -> Vec<String> {
    checked(&source(body)).1.errors.iter().map(ToString::to_string).collect()
}

fn spins(body: &str) -> bool {
    matches!(&errors(body)[..], [only] if only.contains("could spin"))
}

#[test]
fn a_loop_is_fed_only_by_events_that_lead_to_one_that_it_waits_for() {
    let around = |event| format!("loop {{ watching a {{ emit {event}; halt; }} }}");
    assert!(spins(&around("a")));
    assert!(errors(&around("b")).is_empty());
    assert!(spins(&format!("par {{ every b {{ emit a; }} }} and {{ {} }}", around("b"))));
    assert!(
        errors(&format!("par {{ loop {{ await b; pause; emit a; }} }} and {{ {} }}", around("b")))
            .is_empty()
    );
}

#[test]
fn whether_an_inner_machine_feeds_a_loop_is_left_to_rustc() {
    let ways = |wiring: &str| {
        let body = format!("loop {{ watching a {{ run P() {{ {wiring} }}; halt; }} }}");
        let assertions = checked(&source(&body)).0.loop_rule.assertions;
        Vec::from_iter(assertions.iter().flat_map(|it| &it.feeders).map(Vec::len))
    };
    assert_eq!([ways("i"), ways("x: a"), ways("x: b")], [vec![], vec![1], vec![2]]);
}

#[test]
fn a_wait_in_an_every_or_a_finalizer_is_refused_once() {
    assert_eq!(errors("every i { par { pause; } and { pause; } }").len(), 1);
    assert_eq!(errors("finalize { repeat 2 { emit o; pause; } }").len(), 1);
}

#[test]
fn an_assignment_needs_mut_unless_the_variable_has_no_value_yet() {
    assert_eq!([errors("let x = 1; x += 1;").len(), errors("let x; x = 1;").len()], [1, 0]);
}

#[test]
fn branches_race_only_if_they_can_run_in_one_reaction() {
    let races = |second: &str| {
        let body = format!("let mut x = 0; par {{ await i; x = 1; }} and {{ {second} f(x); }}");
        checked(&format!("#[reactive(deny_races)] {}", source(&body))).1.errors.len()
    };
    assert_eq!([races("await i;"), races("await 1s;")], [1, 0]);
}

#[test]
fn each_warning_comes_where_it_applies_and_can_be_allowed() {
    let cases = [
        ("await s; await s;", Lint::AwaitedTwice),
        ("defer!(f()); pause;", Lint::DroppedAtWait),
        ("when s { await future(f()); extern future(f()); }", Lint::FutureInWhen),
        ("event c; emit c;", Lint::NeverAwaited),
        ("event c; await c;", Lint::NeverEmitted),
        ("when s { await 1s; } await 1s;", Lint::TimerInWhen),
        ("halt; f();", Lint::UnreachableCode),
    ];
    for (body, lint) in cases {
        let lints = |attribute: &str| {
            let source = format!("{attribute} async machine M {{ input signal s; {body} }}");
            Vec::from_iter(checked(&source).1.warnings.iter().map(|warning| warning.lint))
        };
        assert_eq!(lints(""), [lint], "{body}");
        assert_eq!(lints(&format!("#[reactive(allow({}))]", lint.name())), [], "{body}");
    }
}
