reactive_core::reactive! {
    machine Instant {}

    machine Outer {
        loop {
            run Instant() {};
        }
    }
}

fn main() {}
