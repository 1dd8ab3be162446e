//! The most that each machine may cost, as `ceilings.txt` records it.

use std::{collections::HashMap, fs};

use crate::{Result, measure::Figures, rows::Row};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/ceilings.txt");
const HEADER: &str = "\
# The most that each machine may cost. `cargo run -- --record` rewrites the rows that it measures.
# workload             instructions     bytes
";

/// Leaves room for another version of Rust.
const MARGIN_PERCENT: u64 = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Ceiling {
    instructions: u64,
    bytes: u64,
}

/// The ceilings, by the name of their row.
#[derive(Debug, Default, PartialEq)]
pub struct Ceilings(HashMap<String, Ceiling>);

impl Ceilings {
    pub fn load() -> Result<Self> {
        Self::parse(&fs::read_to_string(PATH).map_err(|error| format!("{PATH}: {error}"))?)
    }

    /// Writes the ceilings of `rows`, in their order.
    pub fn save(&self, rows: &[Row]) -> Result<()> {
        Ok(fs::write(PATH, self.text(rows.iter().map(|row| &*row.name)))?)
    }

    /// Puts a row's ceiling a little above its figures. The smallest states get no margin.
    pub fn record(&mut self, name: &str, figures: &Figures) {
        let percent = 100 + MARGIN_PERCENT;
        let instructions = (figures.instructions * percent as f64 / 100.0).ceil() as u64;
        let bytes = figures.bytes * percent / 100;
        self.0.insert(name.to_owned(), Ceiling { instructions, bytes });
    }

    /// Says which of a row's figures are too high, or that it has no ceiling.
    pub fn breaches(&self, name: &str, figures: &Figures) -> Vec<String> {
        let Some(ceiling) = self.0.get(name) else {
            return vec![format!("{name}: no ceiling is recorded; `--record` adds one")];
        };
        let mut breaches = Vec::new();
        if figures.instructions > ceiling.instructions as f64 {
            let (count, most) = (figures.instructions, ceiling.instructions);
            breaches.push(format!("{name}: {count:.1} instructions, above the ceiling of {most}"));
        }
        if figures.bytes > ceiling.bytes {
            let (bytes, most) = (figures.bytes, ceiling.bytes);
            breaches.push(format!("{name}: {bytes} B of state, above the ceiling of {most}"));
        }
        breaches
    }

    fn parse(text: &str) -> Result<Self> {
        let entry = |line: &str| {
            let [name, instructions, bytes] = Vec::from_iter(line.split_whitespace())[..] else {
                return None;
            };
            let (instructions, bytes) = (instructions.parse().ok()?, bytes.parse().ok()?);
            Some((name.to_owned(), Ceiling { instructions, bytes }))
        };
        let malformed = |line| format!("ceilings.txt: `{line}` is not a name and two numbers");
        let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let entries = lines.map(|line| entry(line).ok_or_else(|| malformed(line).into()));
        entries.collect::<Result<_>>().map(Self)
    }

    fn text<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> String {
        let line = |name| {
            let Ceiling { instructions, bytes } = self.0.get(name)?;
            Some(format!("{name:22} {instructions:12} {bytes:9}\n"))
        };
        HEADER.to_owned() + &String::from_iter(names.into_iter().filter_map(line))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::{self, Variant};

    fn figures(instructions: f64, bytes: u64) -> Figures {
        Figures { variant: Variant::Reactive, instructions, bytes, times: None }
    }

    #[test]
    fn a_figure_may_reach_its_ceiling_but_not_pass_it() {
        let ceilings = Ceilings::parse("# comment\n\nabro 20 4\n").unwrap();
        let breaches = |count, bytes| ceilings.breaches("abro", &figures(count, bytes));
        assert!(breaches(20.0, 4).is_empty());
        assert_eq!(breaches(20.1, 4), ["abro: 20.1 instructions, above the ceiling of 20"]);
        assert_eq!(breaches(20.0, 5), ["abro: 5 B of state, above the ceiling of 4"]);
        assert_eq!(breaches(21.0, 5).len(), 2);
    }

    #[test]
    fn a_row_without_a_ceiling_fails() {
        assert_eq!(Ceilings::default().breaches("abro", &figures(1.0, 1)).len(), 1);
    }

    #[test]
    fn a_malformed_line_is_refused() {
        for line in ["abro 20", "abro 20 4 1", "abro twenty 4"] {
            assert!(Ceilings::parse(line).is_err(), "{line}");
        }
    }

    #[test]
    fn recording_adds_a_margin_keeps_other_rows_and_drops_unknown_ones() {
        let mut ceilings = Ceilings::parse("abro 99 99\ncalls 50 48\ngone 1 1").unwrap();
        ceilings.record("abro", &figures(27.0, 4));
        ceilings.record("timers", &figures(100.0, 80));
        let saved = Ceilings::parse(&ceilings.text(["abro", "calls", "timers"])).unwrap();
        assert_eq!(saved, Ceilings::parse("abro 29 4\ncalls 50 48\ntimers 105 84").unwrap());
    }

    #[test]
    fn every_row_has_a_ceiling() {
        let ceilings = Ceilings::load().unwrap();
        for row in rows::all() {
            assert!(ceilings.0.contains_key(&row.name), "{}", row.name);
        }
    }
}
