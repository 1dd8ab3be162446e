//! Random things for a host to do.

use std::{iter, mem};

use fastrand::Rng;

use crate::program::{Channel, Direction, Program};

/// The number in a port's name, and a value. An odd one turns a level without a payload on.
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
    Tick { millis: u64, inputs: Vec<Input> },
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

/// The program's number of scripts, and half as many again with ticks.
pub fn scripts(seed: u64, program: &Program) -> Vec<Vec<Call>> {
    let mut rng = Rng::with_seed(seed);
    let inputs = program.main.ports.iter().filter(|port| port.direction != Direction::Output);
    // Half of a level's inputs change nothing, and it takes two changes to undo one.
    let inputs: Vec<&Channel> =
        inputs.flat_map(|port| iter::repeat_n(port, if port.is_level() { 3 } else { 1 })).collect();
    let mut scripts: Vec<_> = (0..program.scripts).map(|_| calls(&mut rng, &inputs)).collect();
    for _ in 0..program.scripts / 2 {
        let calls = calls(&mut rng, &inputs);
        scripts.push(calls.into_iter().map(|call| perhaps_tick(&mut rng, call)).collect());
    }
    scripts
}

fn calls(rng: &mut Rng, inputs: &[&Channel]) -> Vec<Call> {
    let length = rng.usize(..30);
    let call = |_| match rng.u8(..5) {
        0 => Call::Advance { millis: millis(rng) },
        _ => {
            let count = rng.usize(..4);
            let input = |_| (inputs[rng.usize(..inputs.len())].name.1, rng.i32(1..10));
            Call::React((0..count).map(input).collect())
        }
    };
    (0..length).map(call).chain([Call::Abort]).collect()
}

fn perhaps_tick(rng: &mut Rng, call: Call) -> Call {
    match call {
        Call::React(inputs) if rng.bool() => Call::Tick { millis: millis(rng), inputs },
        call => call,
    }
}

fn millis(rng: &mut Rng) -> u64 {
    [0, 1, 4, 10, 35][rng.usize(..5)]
}

/// The same inputs at the same times, for a driver.
pub fn arrivals(calls: &[Call]) -> Vec<Arrival> {
    let (mut arrivals, mut waited) = (Vec::new(), 0);
    for call in calls {
        if let Call::Advance { millis } | Call::Tick { millis, .. } = call {
            waited += millis;
        }
        let mut arrive =
            |input| arrivals.push(Arrival { after_millis: mem::take(&mut waited), input });
        match call {
            Call::React(inputs) | Call::Tick { inputs, .. } => {
                inputs.iter().for_each(|&input| arrive(Some(input)));
            }
            Call::Abort => arrive(None),
            Call::Advance { .. } => {}
        }
    }
    arrivals
}
