//! Runs seeded programs of ordinary Rust as functions, and as machines that pause at random places.
//! Each has to log the same both ways, or else get a warning.
//!
//! `RUST_SEEDS=100..400 cargo test --test against_rust` tries other seeds.

mod generate;

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use self::generate::{Generator, PAUSE};

const DEFAULT_SEEDS: Range<u64> = 0..120;
/// How a warning that depends on a type starts, with the newest compilers and with older ones.
const DOUBTS: [&str; 2] = ["this lint expectation is unfulfilled", "non-binding let on a type"];

fn seeds() -> Range<u64> {
    let parse = |text: String| {
        text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?))
    };
    env::var("RUST_SEEDS").map_or(DEFAULT_SEEDS, |text| parse(text).expect("a range such as 0..50"))
}

/// The other seeds are in the expression form.
fn is_item(seed: u64) -> bool {
    seed % 2 == 1
}

fn module(seed: u64) -> String {
    let is_item = is_item(seed);
    let body = Generator::new(seed, is_item).program();
    let (function, machine) =
        (body.replace(PAUSE, "log('p')"), body.replace(PAUSE, "log('p'); pause"));
    let machine = if is_item {
        format!("reactive! {{ machine Seeded {{\n{machine}}} }}\nlet machine = Seeded::new();")
    } else {
        format!("let machine = reactive! {{\n{machine}}};")
    };
    format!(
        "use reactive_core::reactive;\nuse crate::support::*;\n\
         macro_rules! show {{ ($value:ident) => {{ log(($value.0, stringify!($value)).1) }} }}\n\
         pub fn run() {{\n{machine}\ncompare({seed}, function, machine);\n}}\n\
         fn function() {{\n{function}}}\n"
    )
}

/// Writes a package with a module for each seed.
fn write_package(folder: &Path, seeds: Range<u64>) {
    let mut ancestors = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    let root = ancestors.find(|it| it.join("reactive-core").is_dir()).expect("there is a root");
    let source = folder.join("src");
    let write = |path: &Path, text: &str| fs::write(path, text).expect("the folder can be written");
    fs::create_dir_all(&source).expect("the folder can be made");
    let manifest = format!(
        "[package]\nname = \"seeded\"\nedition = \"2024\"\n[workspace]\n[profile.dev]\ndebug = false\n\
         incremental = false\n[dependencies]\nreactive-core = {{ path = {:?} }}\n",
        root.join("reactive-core")
    );
    write(&folder.join("Cargo.toml"), &manifest);
    fs::copy(root.join("Cargo.lock"), folder.join("Cargo.lock")).expect("there is a lock file");
    write(&source.join("support.rs"), include_str!("support.rs"));
    let (mut modules, mut calls) = (String::new(), String::new());
    for seed in seeds {
        write(&source.join(format!("seed_{seed}.rs")), &module(seed));
        modules += &format!("mod seed_{seed};\n");
        calls += &format!("seed_{seed}::run();\n");
    }
    let lints = "#![allow(unused, irrefutable_let_patterns)]\n#![forbid(unsafe_code)]";
    write(
        &source.join("main.rs"),
        &format!("{lints}\nmod support;\n{modules}fn main() {{\n{calls}}}\n"),
    );
}

#[test]
fn a_machine_does_what_the_function_does_or_warns() {
    let (folder, seeds) = (Path::new(env!("CARGO_TARGET_TMPDIR")).join("against_rust"), seeds());
    write_package(&folder, seeds.clone());
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--offline", "--message-format=short", "--target-dir=target"]);
    let output =
        cargo.current_dir(&folder).env("CARGO_TERM_COLOR", "never").output().expect("Cargo runs");
    let [results, messages] =
        [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    let errors = Vec::from_iter(messages.lines().filter(|line| !line.contains("warning")));
    assert!(output.status.success(), "in {}:\n{}", folder.display(), errors.join("\n"));

    let warnings = messages.lines().filter(|line| DOUBTS.iter().any(|it| line.contains(it)));
    let warned: BTreeSet<&str> =
        warnings.filter_map(|line| line.split_once("seed_")?.1.split('.').next()).collect();
    let outcomes = Vec::from_iter(results.lines().filter_map(|line| line.split_once(' ')));
    let silent = Vec::from_iter(
        outcomes.iter().filter(|(seed, outcome)| *outcome != "same" && !warned.contains(seed)),
    );
    assert_eq!(outcomes.len(), seeds.count());
    assert!(silent.is_empty(), "in {}:\n{silent:#?}", folder.display());
    // Warning of everything would pass otherwise. Only the item form often has to.
    let inferred = Vec::from_iter(warned.iter().filter(|seed| !is_item(seed.parse().unwrap())));
    println!(
        "{} of {} are warned of, {} in the expression form",
        warned.len(),
        outcomes.len(),
        inferred.len()
    );
    assert!(warned.len() * 2 < outcomes.len() && inferred.len() * 7 < outcomes.len(), "{warned:?}");
}
