reactive_core::reactive! {
    machine Branch(skip: bool) {
        input event tick;

        loop {
            if !skip { await tick; }
        }
    }

    machine Continue(skip: bool) {
        loop {
            if skip { continue; }
            pause;
        }
    }

    machine Labelled(skip: bool) {
        'outer: loop {
            loop {
                if skip { continue 'outer; }
                pause;
            }
        }
    }

    machine InnerBreak(skip: bool) {
        loop {
            loop {
                if skip { break; }
                pause;
            }
        }
    }

    machine Signal {
        input signal ready;

        loop { await ready; }
    }

    machine Counts {
        for _number in 0_u64.. {}
    }

    machine FeedsItself {
        event again;
        loop {
            par { await again; } or { emit again; halt; }
        }
    }

    machine Strides {
        for _number in (0_u64..).step_by(2) {}
    }
}

fn main() {}
