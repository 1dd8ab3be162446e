use reactive_core::Machine;

reactive_core::reactive! {
    machine Typing {
        let names: Vec<String> = Vec::new();
        pause;
        names.
        await 1s;
    }
}

fn main() {
    Typing::new().react([], |_| {});
}
