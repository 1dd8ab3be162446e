//! The words of these statements, as names.

use reactive_core::{Machine, reactive};

use crate::scenario::{Host, log};

fn suspend(flag: bool) -> bool {
    !flag
}

fn sustain(number: i32) -> i32 {
    number + 1
}

#[test]
fn they_can_name_ports() {
    reactive! {
        machine Ports {
            input signal level: i32, timed;
            input level suspend;
            output level sustain;
            input event tick;

            let level = await level;
            log(level);
            watching timed {
                suspend suspend {
                    await tick;
                    sustain sustain;
                }
            }
        }
    }
    let mut host = Host(Ports::new());
    assert_eq!(host.react([PortsInput::Level(3)]), "3 Waiting");
    assert_eq!(host.react([PortsInput::Tick]), "Sustain(true) Waiting");
    assert_eq!(host.react([PortsInput::Suspend(true)]), "Sustain(false) Waiting");
}

#[test]
fn they_can_name_variables_and_functions() {
    let mut machine = reactive! {
        let (mut timed, mut level) = (true, 1);
        if timed {
            pause;
        }
        {
            level += 1;
        }
        while timed {
            timed = suspend(timed);
        }
        match timed {
            true => halt,
            false => level = sustain(level),
        }
        {
            if suspend(timed) {
                pause;
            }
        }
        sustain(level);
        for timed in [1, 2] {
            level += timed;
        }
        level as u8
    };
    (0..3).for_each(|_| _ = machine.react([], |_| {}));
    assert_eq!(machine.take_result(), Some(6));
}

#[test]
fn they_can_name_types() {
    let mut machine = reactive! {
        #[allow(non_camel_case_types)]
        struct timed {
            first: i32,
            second: i32,
        }
        fn made() -> timed {
            timed { first: 1, second: 2 }
        }
        let timed { first, second } = timed { first: 5, ..made() };
        first + second
    };
    machine.react([], |_| {});
    assert_eq!(machine.take_result(), Some(7));
}
