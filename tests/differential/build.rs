//! Writes the program of each seed in `DIFFERENTIAL_SEEDS` as Rust, once for each scheduler.

#[path = "src/generate/mod.rs"]
mod generate;
#[expect(dead_code, reason = "some fields are read only by the tests")]
#[path = "src/program.rs"]
mod program;
#[path = "src/render/mod.rs"]
mod render;

use std::{collections::BTreeSet, env, fs, io, ops::Range, path::PathBuf};

const DEFAULT_SEEDS: &str = "0..80,10000..10010";

/// A field of `Case`, and the attributes that every machine has in that build.
const BUILDS: [(&str, &str); 2] = [
    ("ordinary", "#[reactive(schedule)]"),
    ("dynamic", "#[reactive(schedule)] #[reactive(dynamic)]"),
];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=DIFFERENTIAL_SEEDS");
    let ranges = env::var("DIFFERENTIAL_SEEDS").unwrap_or_else(|_| DEFAULT_SEEDS.into());
    let seeds = ranges.split(',').flat_map(|range| {
        parse_range(range).expect("DIFFERENTIAL_SEEDS must be ranges such as 100..300,10000..10040")
    });

    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let (mut modules, mut cases) = (String::new(), String::new());
    for seed in BTreeSet::from_iter(seeds) {
        let (program, mut fields) = (generate::program(seed), format!("seed: {seed}"));
        for (build, attributes) in BUILDS {
            let module = format!("seed_{seed}_{build}");
            let path = folder.join(format!("{module}.rs"));
            fs::write(&path, render::module(&program, attributes))?;
            modules += &format!("#[path = {path:?}]\nmod {module};\n");
            fields +=
                &format!(", {build}: Build {{ path: {path:?}, instance: {module}::instance }}");
        }
        cases += &format!("Case {{ {fields} }},\n");
    }
    fs::write(folder.join("cases.rs"), format!("{modules}const CASES: &[Case] = &[\n{cases}];\n"))
}

fn parse_range(text: &str) -> Option<Range<u64>> {
    let (start, end) = text.split_once("..")?;
    Some(start.parse().ok()?..end.parse().ok()?).filter(|seeds| !seeds.is_empty())
}
