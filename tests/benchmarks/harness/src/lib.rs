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

/// Boots a workload and runs as many reactions as the first argument says.
///
/// Prints the checksum, the nanoseconds that the reactions took and the bytes of state.
pub fn play<W: Workload>(boot: impl FnOnce(&mut u64) -> W + Send) {
    on_large_stack(|| run(boot, random_numbers().map(W::input), W::step, W::finish));
}

/// As [`play`], for a closure that is given the calls of a script, over and over.
pub fn play_script<Call: Copy + Sync, P: FnMut(Call, &mut u64)>(
    script: Vec<Call>,
    boot: impl FnOnce() -> P + Send,
) {
    let calls = script.iter().copied().cycle();
    let step = |program: &mut P, call, sum: &mut u64| program(call, sum);
    on_large_stack(|| run(|_| boot(), calls, step, |_, _| {}));
}

/// The largest workloads are made on the stack.
fn on_large_stack(work: impl FnOnce() + Send) {
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(256 << 20);
        builder.spawn_scoped(scope, work).expect("a thread can be started");
    });
}

fn run<State, Input>(
    boot: impl FnOnce(&mut u64) -> State,
    inputs: impl Iterator<Item = Input>,
    step: impl Fn(&mut State, Input, &mut u64) + Copy,
    finish: impl FnOnce(&mut State, &mut u64),
) {
    let reactions = env::args().nth(1).and_then(|count| count.parse().ok());
    let reactions: usize = reactions.expect("the argument is the number of reactions");
    let (mut sum, mut booted) = (0, None);
    let heap = allocation_counter::measure(|| booted = Some(boot(&mut sum))).bytes_current;
    let mut state = booted.expect("`measure` calls its closure");

    let start = Instant::now();
    for input in inputs.take(reactions) {
        counted_step(black_box(&mut state), black_box(input), black_box(&mut sum), step);
    }
    let nanos = start.elapsed().as_nanos();

    finish(&mut state, &mut sum);
    println!("{sum} {nanos} {}", size_of::<State>() as i64 + heap);
}

/// Callgrind counts the instructions inside this function, which it finds by name.
#[inline(never)]
fn counted_step<State, Input>(
    state: &mut State,
    input: Input,
    sum: &mut u64,
    step: impl Fn(&mut State, Input, &mut u64),
) {
    step(state, input, sum);
}
