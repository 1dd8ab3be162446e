use reactive_core::Machine;
use reactive_core::testing::Recorder;

use crate::machines::*;
use crate::ms;

#[test]
fn any_run_replays_exactly() {
    for run in 0..300 {
        let mut medley = Recorder::new(Medley::new());
        for seed in (run * 40..).take(40) {
            random_call(&mut medley, seed);
        }
        let mut replayed = Medley::new();
        assert_eq!(medley.recording().replay(&mut replayed), Ok(()), "run {run}");
        assert!(replayed == *medley.machine(), "run {run}");
    }
}

#[test]
fn the_first_difference_is_reported() {
    assert_eq!(
        echo("hi").replay(Echo::new(ms(12))).unwrap_err().to_string(),
        r#"the replay differs in instant 2
  recorded: at 15ms, a timer gave [Beep, Beep, Said("hi")] and left the machine Waiting
  replayed: at 17ms, a timer gave [Beep, Beep, Said("hi")] and left the machine Waiting"#
    );
}

#[test]
fn a_missing_or_surplus_last_reaction_is_a_difference() {
    let record = |delay| {
        let mut echo = Recorder::new(Echo::new(delay));
        echo.react([EchoInput::Say("hi".into())], drop);
        echo.advance(ms(10), drop);
        echo.into_recording()
    };
    let missing = record(ms(10)).replay(Echo::new(ms(11))).unwrap_err();
    assert_eq!((missing.instant, missing.recorded.is_some(), missing.replayed), (2, true, None));
    let surplus = record(ms(11)).replay(Echo::new(ms(10))).unwrap_err();
    assert!(surplus.to_string().contains("instant 2\n  recorded: no further reaction\n"));
}

#[test]
fn levels_replay_as_the_changes_that_they_were() {
    assert_eq!(pumping().replay(Pump::new()), Ok(()));
    let mut paused = Pump::new();
    paused.react([PumpInput::Paused(true)], drop);
    let difference = pumping().replay(paused).unwrap_err();
    assert_eq!(
        difference.to_string(),
        "the replay differs in instant 2
  recorded: at 5ms, [Pressure(150)] gave [Motor(true), Speed(80)] and left the machine Waiting
  replayed: at 5ms, [Pressure(150)] gave [] and left the machine Waiting"
    );
}

#[test]
fn the_context_is_lent_to_the_replay() {
    let mut meter = Recorder::new(Meter::new());
    let mut account = Account { rate: &2, total: 0 };
    meter.react_in(&mut account, [MeterInput::Add], drop);
    meter.run_until_in(&mut account, ms(1000));

    let replay = |rate| meter.recording().replay_in(&mut Account { rate, total: 0 }, Meter::new());
    assert_eq!(replay(&2), Ok(()));
    assert_eq!(replay(&3).unwrap_err().replayed.unwrap().outputs, [MeterOutput::Total(3)]);
}
