//! `swarm` with a boxed future for each guard, all of which are polled after each input.

use std::{cell::Cell, future::poll_fn, pin::pin, task::Poll};

use everyday::{
    Random, note,
    swarm::{Call, GUARDS, SwarmInput, script},
};
use harness::play_script;
use peers::poll_once;

#[derive(Default)]
struct Shared {
    ticks: Cell<u32>,
    alarms: Cell<u32>,
    sum: Cell<u64>,
}

async fn guard(shared: &Shared, mut x: i32) {
    let tick = || {
        let seen = shared.ticks.get();
        poll_fn(move |_| if shared.ticks.get() == seen { Poll::Pending } else { Poll::Ready(()) })
    };
    loop {
        {
            let alarms = shared.alarms.get();
            let mut patrol = pin!(async {
                loop {
                    for _ in 0..10 {
                        tick().await;
                        x += 1;
                    }
                    for _ in 0..7 {
                        tick().await;
                        x -= 1;
                    }
                    shared.sum.update(|mut sum| {
                        note(&mut sum, x as u64);
                        sum
                    });
                }
            });
            poll_fn(|task| {
                if shared.alarms.get() == alarms {
                    patrol.as_mut().poll(task)
                } else {
                    Poll::Ready(())
                }
            })
            .await;
        }
        for _ in 0..5 {
            tick().await;
            x += 3;
        }
    }
}

fn main() {
    play_script(script(&mut Random::default()), || {
        let shared: &Shared = Box::leak(Box::default());
        let mut guards: Vec<_> = (0..GUARDS).map(|x| Box::pin(guard(shared, x))).collect();
        guards.iter_mut().for_each(poll_once);
        move |input: Call, sum: &mut u64| {
            let count = if input == SwarmInput::Tick { &shared.ticks } else { &shared.alarms };
            count.update(|count| count + 1);
            guards.iter_mut().for_each(poll_once);
            *sum = shared.sum.get();
        }
    });
}
