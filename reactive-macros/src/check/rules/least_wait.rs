//! The least that a path has to wait for. Where that depends on another machine or on wiring, it is
//! a formula that rustc evaluates.

use crate::program::loop_rule::{Formula, Term};

#[derive(Clone, Copy)]
pub struct Wait {
    /// The bounds on its value when the machine stands alone.
    pub low: u8,
    pub high: u8,
    /// The lower bound when all its input events are wired to local ones.
    pub wired: u8,
    pub term: Term,
}

#[derive(Default)]
pub struct Formulas(pub Vec<Formula>);

impl Wait {
    pub const fn exactly(wait: u8) -> Self {
        Self { low: wait, high: wait, wired: wait, term: Term::Exactly(wait) }
    }
}

impl Formulas {
    /// A wait within `[low, high, wired]`.
    pub fn add(&mut self, [low, high, wired]: [u8; 3], formula: Formula) -> Wait {
        if wired == high {
            return Wait::exactly(high);
        }
        self.0.push(formula);
        Wait { low, high, wired, term: Term::Formula(self.0.len() - 1) }
    }

    pub fn shorter(&mut self, left: Wait, right: Wait) -> Wait {
        self.pick(left, right, true)
    }

    pub fn longer(&mut self, left: Wait, right: Wait) -> Wait {
        self.pick(left, right, false)
    }

    fn pick(&mut self, left: Wait, right: Wait, shorter: bool) -> Wait {
        if left.high <= right.wired || right.high <= left.wired {
            return if (left.high <= right.wired) == shorter { left } else { right };
        }
        let pick = if shorter { u8::min } else { u8::max };
        let formula = if shorter { Formula::Shorter } else { Formula::Longer };
        let bounds =
            [pick(left.low, right.low), pick(left.high, right.high), pick(left.wired, right.wired)];
        self.add(bounds, formula(left.term, right.term))
    }
}
