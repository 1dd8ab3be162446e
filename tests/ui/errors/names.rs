use reactive_core::Machine;

reactive_core::reactive! {
    machine Names {
        input event button, button;
        output signal lamp, lamp_1, lamp1;

        let delay: u32 = 5;
        await buton;
        emit siren;
        await delay;
    }
}

fn main() {
    // The machine and its enums still exist, so these lines add no errors.
    Names::new().react([NamesInput::Button], |output| _ = output == NamesOutput::Lamp);
}
