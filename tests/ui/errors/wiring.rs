reactive_core::reactive! {
    machine Inner {
        input event key: char;
        output signal lamp;
    }

    machine Unknown {
        input event key: char;
        output signal lamp;

        run Inner() { key, lamp, lamb: lamp };
    }

    machine Missing {
        input event key: char;

        run Inner() { key };
    }

    machine Mismatched {
        input event number: u8;

        run Inner() { key: number, .. };
    }

    machine WrongWay {
        input signal switch;

        run Inner() { lamp: switch, .. };
    }

    machine Itself {
        run Itself() {};
    }
}

fn main() {}
