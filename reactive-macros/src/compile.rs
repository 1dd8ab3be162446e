//! Takes an invocation through the stages.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::quote;

use crate::diagnostics::Diagnostics;
use crate::layout::Layout;
use crate::program::Program;
use crate::stand_in::{self, Purpose};
use crate::syntax::cfg::Decisions;
use crate::syntax::tokens::{MAX_NESTING, group, too_deep};
use crate::syntax::{Declared, Invocation, Reading};
use crate::{check, generate, layout, lower, schedule, sketch, syntax};

/// Who wants the expansion.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caller {
    Compiler,
    Editor,
}

impl Caller {
    /// Goes by the program that has loaded the macro. Unlike a variable of the environment or a
    /// `cfg`, its name cannot be handed down to a real build.
    pub fn of_this_process() -> Self {
        let program = std::env::current_exe().unwrap_or_default();
        let name = program.file_name().unwrap_or_default().to_string_lossy();
        if name.contains("rust-analyzer") { Self::Editor } else { Self::Compiler }
    }
}

pub fn compile(input: TokenStream, caller: Caller) -> TokenStream {
    let mut trees = input.into_iter();
    let (Some(runtime), Some(list)) = (trees.next(), trees.next()) else {
        return quote!(::core::compile_error! { "call `reactive!` instead" });
    };
    let decided = group(Some(&list), Delimiter::Bracket).map(|it| it.stream()).unwrap_or_default();
    let source: TokenStream = trees.collect();
    if let Some(span) = too_deep(source.clone()) {
        let advice = format!(
            "this is nested more than {MAX_NESTING} deep; \
             move the inner part into a function, or into a machine and `run` it"
        );
        return syn::Error::new(span, advice).to_compile_error();
    }
    let is_expression = syntax::is_expression(source.clone());
    let output = match Decisions::parse(decided.clone()).apply(source.clone()) {
        Ok(source) => machines(&runtime, syntax::fragments::parenthesize(source), caller),
        Err(predicate) => quote! {
            #[cfg(#predicate)]
            #runtime::__private::compile! { #runtime [#decided (#predicate) true] #source }
            #[cfg(not(#predicate))]
            #runtime::__private::compile! { #runtime [#decided (#predicate) false] #source }
        },
    };
    if is_expression { quote!({ #output }) } else { output }
}

fn machines(runtime: &TokenTree, source: TokenStream, caller: Caller) -> TokenStream {
    let Invocation { machines, errors, strays } = syntax::parse(source);
    let expand = if caller == Caller::Editor { for_editor } else { for_compiler };
    let machines = machines.into_iter().map(|(it, diagnostics)| expand(runtime, &it, diagnostics));
    let errors = errors.iter().map(syn::Error::to_compile_error);
    quote!(#(#machines)* #strays #(#errors)*)
}

fn for_compiler(runtime: &TokenTree, it: &Declared, mut diagnostics: Diagnostics) -> TokenStream {
    let code = match analyze(it, &mut diagnostics) {
        Some((program, layout)) => print(runtime, &program, &layout),
        None => stand_in(runtime, it, &Purpose::Silence(diagnostics.first_error())),
    };
    let messages = diagnostics.into_items();
    quote!(#messages #code)
}

/// The sketch comes first: completion works only if typing a name changes nothing before it.
/// Warnings are left to the compiler, since they would give the user's tokens a second meaning.
fn for_editor(runtime: &TokenTree, it: &Declared, mut diagnostics: Diagnostics) -> TokenStream {
    let sketch = sketch::sketch(runtime, &it.read(Reading::Lenient, &mut Diagnostics::default()));
    let program = analyze(it, &mut diagnostics).map(|(program, _)| program);
    let code = stand_in(runtime, it, &Purpose::Show(program.as_ref()));
    let errors = diagnostics.errors.iter().flatten().map(sketch::error);
    quote!(#sketch #(#errors)* #code)
}

/// The stages that can find a mistake.
pub fn analyze(machine: &Declared, diagnostics: &mut Diagnostics) -> Option<(Program, Layout)> {
    let machine = machine.read(Reading::Strict, diagnostics);
    if diagnostics.has_unread_declaration {
        return None;
    }
    let program = check::check(machine, diagnostics);
    if diagnostics.has_errors() {
        return None;
    }
    let layout = layout::lay_out(&program, lower::lower(&program), diagnostics);
    (!diagnostics.has_errors()).then_some((program, layout))
}

fn print(runtime: &TokenTree, program: &Program, layout: &Layout) -> TokenStream {
    generate::generate(runtime, program, layout, &schedule::schedule(program, layout))
}

fn stand_in(runtime: &TokenTree, machine: &Declared, purpose: &Purpose<'_>) -> TokenStream {
    let analyzed = stand_in::candidates(machine, purpose)
        .find_map(|candidate| analyze(&candidate, &mut Diagnostics::default()));
    analyzed.map(|(program, layout)| print(runtime, &program, &layout)).unwrap_or_default()
}
