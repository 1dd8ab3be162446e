//! The futures of an `async machine`.

use core::pin::Pin;
use core::task;

use super::{Kept, Polled, Vacant};

/// Polls a future, and drops it when it completes.
#[inline]
pub fn poll_future<F: Future + Unpin>(
    future: &mut Kept<F>,
    task: &mut task::Context<'_>,
) -> Option<F::Output> {
    let task::Poll::Ready(output) = Pin::new(&mut **future).poll(task) else { return None };
    *future = Kept::VACANT;
    Some(output)
}

impl Polled {
    /// Adds what polling one more future found.
    #[inline]
    pub fn note(&mut self, other: Self) {
        *self = (*self).max(other);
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
