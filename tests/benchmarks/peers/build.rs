//! Writes the part of `sparse_hand` that grows with the size of the workload.

use std::{env, fs, io, path::PathBuf};

use harness::SIZE;

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let branches: String = (0..SIZE).map(|i| format!("In{i} => {i},\n")).collect();
    fs::write(folder.join("sparse.rs"), format!("branches! {{\n{branches}}}"))
}
