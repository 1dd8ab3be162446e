//! Tells the runtime what the build optimizes for, which decides how many copies hot code gets.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(for_speed, for_size)");
    match std::env::var("OPT_LEVEL").as_deref() {
        Ok("2" | "3") => println!("cargo::rustc-cfg=for_speed"),
        Ok("s" | "z") => println!("cargo::rustc-cfg=for_size"),
        _ => {}
    }
}
