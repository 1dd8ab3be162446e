//! The second pass: what each name stands for, and what each use does with its variable.
//!
//! `walk` goes through the reactive statements, and `code` through the ordinary Rust in them. The
//! other modules help with one kind of name or expression each, and are handed what goes deeper.

mod calls;
mod channels;
mod choices;
mod code;
mod context;
mod control;
mod definitions;
mod exports;
mod guards;
mod infer;
mod items;
mod lets;
mod levels;
mod local_items;
mod locals;
mod macros;
mod matching;
mod mentions;
mod methods;
mod names;
mod parts;
mod patterns;
mod piece;
mod targets;
#[cfg(test)]
mod tests;
mod triggers;
mod walk;
mod walker;

use std::collections::HashMap;

use self::channels::declare_channel;
use self::context::{Resolver, Tables, Want};
use self::targets::TargetKind;
use super::desugar::tree;
use crate::diagnostics::Diagnostics;
use crate::program::{MACHINE, Program, Role, Ty, Variable, VariableId};
use crate::syntax::tokens::plain_name;

pub fn resolve(machine: tree::Machine, diagnostics: &mut Diagnostics) -> Program {
    let tree::Machine { header, body, allowed, lint_attributes } = machine;
    let mut resolver = Resolver::new(&header, allowed, diagnostics);
    declare_ports(&mut resolver);
    let parameters = declare_parameters(&mut resolver);
    let levels = levels::declare_levels(&mut resolver);
    let ty = header.result.clone().map(Ty::Written);
    let result = header.has_value().then(|| resolver.value(header.name.span(), ty.clone(), true));
    resolver.targets.open(TargetKind::Machine, None, Some(MACHINE), ty.clone());
    let want = Want { value: header.has_value(), bound: false, ty };
    let body = walk::body(&mut resolver, body, &want);
    let Resolver { tables, items, .. } = resolver;
    let Tables { channels, variables, uses, matches, parts, holes, exports, .. } = tables;
    Program {
        header,
        body,
        parameters,
        channels,
        levels,
        variables,
        uses,
        matches,
        parts,
        holes,
        exports,
        items: items.finish(),
        lint_attributes,
        result,
        loop_rule: Default::default(),
    }
}

fn declare_ports(resolver: &mut Resolver<'_>) {
    let mut variants = HashMap::new();
    for port in &resolver.header.ports {
        declare_channel(resolver, port.clone());
        let (name, variant) = (&port.name, port.variant());
        if let Some(other) = variants.insert(plain_name(&variant), name)
            && plain_name(other) != plain_name(name)
        {
            let advice = format!("`{other}` and `{name}` both become `{variant}`; rename one");
            resolver.diagnostics.error(name.span(), advice);
        }
    }
}

fn declare_parameters(resolver: &mut Resolver<'_>) -> Vec<VariableId> {
    let (header, mut parameters) = (resolver.header, Vec::new());
    for parameter in &header.parameters {
        let (name, written) = (parameter.name.clone(), parameter.ty.clone().map(Ty::Written));
        let ty = written.or_else(|| infer::infer(resolver, parameter.value.as_ref()?));
        if header.is_context(&name) {
            let advice = format!("the context is called `{name}` too; rename one");
            resolver.diagnostics.error(name.span(), advice);
        }
        let variable = Variable::new(name, Role::Parameter, ty);
        parameters.push(Variable { mutable: parameter.mutable, annotated: true, ..variable });
    }
    let parameters: Vec<_> = parameters.into_iter().map(|it| resolver.declare(it)).collect();
    for (parameter, &id) in header.parameters.iter().zip(&parameters) {
        if let Some(export) = &parameter.export {
            exports::export_as(resolver, export, parameter.name.clone(), id);
        }
    }
    resolver.piece.finish(Default::default(), Vec::new());
    parameters
}
