reactive! {
    par { await a; } and { await b; }
    par {
        every 2ms { *sum += 1; }
    } #[cfg(all(test, feature = "x"))] and {
        sustain speed(80);
    }
    let reply = par {
        Some(await ack)
    } or {
        await 1.5s;
        None
    };
    finalize { emit released; }
    let (_, took) = timed { await 1s; };
    until (a | b) & !c { pause } else {}
    present !a { emit b; } else { emit c; }
    when s {
        suspend held { halt; }
    }
    'rounds: repeat (n + 1) * 2 {
        total /= 2;
        break 'rounds;
    }
    every (a, b) in pairs { note(a, b) }
    every -1 | 1 in step if armed { emit moved; }
    watching timer(Duration::from_millis(100)) {
        await released;
    } else {
        emit long_press;
    }
    watching v in future(async {
        let x = fetch().await;
        x + 1
    }) {
        halt;
    } else {
        v.pow(2)
    }

    #[cfg(test)]
    await a | b | 10ms;
    await final s;
    await empty workers;
    await v: u8 in key;
    await Some(p) in at if p > Point { x: 1, y: 1 };
    await Packet::Answer {
        id: asked,
        square,
        sender,
    } in received if asked == id;
    await Some(reading) in the_pressure_in_the_upper_tank
        if reading > the_highest_pressure_that_is_allowed && is_armed;
    await the_first_of_three_long_signals & the_second_of_three_long_signals
        | the_third_of_three_long_signals;
    let opened = extern future::<Gate>(gate);
    await future::<
        Pin<Box<dyn Future<Output = Result<AnAnswerWithALongName, AnErrorWithALongName>> + Send>>
    >(answer);
    emit sent(Packet {
        number: first_number,
        payload: first_payload,
    });
    let share = total / await parts;
    while await key != 'q' {}
    for index: u32 in 0..10 {
        let _ = spawn workers(Worker::new(index));
    }

    run Gestures(timing) {
        pressed,
        released,
        double_click,
        long_press: held_for_a_while,
        ..
    };
    match freezable !(a | b) & c run parts::Worker::<u8>(3) { tick, done } {
        Freeze::Done(0) => await v in x,
        Freeze::Done(1) => {
            halt
        }
        Freeze::Done(_) => par {
            first();
            second();
        } and {
            third();
        }
        Freeze::Frozen(worker) => watching stop {
            pause;
            resume Worker(worker) { tick, done };
        },
    }

    // Here the language's words are names.
    let signal = run(every(1), until.emit, repeat(3).take(par));
    if timed {
        when!(level);
    }
}
