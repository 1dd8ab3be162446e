//! The compiler behind `reactive!`. Depend on `reactive-core`, which re-exports the macro.
//!
//! The stages are `syntax`, `check`, `lower`, `layout`, `schedule` and `generate`. Only this file
//! uses `proc_macro`'s token streams, so each stage can be tested without rustc.
//!
//! A machine with a mistake gets a `stand_in`. rust-analyzer always does, after a `sketch`.

mod check;
mod compile;
mod diagnostics;
mod generate;
mod layout;
mod lower;
mod program;
mod schedule;
mod sketch;
mod stand_in;
mod syntax;
mod table;
#[cfg(test)]
mod tests;

/// Compiles the tokens of one `reactive!`, after the path of the runtime and a list of decisions.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    compile::compile(input.into(), compile::Caller::of_this_process()).into()
}
