//! Writes the machines whose source grows with the size of the workload.

use std::{env, fs, io, path::PathBuf};

use harness::{CASCADE, Cascade, SIZE};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    fs::write(folder.join("cascade.rs"), cascade())?;
    fs::write(folder.join("sparse.rs"), sparse())?;
    fs::write(folder.join("nested.rs"), nested())
}

fn par(branches: impl IntoIterator<Item = String>) -> String {
    format!("par {{ {} }}", Vec::from_iter(branches).join(" }\nand { "))
}

fn cascade() -> String {
    let signals: String = (0..=SIZE).map(|i| format!("signal s{i};\n")).collect();
    let link = |i: usize| format!("await s{i}; emit s{}; *count += 1;", i + 1);
    let mut branches: Vec<String> = CASCADE.links().map(link).collect();
    match CASCADE {
        Cascade::Forward => branches.insert(0, "emit s0;".into()),
        Cascade::Inverse => branches.push("emit s0;".into()),
        Cascade::Silent => {}
    }
    let par = par(branches);
    format!(
        "reactive! {{ #[reactive(allow(never_awaited, never_emitted))] machine Cascade {{ context count: u64;\n{signals}loop {{\n{par}\npause; }} }} }}"
    )
}

fn sparse() -> String {
    let ports: String = (0..SIZE).map(|i| format!("input event in{i};\n")).collect();
    let inputs: String = (0..SIZE).map(|i| format!("SparseInput::In{i},\n")).collect();
    let par = par((0..SIZE).map(|i| format!("every in{i} {{ *sum += {i}; }}")));
    format!(
        "reactive! {{ machine Sparse {{ context sum: u64;\n{ports}{par} }} }}\n\
         static INPUTS: [SparseInput; {SIZE}] = [{inputs}];"
    )
}

fn nested() -> String {
    let par = par((0..SIZE).map(|i| {
        let event = if i == SIZE / 2 { "tick" } else { "never" };
        format!("run Part() {{ tick: {event}, sum: &mut *sum }};")
    }));
    format!(
        "reactive! {{ machine Nested {{ input event tick, never; context sum: u64;\n{par} }} }}"
    )
}
