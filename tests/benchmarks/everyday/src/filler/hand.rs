//! `filler` as an enum of phases, beside the last value of each sensor and actuator.

use super::{Call, FillerInput, FillerOutput, SCAN, hear};
use crate::Program;

const FILL_TIME: u64 = 600_000_000;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Off,
    Feeding,
    Fast,
    Slow,
    Leaving,
    Alarm,
}

#[derive(Default)]
struct Filler {
    enabled: bool,
    paused: bool,
    bottle: bool,
    fill: u8,
    phase: Phase,
    is_suspended: bool,
    time_left: u64,
    belt: bool,
    alarm: bool,
    valve: u8,
}

impl Filler {
    fn step(&mut self) {
        if matches!(self.phase, Phase::Fast | Phase::Slow) {
            self.time_left = self.time_left.saturating_sub(SCAN.as_nanos() as u64);
            if self.time_left == 0 {
                self.phase = Phase::Alarm;
            }
        }
        if self.phase == Phase::Off && self.enabled {
            self.phase = Phase::Feeding;
        }
        if self.phase == Phase::Feeding && self.bottle {
            (self.phase, self.time_left) = (Phase::Fast, FILL_TIME);
        }
        if self.phase == Phase::Fast && self.fill >= 200 {
            self.phase = Phase::Slow;
        }
        if self.phase == Phase::Slow && self.fill >= 240 {
            self.phase = Phase::Leaving;
        }
        if self.phase == Phase::Leaving && !self.bottle {
            self.phase = Phase::Feeding;
        }
    }

    fn call(&mut self, input: Call, sum: &mut u64) {
        match input {
            Some(FillerInput::Enabled(on)) => self.enabled = on,
            Some(FillerInput::Paused(on)) => self.paused = on,
            Some(FillerInput::Bottle(on)) => self.bottle = on,
            Some(FillerInput::Fill(fill)) => self.fill = fill,
            None => {}
        }
        if !self.is_suspended {
            self.step();
        }
        self.is_suspended = self.paused && self.enabled;
        if !self.enabled {
            self.phase = Phase::Off;
        }
        let (belt, alarm, valve) = match self.phase {
            _ if self.is_suspended => (false, false, 0),
            Phase::Off => (false, false, 0),
            Phase::Feeding | Phase::Leaving => (true, false, 0),
            Phase::Fast => (false, false, 80),
            Phase::Slow => (false, false, 20),
            Phase::Alarm => (false, true, 0),
        };
        if belt != core::mem::replace(&mut self.belt, belt) {
            hear(sum, FillerOutput::Belt(belt));
        }
        if alarm != core::mem::replace(&mut self.alarm, alarm) {
            hear(sum, FillerOutput::Alarm(alarm));
        }
        if valve != core::mem::replace(&mut self.valve, valve) {
            hear(sum, FillerOutput::Valve(valve));
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut filler = Filler::default();
    move |call, sum: &mut u64| filler.call(call, sum)
}
