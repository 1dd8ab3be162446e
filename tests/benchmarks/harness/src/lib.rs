//! The `main` of every benchmark program, and the parameters that it is built with.

use std::{env, hint::black_box, thread, time::Instant};

/// The `n` of a sized workload, from `WORKLOAD_SIZE` at build time.
pub const SIZE: usize = match option_env!("WORKLOAD_SIZE") {
    None => 10,
    Some(digits) => match usize::from_str_radix(digits, 10) {
        Ok(size) => size,
        Err(_) => panic!("WORKLOAD_SIZE must be a number"),
    },
};

/// The cascade to build, from `WORKLOAD_CASCADE` at build time.
pub const CASCADE: Cascade = match option_env!("WORKLOAD_CASCADE") {
    None => Cascade::Forward,
    Some(name) => match name.as_bytes() {
        b"forward" => Cascade::Forward,
        b"inverse" => Cascade::Inverse,
        b"silent" => Cascade::Silent,
        _ => panic!("WORKLOAD_CASCADE must be forward, inverse or silent"),
    },
};

/// The periods of the `timers` workload, in milliseconds.
pub const PERIODS: [u64; 8] = [2, 3, 5, 7, 11, 13, 17, 19];

/// The length of the `buffer` workload's array.
pub const BUFFER_LEN: usize = 1 << 16;

/// How the branches of a cascade are arranged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cascade {
    /// The emitter, then each branch before the one that it wakes.
    Forward,
    /// The opposite order.
    Inverse,
    /// As `Forward`, without the emitter.
    Silent,
}

impl Cascade {
    /// The links of the chain, in source order.
    pub fn links(self) -> impl Iterator<Item = usize> {
        (0..SIZE).map(move |place| if self == Self::Inverse { SIZE - 1 - place } else { place })
    }
}

/// One implementation of one workload. The checksum is lent to it, so it is no part of its size.
pub trait Workload {
    /// What one reaction is given.
    type Input;

    /// Makes an input out of a random number. This is not counted.
    fn input(random: u32) -> Self::Input;

    /// Runs one reaction.
    fn step(&mut self, input: Self::Input, sum: &mut u64);

    /// Completes the checksum after the last reaction.
    fn finish(&mut self, _sum: &mut u64) {}
}

/// Xorshift32 from state 1.
pub fn random_numbers() -> impl Iterator<Item = u32> {
    let mut state = 1_u32;
    std::iter::repeat_with(move || {
        state ^= state << 13;
        state ^= state >> 17;
        state ^= state << 5;
        state
    })
}

/// Callgrind counts the instructions inside this function, which it finds by name.
#[inline(never)]
fn counted_step<W: Workload>(workload: &mut W, input: W::Input, sum: &mut u64) {
    workload.step(input, sum);
}

/// Boots a workload and runs as many reactions as the first argument says.
///
/// Prints the checksum, the nanoseconds that the reactions took and the bytes of state.
pub fn play<W: Workload>(boot: impl FnOnce(&mut u64) -> W + Send + 'static) {
    let reactions = env::args().nth(1).and_then(|count| count.parse().ok());
    let reactions: usize = reactions.expect("the argument is the number of reactions");
    // The largest workloads are made on the stack.
    let player = thread::Builder::new().stack_size(256 << 20).spawn(move || {
        let (mut sum, mut booted) = (0, None);
        let heap = allocation_counter::measure(|| booted = Some(boot(&mut sum))).bytes_current;
        let mut workload = booted.expect("`measure` calls its closure");

        let start = Instant::now();
        for random in random_numbers().take(reactions) {
            let input = black_box(W::input(random));
            counted_step(black_box(&mut workload), input, black_box(&mut sum));
        }
        let nanos = start.elapsed().as_nanos();

        workload.finish(&mut sum);
        println!("{sum} {nanos} {}", size_of::<W>() as i64 + heap);
    });
    player.expect("a thread can be started").join().expect("the workload does not panic");
}
