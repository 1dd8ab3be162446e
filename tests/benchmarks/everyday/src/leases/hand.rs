//! `leases` as a heap of deadlines.

use core::cmp::Reverse;

use super::{Call, LEASES, term};
use crate::{Program, note};

/// When, which lease, and whether it is being renewed.
type Deadline = Reverse<(u64, u32, bool)>;

#[cfg(not(target_os = "none"))]
type Deadlines = std::collections::BinaryHeap<Deadline>;
#[cfg(target_os = "none")]
type Deadlines = heapless::BinaryHeap<Deadline, heapless::binary_heap::Max, { LEASES as usize }>;

struct Leases {
    now: u64,
    deadlines: Deadlines,
}

impl Leases {
    fn new() -> Self {
        let first_terms = (0..LEASES).map(|id| Reverse((term(id).as_nanos() as u64, id, false)));
        #[cfg(not(target_os = "none"))]
        let deadlines = first_terms.collect();
        #[cfg(target_os = "none")]
        let deadlines = first_terms.fold(Deadlines::new(), |mut heap, deadline| {
            heap.push(deadline).expect("there is a place for each lease");
            heap
        });
        Self { now: 0, deadlines }
    }

    fn call(&mut self, elapsed: Call, sum: &mut u64) {
        self.now += elapsed.as_nanos() as u64;
        while let Some(mut first) = self.deadlines.peek_mut().filter(|first| first.0.0 <= self.now)
        {
            let (at, id, is_renewing) = first.0;
            note(sum, u64::from(id) * 2 + u64::from(is_renewing));
            let wait = if is_renewing { term(id).as_nanos() as u64 } else { 30_000_000 };
            first.0 = (at + wait, id, !is_renewing);
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut leases = Leases::new();
    move |call, sum: &mut u64| leases.call(call, sum)
}
