//! What the result looks like.

use reactive_fmt::{format_all, format_machines};

use crate::support::{add_comments, assert_same, format, rustfmt, scramble};

const CASES: [&str; 4] = [
    include_str!("../cases/comments.rs"),
    include_str!("../cases/declarations.rs"),
    include_str!("../cases/statements.rs"),
    include_str!("../cases/tokens.rs"),
];

#[test]
fn each_case_comes_back_however_it_is_spaced() {
    let rustfmt = rustfmt("");
    for case in CASES {
        assert_same(case, &format_all(case, &rustfmt).unwrap());
        for seed in 0..3 {
            assert_same(case, &format(&scramble(case, seed), &rustfmt));
        }
    }
}

#[test]
fn each_case_keeps_comments_wherever_they_stand() {
    let rustfmt = rustfmt("");
    for seed in 0..6 {
        format(&add_comments(&CASES.concat(), seed), &rustfmt);
    }
}

#[test]
fn plain_rust_comes_out_as_from_rustfmt() {
    let rustfmt = rustfmt("");
    let rust = [include_str!("../../src/tokens.rs"), include_str!("../../src/disguise/grammar.rs")];
    for code in rust {
        let function = format_all(&format!("fn f() {{\n{code}}}\n"), &rustfmt).unwrap();
        let expected = function.replacen("fn f()", "reactive!", 1);
        assert_same(&expected, &format(&scramble(&expected, 0), &rustfmt));
    }
}

#[test]
fn only_the_commas_at_the_ends_of_lists_and_arms_change() {
    let source = "reactive! { emit e((1,),); match x { 1 => { a(); }, _ => f({ b }, { c }) } }";
    let expected = "\
reactive! {
    emit e((1,));
    match x {
        1 => {
            a();
        }
        _ => f({ b }, { c }),
    }
}";
    assert_same(expected, &format(source, &rustfmt("")));
}

#[test]
fn a_line_breaks_just_where_it_gets_too_wide() {
    let rustfmt = rustfmt("max_width=50 use_small_heuristics=Max");
    let statements = [
        "emit sent(a, @);",
        "await a | @;",
        "let v = f(await a, @);",
        "await v in a if @;",
        "run Part(1) { a: b, @ };",
        "pub pool all: Vec<Part> { a, @ };",
        "pub let v: u8 = f(@);",
        "signal s: u8 combine f(@);",
        "event a, b: u8, @;",
        "watching a | b { @; }",
    ];
    for statement in statements {
        let machine = |width: usize| {
            let line = statement.replace('@', &"x".repeat(width - 3 - statement.len()));
            format!("reactive! {{\n    pause;\n    {line}\n}}")
        };
        assert_same(&machine(50), &format(&machine(50), &rustfmt));
        let broken = format(&machine(51), &rustfmt);
        assert!(broken.lines().all(|line| line.len() <= 50), "{broken}");
    }
}

#[test]
fn the_width_for_one_line_is_that_for_if_and_else() {
    let source = "reactive! {\n    finalize { emit done; }\n    halt;\n}";
    assert_same(source, &format(source, &rustfmt("single_line_if_else_max_width=23")));
    let expected = "reactive! {\n    finalize {\n        emit done;\n    }\n    halt;\n}";
    assert_same(expected, &format(source, &rustfmt("single_line_if_else_max_width=22")));
}

#[test]
fn line_ends_tabs_a_byte_order_mark_and_strings_survive() {
    let source = "\u{feff}fn f() {\nreactive! { /* a\n * b */ let s = \"x\n  y\"; // c\n\
                  loop { log(r#\"\"\n\t \"#); } }\n}\n";
    let expected = "\u{feff}fn f() {\n\treactive! {\n\t\t/* a\n\t\t * b */\n\
                    \t\tlet s = \"x\n  y\"; // c\n\t\tloop {\n\t\t\tlog(r#\"\"\n\t \"#);\n\
                    \t\t}\n\t}\n}\n";
    let rustfmt = rustfmt("hard_tabs=true");
    for newline in ["\n", "\r\n"] {
        let (source, expected) = (source.replace('\n', newline), expected.replace('\n', newline));
        assert_eq!(format_all(&source, &rustfmt).unwrap(), expected);
        assert_eq!(format_all(&expected, &rustfmt).unwrap(), expected);
        assert_eq!(format(&source.replacen("reactive", "\treactive", 1), &rustfmt), expected);
    }
}

#[test]
fn a_block_comment_moves_as_a_whole() {
    let source = "reactive! {\n /* a\n      b\n\n c */\n halt;\n}";
    let expected = "reactive! {\n    /* a\n         b\n\n    c */\n    halt;\n}";
    assert_same(expected, &format(source, &rustfmt("")));
}

#[test]
fn a_file_indented_with_tabs_gets_tabs_without_the_setting() {
    let formatted = format("fn f() {\n\treactive! { pause; halt; }\n}\n", &rustfmt(""));
    assert_eq!(formatted, "fn f() {\n\treactive! {\n\t\tpause;\n\t\thalt;\n\t}\n}\n");
}

#[test]
fn what_is_skipped_or_a_template_stays() {
    let rustfmt = rustfmt("");
    let kept = [
        "#[rustfmt::skip]\nreactive! {machine  A{}}",
        "#[cfg_attr(rustfmt, rustfmt::skip)]\nfn f<A, B>() -> C<A, B> { g(reactive!{a ;b}) }",
        "#[rustfmt::skip::macros(html, reactive)]\nmod m { reactive! {machine  A{}} }",
        "mod m { #![rustfmt::skip] reactive! {machine  A{}} }",
        "reactive! {\n    #[rustfmt::skip]\n    machine  A(a:u8,){\n  halt ; }\n}",
        "reactive! {\n    #[rustfmt::skip]\n    par {a;}\n    and {b;}\n    halt;\n}",
        "reactive! {\n    #[rustfmt::skip]\n    event a,\n          b;\n    halt;\n}",
        "macro_rules! m { ($e:ident) => { reactive! {await  $e;} } }",
        "fn f() { quote! { reactive! {await  #e;} } }",
        "const S: &str = \"reactive! {a ;b}\"; // reactive! {a ;b}",
    ];
    let source = kept.map(|it| format!("{it}\nreactive! {{machine  Z{{}}}}\n")).concat();
    let expected = kept.map(|it| format!("{it}\nreactive! {{\n    machine Z {{}}\n}}\n")).concat();
    assert_same(&expected, &format(&source, &rustfmt));

    let file = "#![rustfmt::skip]\nreactive! {machine  A{}}\n";
    assert_eq!(format_all(file, &rustfmt).unwrap(), file);
}

#[test]
fn a_statement_that_rustfmt_gives_up_on_is_still_indented() {
    let long = "x".repeat(100);
    let source = format!("reactive! {{\nlog(\"{long}\").with(\na,\nb,\n);\n}}");
    let expected =
        format!("reactive! {{\n    log(\"{long}\").with(\n        a,\n        b,\n    );\n}}");
    assert_same(&expected, &format(&source, &rustfmt("")));
}

#[test]
fn the_rust_round_a_call_changes_only_to_keep_rustfmt_content() {
    let rustfmt = rustfmt("");
    let tidy = "fn f() {\n    g(reactive! { a; b }, 1);\n}\n";
    let expected = "fn f() {\n    g(\n        reactive! {\n            a;\n            b\n        \
                    },\n        1,\n    );\n}\n";
    assert_same(expected, &format(tidy, &rustfmt));
    let untidy = "fn  f() {\n    g(reactive! { a; b }, 1);\n}\n";
    let expected = "fn  f() {\n    g(reactive! {\n        a;\n        b\n    }, 1);\n}\n";
    assert_same(expected, &format(untidy, &rustfmt));
}

#[test]
fn a_plain_expression_in_round_brackets_is_left_to_rustfmt() {
    let formatted = format_all("fn f() { reactive!(loop { pause; }) }", &rustfmt("")).unwrap();
    assert_same("fn f() {\n    reactive!(loop {\n        pause;\n    })\n}\n", &formatted);
}

#[test]
fn an_error_points_at_the_users_token() {
    let rustfmt = rustfmt("");
    // Each `§` marks the place.
    let wrong = [
        "reactive! { machine A { input event é; let x = §; } }",
        "reactive! {\n  machine A {\n    every x§;\n  }\n}",
        "reactive! { await §; }",
        "reactive! { emit §5; }",
        "reactive! { run Part §{} }",
        "reactive! { machine A { input event a §b; } }",
        "reactive! { machine A {} §struct B; }",
        "reactive! { machine A §}",
        "reactive! { pause;\n  let m = reactive! { watching a { 1 + §} }; }",
        "reactive! { a; b }\nfn f() { let §= 1; }",
        "reactive! { §\"open }",
    ];
    for marked in wrong {
        let (before, _) = marked.split_once('§').unwrap();
        let line = before.rsplit('\n').next().unwrap();
        let place = (before.split('\n').count(), line.chars().count() + 1);
        for format in [format_machines, format_all] {
            let error = format(&marked.replace('§', ""), &rustfmt).unwrap_err();
            assert_eq!(error.place, Some(place), "{marked}: {error}");
        }
    }
}

#[test]
fn a_machine_with_a_token_missing_is_refused_or_keeps_the_rest() {
    let (rustfmt, mut rng) = (rustfmt(""), fastrand::Rng::with_seed(1));
    for case in CASES.iter().cycle().take(40) {
        let mut words: Vec<&str> = case.split_inclusive([' ', ';', ',', ':']).collect();
        let is_plain = |word: &str| !word.trim().is_empty() && !word.contains(['{', '}', '(', ')']);
        let plain: Vec<usize> = (0..words.len()).filter(|&it| is_plain(words[it])).collect();
        words.remove(rng.choice(plain).unwrap());
        match format_machines(&words.concat(), &rustfmt) {
            Ok(_) => drop(format(&words.concat(), &rustfmt)),
            Err(error) => {
                assert!(error.place.is_some() && !error.message.contains("bug"), "{error}")
            }
        }
    }
}
