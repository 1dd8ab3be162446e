//! Throws mutated programs at the compiler, which must answer each without a panic.

use std::panic::catch_unwind;

use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};

use super::{expand, expand_for_editor, stages, tokens};

const PROGRAMS: [&str; 5] = [
    stages::ABRO,
    "#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[reactive(diagram, trace, deny_races)]
    pub machine M<'a, T: Copy, const N: usize>(mut x: T, s: &'a str) -> Option<u8> where T: Eq {
        input signal a, n: u8; inout event e: T; output signal t: u8 combine |l, r| l + r;
        context c: Io<'_>;
        signal l; let mut v: Vec<u8> = vec![1; N]; let y: u8;
        finalize { emit e(x); }
        'o: for i: u8 in 0..=3 {
            par { every k in final t { v.push(k); continue 'o; } }
            or { when a { until !l & (a | n) { pause; } else { y = f(s)?; } } }
            or { present n { emit t(await n); } else { await 1.5ms | timer(d) | e; break 'o; } }
        }
        let Some(z): Option<u8> = (watching w in e { None } else { x = w; Some(1) }) else { halt; };
        println!(\"{z}\"); v.pop()
    }",
    "machine P { input event e; output signal s; context c: u8;
        pool p: [W; 4] { e, s, c: &mut *c }; pool q: Vec<W> { .. };
        repeat 2 { let _ = spawn p(W::new(1)); }
        match freezable s run W::<u8>(1) { e, tick: e, .. } {
            Freeze::Frozen(w) => resume W(w) { e }, _ => return,
        }
    }",
    "let mut m = move async machine A(v = 1) -> u8 { output event o: u8;
        fn f() {} macro_rules! m { () => { v } }
        while let Some(x) = g() { let y = await future(h(x)); emit o(extern future::<F>(y)); m!(); }
        let c = move || v; pause; c()
    };",
    "event e: u8; let s = String::new(); let r = par { Some(await e) } or { emit e(1); drop(s); None }; r",
];

/// Applies `change` to the list of tokens at a random depth.
fn at_random_depth(
    rng: &mut Rng,
    stream: TokenStream,
    change: &mut dyn FnMut(&mut Rng, &mut Vec<TokenTree>),
) -> TokenStream {
    let mut trees = Vec::from_iter(stream);
    let groups: Vec<usize> =
        (0..trees.len()).filter(|&it| matches!(trees[it], TokenTree::Group(_))).collect();
    match rng.choice(groups).filter(|_| rng.u8(..4) > 0).map(|index| &mut trees[index]) {
        Some(TokenTree::Group(group)) => {
            *group = Group::new(group.delimiter(), at_random_depth(rng, group.stream(), change));
        }
        _ => change(rng, &mut trees),
    }
    trees.into_iter().collect()
}

/// A random run of tokens: a few, or up to the end of a statement.
fn run_in(rng: &mut Rng, trees: &[TokenTree]) -> std::ops::Range<usize> {
    let ends = |index: &usize| *index == 0 || trees[index - 1].to_string().ends_with([';', '}']);
    let all =
        (0..=trees.len()).filter(|index| rng.clone().bool() || ends(index)).collect::<Vec<_>>();
    let first = rng.usize(..all.len());
    all[first]..all[(first + rng.usize(..3)).min(all.len() - 1)]
}

fn mutate(rng: &mut Rng, program: TokenStream, donor: TokenStream) -> TokenStream {
    let mut graft = Vec::new();
    at_random_depth(rng, donor, &mut |rng, trees| graft = trees[run_in(rng, trees)].to_vec());
    at_random_depth(rng, program, &mut |rng, trees| {
        let run = run_in(rng, trees);
        trees.splice(run, graft.clone());
    })
}

#[test]
fn the_unmutated_programs_get_as_far_as_the_generator() {
    for program in PROGRAMS.map(|it| it.replace(", deny_races", "")) {
        let expansion = expand(&tokens(&program)).to_string();
        assert!(
            !expansion.trim_start_matches("{ ").starts_with(":: core :: compile_error"),
            "{expansion}"
        );
    }
}

#[test]
fn no_mutation_makes_the_compiler_panic() {
    let cases = std::env::var("MUTATIONS").map_or(1500, |it| it.parse().expect("a number"));
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let pick = |rng: &mut Rng| tokens(PROGRAMS[rng.usize(..PROGRAMS.len())]);
        let mut program = pick(&mut rng);
        for _ in 0..rng.usize(1..4) {
            let donor = if rng.bool() { program.clone() } else { pick(&mut rng) };
            program = mutate(&mut rng, program, donor);
        }
        let expand_both =
            || (expand(&program), (seed % 3 == 0).then(|| expand_for_editor(&program)));
        assert!(catch_unwind(expand_both).is_ok(), "seed {seed}: {program}");
    }
}
