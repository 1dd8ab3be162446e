#![deny(warnings)]

reactive_core::reactive! {
    pub machine Late {
        halt;
        println!("never");
    }

    #[allow(unreachable_code)]
    pub machine Allowed {
        halt;
        println!("never");
    }
}

fn main() {}
