//! Recorders that keep only the latest reactions.

use reactive_core::Machine;
use reactive_core::testing::Recorder;

use crate::machines::*;
use crate::{ms, panic_message};

#[test]
fn the_latest_reactions_are_kept_and_replay_from_the_snapshot() {
    for run in 0..200 {
        let latest = 1 + run as usize % 7;
        let (mut whole, mut bounded) =
            (Recorder::new(Medley::new()), Recorder::bounded(Medley::new(), latest));
        for seed in (run * 40..).take(40) {
            assert_eq!(random_call(&mut bounded, seed), random_call(&mut whole, seed));
            let (all, kept) = (whole.recording().reactions(), bounded.recording().reactions());
            assert!((latest.min(all.len())..=2 * latest).contains(&kept.len()), "seed {seed}");
            assert_eq!(&all[bounded.recording().forgotten() as usize..], kept, "seed {seed}");

            let mut excerpt = bounded.excerpt().unwrap();
            assert_eq!(excerpt.recording.replay(&mut excerpt.snapshot), Ok(()), "seed {seed}");
            assert!(excerpt.snapshot == *whole.machine(), "seed {seed}");
        }
    }
}

#[test]
fn memory_stays_the_same_however_long_it_runs() {
    let held_after = |milliseconds| {
        let mut medley = Recorder::bounded(Medley::new(), 10).with_states();
        let run = || (0..milliseconds).for_each(|_| _ = medley.advance(ms(1), drop));
        allocation_counter::measure(run).bytes_max
    };
    assert_eq!(held_after(3000), held_after(300));
}

#[test]
fn levels_keep_the_values_that_dropped_reactions_gave_them() {
    use PumpInput::{Enabled, Pressure};
    let mut pump = Recorder::bounded(Pump::new(), 1);
    for (time, input) in [(2, Enabled(true)), (5, Pressure(150)), (9, Pressure(300))] {
        pump.run_until(ms(time));
        pump.react([input], drop);
    }
    assert_eq!((pump.recording().forgotten(), pump.recording().start()), (3, ms(5)));
    assert_eq!(
        pump.recording().to_string(),
        "\
instant            0
time          5ms  9ms
in  Enabled   ‾‾‾‾‾‾‾‾‾‾
in  Paused    __________
in  Pressure  ─────300 ─
out Motor     ‾‾‾‾‾‾‾‾‾‾
out Speed     80 ═══════
"
    );
}

#[test]
fn the_excerpt_of_a_panic_panics_again() {
    let mut fragile = Recorder::bounded(Fragile::new(), 1);
    assert_eq!(panic_message(|| fragile.react([FragileInput::Push; 3], drop)), "snapped");
    let excerpt = fragile.excerpt().unwrap();
    assert_eq!((excerpt.recording.forgotten(), excerpt.recording.reactions().len()), (2, 2));
    assert_eq!(panic_message(|| excerpt.replay()), "snapped");
}

#[test]
fn the_context_is_lent_to_the_replay_of_an_excerpt() {
    let (mut meter, mut account) =
        (Recorder::bounded(Meter::new(), 2), Account { rate: &2, total: 0 });
    for second in 1..=3 {
        meter.react_in(&mut account, [MeterInput::Add], drop);
        meter.run_until_in(&mut account, ms(1000 * second));
    }
    let replay = |total| meter.excerpt().unwrap().replay_in(&mut Account { rate: &2, total });
    // The excerpt begins after the second `Add`.
    assert_eq!(replay(4), Ok(()));
    assert_eq!(replay(0).unwrap_err().replayed.unwrap().outputs, [MeterOutput::Total(0)]);
}

#[test]
fn only_a_bounded_recorder_of_a_clone_has_an_excerpt() {
    let mut medley = Recorder::bounded_without_snapshot(Medley::new(), 3);
    medley.run_until(ms(30));
    assert_eq!((medley.recording().forgotten(), medley.recording().reactions().len()), (18, 3));
    assert!(medley.excerpt().is_none() && Recorder::new(Medley::new()).excerpt().is_none());
    assert!(panic_message(|| Recorder::bounded(Medley::new(), 0)).contains("at least one"));
}
