//! A copy of the crossing in which the pedestrians have a branch of their own.

use reactive_core::reactive;

use crate::crossing::{CrossingOutput, Light};

reactive! {
    /// Works, except after a fault at the wrong moment.
    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Broken {
        input event request;
        input level fault;
        output level cars: Light = Light::Red, pedestrians: Light = Light::Red;
        output level wait;

        event walk, cleared;
        par {
            loop {
                watching fault {
                    loop {
                        par {
                            await request;
                            sustain wait;
                        } or {
                            await 2s;
                            par {
                                sustain cars(Light::Green);
                            } or {
                                await 8s;
                                await wait;
                            }
                            watching 2s { sustain cars(Light::Amber); }
                            await 1s;
                        }
                        emit walk;
                        await cleared;
                    }
                }
                await !fault;
            }
        } and {
            // The mistake: this branch is outside `watching fault`.
            loop {
                await walk;
                watching 5s { sustain pedestrians(Light::Green); }
                repeat 2 {
                    watching 500ms { sustain pedestrians(Light::Dark); }
                    watching 500ms { sustain pedestrians(Light::Green); }
                }
                emit cleared;
            }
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
