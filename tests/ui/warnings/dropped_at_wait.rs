#![deny(warnings)]

struct Lock;

impl Lock {
    fn touch(&self) {}
}

reactive_core::reactive! {
    pub machine Early {
        let lock = Lock;
        lock.touch();
        #[reactive(allow(dropped_at_wait))]
        let allowed = Lock;
        allowed.touch();
        let kept: Lock = Lock;
        kept.touch();
        let text = String::new();
        println!("{text}");
        pause;
    }
}

fn main() {}
