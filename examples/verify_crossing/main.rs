//! Proves that the crossing never lets cars and pedestrians go together, then finds the mistake in a
//! broken copy. It exits with 0 only if both happen.

mod broken;
#[path = "../crossing/crossing.rs"]
mod crossing;

use std::hash::Hash;
use std::process::ExitCode;

use reactive_core::testing::{Exploration, Explorer, Recordable, Verdict};

use broken::{Broken, BrokenInput, BrokenOutput};
use crossing::{Crossing, CrossingInput, CrossingOutput, Lamps, Light};

fn main() -> ExitCode {
    println!("Invariant: cars or pedestrians have red, so they never both have green.\n");
    let correct = explore_crossing();
    println!("The crossing: {correct}\n");
    let broken = explore_broken();
    println!("The broken copy: {broken}");

    match (correct.verdict, broken.verdict) {
        (Verdict::Holds, Verdict::Violated(_)) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}

fn explore_crossing() -> Exploration<CrossingInput, CrossingOutput> {
    use CrossingInput::{Fault, Request};
    explore(Crossing::new(), [Request, Fault(true), Fault(false)])
}

fn explore_broken() -> Exploration<BrokenInput, BrokenOutput> {
    use BrokenInput::{Fault, Request};
    explore(Broken::new(), [Request, Fault(true), Fault(false)])
}

fn explore<M>(machine: M, inputs: [M::Input; 3]) -> Exploration<M::Input, M::Output>
where
    M: Recordable<Context<'static> = (), Output: Into<CrossingOutput>> + Clone + Eq + Hash,
{
    Explorer::new(machine).inputs(inputs).check(Lamps::default(), |lamps, step| {
        for output in step.outputs {
            lamps.set(output.clone().into());
        }
        lamps.cars == Light::Red || lamps.pedestrians == Light::Red
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crossing_is_safe() {
        explore_crossing().assert_holds();
    }

    #[test]
    fn the_broken_copy_fails_after_a_fault_while_pedestrians_cross() {
        let Verdict::Violated(run) = explore_broken().verdict else { panic!("no mistake found") };
        let inputs = run.reactions().iter().flat_map(|reaction| reaction.inputs.clone());
        assert_eq!(
            inputs.collect::<Vec<_>>(),
            [BrokenInput::Request, BrokenInput::Fault(true), BrokenInput::Fault(false)]
        );

        let mut lamps = Lamps::default();
        run.outputs().for_each(|(_, &output)| lamps.set(output.into()));
        assert_eq!((lamps.cars, lamps.pedestrians), (Light::Green, Light::Green));
    }
}
