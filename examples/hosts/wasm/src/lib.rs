//! A machine as a JavaScript class. `../host.mjs` connects it to JavaScript's clock.

use std::time::Duration;

use reactive_core::{Machine, host, reactive};
use wasm_bindgen::prelude::*;

reactive! {
    /// Tells single clicks from double ones.
    machine Gestures {
        input event press;
        output event click: u8;

        loop {
            await press;
            let count: u8 = par {
                await press;
                2
            } or {
                await 300ms;
                1
            };
            emit click(count);
        }
    }
}

#[wasm_bindgen]
pub struct Clicks(Gestures);

#[wasm_bindgen]
impl Clicks {
    pub fn start() -> Self {
        Self(Gestures::new())
    }

    /// Lets `elapsed` milliseconds pass, then takes a press if there is one. Gives the clicks.
    pub fn update(&mut self, elapsed: f64, is_pressed: bool) -> Result<Vec<u8>, JsError> {
        let elapsed = Duration::try_from_secs_f64(elapsed / 1000.0)?;
        let press = is_pressed.then_some(GesturesInput::Press);
        let mut clicks = Vec::new();
        host::update(&mut self.0, elapsed, press, |GesturesOutput::Click(count)| {
            clicks.push(count);
        });
        Ok(clicks)
    }

    /// The milliseconds until `update` is needed, or `undefined` if only a press can matter.
    #[wasm_bindgen(getter)]
    pub fn deadline(&self) -> Option<f64> {
        self.0.next_deadline().map(|left| left.as_secs_f64() * 1000.0)
    }
}
