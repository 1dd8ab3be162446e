//! Machines that can stand in every way there is. The fixtures depend on their shape.

use std::time::Duration;

use fastrand::Rng;
use reactive_core::{Freeze, Machine, Status, reactive};

reactive! {
    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    pub machine Worker(id: u8) -> u8 {
        input event job: u8;
        input signal alarm;
        output event report: String;

        let mut done: Vec<u8> = Vec::new();
        finalize { emit report(format!("{id} did {done:?}")); }
        watching alarm {
            repeat 2 {
                par { done.push(await job); } or { await 7ms; }
            }
        }
        id
    }

    #[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
    #[reactive(allow(timer_in_when))]
    pub machine Plant {
        input event job: u8, quit;
        input signal alarm, power, level: u8;
        output event report: String;

        pool crew: [Worker; 3] { job, alarm, report };
        pool extras: Vec<Worker> { job, report, .. };
        par {
            every id in job {
                if let Err(worker) = spawn crew(Worker::new(id)) {
                    let _ = spawn extras(worker);
                }
            }
        } or {
            loop {
                when power {
                    await 3ms;
                    let id = run Worker(100) { job, report, .. };
                    emit report(format!("powered {id}"));
                }
            }
        } or {
            loop {
                let outcome = freezable alarm run Worker(200) { job, report, .. };
                if let Freeze::Frozen(worker) = outcome {
                    await 2ms;
                    resume Worker(worker) { job, alarm, report };
                }
                pause;
            }
        } or {
            for round: u8 in 1..=200 {
                let note: Option<bool>;
                let text: String = format!("round {round}");
                watching peak in level {
                    let unit: u16 = round.into();
                    finalize { emit report(format!("left {unit}")); }
                    present power & !alarm { await 4ms; } else { await timer(Duration::ZERO); }
                    until !power {
                        pause;
                        pause;
                    }
                } else {
                    emit report(format!("peak {peak}"));
                }
                emit report(text);
                note = Some(true);
                let last = await final level;
                emit report(format!("{last} {note:?}"));
            }
        } or {
            await quit;
        }
    }
}

#[derive(Clone, Debug)]
pub enum Call {
    React(Vec<PlantInput>),
    Advance(u64),
}

pub fn script(seed: u64, length: usize) -> Vec<Call> {
    let mut rng = Rng::with_seed(seed);
    let call = |_| {
        if rng.u8(..3) == 0 {
            return Call::Advance(rng.u64(..5));
        }
        let inputs = [
            (PlantInput::Alarm, 15),
            (PlantInput::Power, 50),
            (PlantInput::Level(rng.u8(..)), 25),
            (PlantInput::Job(rng.u8(..100)), 40),
            (PlantInput::Quit, 1),
        ];
        Call::React(
            inputs
                .into_iter()
                .filter(|(_, chance)| rng.u8(..100) < *chance)
                .map(|it| it.0)
                .collect(),
        )
    };
    (0..length).map(call).collect()
}

/// All that a host can see of one call.
pub fn play(plant: &mut Plant, call: &Call) -> (Vec<String>, Status, Option<Duration>) {
    let mut reports = Vec::new();
    let output = |PlantOutput::Report(text)| reports.push(text);
    let status = match call {
        Call::React(inputs) => plant.react(inputs.iter().copied(), output),
        Call::Advance(millis) => plant.advance(Duration::from_millis(*millis), output),
    };
    (reports, status, plant.next_deadline())
}

pub fn after(script: &[Call]) -> Plant {
    let mut plant = Plant::new();
    script.iter().for_each(|call| drop(play(&mut plant, call)));
    plant
}
