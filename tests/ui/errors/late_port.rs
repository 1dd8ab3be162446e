use reactive_core::Machine;

reactive_core::reactive! {
    machine Late {
        pause;
        input event stop;
        await stop;
    }
}

fn main() {
    Late::new().react([LateInput::Stop], |_| {});
}
