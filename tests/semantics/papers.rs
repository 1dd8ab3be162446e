//! The worked examples of Core SAIL, the Junior report and the semantics of Céu.

use crate::scenario::{log, scenarios};

scenarios! {
    /// Core SAIL, section 1: A in the first instant, B in the second, and never C.
    sail_a_b_c {
        signal s1;
        signal s2;
        par { log("A"); emit s1; pause; emit s2; }
        and { when s2 { log("B"); } }
        and { watching s1 { when s2 { log("C"); } } }
    }
    react([]) => "A Busy",
    react([]) => "B Done";

    /// Core SAIL, section 1: `pause` out of `watching` and `when`, beside the real one.
    #[reactive(allow(never_emitted))]
    sail_encoding_of_pause {
        par {
            repeat 2 {
                signal now;
                watching now { emit now; signal never; when never { log("never"); } }
                log("encoded");
            }
        } and {
            repeat 2 { pause; log("real"); }
        }
    }
    react([]) => "Busy",
    react([]) => "encoded real Busy",
    react([]) => "encoded real Done";

    /// The Junior report's example of why `Merge` is hard to combine with firing only woken terms.
    junior_a2_a1 {
        signal e;
        signal f;
        par { await e; log("a1"); } and { await f; emit e; }
        and { await e; log("a2"); } and { emit f; }
    }
    react([]) => "a2 a1 Done";

    /// The Junior report's comparison of related systems, with `Merge`.
    junior_a3_a1_a2 {
        signal e;
        par { await e; log("a1"); } and { await e; log("a2"); } and { emit e; log("a3"); }
    }
    react([]) => "a3 a1 a2 Done";

    /// `x` is the button, `y` the radio and `p` the LED, which always ends up off.
    ceu_listing_2 {
        par { await x; }
        or { finalize { emit p(0); } loop { emit p(1); await y; emit p(0); await y; } }
    }
    react([]) => "P(1) Waiting",
    react([Y]) => "P(0) Waiting",
    react([Y]) => "P(1) Waiting",
    react([X]) => "P(0) Done";

    /// An event as a subroutine. The branches share the variable where Céu passes a pointer.
    ceu_listing_3 {
        event inc;
        let mut v: i32 = 1;
        par { every inc { v += 1; } } or { emit inc; emit inc; log(v); }
    }
    react([]) => "3 Done";

    ceu_listing_4_a_then_b {
        let mut v: i32 = 1;
        par { await x; v += 1; } and { await y; v *= 2; }
        log(v);
    }
    react([X, Y]) => "4 Done";

    ceu_listing_4_b_then_a {
        let mut v: i32 = 1;
        par { await x; v += 1; } and { await y; v *= 2; }
        log(v);
    }
    react([Y, X]) => "3 Done";

    ceu_listing_5 {
        let mut v: i32 = 1;
        par { await x; v += 1; } and { await x; v *= 2; }
        log(v);
    }
    react([X]) => "4 Done";

    /// The host is 5 ms late, which covers the second timer too. A third shows the other 4 ms.
    ceu_listing_8 { await 10ms; log(1); await 1ms; log(2); await 10ms; }
    react([]) => "Waiting +10",
    advance(15) => "1 2 Waiting +6";

    /// 10 + 1 < 12, however late the host is.
    ceu_listing_9 {
        let mut v: i32 = 0;
        par { await 10ms; await 1ms; v = 1; } or { await 12ms; v = 2; }
        log(v);
    }
    advance(100) => "1 Done";
}
