//! What a guard can name and take apart.

use std::cell::Cell;
use std::rc::Rc;

use reactive_core::{Machine, Status, reactive};

use crate::scenario::{Host, log, take_log};

/// Logs each time that it is cloned.
#[derive(Debug, PartialEq)]
struct Packet(String);

impl Clone for Packet {
    fn clone(&self) -> Self {
        log("cloned");
        Self(self.0.clone())
    }
}

enum Command {
    Stop,
    Move { by: i32 },
}

#[derive(Clone)]
struct Point {
    x: i32,
    y: i32,
}

#[test]
fn a_refused_value_is_not_cloned() {
    reactive! {
        machine Filter {
            input event sent: Packet;
            input signal shown: Packet;

            await Packet(text) in sent if text.len() > 2;
            log(text);
            await packet in shown if packet.0 == "yes";
            log(packet.0);
        }
    }
    let (mut host, packet) = (Host(Filter::new()), |text: &str| Packet(text.into()));
    assert_eq!(host.react([FilterInput::Sent(packet("no"))]), "Waiting");
    assert_eq!(host.react([FilterInput::Sent(packet("long"))]), "cloned long Waiting");
    assert_eq!(host.react([FilterInput::Shown(packet("no"))]), "Waiting");
    assert_eq!(host.react([FilterInput::Shown(packet("yes"))]), "cloned yes Done");
}

#[test]
fn a_pattern_without_names_needs_no_clone() {
    reactive! {
        machine Obey {
            input event command: Command;
            input signal standing: Command;

            watching Command::Stop in standing {
                every Command::Move { by: 1.. } in command { log("forwards"); }
            }
        }
    }
    let mut host = Host(Obey::new());
    let moves = [1, -1].map(|by| ObeyInput::Command(Command::Move { by }));
    assert_eq!(host.react(moves), "forwards Waiting");
    assert_eq!(host.react([ObeyInput::Standing(Command::Stop)]), "Busy");
}

#[test]
fn patterns_are_those_of_a_match_arm() {
    reactive! {
        machine Shapes {
            input event point: Point, reply: Result<u8, u8>, pair: (u8, u8), maybe: Option<u8>;

            await Point { x, y: 0 } in point if x > Point { x: 1, y: 1 }.y;
            log(x);
            await Ok(mut n) | Err(mut n) in reply if n > 1;
            n += 1;
            log(n);
            every (left, right) in pair if left == right {
                log(left);
                break;
            }
            await None in maybe;
            every Point { x, .. } in point { log(x); }
        }
    }
    use ShapesInput::{Maybe, Pair, Reply};
    let (mut host, point) = (Host(Shapes::new()), |x, y| ShapesInput::Point(Point { x, y }));
    assert_eq!(host.react([point(5, 1), point(1, 0), point(2, 0)]), "2 Waiting");
    assert_eq!(
        host.react([Reply(Ok(1)), Reply(Err(2)), Pair((1, 2)), Pair((4, 4))]),
        "3 4 Waiting"
    );
    assert_eq!(host.react([Maybe(Some(1)), point(8, 8), Maybe(None), point(9, 9)]), "9 Waiting");
}

#[test]
fn a_guard_reads_captured_variables_and_those_with_inferred_types() {
    let mut seen = 0;
    reactive! {
        let mut machine = machine Inferred {
            input event name: &'static str, go;
            input signal level: usize;

            event again: usize;
            let mut names = Vec::new();
            par {
                every name in name {
                    names.push(name.to_owned());
                    seen += 1;
                }
            } or {
                await go if names.len() > 1 && seen > 1;
                let first = names[0].to_uppercase();
                par {
                    await n in again if first.len() == n;
                } and {
                    emit again(1);
                    emit again(3);
                }
                watching n in level if n == first.len() + seen { halt; }
                log(first);
            }
        };
    }
    use InferredInput::{Go, Level, Name};
    machine.react([Name("one"), Go, Level(5), Name("two"), Go], |_| {});
    assert_eq!(machine.react([Level(4)], |_| {}), Status::Waiting);
    machine.react([Level(5)], |_| {});
    assert_eq!((machine.react([], |_| {}), &*take_log()), (Status::Done, "ONE"));
}

#[test]
fn a_guard_sees_the_items_and_macros_of_its_block() {
    const LIMIT: i32 = 100;
    reactive! {
        machine Scoped {
            input event k: i32;

            let floor: i32 = 1;
            {
                const LIMIT: i32 = 3;
                macro_rules! fits {
                    ($v:expr) => {
                        $v > floor && $v < LIMIT
                    };
                }
                await v in k if fits!(v);
                log(v);
            }
            await v in k if v == LIMIT;
        }
    }
    let mut host = Host(Scoped::new());
    assert_eq!(host.react([1, 50, 2, 3].map(ScopedInput::K)), "2 Waiting");
    assert_eq!(host.react([ScopedInput::K(LIMIT)]), "Done");
}

struct Board {
    least: i32,
}

reactive! {
    machine Sensor {
        input event k: i32;
        input signal n: i32;
        context least: i32;

        watching v in n if v >= *least {
            every v in k if v >= *least { log(v); }
        } else {
            log("over");
        }
    }

    machine Sensors {
        input event k: i32;
        input signal n: i32;
        context board: Board;

        pool sensors: [Sensor; 1] { k, n, least: &mut board.least };
        _ = spawn sensors(Sensor::new());
        run Sensor() { k, n, least: &mut board.least };
    }
}

#[test]
fn a_guard_reads_the_context_at_any_depth() {
    reactive! {
        let mut outer = machine Outer {
            input event k: i32;
            input signal n: i32;

            let mut board = Box::new(Board { least: 3 });
            run Sensors() { k, n, board: &mut board };
        };
    }
    use OuterInput::{K, N};
    assert_eq!(outer.react([K(2), K(3), N(2)], |_| {}), Status::Waiting);
    assert_eq!(take_log(), "3 3");
    outer.react([N(3)], |_| {});
    assert_eq!((outer.react([], |_| {}), &*take_log()), (Status::Done, "over over"));

    let mut sensor = Sensor::new();
    sensor.react_in(&mut 9, [SensorInput::K(5)], |_| {});
    sensor.react_in(&mut 4, [SensorInput::K(5), SensorInput::N(4)], |_| {});
    assert_eq!((sensor.status(), &*take_log()), (Status::Busy, "5"));
}

#[test]
fn the_members_of_a_pool_are_all_tested_before_the_first_runs() {
    reactive! {
        machine Bidder(number: usize, is_sold: Rc<Cell<bool>>) {
            input event offer;

            await offer if !is_sold.get();
            is_sold.set(true);
            log(number);
        }

        machine Auction {
            input event offer;

            pool bidders: Vec<Bidder> { offer };
            let is_sold: Rc<Cell<bool>> = Rc::default();
            for number: usize in 0..70 {
                _ = spawn bidders(Bidder::new(number, is_sold.clone()));
            }
            await empty bidders;
        }
    }
    let all = Vec::from_iter((0..70).map(|number| number.to_string())).join(" ");
    assert_eq!(Host(Auction::new()).react([AuctionInput::Offer]), format!("{all} Done"));
}

#[test]
fn a_guarded_wait_can_stand_in_an_expression() {
    let is_ready = true;
    reactive! {
        let mut machine = machine Nested -> i32 {
            input event k: i32;

            let sum = i32::max(await k if is_ready, await k if is_ready);
            match await k if is_ready {
                0 => sum,
                other => other,
            }
        };
    }
    machine.react([3, 2, 0].map(NestedInput::K), |_| {});
    assert_eq!(machine.take_result(), Some(3));
}
