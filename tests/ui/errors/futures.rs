reactive_core::reactive! {
    machine Plain {
        await future(async {});
    }

    #[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
    async machine Compared {
        await future(async {});
    }

    async machine Inner {
        await future(async {});
    }

    machine Outer {
        run Inner() {};
    }
}

fn main() {}
