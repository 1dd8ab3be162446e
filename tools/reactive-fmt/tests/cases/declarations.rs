reactive! {
    /// Has all that a heading can.
    #[derive(Clone, Debug)]
    #[derive(PartialEq)]
    pub(crate) async machine Everything<'a, T: Clone, const N: usize>(
        pub mut first: u8,
        pub(crate) second: Vec<(u8, T)>,
        _: &'a str,
        #[cfg(test)] last: HashMap<u8, u8>,
    ) -> Result<u8, ()>
    where
        T: Send,
        T: Sync,
    {
        #![reactive(deny_races)]
        input event table: HashMap<u8, u8>, pressed, released, bytes: [u8; 3], clicked, dragged,
            dropped, scrolled;
        output signal total: u32 combine |l, r| l + r,
            all: Vec<u8> combine |mut l: Vec<u8>, r| {
                l.extend(r);
                l
            },
            most: u8 combine Most::<A, B>::of;
        output level flags: u8 = 1 << 2, is_less: bool = A < B, none: P = 0 as Pointer<A, B>;
        inout signal alarm;
        context io: Io<'_>;

        signal höhe: f32;
        event done, failed: Error;
        pub(crate) let mut count: u8 = 0;
        pub pool workers: [Worker<T>; 8] { tick, done: finished, leds: &mut io.leds, .. };
        pool more: Vec<Worker> {};
    }

    machine Empty {}
    machine Forever<const N: usize = { 1 + 2 }> -> ! {
        halt;
    };
}

mod nested {
    fn forms() {
        reactive_core::reactive! {
            let mut short = move machine Short(a = 1, mut b: Vec<u8> = vec![1, 2]) -> u8 {
                input event go;
                await go;
            };
            let long = async machine Long(
                the_first_of_the_variables = |x, y| x + y,
                the_second_of_them = 2,
            ) -> Vec<u8> {};
        }
        ::reactive_core::reactive!(
            machine Round {
                pause;
            }
        );
        let square = reactive![await a];
        let all = (reactive! {}, reactive! { move x }, reactive!(pause;));
        let line = reactive! { every 10ms { count += 1; } };
        let owner = reactive! { move
            pause;
            let inner = || {
                reactive! {
                    pause;
                    halt;
                }
            };
        };
    }
}
