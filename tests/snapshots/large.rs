//! Large machines are cloned and loaded on an ordinary thread, also in a debug build.

use reactive_core::{Machine, reactive};

fn with_stack<T: Send>(megabytes: usize, work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(megabytes << 20);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn started<M: Send + for<'a> Machine<Context<'a> = ()>>(new: fn() -> M) -> Box<M> {
    with_stack(64, || {
        let mut machine = Box::new(new());
        machine.react_in(&mut (), [], |_| {});
        machine
    })
}

reactive! {
    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    machine Cell {
        let mut data: [u64; 29] = [7; 29];
        every 1s { data[0] += 1; }
    }

    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    machine Grid {
        pool cells: [Cell; 1000] {};
        _ = spawn cells(Cell::new());
        halt;
    }

    #[derive(Clone, PartialEq, Serialize, Deserialize)]
    machine Game(is_new: bool) {
        if is_new {
            run Grid() {};
        } else {
            let wait: u8 = 1;
            pause;
            assert_eq!(wait, 1);
        }
    }

    #[derive(Clone, PartialEq)]
    machine Log {
        let mut bytes: [u8; 300_000] = [7; 300_000];
        every 1s { bytes[0] += 1; }
    }
}

#[test]
fn a_large_machine_is_cloned() {
    let (game, log) = (started(|| Game::new(true)), started(Log::new));
    assert!(size_of::<Game>() > 240_000);
    assert!(with_stack(2, || Game::clone(&game) == *game));
    assert!(with_stack(2, || Log::clone(&log) == *log));
}

#[test]
fn a_large_machine_is_loaded() {
    let game = started(|| Game::new(true));
    let (text, bytes) =
        (serde_json::to_string(&game).unwrap(), postcard::to_stdvec(&game).unwrap());
    assert!(with_stack(2, || serde_json::from_str::<Game>(&text).is_ok_and(|it| it == *game)));
    assert!(with_stack(2, || postcard::from_bytes::<Game>(&bytes).is_ok_and(|it| it == *game)));
}
