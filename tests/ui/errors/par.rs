reactive_core::reactive! {
    machine Mixed {
        par { pause; } and { pause; } or { pause; }
    }

    machine Valued {
        let both = par { 1 } and { 2 };
    }
}

fn main() {}
