//! `Debug` of machines: the live trails as a tree, and the kept variables by name.

use core::fmt::{self, Debug, Formatter};
use core::time::Duration;

use super::{At, BodyOf, Inspect, Shape, Standing, children};
use crate::Machine;
use crate::runtime::{Nanos, Places, Pool, Standalone, Storage};

#[diagnostic::on_unimplemented(message = "a machine inside this one does not derive `Debug`")]
pub trait Describe: Inspect {
    fn describe(&self, variable: usize, now: Nanos, out: &mut Formatter<'_>) -> fmt::Result;
}

pub fn describe(value: Option<impl Debug>, out: &mut Formatter<'_>) -> fmt::Result {
    value.map_or(Ok(()), |value| value.fmt(out))
}

impl<B: Describe> At<'_, B> {
    fn is_live(&self, node: usize) -> bool {
        let within = &B::OUTLINE[node..B::OUTLINE[node].end];
        within.iter().any(|node| node.standing(self.0.control(), self.1).is_some())
    }

    fn variable(&self, variable: usize) -> impl Debug {
        from_fn(move |out| self.0.describe(variable, self.1, out))
    }

    fn live_children(&self, node: usize) -> impl Debug {
        from_fn(move |out| {
            let live = children(B::OUTLINE, node).filter(|&child| self.is_live(child));
            out.debug_list()
                .entries(live.map(|child| from_fn(move |out| self.node(child, out))))
                .finish()
        })
    }

    fn node(&self, index: usize, out: &mut Formatter<'_>) -> fmt::Result {
        let (node, live) =
            (&B::OUTLINE[index], children(B::OUTLINE, index).find(|&it| self.is_live(it)));
        if let (Shape::Sequence, Some(only)) = (node.shape, live) {
            return self.node(only, out);
        }
        write!(out, "{} (line {}", node.text, node.line)?;
        match node.standing(self.0.control(), self.1) {
            Some(Standing::Timer(left)) => write!(out, ", {:?} left)", Duration::from_nanos(left)),
            Some(Standing::Due | Standing::DueElse) => out.write_str(", due)"),
            Some(Standing::Elapsed(time)) => {
                write!(out, ", {:?} so far)", Duration::from_nanos(time))
            }
            Some(Standing::Still) if node.shape == Shape::Sustain => out.write_str(", held back)"),
            Some(Standing::Still) => out.write_str(", suspended)"),
            _ => out.write_str(")"),
        }?;
        if let Some(part) = node.part {
            out.write_str(" ")?;
            self.variable(part).fmt(out)?;
        }
        if live.is_some() {
            out.write_str(" ")?;
            self.live_children(index).fmt(out)?;
        }
        Ok(())
    }

    fn fields(&self, fields: &mut fmt::DebugStruct<'_, '_>) {
        if self.is_live(0) {
            fields.field("trails", &self.live_children(0));
        }
        let is_in_tree = |variable| B::OUTLINE.iter().any(|node| node.part == Some(variable));
        for variable in self.variables().filter(|&variable| !is_in_tree(variable)) {
            fields.field(B::VARIABLES[variable].name, &self.variable(variable));
        }
    }
}

impl<B: Describe> Debug for At<'_, B> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct(B::NAME);
        self.fields(&mut fields);
        fields.finish()
    }
}

impl<P: Places> Debug for At<'_, Pool<P>>
where
    BodyOf<P>: Describe,
{
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let in_use = self.places().enumerate().filter_map(|(index, place)| Some((index, place?)));
        out.debug_map().entries(in_use).finish()
    }
}

impl<B: Describe<Result: Debug>> Debug for Standalone<B> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let mut fields = out.debug_struct(B::NAME);
        if self.is_poisoned() {
            return fields.field("poisoned", &true).finish();
        }
        fields.field("status", &self.status());
        self.view(|machine| machine.fields(&mut fields));
        if let Some(result) = self.storage.result() {
            fields.field("result", result);
        }
        fields.finish()
    }
}

/// `fmt::from_fn`, which the oldest supported Rust lacks.
fn from_fn(write: impl Fn(&mut Formatter<'_>) -> fmt::Result) -> impl Debug {
    struct FromFn<F>(F);

    impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Debug for FromFn<F> {
        fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
            self.0(out)
        }
    }

    FromFn(write)
}
