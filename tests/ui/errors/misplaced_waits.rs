reactive_core::reactive! {
    machine Waits {
        input event tick, number: u32;

        finalize { await tick; }
        let read = || await number;
        let sum = number.await;
        println!("{}", await number);
        every tick { pause; }
    }
}

fn main() {}
