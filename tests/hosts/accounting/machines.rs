//! A machine whose trails follow random scripts, and which writes down what becomes of everything.

use std::sync::{Arc, Mutex, MutexGuard};

use fastrand::Rng;
use reactive_core::reactive;

use crate::support::*;

#[derive(Clone, Copy)]
pub enum Step {
    Speak,
    Sleep(u64),
    Pauses(u32),
    AwaitInput,
    Receive { patience: u64 },
    ReceiveUnlessHeld,
    Hesitate,
    ReceiveInInstant,
    Shine(u64),
}

impl Step {
    fn random(random: &mut Rng) -> Self {
        match random.u8(..20) {
            0..4 => Self::Speak,
            4..10 => Self::Sleep(random.u64(..8)),
            10 => Self::Pauses(if random.u8(..4) == 0 { 300 } else { 2 }),
            11 => Self::AwaitInput,
            12..15 => Self::Receive { patience: random.u64(1..8) },
            15 => Self::ReceiveUnlessHeld,
            16 => Self::Hesitate,
            17 => Self::ReceiveInInstant,
            _ => Self::Shine(random.u64(1..8)),
        }
    }
}

#[derive(Default)]
pub struct Entries {
    pub inputs: Vec<u32>,
    pub messages: Vec<u32>,
    /// How often the finalizer of each block that was entered has run.
    pub finalized: Vec<u32>,
    pub has_ended: bool,
}

#[derive(Clone, Default)]
pub struct Ledger {
    pub mailbox: Mailbox,
    entries: Arc<Mutex<Entries>>,
}

impl Ledger {
    pub fn entries(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap()
    }

    fn enter_block(&self) -> usize {
        let finalized = &mut self.entries().finalized;
        finalized.push(0);
        finalized.len() - 1
    }
}

reactive! {
    async machine Trail(script: Vec<Step>, ledger: Ledger) {
        input event number: u32;
        input level hold;
        output event word;
        output level lamp;

        for index: usize in 0..script.len() {
            let block: usize = ledger.enter_block();
            finalize {
                if block % 3 == 0 {
                    emit word;
                }
                ledger.entries().finalized[block] += 1;
            }
            let step: Step = script[index];
            match step {
                Step::Speak => {
                    emit word;
                }
                Step::Sleep(millis) => {
                    await timer(ms(millis));
                }
                Step::Pauses(count) => {
                    repeat count { pause; }
                }
                Step::AwaitInput => {
                    await number;
                }
                Step::Receive { patience } => {
                    watching timer(ms(patience)) {
                        let message: u32 = await future(ledger.mailbox.receive());
                        ledger.entries().messages.push(message);
                    }
                }
                Step::ReceiveUnlessHeld => {
                    suspend hold {
                        let message: u32 = await future(ledger.mailbox.receive());
                        ledger.entries().messages.push(message);
                    }
                }
                Step::Hesitate => {
                    extern future(hesitate());
                }
                Step::ReceiveInInstant => {
                    let message: u32 = extern future(ledger.mailbox.receive());
                    ledger.entries().messages.push(message);
                }
                Step::Shine(millis) => {
                    watching timer(ms(millis)) { sustain lamp; }
                }
            }
        }
    }

    /// Runs `scripts` side by side, until `last` has ended.
    pub async machine Troupe(scripts: Vec<Vec<Step>>, last: Vec<Step>, ledger: Ledger) {
        input event number: u32;
        input level hold;
        output event word;
        output level lamp;

        par {
            every number in number { ledger.entries().inputs.push(number); }
        } or {
            pool trails: Vec<Trail> { number, hold, word, lamp };
            for index: usize in 0..scripts.len() {
                _ = spawn trails(Trail::new(scripts[index].clone(), ledger.clone()));
            }
            halt;
        } or {
            run Trail(last, ledger.clone()) { number, hold, word, lamp };
        }
        ledger.entries().has_ended = true;
    }
}

impl Troupe {
    pub fn random(random: &mut Rng, ledger: &Ledger) -> Self {
        let trails = random.usize(..4);
        let mut script = || Vec::from_iter((0..random.usize(1..150)).map(|_| Step::random(random)));
        Self::new((0..trails).map(|_| script()).collect(), script(), ledger.clone())
    }
}
