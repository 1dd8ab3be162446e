//! `bindgen MODULE FOLDER` does what `wasm-bindgen --target nodejs MODULE --out-dir FOLDER` does.
//!
//! That command has to be of the same version as the `wasm-bindgen` crate. Here the lock file sees
//! to it, and nothing has to be installed.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = arguments.as_slice() else { bail!("usage: bindgen MODULE FOLDER") };
    Bindgen::new().input_path(module).nodejs(true)?.generate(folder)
}
