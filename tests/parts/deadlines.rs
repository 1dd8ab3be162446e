//! Timers in a pool, whose machines are found by their deadlines.

use std::time::Duration;

use reactive_core::{Machine, reactive};

use crate::scenario::{log, scenarios};

reactive! {
    /// Rings after `millis`, or answers the first flare or shout.
    machine Watch(name: i32, millis: u64) {
        inout signal flare;
        inout event shout;

        par {
            await timer(Duration::from_millis(millis));
            log(format_args!("rang{name}"));
            if name == 1 {
                emit flare;
            }
            if name == 2 {
                emit shout;
            }
        } or {
            await flare;
            log(format_args!("saw{name}"));
        } or {
            await shout;
            log(format_args!("heard{name}"));
        }
    }

    machine Ticker(id: u32) {
        output event ticked: u32;

        repeat 1 + id % 9 {
            await timer(Duration::from_millis(period(id)));
            emit ticked(id);
        }
    }

    machine Tickers(count: u32) {
        output event ticked: u32;

        pool all: Vec<Ticker> { ticked };
        for id: u32 in 0..count {
            let _ = spawn all(Ticker::new(id));
        }
        halt;
    }
}

fn period(id: u32) -> u64 {
    u64::from(1 + id * 7 % 23)
}

fn after_8ms(mut watch: Watch) -> Watch {
    watch.advance(Duration::from_millis(8), |_| {});
    watch
}

scenarios! {
    a_signal_wakes_a_machine_between_two_that_are_due {
        signal flare;
        pool watches: [Watch; 3] { flare, .. };
        let _ = spawn watches(Watch::new(1, 5));
        let _ = spawn watches(Watch::new(7, 9));
        let _ = spawn watches(Watch::new(8, 5));
        halt;
    }
    advance(5) => "rang1 saw7 rang8 Waiting";

    an_event_reaches_a_machine_before_its_deadline_does {
        event shout;
        pool watches: [Watch; 3] { shout, .. };
        let _ = spawn watches(Watch::new(7, 5));
        let _ = spawn watches(Watch::new(2, 5));
        let _ = spawn watches(Watch::new(8, 5));
        halt;
    }
    advance(5) => "rang7 rang2 heard2 heard8 Waiting";

    a_machine_that_is_spawned_at_a_deadline_leaves_the_others_due {
        pool watches: [Watch; 3] { .. };
        await 1ms;
        let _ = spawn watches(Watch::new(7, 4));
        await 4ms;
        log("spawning");
        let _ = spawn watches(Watch::new(8, 3));
        halt;
    }
    advance(5) => "rang7 spawning Waiting +3";

    a_spawned_machine_keeps_the_time_that_it_had_left {
        pool watches: [Watch; 1] { .. };
        await 100ms;
        let _ = spawn watches(after_8ms(Watch::new(7, 10)));
        halt;
    }
    advance(101) => "Waiting +1",
    advance(1) => "rang7 Waiting";
}

#[test]
fn machines_run_by_deadline_and_then_by_place_whatever_the_size_of_the_steps() {
    const COUNT: u32 = 700;
    let ticks = |id| (1..=1 + id % 9).map(move |round| (u64::from(round) * period(id), id));
    let mut expected = Vec::from_iter((0..COUNT).flat_map(ticks));
    expected.sort_unstable();
    for step in [1, 7, 300] {
        let (mut tickers, mut heard) = (Tickers::new(COUNT), Vec::new());
        for _ in 0..300_u64.div_ceil(step) {
            tickers
                .advance(Duration::from_millis(step), |TickersOutput::Ticked(id)| heard.push(id));
        }
        assert!(heard.into_iter().eq(expected.iter().map(|&(_, id)| id)), "in steps of {step} ms");
        assert_eq!(tickers.next_deadline(), None);
    }
}
