#![deny(warnings)]

use std::sync::Mutex;

static MODE: Mutex<u8> = Mutex::new(0);

#[derive(Clone)]
struct Lock;

impl Lock {
    fn expect_free(&self) {}

    fn release(self) {}
}

impl Drop for Lock {
    fn drop(&mut self) {}
}

struct Plain(u8);

macro_rules! hold {
    () => {
        let _held = Lock;
    };
}

reactive_core::reactive! {
    pub machine Early {
        let lock = Lock;
        lock.expect_free();
        hold!();
        let pair = (Lock, Lock);
        let (first, _) = pair;
        first.release();
        match *MODE.lock().unwrap() {
            0 => pause,
            _ => {}
        }
    }

    pub machine Quiet {
        #[reactive(allow(dropped_at_wait))]
        let allowed = Lock;
        allowed.expect_free();
        let kept: Lock = Lock;
        kept.expect_free();
        let moved = Lock;
        moved.release();
        let maybe = Some(Lock);
        if let Some(inner) = maybe { inner.release(); }
        let (text, words, plain) = (1.to_string(), vec![String::new()], Plain(0));
        println!("{text} {words:?} {}", plain.0);
        { hold!(); }
        pause;
    }
}

fn main() {}
