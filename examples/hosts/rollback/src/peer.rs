//! One player's end of a game: a `ggrs` session, and the copy of the machine that it steers.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use ggrs::{
    DesyncDetection, Frame, GgrsEvent, P2PSession, PlayerType, SessionBuilder, SessionState,
};

use crate::duel::{Duel, Side};
use crate::link::Link;
use crate::player::Keys;
use crate::simulation::{Played, Simulation, Types};

/// How a peer plays.
pub struct Settings {
    pub side: Side,
    /// The machine to start from. The other side needs an equal one.
    pub duel: Duel,
    /// How many frames it may run ahead on guesses. With 0 it waits for the other side's keys.
    pub guesses: usize,
    /// How long the other side may be silent.
    pub patience: Duration,
}

impl Settings {
    pub fn new(side: Side) -> Self {
        Self { side, duel: Duel::default(), guesses: 8, patience: Duration::from_secs(60) }
    }
}

pub struct Peer {
    side: Side,
    session: P2PSession<Types>,
    simulation: Simulation,
    /// `ggrs` itself would wait for ever for the first answer.
    connect_by: Instant,
}

impl Peer {
    pub fn new(settings: Settings, link: Link, other: SocketAddr) -> Result<Self> {
        let Settings { side, duel, guesses, patience } = settings;
        let session = SessionBuilder::new()
            .add_player(PlayerType::Local, side as usize)?
            .add_player(PlayerType::Remote(other), side.other() as usize)?
            .with_max_prediction_window(guesses)
            .with_desync_detection_mode(DesyncDetection::On { interval: 10 })
            .with_disconnect_timeout(patience)
            .start_p2p_session(link)?;
        let connect_by = Instant::now() + patience;
        Ok(Self { side, session, simulation: Simulation::new(duel), connect_by })
    }

    /// Runs the next frame with this player's `keys` for it, unless the other side is too far
    /// behind. Gives the frames that have become certain, each of them once and in order.
    pub fn step(&mut self, keys: impl FnOnce(Frame) -> Keys) -> Result<Vec<Played>> {
        if self.session.current_state() == SessionState::Synchronizing {
            ensure!(Instant::now() < self.connect_by, "the other player does not answer");
            self.session.poll_remote_clients();
            return Ok(Vec::new());
        }

        self.session.add_local_input(self.side as usize, keys(self.session.current_frame()))?;
        for request in self.session.advance_frame()? {
            self.simulation.obey(request);
        }
        for event in self.session.events() {
            match event {
                GgrsEvent::Disconnected { .. } => bail!("the other player has gone"),
                GgrsEvent::DesyncDetected { frame, .. } => {
                    bail!("the two machines differ at frame {frame}")
                }
                _ => {}
            }
        }
        Ok(self.simulation.confirm(self.session.confirmed_frame()))
    }

    /// Plays no further, but sends again what the other side still lacks.
    pub fn linger(&mut self) {
        self.session.poll_remote_clients();
    }

    pub fn rollbacks(&self) -> u32 {
        self.simulation.rollbacks()
    }
}
