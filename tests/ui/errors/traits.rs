use reactive_core::Machine;

struct Handle;

reactive_core::reactive! {
    #[derive(Clone, Copy)]
    machine Copied {}

    #[derive(Debug)]
    machine Shown {
        let handle: Handle = Handle;
        halt;
    }

    machine Binds {
        input event given: Handle;

        let handle = await given;
    }

    machine Lent {
        context count: u32;
    }
}

fn main() {
    Lent::new().react([], |_| {});
}
