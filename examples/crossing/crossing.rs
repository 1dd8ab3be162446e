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
        input event fault, repair;
        output signal cars: Light, pedestrians: Light;
        /// The lamp that tells pedestrians that their request was heard.
        output signal wait: bool;

        emit cars(Light::Red);
        emit pedestrians(Light::Red);
        loop {
            watching fault {
                // Whatever ends this block, a fault or the host shutting down, everyone stops.
                finalize {
                    emit cars(Light::Red);
                    emit pedestrians(Light::Red);
                    emit wait(false);
                }
                loop {
                    // Cars keep their green for a minimum time, however early the request comes.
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

/// What the lamps show, which is the last value of each output.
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
