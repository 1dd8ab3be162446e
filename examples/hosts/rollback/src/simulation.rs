//! Does what `ggrs` asks of a game: save it, load it, and run one frame.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::SocketAddr;
use std::time::Duration;

use ggrs::{Frame, GgrsRequest};
use reactive_core::Machine;

use crate::duel::{Duel, DuelInput, DuelOutput, Side};
use crate::player::Keys;

/// The logical length of a frame. Both sides use this, whatever their own clocks say.
pub const FRAME: Duration = Duration::from_millis(20);

/// The types that `ggrs` works with.
pub struct Types;

impl ggrs::Config for Types {
    type Input = Keys;
    type InputPredictor = ggrs::PredictRepeatLast;
    type State = Duel;
    type Address = SocketAddr;
}

/// A frame that has run.
#[derive(Debug, PartialEq)]
pub struct Played {
    pub frame: Frame,
    /// Who was hit in it.
    pub hits: Vec<Side>,
    /// The machine after it.
    pub duel: Duel,
}

/// A machine that runs ahead on guesses, and the frames that may yet be taken back.
pub struct Simulation {
    duel: Duel,
    next_frame: Frame,
    unconfirmed: VecDeque<Played>,
    rollbacks: u32,
}

impl Simulation {
    pub fn new(duel: Duel) -> Self {
        Self { duel, next_frame: 0, unconfirmed: VecDeque::new(), rollbacks: 0 }
    }

    pub fn obey(&mut self, request: GgrsRequest<Types>) {
        match request {
            GgrsRequest::SaveGameState { cell, frame } => {
                cell.save(frame, Some(self.duel.clone()), Some(checksum(&self.duel)));
            }
            GgrsRequest::LoadGameState { cell, frame } => {
                self.duel = cell.load().expect("ggrs loads only what it had saved");
                self.next_frame = frame;
                self.unconfirmed.retain(|played| played.frame < frame);
                self.rollbacks += 1;
            }
            GgrsRequest::AdvanceFrame { inputs } => self.play(inputs[0].0, inputs[1].0),
        }
    }

    /// Runs one frame, which is one instant of the machine.
    pub fn play(&mut self, left: Keys, right: Keys) {
        let inputs = [
            DuelInput::LeftFire(left.fire),
            DuelInput::LeftShield(left.shield),
            DuelInput::RightFire(right.fire),
            DuelInput::RightShield(right.shield),
        ];
        let mut hits = Vec::new();
        self.duel.tick(FRAME, inputs, |DuelOutput::Hit(side)| hits.push(side));

        let (frame, duel) = (self.next_frame, self.duel.clone());
        self.unconfirmed.push_back(Played { frame, hits, duel });
        self.next_frame += 1;
    }

    /// Hands over the frames up to and including `last`, which no rollback will reach.
    pub fn confirm(&mut self, last: Frame) -> Vec<Played> {
        let count = self.unconfirmed.partition_point(|played| played.frame <= last);
        self.unconfirmed.drain(..count).collect()
    }

    /// How often the machine has been set back.
    pub fn rollbacks(&self) -> u32 {
        self.rollbacks
    }
}

/// The same in any process of one build. Between builds or platforms, hash a snapshot instead.
fn checksum(duel: &Duel) -> u128 {
    let mut hasher = DefaultHasher::new();
    duel.hash(&mut hasher);
    hasher.finish().into()
}
