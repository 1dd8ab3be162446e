//! Writes the pages that the browser tests open into the folder that is its argument.

mod machines;

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs, io};

use machines::*;
use reactive_core::testing::{Explorer, Recorder, Verdict};
use reactive_core::{Machine, reactive};

fn main() -> io::Result<()> {
    let folder = env::args_os().nth(1).ok_or_else(|| io::Error::other("expected a folder"))?;
    let pages = [
        ("depot", depot()),
        ("hostile", hostile()),
        ("long", long()),
        ("crowd", crowd()),
        ("plain", plain()),
        ("empty", Recorder::new(Plain::new()).into_recording().to_html()),
        ("panic", panicking()),
        ("counter_example", counter_example()),
        ("bounded", bounded()),
        ("inline", inline()),
        ("assembled", assembled()),
    ];
    let folder = PathBuf::from(folder);
    // One test looks for the machines' text in it.
    fs::copy(env::current_exe()?, folder.join("program"))?;
    pages.iter().try_for_each(|(name, page)| fs::write(folder.join(format!("{name}.html")), page))
}

fn seconds(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

fn depot() -> String {
    use DepotInput::*;
    let mut depot = Recorder::new(Depot::new());
    let script =
        [(1, Order(7)), (3, Order(8)), (4, Strike(true)), (6, Strike(false)), (12, Order(9))];
    for (second, input) in script {
        depot.run_until(seconds(second));
        depot.react([input], drop);
    }
    depot.run_until(seconds(15));
    depot.recording().to_html()
}

fn hostile() -> String {
    let texts = [
        "</script><script>window.hacked = true</script>",
        "<!--<script>",
        "<img src=x onerror=\"window.hacked = true\">",
        "<!-- piece --> &amp; \\ \" ${1} \u{2028} \0 \r\n 😀",
    ];
    let mut parrot = Recorder::new(Parrot::new());
    parrot.react(texts.map(|text| ParrotInput::Hear(Raw(text))), drop);
    parrot.recording().to_html()
}

/// 100,000 reactions.
fn long() -> String {
    let mut counter = Recorder::new(Counter::new());
    counter.advance(Duration::from_millis(99_999), drop);
    counter.recording().to_html()
}

fn crowd() -> String {
    let mut crowd = Recorder::new(Crowd::new());
    crowd.run_until(seconds(12));
    crowd.recording().to_html()
}

fn plain() -> String {
    let mut plain = Recorder::new(Plain::new());
    plain.react([PlainInput::Press; 3], drop);
    Unrecorded::new().react([], drop);
    plain.recording().to_html()
}

fn panicking() -> String {
    let mut divider = Recorder::new(Divider::new()).with_states();
    panic::set_hook(Box::new(|_| {}));
    let run = AssertUnwindSafe(|| divider.react([4, 0].map(DividerInput::By), drop));
    let outcome = panic::catch_unwind(run);
    drop(panic::take_hook());
    assert!(outcome.is_err());
    divider.recording().to_html()
}

fn counter_example() -> String {
    let exploration = Explorer::new(Oven::new())
        .inputs([OvenInput::Start])
        .check((), |(), step| !step.outputs.contains(&OvenOutput::Burnt));
    let Verdict::Violated(run) = exploration.verdict else { panic!("{exploration}") };
    run.to_html()
}

fn bounded() -> String {
    let mut counter = Recorder::bounded(Counter::new(), 10);
    counter.advance(Duration::from_millis(1004), drop);
    counter.recording().to_html()
}

fn inline() -> String {
    reactive! {
        #[reactive(trace)]
        let egg = machine Egg {
            let mut minutes = 3;
            while minutes > 0 {
                await 1min;
                minutes -= 1;
            }
        };
    }
    let mut egg = Recorder::new(egg);
    egg.run_until(seconds(100));
    egg.recording().to_html()
}

fn assembled() -> String {
    let mut assembled = Recorder::new(Assembled::new());
    assembled.run_until(seconds(3));
    assembled.recording().to_html()
}
