reactive_core::reactive! {
    machine Jumps {
        loop {
            finalize { break; }
            pause;
        }
    }
}

fn main() {}
