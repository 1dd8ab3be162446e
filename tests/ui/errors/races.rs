reactive_core::reactive! {
    // Listing 4 of the Céu paper: different inputs wake the branches, so they never race.
    #[reactive(deny_races)]
    machine Apart {
        input event a, b;

        let mut x: i32 = 1;
        par { await a; x += 1; } and { await b; x *= 2; }
    }

    // Listing 5.
    #[reactive(deny_races)]
    machine Together {
        input event a;

        let mut y: i32 = 1;
        par { await a; y += 1; } and { await a; y *= 2; }
    }

    #[reactive(deny_races)]
    machine Lending {
        input event a;
        context notes: Vec<u8>;

        par { await a; Vec::push(notes, 1); } and { await a; Vec::push(notes, 2); }
    }

    #[reactive(deny_races)]
    machine Matching {
        let mut slot: Option<u8> = None;
        par { if let Some(ref mut n) = slot { *n += 1; } } and { assert!(slot.is_none()); }
    }

    machine Counter {
        input event a;
        context count: u8;

        every a { *count += 1; }
    }

    #[reactive(deny_races)]
    machine Pooling {
        input event a;

        let mut count: u8 = 0;
        pool counters: [Counter; 1] { a, count: &mut count };
        every a { assert!(count < 9); }
    }
}

fn main() {}
