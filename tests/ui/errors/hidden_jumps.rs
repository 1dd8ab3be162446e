macro_rules! bail {
    ($error:expr) => {
        return Err($error)
    };
}

macro_rules! stop {
    () => {
        break
    };
}

reactive_core::reactive! {
    machine Bails -> Result<(), u8> {
        pause;
        bail!(1);
    }

    machine Stops {
        loop {
            pause;
            stop!();
        }
    }
}

fn main() {}
