//! The least that a path has to wait for. Where that depends on another machine or on wiring, it is
//! a formula that rustc evaluates.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub const NOTHING: u8 = 0;
pub const LOCAL_EVENT: u8 = 1;
pub const TIME: u8 = 2;
pub const NEVER: u8 = 3;

#[derive(Clone, Copy)]
pub struct Wait {
    /// The bounds on its value when the machine stands alone.
    pub low: u8,
    pub high: u8,
    /// The lower bound when all its input events are wired to local ones.
    pub wired: u8,
    formula: Option<usize>,
}

struct Formula {
    tokens: TokenStream,
    needs: Vec<usize>,
}

/// Formulas refer to each other by name, so that their size stays linear.
#[derive(Default)]
pub struct Formulas(Vec<Formula>);

impl Wait {
    pub const fn exactly(wait: u8) -> Self {
        Self { low: wait, high: wait, wired: wait, formula: None }
    }

    pub fn term(self) -> TokenStream {
        let low = self.low;
        self.formula.map_or(quote!(#low), |index| {
            let name = format_ident!("__wait_{index}");
            quote!(#name)
        })
    }
}

impl Formulas {
    /// A wait within `[low, high, wired]` that `tokens` computes from `needs`.
    pub fn add(
        &mut self,
        [low, high, wired]: [u8; 3],
        tokens: TokenStream,
        needs: &[Wait],
    ) -> Wait {
        if wired == high {
            return Wait::exactly(high);
        }
        self.0.push(Formula { tokens, needs: needs.iter().filter_map(|it| it.formula).collect() });
        Wait { low, high, wired, formula: Some(self.0.len() - 1) }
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
        let (pick, name): (fn(u8, u8) -> u8, _) =
            if shorter { (u8::min, quote!(shorter)) } else { (u8::max, quote!(longer)) };
        let bounds =
            [pick(left.low, right.low), pick(left.high, right.high), pick(left.wired, right.wired)];
        let (first, second) = (left.term(), right.term());
        self.add(bounds, quote!(__rt::#name(#first, #second)), &[left, right])
    }

    /// A block that computes `wait`, given a variable `__wiring`.
    pub fn expression(&self, wait: Wait) -> TokenStream {
        let mut needed = std::collections::BTreeSet::new();
        let mut pending = Vec::from_iter(wait.formula);
        while let Some(index) = pending.pop() {
            if needed.insert(index) {
                pending.extend(&self.0[index].needs);
            }
        }
        let steps = needed.into_iter().map(|index| {
            let (name, tokens) = (format_ident!("__wait_{index}"), &self.0[index].tokens);
            quote!(let #name = #tokens;)
        });
        let result = wait.term();
        quote!({ #(#steps)* #result })
    }
}
