//! The file that `run` edits. It types at the comments in capitals.

use core::time::Duration;
use reactive_core::{Freeze, Machine, reactive};

#[derive(Clone)]
pub struct Order {
    pub cups: u8,
    pub name: String,
}

pub struct Boiler {
    pub degrees: u16,
}

reactive! {
    pub machine Grinder(turns: u32) -> u16 {
        input event jam;
        output event whirr;
        context boiler: Boiler;

        watching jam { repeat turns { emit whirr; await 10ms; } }
        boiler.degrees
    }

    pub machine Cup(pub size: u8) { input event taken; await taken; }

    #[derive(Clone)]
    pub machine Cafe<T: Clone>(token: T, patience: Duration /*PARAMETER*/) /*RESULT*/ {
        /// What a guest asks for.
        input event ordered: Order, closing;
        input signal hot, weight: u16;
        output event served: String, noise;
        output level lamp;
        context boiler: Boiler;
        /*PORT*/

        pub let mut sold = 0_u32;
        let mut queue: Vec<Order> = Vec::new();
        signal rush: u8 combine |left, right| left.max(right);
        pub pool cups: [Cup; 4] { taken: closing };
        /*TOP*/
        par {
            every order in ordered if order.cups > 0 {
                /*EVERY*/
                queue.push(order);
                emit rush(1);
            }
        } or {
            'serving: loop {
                event ready: char;
                let grams = await weight;
                for round: u64 in 0..3 {
                    /*LOOP*/
                    emit served(format!("{round} {grams}"));
                    if round == 2 { await ordered }
                }
                let heat = run Grinder(3) { jam: closing, whirr: noise, boiler };
                match freezable hot run Cup(1) { .. } {
                    Freeze::Frozen(cup) => { let _ = spawn cups(cup); }
                    Freeze::Done(()) => continue 'serving,
                }
                let first = par { Some(await ready) } or { await timer(patience); None };
                sold += u32::from(heat) + u32::from(first.is_some());
                let (_, spent) = timed { present hot { pause; } else { emit ready('r'); } };
                assert!(!spent.is_zero());
                /*LAST*/
            }
        } or {
            sustain lamp;
        }
        drop(token);
    }
}

pub fn host(cafe: &Cafe<u8>, order: Order) -> CafeInput {
    let takings = cafe.sold();
    let sizes = cafe.cups().map(|cup| cup.size().copied()).next();
    let _ = (takings, sizes);
    /*HOST*/
    CafeInput::Ordered(order)
}

pub fn local(limit: usize) {
    let mut log = String::new();
    reactive! {
        let mut tally = machine Tally(seen = 0_usize) {
            input event word: String;
            output event full;
            while seen < limit {
                let text = await word;
                /*LET*/
                seen += text.len();
                log.push_str(&text);
            }
            emit full;
            seen
        };
    }
    tally.react([TallyInput::Word("a".into())], |_| {});
    let total = tally.take_result();
    let mut short = reactive! {
        let letters = vec!['a'];
        signal go;
        /*EXPRESSION*/
        await go;
        letters
    };
    let outcome = short.take_result();
    let _ = (total, outcome);
}
