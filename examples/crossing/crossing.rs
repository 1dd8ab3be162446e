//! The controller of a pedestrian crossing.

use reactive_core::reactive;

/// What one of the two lights shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Light {
    #[default]
    Red,
    Amber,
    Green,
    Dark,
}

reactive! {
    /// Lets cars through until a pedestrian asks to cross.
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    #[reactive(diagram, schedule)]
    pub machine Crossing {
        /// A pedestrian has pressed the button.
        input event request;
        input level fault;
        /// A light that nothing sustains is red, so a fault or a shutdown stops everyone.
        output level cars: Light = Light::Red, pedestrians: Light = Light::Red;
        /// The lamp that tells pedestrians that their request was heard.
        output level wait;

        loop {
            watching fault {
                loop {
                    par {
                        await request;
                        sustain wait;
                    } or {
                        await 2s;
                        // Cars keep their green for a minimum time, however early the request.
                        par {
                            sustain cars(Light::Green);
                        } or {
                            await 8s;
                            await wait;
                        }
                        watching 2s { sustain cars(Light::Amber); }
                        await 1s;
                    }
                    watching 5s { sustain pedestrians(Light::Green); }
                    repeat 2 {
                        watching 500ms { sustain pedestrians(Light::Dark); }
                        watching 500ms { sustain pedestrians(Light::Green); }
                    }
                }
            }
            await !fault;
        }
    }
}

/// The lamps at the roadside, which the host switches as the levels change.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Lamps {
    pub cars: Light,
    pub pedestrians: Light,
    pub wait: bool,
}

impl Lamps {
    pub fn set(&mut self, output: CrossingOutput) {
        match output {
            CrossingOutput::Cars(light) => self.cars = light,
            CrossingOutput::Pedestrians(light) => self.pedestrians = light,
            CrossingOutput::Wait(lit) => self.wait = lit,
        }
    }
}
