//! The outline so far: a line for each construct, in pre-order.

use proc_macro2::Span;

use crate::lower::ops::{Node, PointId, Shape};
use crate::program::{Expr, Guard, Program, Trigger, guard_text};

#[derive(Default)]
pub struct Outline {
    nodes: Vec<Node>,
}

impl Outline {
    /// Adds a node, and gives its index. It has no children unless it is closed later.
    pub fn open(
        &mut self,
        shape: Shape,
        text: String,
        span: Span,
        point: Option<PointId>,
    ) -> usize {
        let (signature, index) = (text.clone(), self.nodes.len());
        self.nodes.push(Node { shape, text, signature, span, point, par: None, end: index + 1 });
        index
    }

    /// The same for a keyword and its trigger, of which only the shape counts in the fingerprint.
    pub fn open_trigger(
        &mut self,
        program: &Program,
        shape: Shape,
        (keyword, trigger): (&str, &Trigger),
        span: Span,
        point: PointId,
    ) -> usize {
        let text = format!("{keyword} {}", program.trigger_text(trigger));
        let index = self.open(shape, text, span, Some(point));
        self.nodes[index].signature = format!("{keyword} {}", program.trigger_shape(trigger));
        index
    }

    pub fn open_par(&mut self, shape: Shape, text: &str, par: &Expr) -> usize {
        let index = self.open(shape, text.to_owned(), par.span, None);
        self.nodes[index].par = Some(par.node);
        index
    }

    pub fn show_guard(&mut self, index: usize, guard: Option<&Guard>) {
        self.nodes[index].text += guard_text(guard);
    }

    /// Makes the nodes that came after this one its descendants.
    pub fn close(&mut self, index: usize) {
        self.nodes[index].end = self.nodes.len();
    }

    pub fn leaf(&mut self, text: impl Into<String>, span: Span, point: PointId) {
        self.open(Shape::Wait, text.into(), span, Some(point));
    }

    pub fn finish(self) -> Vec<Node> {
        self.nodes
    }
}
