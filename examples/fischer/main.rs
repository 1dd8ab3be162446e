//! Proves Fischer's protocol for 2 to 5 processes, and finds the run that breaks it when the wait
//! is too short. A microsecond in an hour makes the difference.

mod protocol;

use std::time::{Duration, Instant};

use reactive_core::testing::{Exploration, Explorer};

use protocol::{Fischer, FischerInput, FischerOutput};

const WRITE: Duration = Duration::from_secs(3600);
const MARGIN: Duration = Duration::from_micros(1);

fn main() {
    let most = std::env::args().nth(1).map_or(5, |it| it.parse().expect("a number of processes"));
    println!("| Processes | States | Transitions | Seconds |\n|--:|--:|--:|--:|");
    for count in 2..=most {
        let start = Instant::now();
        let proof = explore(count, WRITE, WRITE + MARGIN);
        proof.assert_holds();
        let (progress, seconds) = (proof.progress, start.elapsed().as_secs_f64());
        println!("| {count} | {} | {} | {seconds:.3} |", progress.states, progress.transitions);
    }
    println!("\nWith too short a wait, {}", explore(2, WRITE, WRITE - MARGIN));
}

fn explore(count: u8, write: Duration, wait: Duration) -> Exploration<FischerInput, FischerOutput> {
    let explorer = Explorer::new(Fischer::new(count, write, wait));
    explorer.inputs((0..count).map(FischerInput::Nudge)).check_in(None, 0, |inside, step| {
        step.outputs.iter().all(|output| {
            *inside += if let FischerOutput::Enter(_) = output { 1 } else { -1 };
            *inside <= 1
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_longer_wait_is_safe_and_costs_the_same_at_any_scale() {
        for count in 2..=3 {
            let (long, short) =
                (explore(count, WRITE, WRITE + MARGIN), explore(count, MARGIN * 9, MARGIN * 10));
            long.assert_holds();
            assert_eq!(long.progress, short.progress);
        }
    }

    #[test]
    fn a_shorter_wait_lets_two_processes_in() {
        for count in 2..=5 {
            let found = explore(count, WRITE, WRITE - MARGIN);
            let run = found.verdict.counter_example().unwrap_or_else(|| panic!("{found}"));
            let outputs = Vec::from_iter(run.outputs().map(|(_, &output)| output));
            assert_eq!(outputs, [0, 1].map(FischerOutput::Enter));
            assert_eq!(
                run.replay_in(&mut None, Fischer::new(count, WRITE, WRITE - MARGIN)),
                Ok(())
            );
        }
    }
}
