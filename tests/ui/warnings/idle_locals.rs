#![deny(warnings)]

reactive_core::reactive! {
    pub machine Idle {
        signal silent;
        event unheard;
        #[reactive(allow(never_awaited))]
        event allowed;
        emit unheard;
        emit allowed;
        await silent;
    }
}

fn main() {}
