//! The hash by which a snapshot knows its machine. Saved bytes depend on everything that goes in.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{PathArguments, Type};

use super::outline::lasting_variables;
use crate::generate::plan::Plan;
use crate::generate::spelling::spell;
use crate::lower::ops::Node;
use crate::program::types::bare_type;
use crate::program::{ChannelId, Part, Role};
use crate::syntax::tokens::plain_name;

/// The hash of the machine's own shape.
pub fn fingerprint(plan: &Plan<'_>) -> u64 {
    let mut lines = Vec::new();
    for port in &plan.header.ports {
        let (direction, kind) = ((port.is_input(), port.is_output()), port.noun());
        let payload = type_text(port.payload.to_token_stream());
        lines.push(format!(
            "port {} {} {kind} {} {payload}",
            direction.0,
            direction.1,
            plain_name(&port.name)
        ));
    }
    lines.extend(
        plan.layout
            .lowered
            .outline
            .iter()
            .map(|node| format!("node {} {}", node.end, node.signature)),
    );
    lines.extend(plan.program.parts.values().map(|part| part_line(plan, part)));
    for (id, name) in lasting_variables(plan) {
        let variable = &plan.program.variables[id];
        // A snapshot need not have a reading.
        if variable.role == Role::Reading {
            continue;
        }
        let ty = variable.ty.as_ref().filter(|_| !matches!(variable.role, Role::Part(_)));
        let ty = ty.map(|ty| spell(plan.header, ty));
        lines.push(format!("variable {name} {}", type_text(ty.to_token_stream())));
    }
    for finalizer in plan.layout.lowered.lasting_finalizers() {
        let is_inside = |node: &&Node| {
            node.point.is_some_and(|it| {
                plan.layout.points.range(&finalizer.life.points).contains(&plan.number(it))
            })
        };
        let covered =
            plan.layout.lowered.outline.iter().enumerate().filter(|(_, node)| is_inside(node));
        lines.push(format!("finalizer {:?}", covered.map(|(index, _)| index).collect::<Vec<_>>()));
    }
    lines.push(format!("result {}", type_text(plan.header.result.to_token_stream())));
    let hash = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    lines.join("\n").bytes().fold(0xcbf2_9ce4_8422_2325, hash)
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
