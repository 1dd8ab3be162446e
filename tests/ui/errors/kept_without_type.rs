reactive_core::reactive! {
    machine Untyped {
        input event tick;

        let mut names = Vec::new();
        await tick;
        names.push("first");
        for step in (0..10).filter(|step| step % 2 == 0) {
            await tick;
            println!("{step}");
        }
        if let Some(name) = std::env::args().next() {
            await tick;
            println!("{name}");
        }
    }

    machine Outlasting {
        output event bye;

        let text = {
            finalize { emit bye; }
            pause;
            String::new()
        };
        drop(text);
    }
}

fn main() {}
