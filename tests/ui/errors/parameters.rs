reactive_core::reactive! {
    machine Opaque(show: impl Fn(u8)) {
        pause;
        show(1);
    }
}

reactive_core::reactive! {
    machine Pair((left, right): (u8, u8)) {}
}

fn main() {}
