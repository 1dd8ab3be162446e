//! Inputs from interrupt handlers.

use core::cell::RefCell;
use core::task::Waker;
use core::{fmt, mem};

use critical_section::Mutex;
use heapless::Deque;

/// A queue of up to `N` inputs that interrupt handlers and threads can fill.
///
/// It needs no allocator and no atomics, only an implementation of [`critical_section`]. Both sides
/// learn of an overflow: [`push`](Self::push) hands the input back, and
/// [`take_overflows`](Self::take_overflows) counts it.
///
/// With the `futures` feature, `&InputQueue` is an endless `Stream`, for one task at a time.
///
/// ```
/// use reactive_core::host::{InputQueue, QueueFull};
///
/// static KEYS: InputQueue<char, 2> = InputQueue::new();
///
/// assert_eq!(['a', 'b', 'c'].map(|key| KEYS.push(key)), [Ok(()), Ok(()), Err(QueueFull('c'))]);
/// assert_eq!(KEYS.take_overflows(), 1);
/// assert!(KEYS.drain().eq(['a', 'b']));
/// ```
pub struct InputQueue<T, const N: usize> {
    shared: Mutex<RefCell<Shared<T, N>>>,
}

struct Shared<T, const N: usize> {
    inputs: Deque<T, N>,
    overflows: u32,
    reader: Option<Waker>,
}

impl<T, const N: usize> InputQueue<T, N> {
    /// An empty queue.
    pub const fn new() -> Self {
        let shared = Shared { inputs: Deque::new(), overflows: 0, reader: None };
        Self { shared: Mutex::new(RefCell::new(shared)) }
    }

    /// Adds an input at the back.
    ///
    /// # Errors
    ///
    /// A full queue keeps what it has, counts the overflow and hands `input` back.
    pub fn push(&self, input: T) -> Result<(), QueueFull<T>> {
        let reader = self.lock(|shared| match shared.inputs.push_back(input) {
            Ok(()) => Ok(shared.reader.take()),
            Err(input) => {
                shared.overflows = shared.overflows.saturating_add(1);
                Err(QueueFull(input))
            }
        })?;
        // The executor's code runs with interrupts enabled again.
        if let Some(reader) = reader {
            reader.wake();
        }
        Ok(())
    }

    /// Takes the oldest input.
    pub fn pop(&self) -> Option<T> {
        self.lock(|shared| shared.inputs.pop_front())
    }

    /// Takes the inputs that are queued now, oldest first, one for each call of `next`.
    ///
    /// Later ones stay in the queue, so a flood cannot keep the host from reading its clock. So do
    /// those that are left when the iterator is dropped.
    pub fn drain(&self) -> impl Iterator<Item = T> {
        (0..self.len()).map_while(|_| self.pop())
    }

    /// How many inputs are queued.
    pub fn len(&self) -> usize {
        self.lock(|shared| shared.inputs.len())
    }

    /// Whether no input is queued. Ask inside the critical section in which the core goes to sleep.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// How many inputs were refused since the last call, up to `u32::MAX`.
    #[must_use = "this resets the count"]
    pub fn take_overflows(&self) -> u32 {
        self.lock(|shared| mem::take(&mut shared.overflows))
    }

    fn lock<R>(&self, access: impl FnOnce(&mut Shared<T, N>) -> R) -> R {
        critical_section::with(|section| access(&mut self.shared.borrow_ref_mut(section)))
    }
}

impl<T, const N: usize> Default for InputQueue<T, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T, const N: usize> fmt::Debug for InputQueue<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (len, overflows) = self.lock(|shared| (shared.inputs.len(), shared.overflows));
        f.debug_struct("InputQueue")
            .field("len", &len)
            .field("overflows", &overflows)
            .finish_non_exhaustive()
    }
}

#[cfg(feature = "futures")]
impl<T, const N: usize> futures_core::Stream for &InputQueue<T, N> {
    type Item = T;

    fn poll_next(
        self: core::pin::Pin<&mut Self>,
        task: &mut core::task::Context<'_>,
    ) -> core::task::Poll<Option<T>> {
        use core::task::Poll;

        // An old waker may own the last reference to its task, so it is dropped outside the lock.
        let (polled, _old_reader) = self.lock(|shared| match shared.inputs.pop_front() {
            None => (Poll::Pending, shared.reader.replace(task.waker().clone())),
            input => (Poll::Ready(input), None),
        });
        polled
    }
}

/// The error of [`InputQueue::push`], with the input that found no room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct QueueFull<T>(pub T);

impl<T> fmt::Display for QueueFull<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the input queue is full")
    }
}

impl<T: fmt::Debug> core::error::Error for QueueFull<T> {}
