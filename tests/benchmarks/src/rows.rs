//! The workloads, their targets and their checksums.

use harness::{BUFFER_LEN, PERIODS, random_numbers};

/// A way to write a workload.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    Reactive,
    Hand,
    Embassy,
    Futures,
    Statig,
}

impl Variant {
    pub const ALL: [Self; 5] =
        [Self::Reactive, Self::Hand, Self::Embassy, Self::Futures, Self::Statig];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reactive => "reactive",
            Self::Hand => "hand",
            Self::Embassy => "embassy",
            Self::Futures => "futures",
            Self::Statig => "statig",
        }
    }
}

/// One workload at one size.
pub struct Row {
    pub name: String,
    /// The program in `machines`.
    pub machine: &'static str,
    /// The stem of the programs in `peers`.
    pub peer: &'static str,
    pub variants: Vec<Variant>,
    pub size: u64,
    pub cascade: &'static str,
    /// How many reactions Callgrind averages over.
    pub reactions: u64,
    /// The checksum for a size and a number of reactions.
    pub checksum: fn(u64, u64) -> u64,
    pub instruction_target: Option<u64>,
    pub byte_target: Option<u64>,
    /// Slow to build, so it is run only on request.
    pub large: bool,
}

impl Row {
    fn new(program: &'static str, checksum: fn(u64, u64) -> u64, others: &[Variant]) -> Self {
        Self {
            name: program.replace('_', "-"),
            machine: program,
            peer: program.trim_end_matches("_vec").trim_end_matches("_moving"),
            variants: [&[Variant::Reactive, Variant::Hand], others].concat(),
            size: 1,
            cascade: "forward",
            reactions: 10_000,
            checksum,
            instruction_target: None,
            byte_target: None,
            large: false,
        }
    }

    fn sized(self, size: u64) -> Self {
        Self { name: format!("{}-{size}", self.name), size, ..self }
    }

    fn target(self, instructions: impl Into<Option<u64>>) -> Self {
        Self { instruction_target: instructions.into(), ..self }
    }

    fn bytes(self, bytes: u64) -> Self {
        Self { byte_target: Some(bytes), ..self }
    }

    /// For a workload whose reactions are all alike, and cost more the larger it is.
    fn few_reactions(self) -> Self {
        Self { reactions: (self.reactions / self.size).max(10), ..self }
    }
}

/// Ten times 1,000, less a margin: a machine has at most 10,000 trails.
const LARGE: u64 = 9_990;

pub fn all() -> Vec<Row> {
    use Variant::{Embassy, Futures, Statig};
    // `join_array` polls every branch, which in the inverse cascade takes seconds at this size.
    let asyncs = |size| if size == LARGE { &[Futures][..] } else { &[Embassy, Futures] };

    let mut rows = vec![Row::new("abro", abro, &[Embassy, Statig]).target(30).bytes(4)];
    for (cascade, target) in [("forward", 15_000), ("inverse", 30_000), ("silent", 100)] {
        for size in [100, 1_000, LARGE] {
            let checksum = if cascade == "silent" { |_, _| 0 } else { |n, r| n * (r + 1) };
            let row = Row::new("cascade", checksum, asyncs(size));
            let row =
                Row { name: format!("cascade-{cascade}"), cascade, large: size == LARGE, ..row };
            rows.push(row.sized(size).few_reactions().target((size == 1_000).then_some(target)));
        }
    }
    for size in [100, 1_000, LARGE] {
        let row = Row::new("sparse", sparse, asyncs(size)).sized(size);
        rows.push(Row { large: size == LARGE, ..row.target((size != LARGE).then_some(50)) });
    }
    rows.push(Row::new("calls", |_, r| 55 * r, &[Embassy]).target(200));
    rows.push(Row::new("calls_moving", |_, r| 55 * r, &[]));
    rows.push(Row::new("timers", timers, &[Embassy]).target(100).bytes(80));
    for program in ["crowd", "crowd_vec"] {
        for size in [1_000, 10_000] {
            let row = Row::new(program, |n, r| n * r, &[Embassy]).sized(size).few_reactions();
            rows.push(row.target((size == 1_000).then_some(15_000)).bytes(8 * size));
        }
    }
    rows.push(Row::new("crowd_moving", |n, r| n * r, &[]).sized(1_000).few_reactions());
    for program in ["asleep", "asleep_vec"] {
        for size in [1_000, 100_000] {
            rows.push(Row::new(program, |_, r| r, &[Futures]).sized(size).target(100));
        }
    }
    for size in [10, 100] {
        rows.push(Row { peer: "asleep", ..Row::new("nested", |_, r| r, &[Futures]).sized(size) });
    }
    rows.push(Row::new("buffer", buffer, &[Embassy]).target(40));
    rows
}

fn inputs(reactions: u64, choices: u64) -> impl Iterator<Item = u64> {
    random_numbers().take(reactions as usize).map(move |random| u64::from(random) % choices)
}

/// The number of stretches between resets that hold both buttons.
fn abro(_: u64, reactions: u64) -> u64 {
    let inputs: Vec<u8> = inputs(reactions, 3).map(|input| input as u8).collect();
    let stretches = inputs.split(|&input| input == 2);
    stretches.filter(|stretch| stretch.contains(&0) && stretch.contains(&1)).count() as u64
}

fn sparse(size: u64, reactions: u64) -> u64 {
    inputs(reactions, size).sum()
}

fn timers(_: u64, reactions: u64) -> u64 {
    (1..).zip(PERIODS).map(|(weight, period)| weight * (reactions / period)).sum()
}

fn buffer(_: u64, reactions: u64) -> u64 {
    let mut hits = vec![0; BUFFER_LEN];
    inputs(reactions, BUFFER_LEN as u64).for_each(|index| hits[index as usize] += 1);
    hits.iter().map(|count| count % 256).sum()
}

#[cfg(test)]
mod tests {
    #[test]
    fn checksums_match_those_of_the_ceu_and_reactiveml_programs() {
        let rows = super::all();
        for (name, expected) in
            [("abro", 1108), ("sparse-100", 493_676), ("calls", 550_000), ("timers", 40_861)]
        {
            let row = rows.iter().find(|row| row.name == name).unwrap();
            assert_eq!((row.checksum)(row.size, 10_000), expected, "{name}");
        }
    }
}
