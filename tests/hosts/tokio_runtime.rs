//! The async driver on tokio, with its clock paused.

use std::time::Duration;

use futures::{StreamExt, stream};
use reactive_core::host::{Driver, TokioClock};
use reactive_core::reactive;
use tokio::time::{Instant, sleep, timeout};

use crate::support::*;

struct Tally<'a> {
    count: &'a mut u32,
}

reactive! {
    async machine Worker(log: Log) -> u32 {
        output event progress;
        context tally: Tally<'_>;

        finalize { log.note("finalized"); }
        repeat 3 {
            await future(sleep(ms(10)));
            *tally.count += 1;
            emit progress;
            extern future(sleep(ms(5)));
        }
        7
    }

    machine Patient {
        input event wake;

        watching wake { await timer(Duration::MAX); }
        await 5ms;
    }
}

async fn work(log: Log) -> (Option<u32>, u32) {
    let mut count = 0;
    let mut tally = Tally { count: &mut count };
    let inputs = stream::pending();
    let mut driver = Driver::with_context(Worker::new(log), &mut tally, inputs, TokioClock::new());
    while driver.next().await.is_some() {}
    let result = driver.take_outcome().result;
    drop(driver);
    (result, count)
}

#[tokio::test(start_paused = true)]
async fn a_machine_with_futures_and_a_borrowing_context_can_be_spawned() {
    let (log, start) = (Log::default(), Instant::now());
    assert_eq!(tokio::spawn(work(log.clone())).await.unwrap(), (Some(7), 3));
    assert_eq!((start.elapsed(), log.take()), (ms(45), vec!["finalized"]));
}

#[tokio::test(start_paused = true)]
async fn aborting_the_task_runs_the_finalizers() {
    for at in [5, 12] {
        let log = Log::default();
        let task = tokio::spawn(work(log.clone()));
        sleep(ms(at)).await;
        task.abort();
        assert!(task.await.unwrap_err().is_cancelled());
        assert_eq!(log.take(), ["finalized"]);
    }
}

#[test]
fn shutting_the_runtime_down_runs_the_finalizers() {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let (runtime, log) =
        (builder.enable_time().start_paused(true).build().unwrap(), Log::default());
    runtime.spawn(work(log.clone()));
    runtime.block_on(async { sleep(ms(12)).await });
    assert!(log.take().is_empty());
    drop(runtime);
    assert_eq!(log.take(), ["finalized"]);
}

#[tokio::test(start_paused = true)]
async fn beats_stay_on_time_when_a_select_keeps_dropping_next() {
    let start = Instant::now();
    let mut driver = Driver::new(Metronome::new(ms(10)), stream::pending(), TokioClock::new());
    for beat in 1..=100 {
        let output = loop {
            tokio::select! {
                output = driver.next() => break output,
                () = sleep(ms(3)) => {}
            }
        };
        assert_eq!((output, start.elapsed()), (Some(MetronomeOutput::Beat(beat)), ms(10) * beat));
    }
}

#[tokio::test(start_paused = true)]
async fn a_deadline_centuries_away_can_give_way_to_a_near_one() {
    let start = Instant::now();
    let wake = stream::once(sleep(ms(100))).map(|()| PatientInput::Wake).chain(stream::pending());
    let running = Driver::new(Patient::new(), wake.boxed(), TokioClock::new()).run(|_| {});
    assert_eq!(timeout(ms(1_000), running).await.unwrap().result, Some(()));
    assert_eq!(start.elapsed(), ms(105));
}
