use reactive_core::reactive;

reactive! {
    machine NoBool { input event k: u8; await v in k if v + 1; }

    machine OtherPattern { input event k: u8; await "stop" in k; }
}

fn main() {}
