//! Assignments to variables without `mut`. For a kept one, rustc's own error would speak of a
//! reference that the user never wrote.

use crate::diagnostics::Diagnostics;
use crate::program::{How, Program};

pub fn refuse_immutable(program: &Program, diagnostics: &mut Diagnostics) {
    for mention in program.uses.values().filter(|it| matches!(it.how, How::Assign | How::Update)) {
        let (variable, name) = (&program.variables[mention.variable], &mention.name);
        if mention.is_whole() && !variable.mutable && !variable.deferred {
            diagnostics.error(
                name.span(),
                format!("cannot assign to `{name}`; declare it as `mut {name}`"),
            );
        }
    }
}
