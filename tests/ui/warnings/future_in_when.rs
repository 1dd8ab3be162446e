#![deny(warnings)]

use std::future::ready;

reactive_core::reactive! {
    pub async machine Gated {
        input signal enabled, paused;

        when enabled { await future(ready(())); }
        suspend paused { await future(ready(())); }
        #[reactive(allow(future_in_when))]
        when enabled { await future(ready(())); }
    }
}

fn main() {}
