//! Writes the program of each seed in `DIFFERENTIAL_SEEDS` as Rust.

#[path = "src/generate/mod.rs"]
mod generate;
#[path = "src/program.rs"]
mod program;
#[path = "src/render.rs"]
mod render;

use std::{env, fs, io, ops::Range, path::PathBuf};

const DEFAULT_SEEDS: Range<u64> = 0..70;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=DIFFERENTIAL_SEEDS");
    let seeds = env::var("DIFFERENTIAL_SEEDS").map_or(DEFAULT_SEEDS, |text| {
        parse_range(&text).expect("DIFFERENTIAL_SEEDS must be a range such as 100..300")
    });

    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let (mut modules, mut cases) = (String::new(), String::new());
    for seed in seeds {
        let path = folder.join(format!("seed_{seed}.rs"));
        fs::write(&path, render::module(&generate::program(seed)))?;
        modules += &format!("#[path = {path:?}]\nmod seed_{seed};\n");
        cases += &format!("Case {{ seed: {seed}, path: {path:?}, play: seed_{seed}::play }},\n");
    }
    fs::write(folder.join("cases.rs"), format!("{modules}const CASES: &[Case] = &[\n{cases}];\n"))
}

fn parse_range(text: &str) -> Option<Range<u64>> {
    let (start, end) = text.split_once("..")?;
    Some(start.parse().ok()?..end.parse().ok()?).filter(|seeds| !seeds.is_empty())
}
