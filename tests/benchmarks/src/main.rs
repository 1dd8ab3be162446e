//! Compares `reactive!` with hand-written code, async Rust and statig.
//!
//! `docs/performance.md` describes the method.

mod measure;
mod rows;
mod table;

use std::{env, error::Error, process::ExitCode};

use rows::{Row, Variant};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "\
Arguments: [--large] [VARIANT...] [WORKLOAD...]
  VARIANT   reactive, hand, embassy, futures or statig
  WORKLOAD  some words of a name: `sparse`, `inverse-1000`, `cascade-100`
  --large   also the machines with nearly 10,000 trails";

fn main() -> ExitCode {
    match run(env::args().skip(1).collect()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(mut filters: Vec<String>) -> Result<()> {
    let mut take = |word: &str| filters.extract_if(.., |filter| filter == word).count() > 0;
    let large = take("--large");
    let variants: Vec<Variant> = Variant::ALL.into_iter().filter(|v| take(v.name())).collect();

    let mut rows = rows::all();
    rows.retain(|row| large || !row.large);
    if let Some(unknown) = filters.iter().find(|f| !rows.iter().any(|row| matches(f, row))) {
        let names: Vec<&str> = rows.iter().map(|row| &*row.name).collect();
        let names = names.join(" ");
        return Err(format!("no workload matches `{unknown}`\n{USAGE}\nWorkloads: {names}").into());
    }
    rows.retain(|row| filters.is_empty() || filters.iter().any(|filter| matches(filter, row)));

    let (mut results, mut failures) = (Vec::new(), Vec::new());
    for mut row in rows {
        row.variants.retain(|variant| variants.is_empty() || variants.contains(variant));
        match measure::row(&row, &row.variants) {
            Ok(figures) if figures.is_empty() => {}
            Ok(figures) => results.push((row, figures)),
            Err(error) => failures.push(format!("{}: {error}", row.name)),
        }
    }
    table::print(&results);
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}

fn matches(filter: &str, row: &Row) -> bool {
    filter.split('-').all(|word| row.name.split('-').any(|part| part == word))
}
