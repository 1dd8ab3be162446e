//! A task that the test polls itself, and machines that several files use.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use futures::{Stream, StreamExt};
use reactive_core::reactive;

pub const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// Pending once.
pub fn hesitate() -> impl Future<Output = ()> + Send + 'static {
    let mut polled = false;
    std::future::poll_fn(move |task| {
        task.waker().wake_by_ref();
        if std::mem::replace(&mut polled, true) { Poll::Ready(()) } else { Poll::Pending }
    })
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, SeqCst);
    }
}

/// Like an executor, it polls only after a wake-up, so a lost one fails the test.
pub struct Task(Arc<Woken>);

impl Task {
    pub fn new() -> Self {
        Self(Arc::new(Woken(AtomicBool::new(true))))
    }

    pub fn is_woken(&self) -> bool {
        self.0.0.load(SeqCst)
    }

    /// Polls once, woken or not.
    pub fn poll<T>(&self, poll: impl FnOnce(&mut Context<'_>) -> Poll<T>) -> Poll<T> {
        self.0.0.store(false, SeqCst);
        let polled = poll(&mut Context::from_waker(&Waker::from(self.0.clone())));
        self.0.0.fetch_or(polled.is_ready(), SeqCst);
        polled
    }

    /// The items until the stream ends or sleeps.
    pub fn drain<S: Stream + Unpin>(&self, stream: &mut S) -> Vec<S::Item> {
        let mut items = Vec::new();
        for _ in 0..100_000 {
            if !self.is_woken() {
                return items;
            }
            match self.poll(|task| stream.poll_next_unpin(task)) {
                Poll::Ready(Some(item)) => items.push(item),
                Poll::Ready(None) => return items,
                Poll::Pending => {}
            }
        }
        panic!("the stream never sleeps");
    }
}

/// Notes that outlive the machine and the driver.
#[derive(Clone, Default)]
pub struct Log(Arc<Mutex<Vec<&'static str>>>);

impl Log {
    pub fn note(&self, note: &'static str) {
        self.0.lock().unwrap().push(note);
    }

    pub fn take(&self) -> Vec<&'static str> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

/// Messages for the futures of a machine, which take them as from a channel.
#[derive(Clone, Default)]
pub struct Mailbox(Arc<Mutex<(VecDeque<u32>, Vec<Waker>)>>);

impl Mailbox {
    pub fn post(&self, message: u32) {
        let (messages, readers) = &mut *self.0.lock().unwrap();
        messages.push_back(message);
        readers.drain(..).for_each(Waker::wake);
    }

    pub fn receive(&self) -> impl Future<Output = u32> + Send + use<> {
        let mailbox = self.clone();
        std::future::poll_fn(move |task| {
            let (messages, readers) = &mut *mailbox.0.lock().unwrap();
            let message = messages.pop_front();
            readers.extend(message.is_none().then(|| task.waker().clone()));
            message.map_or(Poll::Pending, Poll::Ready)
        })
    }

    /// Takes what no future has.
    pub fn unread(&self) -> Vec<u32> {
        self.0.lock().unwrap().0.drain(..).collect()
    }
}

reactive! {
    /// Repeats each number until it gets 0, and then gives their sum. Its last output is always 0.
    pub machine Echo -> u32 {
        input event number: u32;
        output event echo: u32;

        let mut sum: u32 = 0;
        finalize { emit echo(0); }
        every n in number {
            if n == 0 {
                break;
            }
            sum += n;
            emit echo(n);
        }
        sum
    }

    /// Counts periods, and gives the count when asked.
    pub machine Metronome(period: Duration) {
        input event ask;
        output event beat: u32, answer: u32;

        let mut beats: u32 = 0;
        par {
            every timer(period) {
                beats += 1;
                emit beat(beats);
            }
        } and {
            every ask { emit answer(beats); }
        }
    }

    /// Never comes to rest. Gives the number of `poke`s once `stop` has come and 1 ms has passed.
    pub machine Restless -> u32 {
        input event poke, stop;

        let mut pokes: u32 = 0;
        par {
            loop {
                pause;
            }
        } or {
            loop {
                await timer(Duration::ZERO);
            }
        } or {
            every poke { pokes += 1; }
        } or {
            par { await stop; } and { await 1ms; }
        }
        pokes
    }
}
