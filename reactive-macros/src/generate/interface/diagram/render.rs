//! A drawing as text. No label holds a quote, because each is made of names and operators.

use super::{Drawing, Edge, Element, Look};

/// The label of the edge that a preemption takes, which is drawn dashed.
pub const ABORT: &str = "abort";

impl Drawing<'_> {
    pub(super) fn mermaid(&self) -> String {
        let mut lines = vec!["flowchart TD".to_owned()];
        mermaid_elements(&self.elements, 1, &mut lines);
        for &Edge { from, to, label } in &self.edges {
            let arrow = if label == ABORT { "-.->" } else { "-->" };
            let label = if label.is_empty() { String::new() } else { format!("|{label}|") };
            lines.push(format!("    n{from} {arrow}{label} n{to}"));
        }
        lines.join("\n") + "\n"
    }

    pub(super) fn graphviz(&self, name: &str) -> String {
        let font = "fontname=\"sans-serif\"";
        let mut lines = vec![
            format!("digraph \"{name}\" {{"),
            format!(
                "    graph [{font}, style=rounded, color=gray, labeljust=l]; node [{font}]; edge [{font}];"
            ),
        ];
        graphviz_elements(&self.elements, 1, &mut lines);
        for &Edge { from, to, label } in &self.edges {
            let style = if label == ABORT { "dashed" } else { "solid" };
            lines.push(format!("    n{from} -> n{to} [label=\"{label}\", style={style}];"));
        }
        lines.join("\n") + "\n}\n"
    }
}

fn mermaid_elements(elements: &[Element], depth: usize, lines: &mut Vec<String>) {
    let indent = "    ".repeat(depth);
    for element in elements {
        match element {
            Element::Node { id, look, text } => {
                let (open, close) = match look {
                    Look::Terminal => ("((", "))"),
                    Look::Wait => ("([", "])"),
                    Look::Action => ("[", "]"),
                    Look::Junction => ("{", "}"),
                    Look::Preemption => ("{{", "}}"),
                };
                lines.push(format!("{indent}n{id}{open}\"{text}\"{close}"));
            }
            Element::Region { id, title, contents } => {
                lines.push(format!("{indent}subgraph r{id} [\"{title}\"]"));
                mermaid_elements(contents, depth + 1, lines);
                lines.push(format!("{indent}end"));
            }
        }
    }
}

fn graphviz_elements(elements: &[Element], depth: usize, lines: &mut Vec<String>) {
    let indent = "    ".repeat(depth);
    for element in elements {
        match element {
            Element::Node { id, look, text } => {
                let shape = match look {
                    Look::Terminal => "circle",
                    Look::Wait => "box, style=\"rounded,bold\"",
                    Look::Action => "box",
                    Look::Junction => "diamond",
                    Look::Preemption => "hexagon",
                };
                lines.push(format!("{indent}n{id} [label=\"{text}\", shape={shape}];"));
            }
            Element::Region { id, title, contents } => {
                lines.push(format!("{indent}subgraph cluster_{id} {{"));
                lines.push(format!("{indent}    label=\"{title}\";"));
                graphviz_elements(contents, depth + 1, lines);
                lines.push(format!("{indent}}}"));
            }
        }
    }
}
