//! The loops and labelled blocks around the current code.

use std::ops::{Index, IndexMut};

use proc_macro2::{Ident, Span};
use syn::{Label, Lifetime};

use crate::program::{Jump, TargetId, Ty};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TargetKind {
    Machine,
    Loop,
    Block,
    /// No jump may pass it.
    Finalizer,
}

pub struct Target {
    kind: TargetKind,
    label: Option<Ident>,
    /// `None` inside one piece of code, where jumps stay as they are.
    pub id: Option<TargetId>,
    /// There, the labels of the steps that `break` and `continue` go to.
    pub steps: [usize; 2],
    /// The block that `continue` leaves, where that is not the way to the head of the loop.
    pub body: Option<TargetId>,
    /// The type that its surroundings ask for.
    pub hint: Option<Ty>,
    /// The type of a value that it is left with.
    pub found: Option<Ty>,
    /// Whether a jump leads to its end.
    pub is_broken: bool,
    /// Whether there is any way out.
    pub is_left: bool,
}

/// Where a jump leads.
pub enum Way {
    Within(usize),
    Out(Jump),
}

#[derive(Default)]
pub struct Targets(Vec<Target>);

impl Targets {
    pub fn open(
        &mut self,
        kind: TargetKind,
        label: Option<&Label>,
        id: Option<TargetId>,
        hint: Option<Ty>,
    ) -> &mut Target {
        let label = label.map(|label| label.name.ident.clone());
        let (steps, body, found, is_broken, is_left) = Default::default();
        self.0.push(Target { kind, label, id, steps, body, hint, found, is_broken, is_left });
        self.innermost()
    }

    pub fn close(&mut self) -> Target {
        self.0.pop().expect("a target is open")
    }

    pub fn innermost(&mut self) -> &mut Target {
        self.0.last_mut().expect("a target is open")
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The index of the target of a `break` or `continue`.
    pub fn find(&self, label: Option<&Lifetime>) -> Option<usize> {
        self.0.iter().rposition(|target| match label {
            Some(label) => target.label.as_ref() == Some(&label.ident),
            None => target.kind == TargetKind::Loop,
        })
    }

    /// The index of the target of a `return`, unless this is a closure's.
    pub fn machine(&self) -> Option<usize> {
        self.0.first().filter(|target| target.kind == TargetKind::Machine).map(|_| 0)
    }

    /// Notes a way out of all the loops around the current code.
    pub fn note_escape(&mut self) {
        self.0.iter_mut().for_each(|target| target.is_left = true);
    }

    pub fn jump(&mut self, index: usize, continues: bool, span: Span) -> syn::Result<Way> {
        if self.0[index..].iter().any(|target| target.kind == TargetKind::Finalizer) {
            let advice = "a finalizer cannot jump out; it always runs to its end, so use an `if`";
            return Err(syn::Error::new(span, advice));
        }
        self.0[index + usize::from(continues)..].iter_mut().for_each(|left| left.is_left = true);
        let target = &mut self.0[index];
        if continues && target.kind == TargetKind::Block {
            let advice = "`continue` needs a loop, but this label is on a block";
            return Err(syn::Error::new(span, advice));
        }
        target.is_broken |= !continues;
        Ok(match (target.body.filter(|_| continues), target.id) {
            (Some(body), _) => Way::Out(Jump { span, target: body, continues: false }),
            (None, Some(target)) => Way::Out(Jump { span, target, continues }),
            (None, None) => Way::Within(target.steps[usize::from(continues)]),
        })
    }
}

impl Index<usize> for Targets {
    type Output = Target;

    fn index(&self, index: usize) -> &Target {
        &self.0[index]
    }
}

impl IndexMut<usize> for Targets {
    fn index_mut(&mut self, index: usize) -> &mut Target {
        &mut self.0[index]
    }
}
