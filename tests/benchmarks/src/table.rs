//! Prints the figures as Markdown.

use std::iter::once;

use crate::{
    measure::Figures,
    rows::{
        Row,
        Variant::{self, Async, Hand, Reactive},
    },
};

/// A workload and the figures of its variants.
pub type Measured = (Row, Vec<Figures>);

/// One figure of one variant, given those of all the variants of its row.
type Figure = fn(&Figures, &[Figures]) -> Option<f64>;

const INSTRUCTIONS: Figure = |own, _| Some(own.instructions);
const BYTES: Figure = |own, _| Some(own.bytes as f64);
const BUILD_SECONDS: Figure = |own, _| Some(own.times?.build_seconds);
const RELATIVE_INSTRUCTIONS: Figure =
    |own, all| Some(own.instructions / Figures::of(Hand, all)?.instructions);
const RELATIVE_TIME: Figure =
    |own, all| Some(own.times?.nanos / Figures::of(Hand, all)?.times?.nanos);

struct Column {
    head: &'static str,
    variant: Variant,
    figure: Figure,
    decimals: usize,
}

pub fn print(results: &[Measured]) {
    let (everyday, synthetic): (Vec<_>, Vec<_>) =
        results.iter().partition(|(row, _)| row.everyday.is_some());
    everyday_table(&everyday);
    everyday_summary(&everyday);
    for (title, figure, decimals) in [
        ("Instructions", INSTRUCTIONS, 0),
        ("Time ÷ hand", RELATIVE_TIME, 1),
        ("State (B)", BYTES, 0),
        ("Build (s)", BUILD_SECONDS, 1),
    ] {
        let column = |variant: Variant| Column { head: variant.name(), variant, figure, decimals };
        table(title, &synthetic, &Variant::ALL.map(column));
    }
    build_growth(&synthetic);
}

fn value(variant: Variant, figure: Figure, all: &[Figures]) -> Option<f64> {
    figure(Figures::of(variant, all)?, all)
}

fn everyday_table(results: &[&Measured]) {
    let column = |head, variant, figure, decimals| Column { head, variant, figure, decimals };
    let columns = [
        column("Instructions", Reactive, INSTRUCTIONS, 0),
        column("hand", Hand, INSTRUCTIONS, 0),
        column("async", Async, INSTRUCTIONS, 0),
        column("÷ hand", Reactive, RELATIVE_INSTRUCTIONS, 2),
        column("Time ÷ hand", Reactive, RELATIVE_TIME, 1),
        column("State (B)", Reactive, BYTES, 0),
        column("hand (B)", Hand, BYTES, 0),
        column("async (B)", Async, BYTES, 0),
    ];
    table("Program", results, &columns);
}

fn everyday_summary(results: &[&Measured]) {
    for (title, figure) in [("Instructions", RELATIVE_INSTRUCTIONS), ("Time", RELATIVE_TIME)] {
        let ratio = |(row, all): &&Measured| Some((value(Reactive, figure, all)?, row.everyday?));
        let ratios: Vec<(f64, &str)> = results.iter().filter_map(ratio).collect();
        if let Some((worst, name)) = ratios.iter().max_by(|l, r| l.0.total_cmp(&r.0)) {
            let product: f64 = ratios.iter().map(|(ratio, _)| ratio).product();
            let mean = product.powf(1.0 / ratios.len() as f64);
            println!("{title} ÷ hand: geometric mean {mean:.2}, worst {worst:.2} ({name}).\n");
        }
    }
}

/// Leaves out the columns that are empty.
fn table(title: &str, results: &[&Measured], columns: &[Column]) {
    let names = results.iter().map(|(row, _)| row.everyday.unwrap_or(&row.name));
    let mut texts = vec![once(title).chain(names).map(str::to_owned).collect()];
    for &Column { head, variant, figure, decimals } in columns {
        let values = results.iter().map(|(_, all)| value(variant, figure, all));
        if values.clone().any(|value| value.is_some()) {
            let show =
                |value: Option<f64>| value.map_or_else(String::new, |v| format!("{v:.decimals$}"));
            texts.push(once(head.to_owned()).chain(values.map(show)).collect());
        }
    }
    if texts.len() > 1 {
        print_columns(&texts);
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

fn build_growth(results: &[&Measured]) {
    let seconds = |name: &str| {
        let (_, all) = results.iter().find(|(row, _)| row.name == name)?;
        value(Reactive, BUILD_SECONDS, all)
    };
    for (row, _) in results.iter().filter(|(row, _)| row.machine == "cascade" && row.size == 1_000)
    {
        let smaller = format!("cascade-{}-100", row.cascade);
        if let (Some(large), Some(small)) = (seconds(&row.name), seconds(&smaller)) {
            println!("{} builds in {:.1} times the time of {smaller}.", row.name, large / small);
        }
    }
}
