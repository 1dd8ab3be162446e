//! Writes the program of each seed in `DIFFERENTIAL_SEEDS` as Rust, once for each scheduler.

#[path = "src/generate/mod.rs"]
mod generate;
#[expect(dead_code, reason = "some fields are read only by the tests")]
#[path = "src/program.rs"]
mod program;
#[path = "src/render.rs"]
mod render;

use std::{env, fs, io, ops::Range, path::PathBuf};

const DEFAULT_SEEDS: Range<u64> = 0..80;

/// A field of `Case`, and the attributes that every machine has in that build.
const BUILDS: [(&str, &str); 2] = [
    ("ordinary", "#[reactive(schedule)]"),
    ("dynamic", "#[reactive(schedule)] #[reactive(dynamic)]"),
];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-env-changed=DIFFERENTIAL_SEEDS");
    let seeds = env::var("DIFFERENTIAL_SEEDS").map_or(DEFAULT_SEEDS, |text| {
        parse_range(&text).expect("DIFFERENTIAL_SEEDS must be a range such as 100..300")
    });

    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let (mut modules, mut cases) = (String::new(), String::new());
    for seed in seeds {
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
