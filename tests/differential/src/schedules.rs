//! Checks that the two builds of a program really use different schedulers.

use crate::{Build, CASES};

#[test]
fn most_entries_are_static() {
    let (fixed, total) = count_entries(CASES.iter().map(|case| &case.ordinary));
    println!("{fixed} of {total} entries are static");
    assert!(2 * fixed >= total, "only {fixed} of {total} entries are static");
}

#[test]
fn no_entry_is_static_when_the_run_time_scheduler_is_forced() {
    for case in CASES {
        let (fixed, total) = count_entries([&case.dynamic]);
        assert!(fixed == 0, "{}: {fixed} of {total} entries are static", case.dynamic.path);
    }
}

/// How many entries of all the machines are static, and how many there are.
fn count_entries<'b>(builds: impl IntoIterator<Item = &'b Build>) -> (usize, usize) {
    let (mut fixed, mut total) = (0, 0);
    for schedule in builds.into_iter().flat_map(|build| (build.instance)().schedules) {
        let entries: Vec<&str> =
            schedule.lines().filter(|line| line.starts_with("entry ")).collect();
        assert!(!entries.is_empty(), "this schedule has no entry:\n{schedule}");
        fixed += entries.iter().filter(|entry| is_static(entry)).count();
        total += entries.len();
    }
    (fixed, total)
}

fn is_static(entry: &str) -> bool {
    match entry.split_once(": ") {
        Some((_, "static")) => true,
        Some((_, verdict)) if verdict.starts_with("dynamic, ") => false,
        _ => panic!("neither static nor dynamic: {entry}"),
    }
}
