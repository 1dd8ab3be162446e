use reactive_core::reactive;

reactive! {
    machine Ports(start: u8) {
        inout level both;
        input level bare: u8;
        input level untyped = true;
        output level merged: u8 = 0 combine |l, r| l + r;
        input signal plain: u8 = 0;
        input level given: u8 = start;

        level local;
    }

    machine Sending {
        input level held;
        input signal a;
        output level lamp, speed: u8 = 0;
        output event done;

        par { emit lamp; } and { emit speed(1); } and { emit held; }
        and { sustain held; } and { sustain a; } and { sustain done; }
        and { sustain speed; } and { sustain lamp(true); }
    }

    machine Placed {
        input signal a;
        input event x;
        output level lamp;

        finalize { sustain lamp; }
        suspend x { halt; }
        suspend 1s { halt; }
        suspend a { halt; } else {}
        every x { suspend a {} }
        every x { _ = timed {}; }
    }

    machine Spin { input signal a; loop { suspend a { _ = timed { await a; }; } } }
}

fn main() {}
