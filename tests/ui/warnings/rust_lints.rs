#![deny(warnings)]

reactive_core::reactive! {
    pub machine Worker {
        halt;
    }

    pub machine Linted(unused: u8) {
        let kept: u8 = 0;
        pause;
        let mut plain = 1;
        "1".parse::<u8>();
        println!("{plain}");
        pool workers: [Worker; 1] {};
        spawn workers(Worker::new());
    }
}

fn main() {}
