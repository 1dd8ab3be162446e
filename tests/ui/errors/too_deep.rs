macro_rules! nest {
    ([] $($inner:tt)*) => {
        reactive_core::reactive! { machine Deep { $($inner)* } }
    };
    ([$level:tt $($rest:tt)*] $($inner:tt)*) => {
        nest! { [$($rest)*] {{{{{{{{{{{{{{{{ $($inner)* }}}}}}}}}}}}}}}} }
    };
}

nest! { [1 2 3 4 5 6 7 8 9] pause; }

fn main() {}
