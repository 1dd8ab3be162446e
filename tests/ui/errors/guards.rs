use reactive_core::reactive;

reactive! {
    machine Sources {
        input signal a, b, n: u8;
        input event x, y;
        output signal sum: u8 combine |l, r| l + r;

        await a & b if true;
        await x | y if true;
        await 1s if true;
        await v in sum if v > 1;
        every 1 in final n {}
        await 1 in x;
    }

    machine Statements {
        input signal a;

        until a if true { halt; }
        present a if true {}
        when a if true {}
        suspend a if true {}
        suspend v in a {}
        await a if;
    }

    machine Tests -> Option<u8> {
        input event k: Option<u8>, pair: (u8, u8), ready: bool;

        await v in k if v? > 1;
        await v in k if let Some(1) = v;
        await (v, _) | (_, v) in pair if v > 1;
        await k if await ready;
        let mut seen: u8 = 0;
        await k if { seen += 1; seen > 3 };
        let both = await v in k;
        None
    }

    machine Spin { input signal n: u8; loop { await v in n if v > 1; } }
}

fn main() {}
