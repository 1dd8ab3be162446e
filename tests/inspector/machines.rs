//! The machines on the pages.

use std::fmt;
use std::time::Duration;

use reactive_core::reactive;

reactive! {
    #[derive(Debug)]
    pub machine Gate {
        output level open;

        watching 2s { sustain open; }
    }

    #[derive(Debug)]
    pub machine Van(parcel: u32) {
        output level open;
        output event delivered: u32;

        run Gate() { open };
        await 5s;
        emit delivered(parcel);
    }

    /// Sends out a van for each order.
    #[derive(Debug)]
    pub machine Depot {
        input event order: u32;
        input level strike;
        output level open;
        output event delivered: u32;

        let mut orders: u32 = 0;
        suspend strike {
            pool vans: [Van; 4] { open, delivered };
            every parcel in order {
                orders += 1; // Even if no van is free.
                _ = spawn vans(Van::new(parcel));
            }
        }
    }
}

/// Text whose `Debug` escapes nothing.
#[derive(Clone, Copy)]
pub struct Raw(pub &'static str);

impl fmt::Debug for Raw {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.0)
    }
}

reactive! {
    #[reactive(trace, allow(never_awaited))]
    pub machine Parrot {
        input event hear: Raw;
        output event say: Raw;

        // </script><img src=x onerror="window.hacked = true"><!--<script>
        event think: Raw;
        let mut last: Raw = Raw("<b>😀</b>");
        loop {
            /* é😀 */
            let word: Raw = await hear;
            emit think(last);
            emit say(word);
            last = word;
        }
    }

    #[derive(Clone, Debug)]
    pub machine Counter {
        output event count: u32;
        output level odd;

        let mut total: u32 = 0;
        loop {
            watching 1ms {
                if total % 2 == 1 {
                    sustain odd;
                } else {
                    halt;
                }
            }
            total += 1;
            emit count(total);
        }
    }

    #[derive(Debug)]
    pub machine Sleeper(id: u64) {
        await timer(Duration::from_secs(10 + id));
        let _ = id;
    }

    #[derive(Debug)]
    pub machine Crowd {
        pool sleepers: Vec<Sleeper> {};
        for id: u64 in 0..1000 {
            _ = spawn sleepers(Sleeper::new(id));
        }
        halt;
    }

    pub machine Plain {
        input event press;
        output event ring;

        // The text of a machine that does not ask.
        every press { emit ring; }
    }

    #[derive(Debug)]
    #[reactive(trace)]
    pub machine Unrecorded {
        // The text of a machine that nobody records.
        await 1s;
    }

    #[derive(Clone, PartialEq, Eq, Hash)]
    pub machine Oven {
        input event start;
        output event burnt;

        await start;
        await 90min;
        emit burnt;
    }

    #[derive(PartialEq)]
    pub machine Divider {
        input event by: u32;

        let mut rest: u32 = 100;
        every divisor in by { rest /= divisor; }
    }
}

macro_rules! machine_of {
    ($name:ident: $($statements:tt)*) => {
        reactive! { #[derive(Debug)] pub machine $name { $($statements)* } }
    };
}

machine_of!(Assembled: await 1s; par { await 5s; } or { halt; });
