//! A copy of the crossing with one line left out.

use reactive_core::reactive;

use crate::crossing::{CrossingOutput, Light};

reactive! {
    /// Works, except after a fault at the wrong moment.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Broken {
        input event request;
        input event fault, repair;
        output signal cars: Light, pedestrians: Light;
        output signal wait: bool;

        emit cars(Light::Red);
        emit pedestrians(Light::Red);
        loop {
            watching fault {
                finalize {
                    emit cars(Light::Red);
                    // The mistake: `emit pedestrians(Light::Red);` is missing.
                    emit wait(false);
                }
                loop {
                    par {
                        await 2s;
                        emit cars(Light::Green);
                        await 8s;
                    } and {
                        await request;
                        emit wait(true);
                    }
                    emit cars(Light::Amber);
                    await 2s;
                    emit cars(Light::Red);
                    await 1s;

                    emit wait(false);
                    emit pedestrians(Light::Green);
                    await 5s;
                    repeat 2 {
                        emit pedestrians(Light::Dark);
                        await 500ms;
                        emit pedestrians(Light::Green);
                        await 500ms;
                    }
                    emit pedestrians(Light::Red);
                }
            }
            await repair;
        }
    }
}

impl From<BrokenOutput> for CrossingOutput {
    fn from(output: BrokenOutput) -> Self {
        match output {
            BrokenOutput::Cars(light) => Self::Cars(light),
            BrokenOutput::Pedestrians(light) => Self::Pedestrians(light),
            BrokenOutput::Wait(lit) => Self::Wait(lit),
        }
    }
}
