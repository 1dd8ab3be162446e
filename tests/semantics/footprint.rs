//! `size_of` is a machine's whole footprint, and it is small.

use std::time::Duration;

use reactive_core::{Machine, Status, reactive};

reactive! {
    machine Abro {
        input event a, b, reset;
        output event o;

        loop {
            watching reset {
                par { await a; } and { await b; }
                emit o;
                halt;
            }
        }
    }

    machine Timers {
        context sum: u64;

        par {
            every 2ms { *sum += 1; }
        } and {
            every 3ms { *sum += 2; }
        } and {
            every 5ms { *sum += 3; }
        } and {
            every 7ms { *sum += 4; }
        } and {
            every 11ms { *sum += 5; }
        } and {
            every 13ms { *sum += 6; }
        } and {
            every 17ms { *sum += 7; }
        } and {
            every 19ms { *sum += 8; }
        }
    }
}

#[test]
fn abro_takes_four_bytes() {
    assert!(size_of::<Abro>() <= 4, "{} bytes", size_of::<Abro>());
}

#[test]
fn eight_timers_take_eighty_bytes() {
    assert!(size_of::<Timers>() <= 80, "{} bytes", size_of::<Timers>());
}

#[test]
fn states_that_exclude_each_other_share_memory() {
    reactive! {
        machine Phases {
            input event next: u8;
            context sum: u8;

            {
                let first: [u8; 1000] = [1; 1000];
                await next;
                *sum += first[0];
            }
            if *sum > 1 {
                let second: [u8; 1000] = [2; 1000];
                await next;
                *sum += second[0];
            } else {
                let third: [u8; 1000] = [3; 1000];
                await next;
                *sum += third[0];
            }
        }
    }
    assert!(size_of::<Phases>() <= 1016, "{} bytes", size_of::<Phases>());
    let mut sum = 0;
    Phases::new().react_in(&mut sum, [PhasesInput::Next(0); 2], |_| {});
    assert_eq!(sum, 4);
}

#[test]
fn a_temporary_takes_no_room() {
    reactive! {
        machine Scratch {
            context sum: u8;

            let scratch = [1_u8; 1000];
            *sum += scratch[999];
            pause;
        }
    }
    assert!(size_of::<Scratch>() <= 4, "{} bytes", size_of::<Scratch>());
}

#[test]
fn machines_do_not_allocate() {
    let (mut outputs, mut sum, mut total) = (0, 0, 0);
    let allocations = allocation_counter::measure(|| {
        let inputs = [AbroInput::A, AbroInput::B, AbroInput::Reset];
        Abro::new().react(inputs.into_iter().cycle().take(30), |AbroOutput::O| outputs += 1);
        Timers::new().advance_in(&mut sum, Duration::from_secs(10), |_| {});

        let mut machine = reactive! {
            signal level: u32 combine |l, r| l + r;
            event add: u32;
            finalize { total += 100; }
            par {
                every value in add { emit level(value); }
            } and {
                every value in final level { total += value; }
            } and {
                emit add(1);
                emit add(2);
            }
        };
        machine.react([], |_| {});
        machine.react([], |_| {});
        machine.abort(|_| {});
    });
    assert_eq!((outputs, sum, total), (10, 40_861, 103));
    assert_eq!(allocations.count_total, 0);
}

reactive! {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    machine Collect -> [u64; 32] {
        input event word: u64;
        output signal full;

        pub let mut words: [u64; 32] = [0; 32];
        for index: usize in 0..32 {
            words[index] = await word;
        }
        emit full;
        words
    }

    machine Fill<const N: usize> -> [u8; N] {
        input event byte: u8;

        let mut buffer: [u8; N] = [0; N];
        for index: usize in 0..N {
            buffer[index] = await byte;
        }
        buffer
    }

    machine Relay -> [u8; 1000] {
        input event byte: u8;

        run Fill::<1000>() { byte }
    }
}

#[test]
fn a_result_shares_room_with_the_variables() {
    assert!(size_of::<Collect>() <= 256 + 72, "{} bytes", size_of::<Collect>());
    assert!(size_of::<Fill<1000>>() <= 1072, "{} bytes", size_of::<Fill<1000>>());
    assert!(size_of::<Relay>() <= 1072, "{} bytes", size_of::<Relay>());
    let mut relay = Relay::new();
    relay.react([RelayInput::Byte(7); 1000], |_| {});
    assert_eq!((relay.take_result(), relay.take_result()), (Some([7; 1000]), None));
}

#[test]
fn a_bulky_machine_is_the_same_value_at_every_stage() {
    let check = |machine: &Collect, status| {
        let saved = serde_json::to_string(machine).unwrap();
        assert_eq!(serde_json::from_str::<Collect>(&saved).unwrap(), *machine);
        assert_eq!(machine.clone(), *machine);
        assert_eq!((machine.status(), machine.next_deadline()), (status, None));
    };
    let (mut machine, mut outputs) = (Collect::new(), Vec::new());
    check(&machine, Status::Busy);
    assert_eq!(machine.words(), None);

    machine.react([CollectInput::Word(3); 31], |_| {});
    check(&machine, Status::Waiting);
    assert_eq!(machine.words().map(|words| words[30]), Some(3));
    assert_ne!(machine, Collect::new());

    machine.react([CollectInput::Word(3)], |output| outputs.push(output));
    check(&machine, Status::Done);
    assert_eq!((outputs, machine.words()), (vec![CollectOutput::Full], None));
    assert!(format!("{machine:?}").contains("result: [3, 3"));

    assert_eq!(machine.take_result(), Some([3; 32]));
    assert_eq!(machine.react([CollectInput::Word(3)], |_| {}), Status::Done);
    check(&machine, Status::Done);
}
