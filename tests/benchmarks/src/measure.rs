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
    /// For each reaction, in the fastest round.
    pub nanos: f64,
    pub bytes: u64,
    pub build_seconds: f64,
}

/// Measures `variants`, whose timed rounds take turns so that all meet the same noise.
pub fn row(row: &Row, variants: &[Variant]) -> Result<Vec<Figures>> {
    let mut measured = Vec::new();
    for &variant in variants {
        let program = Program::new(row, variant)?;
        let build_seconds = program.build()?;
        let instructions = program.count_instructions()?;
        let (nanos, bytes) = program.run(Command::new(&program.path), row.reactions)?;
        eprintln!(
            "{} {}: {instructions:.0} instructions, {bytes} B, built in {build_seconds:.1} s",
            row.name,
            variant.name()
        );
        measured.push((program, Figures { variant, instructions, nanos, bytes, build_seconds }));
    }
    for _ in 0..TIMED_ROUNDS {
        for (program, figures) in &mut measured {
            let reactions = (NANOS_PER_ROUND / figures.nanos.max(1.0)).ceil() as u64;
            let (nanos, _) = program.run(Command::new(&program.path), reactions)?;
            figures.nanos = figures.nanos.min(nanos);
        }
    }
    Ok(measured.into_iter().map(|(_, figures)| figures).collect())
}

struct Program<'a> {
    row: &'a Row,
    package: &'static str,
    binary: String,
    /// A copy of the binary that the next build leaves alone. Its profile lies beside it.
    path: PathBuf,
}

impl<'a> Program<'a> {
    fn new(row: &'a Row, variant: Variant) -> Result<Self> {
        let (package, binary) = match variant {
            Variant::Reactive => ("machines", row.machine.to_owned()),
            _ => ("peers", format!("{}_{}", row.peer, variant.name())),
        };
        let folder = Path::new(ROOT).join("target/programs");
        fs::create_dir_all(&folder)?;
        let path = folder.join(format!("{}-{}", row.name, variant.name()));
        Ok(Self { row, package, binary, path })
    }

    /// Returns the seconds that the program took to build, without its dependencies.
    fn build(&self) -> Result<f64> {
        self.cargo_build(&["--lib"])?;
        let source = format!("{ROOT}/{}/src/bin/{}.rs", self.package, self.binary);
        File::options().append(true).open(source)?.set_modified(SystemTime::now())?;
        let start = Instant::now();
        self.cargo_build(&["--bin", &self.binary])?;
        let seconds = start.elapsed().as_secs_f64();
        fs::copy(format!("{ROOT}/target/build/release/{}", self.binary), &self.path)?;
        Ok(seconds)
    }

    fn cargo_build(&self, target: &[&str]) -> Result<()> {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(ROOT).args(["build", "--quiet", "--release", "--package", self.package]);
        cargo.args(target).args(["--target-dir", "target/build"]);
        cargo.env("WORKLOAD_SIZE", self.row.size.to_string());
        cargo.env("WORKLOAD_CASCADE", self.row.cascade);
        output_of(cargo).map(drop)
    }

    fn count_instructions(&self) -> Result<f64> {
        let profile = self.path.with_extension("callgrind");
        let mut valgrind = Command::new("valgrind");
        valgrind.args(["--quiet", "--tool=callgrind", "--toggle-collect=*counted_step*"]);
        valgrind.arg("--dump-instr=yes").arg(format!("--callgrind-out-file={}", profile.display()));
        valgrind.arg(&self.path);
        self.run(valgrind, self.row.reactions)?;

        let profile = fs::read_to_string(profile)?;
        let total = profile.lines().find_map(|line| line.strip_prefix("totals: "));
        match total.ok_or("Callgrind wrote no total")?.trim().parse::<u64>()? {
            0 => Err("Callgrind did not find `counted_step`".into()),
            total => Ok(total as f64 / self.row.reactions as f64),
        }
    }

    /// Checks the checksum, and returns the nanoseconds for each reaction and the bytes of state.
    fn run(&self, mut command: Command, reactions: u64) -> Result<(f64, u64)> {
        command.arg(reactions.to_string());
        let printed = output_of(command)?;
        let numbers: Vec<u64> = printed.split_whitespace().flat_map(str::parse).collect();
        let [checksum, nanos, bytes] = numbers[..] else {
            return Err(format!("{} printed {printed:?}", self.binary).into());
        };
        let expected = (self.row.checksum)(self.row.size, reactions);
        if checksum != expected {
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
