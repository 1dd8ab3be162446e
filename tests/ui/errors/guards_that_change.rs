use reactive_core::reactive;

reactive! {
    machine Takes {
        input event k: String;

        await text in k if text.into_bytes().is_empty();
    }

    machine Pops {
        input event k;
        context queue: Vec<u8>;

        await k if queue.pop().is_some();
    }

    machine Moves(name: String) {
        input event k: String;

        watching text in k if text == name { drop(name); halt; }
    }
}

fn main() {}
