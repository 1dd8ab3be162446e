//! What a recording knows of a machine's levels at its start.

use core::mem::discriminant;
use std::vec::Vec;

/// A machine's level ports, each with its initial or rest value.
#[derive(Clone, Debug)]
pub struct Levels<I, O> {
    pub(super) inputs: Vec<I>,
    pub(super) outputs: Vec<O>,
    /// Whether they are known to have those values, which is so until the machine boots.
    pub(super) are_at_rest: bool,
    /// The last value of each that was given or reported in a reaction that has been dropped.
    pub(super) carried_inputs: Vec<I>,
    pub(super) carried_outputs: Vec<O>,
}

impl<I, O> Levels<I, O> {
    pub(super) fn new(inputs: Vec<I>, outputs: Vec<O>, are_at_rest: bool) -> Self {
        let (carried_inputs, carried_outputs) = (Vec::new(), Vec::new());
        Self { inputs, outputs, are_at_rest, carried_inputs, carried_outputs }
    }

    /// Takes the levels from among the inputs and outputs of a reaction that is being dropped.
    pub(super) fn carry(&mut self, inputs: Vec<I>, outputs: Vec<O>) {
        carry(&self.inputs, &mut self.carried_inputs, inputs);
        carry(&self.outputs, &mut self.carried_outputs, outputs);
    }
}

fn carry<P>(levels: &[P], carried: &mut Vec<P>, values: Vec<P>) {
    for value in values {
        let is_same_port = |other: &P| discriminant(other) == discriminant(&value);
        if levels.iter().any(is_same_port) {
            carried.retain(|earlier| !is_same_port(earlier));
            carried.push(value);
        }
    }
}
