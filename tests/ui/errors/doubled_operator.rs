reactive_core::reactive! {
    machine Tested {
        input event e: bool;
        if await e && true { pause; }
    }

    machine Looped {
        input event e: bool;
        while await e || false { pause; }
    }

    machine Bound {
        input event e: bool;
        let _both = await e && true;
    }

    machine Watched {
        input signal a, b;
        watching a && b { halt; }
    }
}

fn main() {}
