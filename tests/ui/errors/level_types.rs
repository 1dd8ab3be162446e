use reactive_core::reactive;

#[derive(Clone)]
struct Colour;

reactive! {
    machine Uncompared { output level lamp: Colour = Colour; sustain lamp(Colour); }

    machine Mistyped { output level speed: u8 = "off"; sustain speed(1.5); }

    machine Pulse { output signal flash; emit flash; }

    machine Steady { output level shine; sustain shine; }

    machine Wired {
        input level switch;
        output level lamp;

        run Pulse() { flash: lamp };
        run Steady() { shine: switch };
    }
}

fn main() {}
