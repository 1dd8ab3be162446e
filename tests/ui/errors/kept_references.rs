reactive_core::reactive! {
    machine Borrows {
        input event tick;

        let buffer: [u8; 4] = [0; 4];
        let first: &u8 = &buffer[0];
        await tick;
        println!("{first}");
        for byte in buffer.iter() {
            await tick;
            println!("{byte}");
        }
    }
}

fn main() {
    let _machine = reactive_core::reactive! {
        let mut count = 0;
        let mut bump = || count += 1;
        pause;
        bump();
    };
}
