//! Prints the figures as Markdown.

use crate::{
    measure::Figures,
    rows::{Row, Variant},
};

const BUILD_SECONDS_TARGET: f64 = 30.0;
const BUILD_GROWTH_TARGET: f64 = 15.0;

/// A workload and the figures of its variants.
pub type Measured = (Row, Vec<Figures>);

pub fn print(results: &[Measured]) {
    let instructions = |row: &Row| row.instruction_target.map(|count| count as f64);
    let bytes = |row: &Row| row.byte_target.map(|count| count as f64);
    let seconds = |row: &Row| has_build_target(row).then_some(BUILD_SECONDS_TARGET);
    let relative_time = |figures: &Figures, all: &[Figures]| {
        of(Variant::Hand, all).map(|hand| figures.nanos / hand.nanos)
    };

    table("Instructions", results, 0, instructions, |figures, _| Some(figures.instructions));
    table("Time ÷ hand", results, 1, |_| None, relative_time);
    table("State (B)", results, 0, bytes, |figures, _| Some(figures.bytes as f64));
    table("Build (s)", results, 1, seconds, |figures, _| Some(figures.build_seconds));
    build_growth(results);
}

fn of(variant: Variant, all: &[Figures]) -> Option<&Figures> {
    all.iter().find(|figures| figures.variant == variant)
}

fn has_build_target(row: &Row) -> bool {
    row.machine == "cascade" && row.size == 1_000
}

fn table(
    title: &str,
    results: &[Measured],
    decimals: usize,
    target: impl Fn(&Row) -> Option<f64>,
    figure: impl Fn(&Figures, &[Figures]) -> Option<f64>,
) {
    let show = |value: Option<f64>| value.map_or_else(String::new, |v| format!("{v:.decimals$}"));
    let value = |variant, all: &[Figures]| figure(of(variant, all)?, all);
    let column = |head: &str, cell: &dyn Fn(&Row, &[Figures]) -> String| -> Vec<String> {
        let cells = results.iter().map(|(row, all)| cell(row, all));
        [head.to_owned()].into_iter().chain(cells).collect()
    };

    let mut columns = vec![column(title, &|row, _| row.name.clone())];
    columns.push(column(
        "target",
        &|row, all| match (target(row), value(Variant::Reactive, all)) {
            (Some(limit), Some(reached)) if reached > limit => {
                format!("missed {}", show(Some(limit)))
            }
            (limit, _) => show(limit),
        },
    ));
    for variant in Variant::ALL {
        columns.push(column(variant.name(), &|_, all| show(value(variant, all))));
    }
    columns.retain(|cells| cells[1..].iter().any(|cell| !cell.is_empty()));
    if columns.len() > 1 {
        print_columns(&columns);
    }
}

fn print_columns(columns: &[Vec<String>]) {
    let width = |cells: &Vec<String>| cells.iter().map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = columns.iter().filter_map(width).collect();
    for line in 0..columns[0].len() {
        print!("| {:1$} |", columns[0][line], widths[0]);
        for (cells, &width) in columns.iter().zip(&widths).skip(1) {
            print!(" {:>width$} |", cells[line]);
        }
        if line == 0 {
            print!("\n|-{}-|", "-".repeat(widths[0]));
            widths[1..].iter().for_each(|&width| print!("-{}:|", "-".repeat(width)));
        }
        println!();
    }
    println!();
}

fn build_growth(results: &[Measured]) {
    let seconds = |name: &str| {
        let (_, all) = results.iter().find(|(row, _)| row.name == name)?;
        Some(of(Variant::Reactive, all)?.build_seconds)
    };
    for (row, _) in results.iter().filter(|(row, _)| has_build_target(row)) {
        let smaller = format!("cascade-{}-100", row.cascade);
        if let (Some(large), Some(small)) = (seconds(&row.name), seconds(&smaller)) {
            let (name, growth) = (&row.name, large / small);
            let verdict = if growth > BUILD_GROWTH_TARGET { "missed" } else { "target" };
            println!(
                "{name} builds in {growth:.1} times the time of {smaller} \
                 ({verdict} {BUILD_GROWTH_TARGET})."
            );
        }
    }
}
