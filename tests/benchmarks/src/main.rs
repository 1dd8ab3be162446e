//! Compares `reactive!` with hand-written code, async Rust and statig.
//!
//! `docs/performance.md` describes the method.

mod ceilings;
mod measure;
mod rows;
mod table;

use std::{env, error::Error, process::ExitCode};

use ceilings::Ceilings;
use measure::Figures;
use rows::{Build, Row, Variant};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "\
Arguments: [--quick | --large] [--record] [VARIANT...] [WORKLOAD...]
  VARIANT   reactive, hand, embassy, futures, statig or async
  WORKLOAD  some words of a name: `everyday`, `sparse`, `inverse-1000`, `cascade-100`
  --quick   only the counts and sizes of the machines that build quickly
  --large   also the machines with nearly 10,000 trails
  --record  only counts and sizes, which become the machines' new ceilings";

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
    let (quick, large, record) = (take("--quick"), take("--large"), take("--record"));
    let mut variants: Vec<Variant> = Variant::ALL.into_iter().filter(|v| take(v.name())).collect();
    let slowest = match (quick, large) {
        (true, true) => return Err(format!("`--quick` excludes `--large`\n{USAGE}").into()),
        (true, false) => Build::Quick,
        (false, false) => Build::Slow,
        (false, true) => Build::Large,
    };
    let counts_only = quick || record;
    if counts_only && variants.is_empty() {
        variants.push(Variant::Reactive);
    }
    let measure = if counts_only { measure::counts } else { measure::counts_and_times };
    let mut ceilings = Ceilings::load()?;

    let mut rows = rows::all();
    rows.retain(|row| row.build <= slowest);
    if let Some(unknown) = filters.iter().find(|f| !rows.iter().any(|row| matches(f, row))) {
        let names: Vec<&str> = rows.iter().map(|row| &*row.name).collect();
        let names = names.join(" ");
        return Err(format!("no workload matches `{unknown}`\n{USAGE}\nWorkloads: {names}").into());
    }
    rows.retain(|row| filters.is_empty() || filters.iter().any(|filter| matches(filter, row)));

    let (mut results, mut failures) = (Vec::new(), Vec::new());
    for mut row in rows {
        row.variants.retain(|variant| variants.is_empty() || variants.contains(variant));
        match measure(&row) {
            Ok(figures) if figures.is_empty() => {}
            Ok(figures) => results.push((row, figures)),
            Err(error) => failures.push(format!("{}: {error}", row.name)),
        }
    }
    table::print(&results);

    for (row, all) in &results {
        let Some(machine) = Figures::of(Variant::Reactive, all) else { continue };
        if record {
            ceilings.record(&row.name, machine);
        }
        failures.extend(ceilings.breaches(&row.name, machine));
    }
    if record {
        ceilings.save(&rows::all())?;
    }
    if failures.is_empty() { Ok(()) } else { Err(failures.join("\n").into()) }
}

fn matches(filter: &str, row: &Row) -> bool {
    filter.split('-').all(|word| row.name.split('-').any(|part| part == word))
}
