//! Tells the macro whether rustc is older than 1.95, and so needs other means to give some messages.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(older_rustc)");
    // The means for an older rustc work with any.
    if minor_version().is_none_or(|minor| minor < 95) {
        println!("cargo::rustc-cfg=older_rustc");
    }
}

fn minor_version() -> Option<u32> {
    let output = Command::new(env::var_os("RUSTC")?).arg("--version").output().ok()?;
    String::from_utf8(output.stdout).ok()?.split('.').nth(1)?.parse().ok()
}
