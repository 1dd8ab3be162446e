reactive_core::reactive! {
    machine Mistakes(limit: u8) -> u8 {
        output event number: u32;

        let names: Vec<String> = Vec::new();
        pause;
        emit number("one");
        names.lenght();
        undefined(limit);
        true
    }

    machine Immutable {
        let count: u32 = 0;
        pause;
        count += 1;
    }

    machine Moved {
        let name: String = String::new();
        pause;
        drop(name);
        pause;
        drop(name);
    }
}

fn main() {
    let _machine = reactive_core::reactive! {
        let numbers = vec![1];
        pause;
        numbers.push(2);
        pause;
    };
}
