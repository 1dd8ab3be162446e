//! The project's own machines, and random ones.

use std::collections::BTreeSet;
use std::path::Path;
use std::{env, fs};

use reactive_fmt::format_all;

use crate::support::{add_comments, assert_same, format, rustfmt, scramble};
use crate::{generate, render};

/// Each file of the project that has a machine, apart from the programs that are meant to be wrong.
fn project_files(folder: &Path, found: &mut BTreeSet<String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_string_lossy();
        if path.is_dir() && !name.starts_with('.') && !["target", "ui", "editor"].contains(&&*name)
        {
            project_files(&path, found);
        } else if name.ends_with(".rs") {
            let source = fs::read_to_string(&path).unwrap();
            found.extend(source.contains("reactive! {").then_some(source));
        }
    }
}

/// Those files as modules, many to a source, because starting rustfmt takes most of the time.
fn project() -> Vec<String> {
    let mut files = BTreeSet::new();
    for folder in ["examples", "reactive-core", "tests"] {
        project_files(
            &Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder),
            &mut files,
        );
    }
    assert!(files.len() > 100, "only {} files were found", files.len());
    let modules: Vec<String> =
        files.iter().map(|file| format!("mod file {{\n{file}}}\n")).collect();
    modules.chunks(16).map(<[String]>::concat).collect()
}

/// `FMT_SEEDS=500` tries more of them.
fn random_programs() -> impl Iterator<Item = (u64, String)> {
    let count = env::var("FMT_SEEDS").map_or(16, |count| count.parse().unwrap());
    (0..count).map(|seed| (seed, render::module(&generate::program(seed), "#[reactive(schedule)]")))
}

#[test]
fn the_projects_machines_keep_their_code_however_they_are_spaced() {
    let rustfmt = rustfmt("use_small_heuristics=Max");
    for (seed, source) in (0..).zip(project()) {
        format(&scramble(&source, seed), &rustfmt);
    }
}

#[test]
fn the_projects_machines_keep_comments_wherever_they_stand() {
    let rustfmt = rustfmt("");
    for (seed, source) in (0..).zip(project()).step_by(2) {
        format(&add_comments(&source, seed), &rustfmt);
    }
}

#[test]
fn random_programs_come_out_the_same_however_they_are_spaced() {
    // rustfmt leaves what does not fit as it is, and these are nested deep.
    let rustfmt = rustfmt("max_width=200");
    for (seed, source) in random_programs() {
        let formatted = format(&source, &rustfmt);
        assert_same(&formatted, &format(&scramble(&source, seed), &rustfmt));
    }
}

#[test]
fn random_programs_keep_their_code_and_comments_in_any_style() {
    let styles = ["", "max_width=50", "hard_tabs=true", "tab_spaces=2 use_small_heuristics=Off"];
    let styles = styles.map(rustfmt);
    for ((seed, source), rustfmt) in random_programs().zip(styles.iter().cycle()) {
        let formatted = format(&add_comments(&scramble(&source, seed), seed), rustfmt);
        let whole = format_all(&formatted, rustfmt).unwrap();
        assert_same(&whole, &format_all(&whole, rustfmt).unwrap());
    }
}
