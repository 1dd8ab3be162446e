//! The variables and pools that a host can read.

use proc_macro2::Ident;

use super::context::Resolver;
use crate::program::{Exported, Role, Statement, VariableId};
use crate::syntax::Export;
use crate::syntax::tokens::plain_name;

/// Exports the variables that one `pub let` has declared with its `statements`.
pub fn export_variables(resolver: &mut Resolver<'_>, export: &Export, statements: &[Statement]) {
    let declared = statements.iter().flat_map(|statement| match statement {
        Statement::Let(binding) | Statement::LetElse { binding, .. } => &binding.variables[..],
        Statement::Deferred(variables, _) => variables,
        _ => &[],
    });
    let is_named = |&id: &VariableId| resolver.tables.variables[id].role == Role::Named;
    let named: Vec<VariableId> = declared.copied().filter(is_named).collect();
    if named.is_empty() {
        let advice = "this `let` declares no variable to make `pub`; give the value a name";
        resolver.diagnostics.error(export.span(), advice);
    }
    for id in named {
        let name = resolver.tables.variables[id].name.clone();
        export_as(resolver, export, name, id);
    }
}

/// Adds the method `name`, which shows a variable or the state of a pool.
pub fn export_as(resolver: &mut Resolver<'_>, export: &Export, name: Ident, variable: VariableId) {
    let text = plain_name(&name);
    let is_taken = resolver.tables.exports.iter().any(|other| plain_name(&other.name) == text);
    if is_taken || text == "new" {
        let advice = format!("the machine already has a method `{name}`; rename this");
        return resolver.diagnostics.error(name.span(), advice);
    }
    let shown = &mut resolver.tables.variables[variable];
    (shown.is_public, shown.used) = (true, true);
    resolver.tables.exports.push(Exported { name, variable, export: export.clone() });
}
