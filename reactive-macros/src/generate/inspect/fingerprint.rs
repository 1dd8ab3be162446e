//! The hashes by which a snapshot knows its machine. Saved bytes depend on everything that goes in.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{PathArguments, Type};

use super::outline::lasting_variables;
use super::stretches::Stretches;
use crate::generate::plan::Plan;
use crate::generate::spelling::spell;
use crate::generate::tokens::literal;
use crate::lower::ops::Node;
use crate::program::types::bare_type;
use crate::program::{Channel, ChannelId, Part, Role, VariableId};
use crate::syntax::tokens::plain_name;

/// A port, a variable or the result: what a message calls it, and its line of the fingerprint.
struct Named {
    name: String,
    line: String,
}

/// The hash by which format 1 knows the machine's own shape.
pub fn fingerprint(plan: &Plan<'_>) -> u64 {
    let lines = |named: Vec<Named>| named.into_iter().map(|it| it.line);
    let all = lines(ports(plan)).chain(nodes_and_parts(plan)).chain(lines(variables(plan)));
    hash(&Vec::from_iter(all.chain(finalizers(plan)).chain([result(plan).line])).join("\n"))
}

/// The `Form` by which format 2 knows it.
pub fn form(plan: &Plan<'_>) -> TokenStream {
    let Stretches { nesting, stretches, .. } = Stretches::of(plan.program);
    let named = ports(plan).into_iter().chain(variables(plan)).chain([result(plan)]);
    let names = named.map(|Named { name, line }| {
        let hash = short_hash(&line, 21);
        quote!((#name, #hash))
    });
    let statements = nodes_and_parts(plan).chain(finalizers(plan)).chain([nesting]);
    let statements = short_hash(&Vec::from_iter(statements).join("\n"), 32);
    let code = stretches.iter().map(|stretch| {
        let line = literal(stretch.line);
        let clues = BTreeSet::from_iter(stretch.clues.iter().map(|clue| short_hash(clue, 21)));
        quote!((#line, &[#(#clues),*]))
    });
    let machine = plain_name(&plan.header.name);
    let mut listed = BTreeSet::new();
    let parts = plan
        .program
        .parts
        .values()
        .filter(|it| listed.insert(type_text(it.machine.to_token_stream())));
    let parts = parts.map(|part| &part.machine);
    quote! {
        __rt::Form {
            machine: #machine,
            names: &[#(#names),*],
            statements: #statements,
            code: &[#(#code),*],
            parts: &[#(<<#parts as __rt::Program>::Body as __rt::Stored>::FORM),*],
        }
    }
}

/// FNV-1a.
fn hash(text: &str) -> u64 {
    let step = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

/// Compact formats take a byte for every seven bits.
fn short_hash(text: &str, bits: u32) -> u32 {
    let hash = hash(text);
    (hash ^ (hash >> 32)) as u32 & (u32::MAX >> (32 - bits))
}

fn ports(plan: &Plan<'_>) -> Vec<Named> {
    let port = |port: &Channel| {
        let (name, payload) = (plain_name(&port.name), type_text(port.payload.to_token_stream()));
        let (is_input, is_output, kind) = (port.is_input(), port.is_output(), port.noun());
        let line = format!("port {is_input} {is_output} {kind} {name} {payload}");
        Named { name: format!("port {name}"), line }
    };
    plan.header.ports.iter().map(port).collect()
}

fn variables(plan: &Plan<'_>) -> Vec<Named> {
    let variable = |(id, name): (VariableId, String)| {
        let variable = &plan.program.variables[id];
        let ty = variable.ty.as_ref().filter(|_| !matches!(variable.role, Role::Part(_)));
        let ty = type_text(ty.map(|ty| spell(plan.header, ty)).to_token_stream());
        let name = format!("variable {name}");
        // A snapshot need not have a reading.
        (variable.role != Role::Reading).then(|| Named { line: format!("{name} {ty}"), name })
    };
    lasting_variables(plan).into_iter().filter_map(variable).collect()
}

fn result(plan: &Plan<'_>) -> Named {
    let line = format!("result {}", type_text(plan.header.result.to_token_stream()));
    Named { name: "result".to_owned(), line }
}

fn nodes_and_parts(plan: &Plan<'_>) -> impl Iterator<Item = String> {
    let nodes = plan.layout.lowered.outline.iter();
    let parts = plan.program.parts.values().map(|part| part_line(plan, part));
    nodes.map(|node| format!("node {} {}", node.end, node.signature)).chain(parts)
}

/// The nodes that each finalizer covers.
fn finalizers(plan: &Plan<'_>) -> impl Iterator<Item = String> {
    plan.layout.lowered.lasting_finalizers().map(|finalizer| {
        let points = plan.layout.points.range(&finalizer.life.points);
        let is_inside =
            |node: &Node| node.point.is_some_and(|it| points.contains(&plan.number(it)));
        let covered = plan.layout.lowered.outline.iter().enumerate().filter(|it| is_inside(it.1));
        format!("finalizer {:?}", Vec::from_iter(covered.map(|(index, _)| index)))
    })
}

/// The generic arguments of an inner machine, and its wiring in any order.
fn part_line(plan: &Plan<'_>, part: &Part) -> String {
    let wire = |(port, channel): &(Ident, ChannelId)| {
        format!("{}: {}", plain_name(port), plan.program.channel_name(*channel))
    };
    let mut wires = Vec::from_iter(part.wires.iter().map(wire));
    wires.sort_unstable();
    let arguments = match bare_type(&part.machine) {
        Type::Path(it) => match it.path.segments.last().map(|last| &last.arguments) {
            Some(PathArguments::AngleBracketed(it)) => type_text(it.args.to_token_stream()),
            _ => String::new(),
        },
        _ => String::new(),
    };
    format!("part {arguments}{{{}}}", wires.join(", "))
}

/// A type's tokens, each followed by a space. Of a path into the runtime only the last name is
/// left, so that the runtime can be rearranged.
fn type_text(tokens: TokenStream) -> String {
    let (mut text, mut runtime_path) = (String::new(), None);
    for tree in tokens {
        let word = match &tree {
            TokenTree::Ident(name) if name == "__rt" || runtime_path.is_some() => {
                text.truncate(*runtime_path.get_or_insert(text.len()));
                text += &format!("{name} ");
                continue;
            }
            TokenTree::Punct(it) if it.as_char() == ':' && runtime_path.is_some() => continue,
            TokenTree::Group(group) => {
                let inner = type_text(group.stream());
                match group.delimiter() {
                    Delimiter::Parenthesis => format!("( {inner}) "),
                    Delimiter::Bracket => format!("[ {inner}] "),
                    Delimiter::Brace => format!("{{ {inner}}} "),
                    Delimiter::None => inner,
                }
            }
            other => format!("{other} "),
        };
        runtime_path = None;
        text += &word;
    }
    text
}

#[cfg(test)]
mod tests {
    use quote::quote;

    use super::type_text;

    #[test]
    fn a_type_keeps_its_structure_but_not_the_paths_of_the_runtime() {
        assert_eq!(type_text(quote!(Vec<(u8, [a::B; 2])>)), "Vec < ( u8 , [ a : : B ; 2 ] ) > ");
        assert_eq!(type_text(quote!(__rt::core::ops::Range<__rt::u32>)), "Range < u32 > ");
    }
}
