//! `sparse` as a `match` on the input, with a flag for each branch that says whether it waits.

use harness::{SIZE, Workload, play};

struct Sparse {
    is_waiting: [bool; SIZE],
}

macro_rules! branches {
    ($($input:ident => $index:literal,)*) => {
        #[derive(Clone, Copy)]
        enum Input {
            $($input,)*
        }

        static INPUTS: [Input; SIZE] = [$(Input::$input,)*];

        impl Sparse {
            fn dispatch(&mut self, input: Input, sum: &mut u64) {
                match input {
                    $(Input::$input if self.is_waiting[$index] => *sum += $index,)*
                    _ => {}
                }
            }
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/sparse.rs"));

impl Workload for Sparse {
    type Input = Input;

    fn input(random: u32) -> Input {
        INPUTS[random as usize % SIZE]
    }

    fn step(&mut self, input: Input, sum: &mut u64) {
        self.dispatch(input, sum);
    }
}

fn main() {
    play(|_| Sparse { is_waiting: [true; SIZE] });
}
