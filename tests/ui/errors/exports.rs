use reactive_core::reactive;

reactive! {
    machine Part { halt; }

    machine Untyped { pub let items = Vec::new(); halt; }

    machine Inner { loop { pub let count: u8 = 0; pub pool parts: [Part; 1] {}; halt; } }

    machine Twice(pub size: u8) { pub let size: u16 = 0; pub let new: u8 = 0; halt; }

    machine Nameless { pub let _: u8 = 0; halt; }
}

reactive! {
    machine Wild(pub _: u8) { halt; }
}

fn main() {
    reactive! { let mut local = machine Local { pub let count: u8 = 0; halt; }; }
    reactive! { let mut given = machine Given(pub count = 0) { halt; }; }
}
