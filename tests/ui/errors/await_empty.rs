use reactive_core::reactive;

reactive! {
    machine Part { pause; }

    machine Names { input signal s; await empty s; await empty parts; }

    machine Joined {
        input signal s;
        pool parts: [Part; 1] {};
        await empty parts | 1s;
        await s & empty parts;
        watching empty parts { halt; }
        every empty parts {}
    }

    machine Spin { pool parts: [Part; 1] {}; loop { await empty parts; } }

    machine Rally {
        event ping, pong;
        pool parts: [Part; 1] {};
        par { loop { await ping; await empty parts; emit pong; } }
        and { loop { await pong; emit ping; } }
    }

    machine Late { pool parts: [Part; 1] {}; finalize { await empty parts; } }
}

fn main() {}
