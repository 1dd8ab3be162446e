use quote::ToTokens;

use super::desugar;
use super::tree::{Block, Expr, ExprKind, Statement};
use crate::check::parsed;

fn text(tokens: &impl ToTokens) -> String {
    tokens.to_token_stream().to_string().replace(' ', "").replace("__", "")
}

fn outline(block: &Block) -> String {
    let statement = |statement: &Statement| match statement {
        Statement::Code(code) => text(code),
        Statement::Let(local, _) => text(local),
        Statement::Expr { expr, .. } => format!("{};", shape(expr)),
        Statement::Evaluate(name, _, expr) => format!("{}<-{};", text(name), shape(expr)),
        Statement::Read { place, .. } => format!("read({});", text(place)),
        _ => "declaration;".to_owned(),
    };
    let statements = block.groups.iter().flat_map(|group| &group.statements).map(statement);
    Vec::from_iter(statements.chain(block.tail.as_deref().map(shape))).join(" ")
}

fn shape(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Code(code) => text(code),
        ExprKind::Block(_, body) => format!("{{{}}}", outline(body)),
        ExprKind::Loop { body, .. } => format!("loop {{{}}}", outline(body)),
        ExprKind::If { condition, then, otherwise, .. } => {
            let otherwise = otherwise.as_ref().map(|it| format!(" else {{{}}}", outline(it)));
            format!("if {} {{{}}}{}", text(condition), outline(then), otherwise.unwrap_or_default())
        }
        ExprKind::Match { scrutinee, arms, .. } => {
            let arms =
                arms.iter().map(|it| format!("{}=>{{{}}}", text(&it.pattern), outline(&it.body)));
            format!("match {} {}", text(scrutinee), Vec::from_iter(arms).join(" "))
        }
        _ => "wait".to_owned(),
    }
}

fn desugared(body: &str) -> String {
    let (machine, mut diagnostics) = parsed(&format!("machine M {{ {body} }}"));
    let machine = desugar(machine, &mut diagnostics);
    assert!(!diagnostics.has_errors(), "{:?}", diagnostics.errors);
    outline(&machine.body)
}

#[test]
fn operands_before_a_wait_are_evaluated_first_and_later_ones_stay() {
    assert_eq!(
        desugared("f(g(), 1, await a, h());"),
        "letoperand_1=g(); value_2<-wait; f(({operand_1}),1,value_2,h());"
    );
}

#[test]
fn a_place_is_read_before_a_wait_but_borrowed_after_it() {
    assert_eq!(
        desugared("f(a.b, &c, await d);"),
        "read(a.b); value_2<-wait; f(#[recall(reading_1)]a.b,&c,value_2);"
    );
}

#[test]
fn the_right_of_a_short_circuit_waits_only_if_it_is_reached() {
    assert_eq!(
        desugared("f(a || (await b));"),
        "value_2<-if a {true} else {value_1<-wait; value_1}; f(value_2);"
    );
}

#[test]
fn a_while_tests_its_condition_in_each_round() {
    assert_eq!(
        desugared("while await a != 1 {}"),
        "loop {value_2<-{value_1<-wait; value_1!=1}; if value_2 {} else {break;}}"
    );
}

#[test]
fn the_temporaries_of_a_head_are_marked_only_if_an_arm_waits() {
    assert_eq!(
        desugared("match *lock().unwrap() { _ => pause }"),
        "match *#[temporary()](#[temporary()]lock()).unwrap() _=>{wait}"
    );
    assert_eq!(desugared("match *lock() { _ => return };"), "match *lock() _=>{return};");
}

#[test]
fn a_let_extends_only_what_rust_says() {
    assert_eq!(desugared("let a = (&f().b, g(&h()));"), "leta=(&(#[extended()]f()).b,g(&h()));");
}

#[test]
fn what_a_pattern_ignores_of_a_value_gets_a_name() {
    assert_eq!(
        desugared("match f() { Ok(a) => {} Err(_) => pause }"),
        "match #[temporary()]f() Ok(a)=>{} Err(unnamed_1)=>{wait}"
    );
}

#[test]
fn a_postfix_await_is_one_mistake_except_in_an_async_block() {
    let errors = |body: &str| {
        let (machine, mut diagnostics) = parsed(&format!("machine M {{ {body} }}"));
        desugar(machine, &mut diagnostics);
        diagnostics.errors.len()
    };
    assert_eq!([errors("f(key.await);"), errors("f(async { key.await });")], [1, 0]);
}
