reactive_core::reactive! {
    machine Instant {}

    machine Outer {
        loop {
            run Instant() {};
        }
    }

    machine Reporter {
        output event report;

        emit report;
        halt;
    }

    machine Fed {
        event report, again;
        par { every report { emit again; } } and {
            loop {
                watching again { run Reporter() { report }; }
            }
        }
    }
}

fn main() {}
