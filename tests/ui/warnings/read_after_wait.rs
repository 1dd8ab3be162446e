#![deny(warnings)]

use std::time::Duration;

reactive_core::reactive! {
    pub machine Late(mut least: Duration, mut all: Vec<Duration>) -> Duration {
        input event sample: Duration;

        par { least = least.min(await sample); all.push(await sample); }
        and { least = Duration::ZERO; all.clear(); }
        #[reactive(allow(read_after_wait))]
        least.max({ least = Duration::MAX; await sample })
    }
}

fn main() {}
