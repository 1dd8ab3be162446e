//! What the async programs share: the least that a single-threaded executor needs.

use std::{
    cell::Cell,
    future::poll_fn,
    pin::Pin,
    task::{Context, Poll, Waker},
};

use futures::{StreamExt, stream::FuturesUnordered};

/// The inputs of `abro`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Button {
    /// One of the two to wait for.
    A,
    /// The other.
    B,
    /// Starts over.
    Reset,
}

impl Button {
    /// Picks one.
    pub fn random(random: u32) -> Self {
        [Self::A, Self::B, Self::Reset][random as usize % 3]
    }
}

/// What a host and its task both see.
pub struct Shared<S> {
    /// The inputs, in whatever form suits the workload.
    pub state: S,
    sum: Cell<u64>,
}

impl<S> Shared<S> {
    /// Adds to the checksum.
    pub fn add(&self, amount: u64) {
        self.sum.set(self.sum.get() + amount);
    }
}

/// A future, polled directly: there is no run queue and no dynamic dispatch.
pub struct Task<S: 'static, F> {
    shared: &'static Shared<S>,
    future: Pin<Box<F>>,
}

impl<S, F: Future> Task<S, F> {
    /// Makes the future and polls it once.
    pub fn boot(state: S, sum: &mut u64, start: impl FnOnce(&'static Shared<S>) -> F) -> Self {
        let shared = Box::leak(Box::new(Shared { state, sum: Cell::new(0) }));
        let mut task = Self { shared, future: Box::pin(start(shared)) };
        task.poll(sum);
        task
    }

    /// The inputs.
    pub fn state(&self) -> &S {
        &self.shared.state
    }

    /// Polls the future once, and collects what it added to the checksum.
    #[inline]
    pub fn poll(&mut self, sum: &mut u64) {
        poll_once(&mut self.future);
        *sum += self.shared.sum.take();
    }
}

/// Polls a future that needs no waker.
#[inline]
pub fn poll_once(future: &mut Pin<Box<impl Future>>) {
    let _ = future.as_mut().poll(&mut Context::from_waker(Waker::noop()));
}

/// Waits until `holds` does, without a waker: the host polls after every input.
pub fn until(mut holds: impl FnMut() -> bool) -> impl Future<Output = ()> {
    poll_fn(move |_| if holds() { Poll::Ready(()) } else { Poll::Pending })
}

/// Joins futures, polling only those that were woken.
pub async fn join_woken(futures: impl Iterator<Item = impl Future>) {
    let mut futures: FuturesUnordered<_> = futures.collect();
    while futures.next().await.is_some() {}
}

/// A notification for one waiting future.
#[derive(Default)]
pub struct Flag {
    raised: Cell<bool>,
    waker: Cell<Option<Waker>>,
}

impl Flag {
    /// Makes `count` flags.
    pub fn many(count: usize) -> Box<[Self]> {
        (0..count).map(|_| Self::default()).collect()
    }

    /// Wakes the future that waits.
    #[inline]
    pub fn raise(&self) {
        self.raised.set(true);
        if let Some(waker) = self.waker.take() {
            waker.wake_by_ref();
            self.waker.set(Some(waker));
        }
    }

    /// Waits for the flag and lowers it. The waker is cloned only once, since it never changes.
    pub fn wait(&self) -> impl Future<Output = ()> {
        poll_fn(|task| {
            if self.raised.take() {
                return Poll::Ready(());
            }
            self.waker.set(self.waker.take().or_else(|| Some(task.waker().clone())));
            Poll::Pending
        })
    }
}
