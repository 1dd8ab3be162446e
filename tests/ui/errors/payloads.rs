reactive_core::reactive! {
    machine Payloads {
        input event tick, key: char;
        output event done;
        output signal level: u8;
        output signal total: u32 combine |l, r| l + r;

        emit level;
        emit done(1);
        let count = await tick;
        let either = await tick | key;
        let early = await total;
    }
}

fn main() {}
