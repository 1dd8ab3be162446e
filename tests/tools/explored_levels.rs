//! The explorer on machines with levels, guards and `suspend`.

use std::collections::BTreeSet;

use reactive_core::testing::{Explorer, Transition};
use reactive_core::{Status, assert_timeline, reactive};

use crate::explorer::counter_example;
use crate::machines::{Pump, PumpInput, PumpInput::*, PumpOutput, PumpOutput::*};

reactive! {
    /// Its one trail always stands in the same place, whatever the levels hold.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Lock {
        input level armed;
        input level code: u8 = 0;
        input event turn;
        output event opened;

        loop {
            await turn;
            present armed {
                if (await code) == 2 {
                    emit opened;
                }
            }
        }
    }

    /// Its one trail stands at the `sustain`, whether or not that counted in the last instant.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Flash {
        input signal sound;
        output level lit;

        when sound { sustain lit; }
    }

    /// Sustains the last value that it was given.
    #[derive(Clone, PartialEq, Eq, Hash)]
    machine Latch {
        input event set: u8;
        output level shown: u8 = 0;

        let mut next: u8 = await set;
        loop {
            watching value in set {
                sustain shown(std::mem::take(&mut next));
            } else {
                next = value;
            }
        }
    }
}

fn pump() -> Explorer<'static, Pump> {
    let levels = [true, false].into_iter().flat_map(|on| [Enabled(on), Paused(on)]);
    Explorer::new(Pump::new()).inputs(levels).inputs([Pressure(199), Pressure(200)])
}

/// The levels of the pump, as its host knows them.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Known {
    enabled: bool,
    paused: bool,
    motor: bool,
    speed: u8,
}

impl Known {
    fn follow(&mut self, step: &Transition<'_, PumpInput, PumpOutput>) {
        for &input in step.inputs {
            match input {
                Enabled(on) => self.enabled = on,
                Paused(on) => self.paused = on,
                Pressure(_) => {}
            }
        }
        for &output in step.outputs {
            match output {
                Motor(on) => self.motor = on,
                Speed(speed) => self.speed = speed,
            }
        }
    }
}

#[test]
fn states_that_differ_only_in_what_is_held_are_distinct() {
    use LockInput::*;
    let lock = || Explorer::new(Lock::new()).instant([Armed(true)]);
    let held = lock().instant([Code(1)]).instant([Code(2)]).check((), |(), _| true);
    // Armed or not with each of three codes, the start, and the end.
    assert_eq!(held.progress.states, 8);

    let lock = lock().instant([Code(2)]).instant([Turn]);
    let run = counter_example(lock.check((), |(), step| step.outputs.is_empty()));
    let inputs = Vec::from_iter(run.reactions().iter().map(|reaction| &reaction.inputs[..]));
    assert_eq!(inputs, [[Armed(true)], [Code(2)], [Turn]]);
}

#[test]
fn states_that_differ_only_in_what_was_last_reported_are_distinct() {
    let (mut lit, mut dark) = (Flash::new(), Flash::new());
    assert_timeline!(&mut lit, [FlashInput::Sound] => [FlashOutput::Lit(true)]);
    assert_timeline!(&mut dark,
        [FlashInput::Sound] => [FlashOutput::Lit(true)],
        [] => [FlashOutput::Lit(false)],
    );
    assert!(lit != dark);
    let exploration = Explorer::new(lit).inputs([FlashInput::Sound]).check((), |(), _| true);
    // Those two, and the end.
    assert_eq!(exploration.progress.states, 3);
}

#[test]
fn states_that_differ_only_in_what_is_sustained_are_distinct() {
    let mut changes = BTreeSet::new();
    let latch = Explorer::new(Latch::new()).inputs([0, 1, 2].map(LatchInput::Set));
    let exploration = latch.check((), |(), step| {
        if let [LatchInput::Set(value)] = step.inputs {
            changes.insert((*value, step.outputs.len()));
        }
        true
    });
    // Three values, the wait for the first, the start, and the end.
    assert_eq!(exploration.progress.states, 6);
    // Each value was set both where that was a change and where it was not.
    assert_eq!(Vec::from_iter(changes), [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (2, 1)]);
}

#[test]
fn the_motor_runs_only_while_it_is_enabled_and_not_paused() {
    let exploration = pump().check(Known::default(), |known, step| {
        known.follow(step);
        let may_run = known.enabled && !known.paused && step.status != Status::Done;
        (may_run || !known.motor) && known.speed == if known.motor { 80 } else { 0 }
    });
    exploration.assert_holds();
}

#[test]
fn a_guard_keeps_out_what_it_refuses() {
    let stays_off = |pressure| {
        let pump = Explorer::new(Pump::new()).inputs([Enabled(true), Pressure(pressure)]);
        pump.check((), |(), step| step.outputs.is_empty())
    };
    stays_off(200).assert_holds();
    assert_eq!(counter_example(stays_off(199)).outputs().count(), 2);
}

#[test]
fn the_end_of_a_pause_starts_the_motor_without_a_reading() {
    let exploration = pump().check((), |(), step| {
        !step.outputs.contains(&Motor(true)) || step.inputs.contains(&Pressure(199))
    });
    let run = counter_example(exploration);
    assert_eq!(run.replay(Pump::new()), Ok(()));
    let expected = r"
instant           0   1    2
time          0s  0s  0s   0s
in  Enabled   ____/‾‾‾‾‾‾‾‾‾‾‾‾
in  Paused    ________/‾‾‾‾\___
in  Pressure  ────────199 ─────
out Motor     _____________/‾‾‾
out Speed     0 ═══════════80 ═
";
    assert_eq!(format!("\n{run}"), expected);
}
