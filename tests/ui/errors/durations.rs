reactive_core::reactive! {
    machine Durations {
        await 0ms;
        await 5sec;
        await 10;
        await 0.1ns;
    }
}

fn main() {}
