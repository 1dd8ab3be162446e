#![deny(warnings)]

reactive_core::reactive! {
    pub machine Gated {
        input signal enabled;

        when enabled { await 1s; }
        #[reactive(allow(timer_in_when))]
        when enabled { await 2s; }
    }
}

fn main() {}
