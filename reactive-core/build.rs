//! Tells the runtime what the build optimizes for, which decides how many copies hot code gets.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimized, for_speed, for_size)");
    let goal = match std::env::var("OPT_LEVEL").as_deref() {
        Ok("2" | "3") => "for_speed",
        Ok("s" | "z") => "for_size",
        _ => return,
    };
    println!("cargo::rustc-cfg=optimized");
    println!("cargo::rustc-cfg={goal}");
}
