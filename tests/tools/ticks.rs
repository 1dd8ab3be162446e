//! Recording and replaying `tick`.

use reactive_core::Machine;
use reactive_core::testing::{Cause, Recorder};

use crate::machines::{MedleyInput::*, MedleyOutput::*, *};
use crate::ms;

/// The millisecond, inputs and outputs of each reaction. All must be instants, and replay.
fn replayed(medley: &Recorder<Medley>) -> Vec<(u128, &[MedleyInput], &[MedleyOutput])> {
    let mut copy = Medley::new();
    assert_eq!(medley.recording().replay(&mut copy), Ok(()));
    assert!(copy == *medley.machine());
    let reactions = medley.recording().reactions();
    assert!(reactions.iter().all(|reaction| reaction.cause == Cause::Instant));
    reactions.iter().map(|r| (r.time.as_millis(), &r.inputs[..], &r.outputs[..])).collect()
}

#[test]
fn a_tick_boots_the_machine_at_the_new_time() {
    let mut medley = Recorder::new(Medley::new());
    medley.tick(ms(10), [Level(1), Nudge], drop);
    assert_eq!(medley.next_deadline(), Some(ms(3)));
    assert_eq!(
        replayed(&medley),
        [(10, &[][..], &[Step(0)][..]), (10, &[Level(1), Nudge], &[Step(3), Seen(1)])]
    );
}

#[test]
fn of_several_events_the_first_shares_its_instant_with_the_timers() {
    let mut medley = Recorder::new(Medley::new());
    medley.tick(ms(0), [], drop);
    medley.tick(ms(7), [Nudge, Level(2), Nudge, Level(4)], drop);
    medley.tick(ms(5), [], drop);
    assert_eq!(
        replayed(&medley),
        [
            (0, &[][..], &[Step(0)][..]),
            (7, &[Nudge], &[Step(1), Step(3)]),
            (7, &[Level(2), Nudge], &[Step(4), Seen(2)]),
            (7, &[Level(4)], &[Seen(4)]),
            (12, &[], &[Step(2), Step(5)]),
        ]
    );
}

#[test]
fn a_replay_finds_a_timer_that_misses_its_tick() {
    let mut echo = Recorder::new(Echo::new(ms(10)));
    echo.react([EchoInput::Say("hi".into())], drop);
    echo.tick(ms(16), [], drop);
    assert_eq!(echo.recording().replay(Echo::new(ms(16))), Ok(()));
    assert_eq!(
        echo.recording().replay(Echo::new(ms(17))).unwrap_err().to_string(),
        r#"the replay differs in instant 2
  recorded: at 16ms, [] gave [Beep, Beep, Said("hi")] and left the machine Waiting
  replayed: at 16ms, [] gave [] and left the machine Waiting"#
    );
}

#[test]
fn a_tick_after_the_end_only_lengthens_the_recording() {
    let mut medley = Recorder::new(Medley::new());
    medley.tick(ms(1), [Quit, Nudge], drop);
    medley.tick(ms(2), [Nudge], drop);
    assert_eq!(replayed(&medley), [(1, &[][..], &[Step(0)][..]), (1, &[Quit], &[Step(9)])]);
    assert_eq!(medley.recording().duration(), ms(3));
}
