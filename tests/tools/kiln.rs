//! The machine of the saved recordings in `fixtures`. They must open for ever, so never edit it.

use std::time::Duration;

use reactive_core::testing::{Recorder, Recording};
use reactive_core::{Machine, reactive};

use crate::ms;

reactive! {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    pub machine Pot(name: String) {
        output event fired: String;

        await 5ms;
        emit fired(name);
    }

    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[reactive(trace)]
    pub machine Kiln {
        input event load: String, vent;
        input level door;
        output event fired: String;
        output level heat: u16 = 20;

        event count: u8;
        par {
            suspend door {
                pool pots: [Pot; 2] { fired };
                let mut loads: u8 = 0;
                every name in load {
                    loads += 1;
                    emit count(loads);
                    _ = spawn pots(Pot::new(name));
                }
            }
        } and {
            loop {
                let loads: u8 = await count;
                _ = timed {
                    watching vent { sustain heat(400 * u16::from(loads)); }
                };
                pause;
            }
        }
    }
}

pub type Firing = Recording<KilnInput, KilnOutput>;

/// Makes every kind of call, and leaves trails standing in every way.
pub fn fire(mut kiln: Recorder<Kiln>) -> Recorder<Kiln> {
    use KilnInput::{Door, Load, Vent};
    kiln.react([Load("jug".into())], drop);
    kiln.advance(ms(2), drop);
    kiln.react([Door(true)], drop);
    kiln.tick(ms(3), [Door(false), Vent], drop);
    kiln.react([], drop);
    kiln.react([Load("mug".into())], drop);
    kiln.advance(ms(20), drop);
    kiln.run_until(Duration::from_secs(40_000_000_000));
    kiln.abort(drop);
    kiln
}

pub fn firing() -> Firing {
    fire(Recorder::new(Kiln::new())).into_recording()
}
