//! `Debug` shows who waits for what. The expected texts depend on the lines of this file.

use std::time::Duration;

use reactive_core::{Machine, reactive};

reactive! {
    #[derive(Debug)]
    machine Tick {
        await 5ms;
    }

    #[derive(Debug)]
    machine Door(code: u16) -> bool {
        input event key: char, cancel;

        let mut typed: String = String::new();
        pool ticks: [Tick; 2] {};
        let _ = spawn ticks(Tick::new());
        watching cancel {
            par {
                every key in key { typed.push(key); }
            } or {
                await 1s;
            } or {
                loop {
                    run Tick() {};
                }
            }
        }
        typed == code.to_string()
    }
}

#[test]
fn live_trails_form_a_tree_with_lines_and_variables() {
    let mut door = Door::new(7);
    assert_eq!(format!("{door:?}"), "Door { status: Busy, trails: [start (line 14)], code: 7 }");

    door.react([DoorInput::Key('7')], |_| {});
    door.advance(Duration::from_millis(2), |_| {});
    let expected = r#"Door {
    status: Waiting,
    trails: [
        pool ticks (line 18) {
            0: Tick {
                trails: [
                    await 5ms (line 10, 3ms left),
                ],
            },
        } [
            watching cancel (line 20) [
                par … or (line 21) [
                    await key (line 22),
                    await 1s (line 24, 998ms left),
                    run Tick (line 27) Tick {
                        trails: [
                            await 5ms (line 10, 3ms left),
                        ],
                    },
                ],
            ],
        ],
    ],
    code: 7,
    typed: "7",
}"#;
    assert_eq!(format!("{door:#?}"), expected);

    door.react([DoorInput::Cancel], |_| {});
    assert_eq!(format!("{door:?}"), "Door { status: Done, result: true }");
}
