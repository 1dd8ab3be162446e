//! Builds the variants of one workload, checks them and takes their figures.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::{Instant, SystemTime},
};

use crate::{
    Result,
    rows::{Row, Variant},
};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const TIMED_ROUNDS: usize = 7;
const NANOS_PER_ROUND: f64 = 30e6;

/// The cost of one variant of one workload.
pub struct Figures {
    pub variant: Variant,
    /// For each reaction.
    pub instructions: f64,
    pub bytes: u64,
    pub times: Option<Times>,
}

impl Figures {
    /// Picks those of `variant`.
    pub fn of(variant: Variant, all: &[Self]) -> Option<&Self> {
        all.iter().find(|figures| figures.variant == variant)
    }
}

/// The figures that vary from run to run.
#[derive(Clone, Copy)]
pub struct Times {
    /// For each reaction, in the fastest round.
    pub nanos: f64,
    pub build_seconds: f64,
}

/// Takes the figures that repeat exactly, for each of the row's variants.
pub fn counts(row: &Row) -> Result<Vec<Figures>> {
    let count = |&variant| {
        let program = Program::new(row, variant)?;
        program.build()?;
        program.count()
    };
    row.variants.iter().map(count).collect()
}

/// Takes all figures. The variants' timed rounds take turns, so that all meet the same noise.
pub fn counts_and_times(row: &Row) -> Result<Vec<Figures>> {
    let mut measured = Vec::new();
    for &variant in &row.variants {
        let program = Program::new(row, variant)?;
        let build_seconds = program.rebuild()?;
        let figures = program.count()?;
        let (nanos, _) = program.run(Command::new(&program.path), row.reactions)?;
        measured.push((program, figures, Times { nanos, build_seconds }));
    }
    for _ in 0..TIMED_ROUNDS {
        for (program, _, times) in &mut measured {
            let mut reactions = (NANOS_PER_ROUND / times.nanos.max(1.0)).ceil() as u64;
            if row.everyday.is_some() {
                // The calls of a script differ in cost, so a part of it would not be a fair sample.
                reactions = reactions.next_multiple_of(row.reactions);
            }
            let (nanos, _) = program.run(Command::new(&program.path), reactions)?;
            times.nanos = times.nanos.min(nanos);
        }
    }
    let timed = |(_, figures, times)| Figures { times: Some(times), ..figures };
    Ok(measured.into_iter().map(timed).collect())
}

struct Program<'a> {
    row: &'a Row,
    variant: Variant,
    package: &'static str,
    binary: String,
    /// A copy of the binary that the next build leaves alone. Its profile lies beside it.
    path: PathBuf,
}

impl<'a> Program<'a> {
    fn new(row: &'a Row, variant: Variant) -> Result<Self> {
        let (package, binary) = row.program(variant);
        let folder = Path::new(ROOT).join("target/programs");
        fs::create_dir_all(&folder)?;
        let path = folder.join(format!("{}-{}", row.name, variant.name()));
        Ok(Self { row, variant, package, binary, path })
    }

    fn build(&self) -> Result<()> {
        self.cargo_build(&["--bin", &self.binary])?;
        fs::copy(format!("{ROOT}/target/build/release/{}", self.binary), &self.path)?;
        Ok(())
    }

    /// Returns the seconds that the program took to build, without its dependencies.
    fn rebuild(&self) -> Result<f64> {
        self.cargo_build(&["--lib"])?;
        let source = format!("{ROOT}/{}/src/bin/{}.rs", self.package, self.binary);
        File::options().append(true).open(source)?.set_modified(SystemTime::now())?;
        let start = Instant::now();
        self.build()?;
        Ok(start.elapsed().as_secs_f64())
    }

    fn cargo_build(&self, target: &[&str]) -> Result<()> {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(ROOT).args(["build", "--quiet", "--release", "--package", self.package]);
        cargo.args(target).args(["--target-dir", "target/build"]);
        cargo.env("WORKLOAD_SIZE", self.row.size.to_string());
        cargo.env("WORKLOAD_CASCADE", self.row.cascade);
        cargo.envs(self.row.everyday.map(|program| ("EVERYDAY_PROGRAM", program)));
        output_of(cargo).map(drop)
    }

    fn count(&self) -> Result<Figures> {
        let profile = self.path.with_extension("callgrind");
        let mut valgrind = Command::new("valgrind");
        valgrind.args(["--quiet", "--tool=callgrind", "--toggle-collect=*counted_step*"]);
        valgrind.arg("--dump-instr=yes").arg(format!("--callgrind-out-file={}", profile.display()));
        valgrind.arg(&self.path);
        let (_, bytes) = self.run(valgrind, self.row.reactions)?;

        let profile = fs::read_to_string(profile)?;
        let total = profile.lines().find_map(|line| line.strip_prefix("totals: "));
        let instructions = match total.ok_or("Callgrind wrote no total")?.trim().parse::<u64>()? {
            0 => return Err("Callgrind did not find `counted_step`".into()),
            total => total as f64 / self.row.reactions as f64,
        };
        let (name, variant) = (&self.row.name, self.variant);
        eprintln!("{name} {}: {instructions:.0} instructions, {bytes} B", variant.name());
        Ok(Figures { variant, instructions, bytes, times: None })
    }

    /// Checks the checksum, and returns the nanoseconds for each reaction and the bytes of state.
    fn run(&self, mut command: Command, reactions: u64) -> Result<(f64, u64)> {
        command.arg(reactions.to_string());
        let printed = output_of(command)?;
        let numbers: Vec<u64> = printed.split_whitespace().flat_map(str::parse).collect();
        let [checksum, nanos, bytes] = numbers[..] else {
            return Err(format!("{} printed {printed:?}", self.binary).into());
        };
        if let Some(expected) = self.row.checksum(reactions)
            && checksum != expected
        {
            let binary = &self.binary;
            return Err(format!("{binary} gave the checksum {checksum}, not {expected}").into());
        }
        Ok((nanos as f64 / reactions as f64, bytes))
    }
}

fn output_of(mut command: Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.map_err(|error| format!("cannot start {name}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{name} failed ({})", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
