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
}

fn main() {}
