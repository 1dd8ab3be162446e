reactive! {
    // Before the machine.
    machine Talkative<T /* any */>(
        first: u8, // The first.
        // The second.
        second: u8,
    ) {
        input event
            /// Documented.
            a: u8, // After a port.
            #[cfg(test)]
            b;
        output event c, // One.
            d; // Two.

        await /* either */ a | // or
            b;
        emit /* the port */ c(1 /* the value */);
        par {
            /* A block
             * of text. */
            halt;
        }
        // Between branches.
        or {
            pause; // Keeps the blocks apart.
        }
        run Part() {
            a, // A wire.
            b,
        };
        // At the end.
    }
    // After the machine.
}
