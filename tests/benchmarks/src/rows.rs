//! The workloads, their variants and their checksums.

use harness::{BUFFER_LEN, PERIODS, random_numbers};

/// A way to write a workload.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    Reactive,
    Hand,
    Embassy,
    Futures,
    Statig,
    Async,
}

impl Variant {
    pub const ALL: [Self; 6] =
        [Self::Reactive, Self::Hand, Self::Embassy, Self::Futures, Self::Statig, Self::Async];

    pub fn name(self) -> &'static str {
        match self {
            Self::Reactive => "reactive",
            Self::Hand => "hand",
            Self::Embassy => "embassy",
            Self::Futures => "futures",
            Self::Statig => "statig",
            Self::Async => "async",
        }
    }
}

/// What every variant of a workload has to end with.
#[derive(Clone, Copy)]
enum Checksum {
    /// Follows from the size and the number of reactions.
    Formula(fn(u64, u64) -> u64),
    /// That of the hand-written variant, after the row's own number of reactions.
    Recorded(u64),
}

/// How long a machine takes to build.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Build {
    /// About as long as an empty program.
    Quick,
    /// It has a thousand trails.
    Slow,
    /// It has nearly as many trails as a machine can.
    Large,
}

/// One workload at one size.
pub struct Row {
    pub name: String,
    /// The program in `machines`.
    pub machine: &'static str,
    /// The stem of the programs in `peers`.
    peer: &'static str,
    /// The module in `everyday`.
    pub everyday: Option<&'static str>,
    pub variants: Vec<Variant>,
    pub size: u64,
    pub cascade: &'static str,
    /// How many reactions Callgrind averages over.
    pub reactions: u64,
    checksum: Checksum,
    pub build: Build,
}

impl Row {
    /// The package and the binary that hold `variant`.
    pub fn program(&self, variant: Variant) -> (&'static str, String) {
        match variant {
            Variant::Reactive => ("machines", self.machine.to_owned()),
            Variant::Hand if self.everyday.is_some() => ("peers", "everyday_hand".to_owned()),
            _ => ("peers", format!("{}_{}", self.peer, variant.name())),
        }
    }

    /// The checksum after `reactions`, if it is known.
    pub fn checksum(&self, reactions: u64) -> Option<u64> {
        match self.checksum {
            Checksum::Formula(formula) => Some(formula(self.size, reactions)),
            Checksum::Recorded(checksum) => (reactions == self.reactions).then_some(checksum),
        }
    }

    fn new(program: &'static str, checksum: fn(u64, u64) -> u64, others: &[Variant]) -> Self {
        Self::checked_by(program, Checksum::Formula(checksum), others)
    }

    fn everyday(program: &'static str, reactions: u64, checksum: u64, others: &[Variant]) -> Self {
        Self {
            name: format!("everyday-{program}"),
            machine: "everyday_machine",
            everyday: Some(program),
            reactions,
            ..Self::checked_by(program, Checksum::Recorded(checksum), others)
        }
    }

    fn checked_by(program: &'static str, checksum: Checksum, others: &[Variant]) -> Self {
        Self {
            name: program.replace('_', "-"),
            machine: program,
            peer: program.trim_end_matches("_vec"),
            everyday: None,
            variants: [&[Variant::Reactive, Variant::Hand], others].concat(),
            size: 1,
            cascade: "forward",
            reactions: 10_000,
            checksum,
            build: Build::Quick,
        }
    }

    fn sized(self, size: u64) -> Self {
        Self { name: format!("{}-{size}", self.name), size, ..self }
    }

    /// For a workload whose reactions are all alike, and cost more the larger it is.
    fn few_reactions(self) -> Self {
        Self { reactions: (self.reactions / self.size).max(10), ..self }
    }
}

/// The last is ten times 1,000, less a margin: a machine has at most 10,000 trails.
const TRAILS: [(u64, Build); 3] =
    [(100, Build::Quick), (1_000, Build::Slow), (9_990, Build::Large)];

pub fn all() -> Vec<Row> {
    everyday().into_iter().chain(synthetic()).collect()
}

fn everyday() -> Vec<Row> {
    use Variant::Async;
    vec![
        Row::everyday("boiler", 10_000, 0xada9_2de5_a33c_607a, &[]),
        Row::everyday("button", 10_000, 0x2b75_09f8_a5c7_eec8, &[]),
        Row::everyday("filler", 10_000, 0xf66f_8f55_8e87_4c16, &[]),
        Row::everyday("frame", 10_000, 0x0a26_93fc_bbe6_c9f2, &[Async]),
        Row::everyday("keypad", 10_000, 0x9907_d5bd_725f_6695, &[]),
        Row::everyday("leases", 2_000, 0xd474_6add_9da9_3a5d, &[]),
        Row::everyday("mixer", 10_000, 0x04a7_1eee_c0e4_4675, &[]),
        Row::everyday("request", 10_000, 0xf44d_e598_9df0_bdb4, &[]),
        Row::everyday("shots", 10_000, 0x67b8_27d1_5e44_3148, &[]),
        Row::everyday("swarm", 300, 0xc3b3_07d6_cdb1_ec08, &[Async]),
        Row::everyday("tables", 600, 0x4c33_2bd5_8969_534e, &[]),
        Row::everyday("upload", 10_000, 0x6cb3_ac30_c8ea_d6e5, &[]),
        Row::everyday("washer", 10_000, 0x2873_ee66_a8fe_4fdb, &[Async]),
    ]
}

fn synthetic() -> Vec<Row> {
    use Variant::{Embassy, Futures, Statig};
    // `join_array` polls every branch, which in the inverse cascade takes seconds at this size.
    let asyncs = |build| if build == Build::Large { &[Futures][..] } else { &[Embassy, Futures] };

    let mut rows = vec![Row::new("abro", abro, &[Embassy, Statig])];
    for cascade in ["forward", "inverse", "silent"] {
        for (size, build) in TRAILS {
            let checksum = if cascade == "silent" { |_, _| 0 } else { |n, r| n * (r + 1) };
            let row = Row::new("cascade", checksum, asyncs(build));
            let row = Row { name: format!("cascade-{cascade}"), cascade, build, ..row };
            rows.push(row.sized(size).few_reactions());
        }
    }
    for (size, build) in TRAILS {
        rows.push(Row { build, ..Row::new("sparse", sparse, asyncs(build)).sized(size) });
    }
    for program in ["calls", "calls_moving"] {
        rows.push(Row::new(program, |_, r| 55 * r, &[Embassy]));
    }
    rows.push(Row::new("timers", timers, &[Embassy]));
    for program in ["crowd", "crowd_vec"] {
        for size in [1_000, 10_000] {
            rows.push(Row::new(program, |n, r| n * r, &[Embassy]).sized(size).few_reactions());
        }
    }
    rows.push(Row::new("crowd_moving", |n, r| n * r, &[Embassy]).sized(1_000).few_reactions());
    for program in ["asleep", "asleep_vec"] {
        for size in [1_000, 100_000] {
            rows.push(Row::new(program, |_, r| r, &[Futures]).sized(size));
        }
    }
    for size in [10, 100] {
        rows.push(Row { peer: "asleep", ..Row::new("nested", |_, r| r, &[Futures]).sized(size) });
    }
    rows.push(Row::new("buffer", buffer, &[Embassy]));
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
            assert_eq!(row.checksum(10_000), Some(expected), "{name}");
        }
    }
}
