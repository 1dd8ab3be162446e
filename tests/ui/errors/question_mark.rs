reactive_core::reactive! {
    machine NoResult {
        pause;
        "1".parse::<u8>()?;
    }
}

fn main() {}
