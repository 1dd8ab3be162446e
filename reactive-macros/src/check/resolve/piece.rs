//! The piece of ordinary Rust that is being read, and the flow of control through it.

use std::collections::HashSet;
use std::mem::take;

use proc_macro2::{Ident, TokenStream};

use crate::program::{Code, HoleId, Projection, Step, VariableId};

#[derive(Default)]
pub struct Piece {
    pub number: usize,
    /// What is known of it so far.
    pub code: Code,
    /// The closures around the current expression, each with what it moves in if it is `move`.
    pub closures: Vec<Option<Vec<Capture>>>,
    /// Variables that the call being read borrows, so that another argument cannot take them.
    pub borrowed: Vec<VariableId>,
    /// Set in the arguments of a macro that can do anything with them, to how many targets are
    /// outside it.
    pub outside_macro: Option<usize>,
    /// How many of its blocks are around the current expression.
    pub blocks: usize,
    /// Whether it is a `let` with a type, which its value may depend on.
    pub is_annotated: bool,
    labels: usize,
    /// The labels that control can go to.
    reached: HashSet<usize>,
}

pub struct Capture {
    pub name: Ident,
    pub variable: VariableId,
    pub paths: Vec<Vec<Projection>>,
}

impl Piece {
    pub fn label(&mut self) -> usize {
        self.labels += 1;
        self.labels - 1
    }

    pub fn step(&mut self, step: Step) {
        match step {
            Step::Fork(label) if !self.code.diverges => {
                self.reached.insert(label);
            }
            Step::Label(label) => self.code.diverges &= !self.reached.contains(&label),
            Step::Stop => self.code.diverges = true,
            _ => {}
        }
        self.code.steps.push(step);
    }

    /// Lets control skip what follows, up to the label that this gives.
    pub fn fork(&mut self) -> usize {
        let label = self.label();
        self.step(Step::Fork(label));
        label
    }

    pub fn go_to(&mut self, label: usize) {
        self.step(Step::Fork(label));
        self.step(Step::Stop);
    }

    /// Whether code that is generated here runs where it stands, and only rustc sees it.
    pub fn is_open(&self) -> bool {
        self.closures.is_empty() && self.outside_macro.is_none()
    }

    /// Gives the piece, and starts the next.
    pub fn finish(&mut self, tokens: TokenStream, holes: Vec<HoleId>) -> Code {
        let code = take(&mut self.code);
        *self = Self { number: self.number + 1, ..Self::default() };
        Code { tokens, holes, ..code }
    }
}
