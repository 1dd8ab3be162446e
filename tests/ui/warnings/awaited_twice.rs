#![deny(warnings)]

reactive_core::reactive! {
    pub machine Twice {
        input signal ready;

        await ready;
        await ready;
        pause;
        repeat 30 { await ready; }
    }

    #[reactive(allow(awaited_twice))]
    pub machine Allowed {
        input signal ready;

        await ready;
        await ready;
    }
}

fn main() {}
