//! The futures of an `async machine`.

use core::ops::Range;
use core::pin::Pin;
use core::{iter, task};

use super::{Kept, Vacant};

/// Which futures to look at, and how.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Futures {
    /// Polls those of `await future(…)`, between instants. The reaction to one that completes has
    /// to follow at once: any other could abort its trail, and the value would be lost.
    Awaited,
    /// Polls those of `extern future(…)`, within an instant.
    Extern,
    /// Finds out whether there are any of those, and polls nothing.
    AnyExtern,
}

/// What polling a machine's futures found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Polled {
    /// No trail waits for such a future.
    Nothing,
    Pending,
    /// One future has completed. Later ones were not polled.
    Completed,
}

impl Futures {
    #[inline]
    pub fn are_extern(self) -> bool {
        self != Self::Awaited
    }
}

/// Polls a future. Once it has completed its place is empty.
#[inline]
pub fn poll_future<F: Future + Unpin>(
    place: &mut Kept<F>,
    task: &mut task::Context<'_>,
) -> Option<F::Output> {
    let task::Poll::Ready(output) = Pin::new(&mut **place).poll(task) else { return None };
    *place = Kept::VACANT;
    Some(output)
}

/// Whose turn it is to be polled first, so that a future that is always ready starves no other.
#[derive(Clone, Copy)]
pub struct Rota(usize);

impl Vacant for Rota {
    const VACANT: Self = Self(0);
}

impl Rota {
    /// Calls `poll` on the numbers below `count` until one completes. It starts after the last
    /// that did, or at zero if all have been pending since. An `extern` always goes by source order.
    ///
    /// `skip` gives the first number from its argument on that is worth a call.
    pub fn poll(
        &mut self,
        count: usize,
        futures: Futures,
        skip: impl Fn(usize) -> usize,
        mut poll: impl FnMut(usize) -> Polled,
    ) -> Polled {
        let mut unused = 0;
        let next = if futures.are_extern() { &mut unused } else { &mut self.0 };
        let (first, mut polled) = (core::mem::take(next).min(count), Polled::Nothing);
        let skip = &skip;
        let worthwhile = |mut rest: Range<usize>| {
            iter::from_fn(move || {
                rest.start = skip(rest.next()?);
                rest.next()
            })
        };
        for number in worthwhile(first..count).chain(worthwhile(0..first)) {
            polled = polled.max(poll(number));
            if polled == Polled::Completed {
                *next = number + 1;
                break;
            }
        }
        polled
    }
}

#[cfg(feature = "alloc")]
pub use boxed::*;

#[cfg(feature = "alloc")]
mod boxed {
    use alloc::boxed::Box;
    use core::any::Any;
    use core::marker::PhantomData;
    use core::pin::Pin;

    /// The future of an item machine, whose type cannot be named.
    pub type BoxedFuture<T> = Pin<Box<dyn Future<Output = T> + Send>>;
    /// The value of a future in an item machine, when its type is not written either.
    pub type Erased = Box<dyn Any + Send>;

    pub fn pin_future<F: IntoFuture>(future: F) -> Pin<Box<F::IntoFuture>> {
        Box::pin(future.into_future())
    }

    pub fn box_future<F: IntoFuture<IntoFuture: Send + 'static>>(
        future: F,
    ) -> BoxedFuture<F::Output> {
        pin_future(future)
    }

    /// `witness` carries the type of the value to [`unerase`].
    pub fn erase_future<F>(future: F, _witness: PhantomData<F::Output>) -> BoxedFuture<Erased>
    where
        F: IntoFuture<IntoFuture: Send + 'static, Output: Send + 'static>,
    {
        let future = future.into_future();
        Box::pin(async { Box::new(future.await) as Erased })
    }

    pub fn unerase<T: 'static>(value: Erased, _witness: PhantomData<T>) -> T {
        *value.downcast().expect("the witness is that of the future")
    }
}
