//! Random things for a host to do.

use std::mem;

use fastrand::Rng;

use crate::program::{Channel, Direction};

/// The number in a port's name, and a value.
pub type Input = (usize, i32);

pub enum Script {
    Calls(Vec<Call>),
    Arrivals(Vec<Arrival>),
}

/// One call of `Machine`.
#[derive(Debug)]
pub enum Call {
    React(Vec<Input>),
    Advance { millis: u64 },
    Abort,
}

/// What a driver gets when it asks for an input.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// How far the clock has moved since the one before.
    pub after_millis: u64,
    /// None ends the inputs.
    pub input: Option<Input>,
}

pub fn calls(rng: &mut Rng, ports: &[Channel]) -> Vec<Call> {
    let inputs: Vec<&Channel> = ports.iter().filter(|p| p.direction != Direction::Output).collect();
    let length = rng.usize(..30);
    let call = |_| match rng.u8(..5) {
        0 => Call::Advance { millis: [0, 1, 4, 10, 35][rng.usize(..5)] },
        _ => {
            let count = rng.usize(..4);
            let input = |_| (inputs[rng.usize(..inputs.len())].name.1, rng.i32(1..10));
            Call::React((0..count).map(input).collect())
        }
    };
    (0..length).map(call).chain([Call::Abort]).collect()
}

/// The same inputs at the same times, for a driver.
pub fn arrivals(calls: &[Call]) -> Vec<Arrival> {
    let (mut arrivals, mut waited) = (Vec::new(), 0);
    for call in calls {
        let mut arrive =
            |input| arrivals.push(Arrival { after_millis: mem::take(&mut waited), input });
        match call {
            Call::React(inputs) => inputs.iter().for_each(|&input| arrive(Some(input))),
            Call::Abort => arrive(None),
            Call::Advance { millis } => waited += millis,
        }
    }
    arrivals
}
