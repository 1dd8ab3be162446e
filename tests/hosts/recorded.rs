//! A recorder inside the async driver.

use std::future::pending;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use futures::channel::mpsc;
use futures::executor::block_on;
use futures::{StreamExt, stream};
use reactive_core::host::{Driver, VirtualClock};
use reactive_core::testing::{AsyncRecordable, Cause, Recorder, Recording};
use reactive_core::{Status, reactive};

use crate::support::{Mailbox, Task, hesitate, ms};

reactive! {
    /// Has deadlines, zero timers, pauses, levels and a finalizer.
    #[derive(Clone, Debug, PartialEq)]
    machine Mixed {
        input event poke: u8;
        input signal flash;
        input level hold;
        output event step: u8;
        output level lit;

        finalize { emit step(0); }
        par {
            suspend hold {
                loop {
                    await 3ms;
                    emit step(1);
                    await timer(Duration::ZERO);
                    emit step(2);
                }
            }
        } or {
            loop {
                let value: u8 = await poke;
                if value == 0 {
                    break;
                }
                emit step(value);
                pause;
                emit step(3);
            }
        } or {
            loop {
                await flash;
                watching 2ms { sustain lit; }
            }
        }
    }

    #[reactive(trace)]
    async machine Reader(mailbox: Mailbox) {
        input event slow, stuck;
        output event got: u32, bye;

        event seen: u32;
        finalize { emit bye; }
        par {
            loop {
                let message: u32 = await future(mailbox.receive());
                emit seen(message);
                emit got(100 / message);
            }
        } and {
            loop {
                await slow;
                emit got(1);
                extern future(hesitate());
                emit seen(2);
                emit got(2);
            }
        } and {
            await seen;
            await stuck;
            extern future(pending::<()>());
        }
    }
}

fn lines<I: std::fmt::Debug, O: std::fmt::Debug>(recording: &Recording<I, O>) -> Vec<String> {
    recording.reactions().iter().map(ToString::to_string).collect()
}

/// Drives it with a late clock and a slow consumer, and gives the outputs that were taken.
fn drive_at_random<M>(machine: M, seed: u64) -> Vec<MixedOutput>
where
    M: AsyncRecordable<Input = MixedInput, Output = MixedOutput, Context<'static> = ()>,
{
    let (mut random, mut outputs) = (fastrand::Rng::with_seed(seed), Vec::new());
    let (task, clock, (sender, inputs)) = (Task::new(), VirtualClock::new(), mpsc::unbounded());
    let mut driver = Driver::new(machine, inputs, clock.clone());
    for _ in 0..random.u8(..80) {
        match random.u8(..100) {
            0 => driver.shut_down(),
            1..20 => clock.advance(ms(random.u64(..8))),
            20..30 => sender.unbounded_send(MixedInput::Poke(random.u8(..30))).unwrap(),
            30..35 => sender.unbounded_send(MixedInput::Flash).unwrap(),
            35..40 => sender.unbounded_send(MixedInput::Hold(random.bool())).unwrap(),
            _ => _ = task.poll(|task| driver.poll_next_unpin(task)).map(|it| outputs.extend(it)),
        }
    }
    outputs
}

#[test]
fn a_driven_run_is_that_of_a_bare_machine_and_replays() {
    for seed in 0..500 {
        let mut recorder = Recorder::new(Mixed::new());
        let taken = drive_at_random(&mut recorder, seed);
        assert_eq!(taken, drive_at_random(Mixed::new(), seed), "seed {seed}");
        let recording = recorder.recording();
        let recorded = Vec::from_iter(recording.outputs().map(|(_, output)| *output));
        assert!(recorded.starts_with(&taken), "seed {seed}");
        assert_eq!(recording.reactions().last().unwrap().status, Some(Status::Done));
        assert_eq!(recording.replay(Mixed::new()), Ok(()), "seed {seed}");

        let saved = postcard::to_stdvec(recording).unwrap();
        let loaded: Recording<MixedInput, MixedOutput> = postcard::from_bytes(&saved).unwrap();
        assert_eq!(loaded.reactions(), recording.reactions(), "seed {seed}");
    }
}

#[test]
fn the_excerpt_of_a_driven_run_replays() {
    for seed in 0..500 {
        let mut recorder = Recorder::bounded(Mixed::new(), 1 + seed as usize % 4);
        drive_at_random(&mut recorder, seed);
        assert_eq!(recorder.excerpt().unwrap().replay(), Ok(()), "seed {seed}");
    }
}

#[test]
fn futures_have_a_cause_of_their_own_and_an_extern_stays_in_its_instant() {
    let (task, clock, mailbox) = (Task::new(), VirtualClock::new(), Mailbox::default());
    let mut recorder: Recorder<Reader> = Recorder::new(Reader::new(mailbox.clone()));
    let (sender, inputs) = mpsc::unbounded();
    let mut driver = Driver::new(&mut recorder, inputs, clock.clone());
    task.drain(&mut driver);
    clock.advance(ms(5));
    mailbox.post(4);
    task.drain(&mut driver);
    clock.advance(ms(2));
    sender.unbounded_send(ReaderInput::Slow).unwrap();
    sender.unbounded_send(ReaderInput::Stuck).unwrap();
    task.drain(&mut driver);
    drop(driver);

    let recording = recorder.into_recording();
    let expected = [
        "at 0s, [] gave [] and left the machine Waiting",
        "at 5ms, a future gave [Got(25)] and left the machine Waiting",
        "at 7ms, [Slow] gave [Got(1), Got(2)] and left the machine Waiting",
        "at 7ms, [Stuck] gave [] and left the machine Busy",
        "at 7ms, an abort gave [Bye] and left the machine Done",
    ];
    assert_eq!(lines(&recording), expected);
    let locals = recording.reactions().iter().flat_map(|reaction| &reaction.locals);
    assert_eq!(Vec::from_iter(locals.map(|it| it.value.as_deref())), [Some("4"), Some("2")]);
    assert!(recording.to_html().contains("await future(mailbox.receive())"));

    let saved = serde_json::to_string(&recording).unwrap();
    let loaded: Recording<ReaderInput, ReaderOutput> = serde_json::from_str(&saved).unwrap();
    assert_eq!(lines(&loaded), expected);
}

/// Runs it until it panics, and gives the last line of its recording.
fn last_words<M>(machine: M) -> String
where
    M: AsyncRecordable<Input: std::fmt::Debug, Output: std::fmt::Debug, Context<'static> = ()>,
{
    let mut recorder = Recorder::new(machine);
    let driver = Driver::new(&mut recorder, stream::pending(), VirtualClock::new());
    assert!(catch_unwind(AssertUnwindSafe(|| block_on(driver.run(drop)))).is_err());
    lines(recorder.recording()).pop().unwrap()
}

#[test]
fn a_panic_in_a_reaction_or_in_a_future_is_kept() {
    let mailbox = Mailbox::default();
    mailbox.post(0);
    assert_eq!(last_words(Box::new(Reader::new(mailbox))), "at 0s, a future gave [] and panicked");

    reactive! {
        let mut doomed = async machine Doomed {
            await future(async { panic!("lost") });
        };
    }
    assert_eq!(last_words(&mut doomed), "at 0s, a future gave [] and panicked");
}

#[test]
fn a_recorder_of_an_async_machine_can_be_bounded_and_sent_to_a_task() {
    let mailbox = Mailbox::default();
    (1..=50).for_each(|message| mailbox.post(message));
    let mut recorder = Recorder::bounded_without_snapshot(Reader::new(mailbox), 4);
    let thread = std::thread::spawn(move || {
        let driver = Driver::new(&mut recorder, stream::pending(), VirtualClock::new());
        assert_eq!(block_on(driver.take(50).count()), 50);
        recorder.into_recording()
    });
    let recording = thread.join().unwrap();
    let causes = Vec::from_iter(recording.reactions().iter().map(|reaction| reaction.cause));
    assert_eq!(causes, [Cause::Future, Cause::Future, Cause::Future, Cause::Abort]);
    assert_eq!(recording.forgotten(), 48);
}
