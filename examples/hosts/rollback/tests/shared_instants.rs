//! Whatever the network does, both sides get the game that one machine would have played alone.
//!
//! `ggrs` resends by the wall clock, so the packets differ from run to run. Nothing that is asserted
//! here depends on them.

use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use ggrs::{Frame, GgrsError, GgrsRequest, SessionBuilder};

use rollback::duel::{Duel, Side};
use rollback::link::{Faults, Link};
use rollback::peer::{Peer, Settings};
use rollback::player::{Keys, scripted};
use rollback::simulation::{Played, Simulation, Types};

const FRAMES: Frame = 200;
const PERFECT: Faults = Faults { percent_lost: 0, delay: 0..=0, seed: 0 };

/// The game with no network, no guess and no rollback.
fn alone(frames: Frame, keys: impl Fn(Side, Frame) -> Keys) -> Vec<Played> {
    let mut simulation = Simulation::new(Duel::default());
    for frame in 0..frames {
        simulation.play(keys(Side::Left, frame), keys(Side::Right, frame));
    }
    simulation.confirm(frames)
}

fn scripted_alone(seed: u32, frames: Frame) -> Vec<Played> {
    let played = alone(frames, |side, frame| scripted(seed, side, frame));
    let wounds = played.last().unwrap().duel.wounds().unwrap();
    assert!(wounds.iter().all(|&count| count > 0), "seed {seed} makes too dull a game");
    played
}

/// Has `ggrs` roll back seven frames in every frame, and compare the checksums.
fn sync_test(
    seed: u32,
    mut obey: impl FnMut(&mut Simulation, GgrsRequest<Types>),
) -> Result<Vec<Played>, GgrsError> {
    let mut session = SessionBuilder::new().with_check_distance(7).start_synctest_session()?;
    let mut simulation = Simulation::new(Duel::default());
    for frame in 0..FRAMES {
        for side in Side::BOTH {
            session.add_local_input(side as usize, scripted(seed, side, frame))?;
        }
        session.advance_frame()?.into_iter().for_each(|request| obey(&mut simulation, request));
    }
    Ok(simulation.confirm(FRAMES))
}

fn connect(settings: [Settings; 2], faults: &Faults) -> Result<[Peer; 2]> {
    let left_link = Link::open(faults.clone())?;
    let right_link = Link::open(Faults { seed: !faults.seed, ..faults.clone() })?;
    let (left_address, right_address) = (left_link.address()?, right_link.address()?);
    let [left, right] = settings;
    Ok([Peer::new(left, left_link, right_address)?, Peer::new(right, right_link, left_address)?])
}

/// Lets the peers take turns until both are certain of `FRAMES` frames.
fn together(seed: u32, peers: &mut [Peer; 2]) -> Result<[Vec<Played>; 2]> {
    let mut games = [Vec::new(), Vec::new()];
    while games.iter().any(|game| game.len() < FRAMES as usize) {
        for ((side, peer), game) in Side::BOTH.into_iter().zip(&mut *peers).zip(&mut games) {
            game.extend(peer.step(|frame| scripted(seed, side, frame))?);
        }
        thread::sleep(Duration::from_micros(200));
    }
    games.iter_mut().for_each(|game| game.truncate(FRAMES as usize));
    Ok(games)
}

#[test]
fn shots_fired_in_one_instant_hit_in_one_instant_unless_a_shield_is_up() {
    let hits = |right_shield_from: Frame| -> Vec<(Frame, Vec<Side>)> {
        let played = alone(30, |side, frame| Keys {
            fire: frame == 0,
            shield: side == Side::Right && frame >= right_shield_from,
        });
        let hits = played.into_iter().map(|played| (played.frame, played.hits));
        hits.filter(|(_, hits)| !hits.is_empty()).collect()
    };
    assert_eq!(hits(20), [(20, vec![Side::Right, Side::Left])]);
    assert_eq!(hits(19), [(20, vec![Side::Left])]);
}

#[test]
fn the_machine_passes_the_sync_test() {
    for seed in 0..8 {
        assert_eq!(sync_test(seed, Simulation::obey).unwrap(), scripted_alone(seed, FRAMES));
    }
}

#[test]
fn the_sync_test_notices_a_machine_that_is_not_set_back() {
    let outcome = sync_test(0, |simulation, request| {
        if !matches!(request, GgrsRequest::LoadGameState { .. }) {
            simulation.obey(request);
        }
    });
    assert!(matches!(outcome, Err(GgrsError::MismatchedChecksum { .. })), "{outcome:?}");
}

#[test]
fn late_lost_and_reordered_packets_change_nothing() {
    let networks = [(0, 3..=3), (0, 1..=12), (10, 1..=4), (30, 1..=6)];
    thread::scope(|scope| {
        for (seed, (percent_lost, delay)) in (0..12).zip(networks.into_iter().cycle()) {
            scope.spawn(move || {
                let faults = Faults { percent_lost, delay, seed: seed.into() };
                let mut peers = connect(Side::BOTH.map(Settings::new), &faults).unwrap();
                let expected = scripted_alone(seed, FRAMES);
                for game in together(seed, &mut peers).unwrap() {
                    assert_eq!(game, expected, "{faults:?}");
                }
                // A peer that lags far enough behind never has to guess.
                assert!(peers.iter().any(|peer| peer.rollbacks() > 0), "{faults:?}");
            });
        }
    });
}

#[test]
fn peers_that_never_guess_play_the_same_game() {
    let settings = Side::BOTH.map(|side| Settings { guesses: 0, ..Settings::new(side) });
    let mut peers = connect(settings, &Faults { delay: 1..=3, ..PERFECT }).unwrap();
    for game in together(0, &mut peers).unwrap() {
        assert_eq!(game, scripted_alone(0, FRAMES));
    }
    assert!(peers.iter().all(|peer| peer.rollbacks() == 0));
}

#[test]
fn peers_with_different_machines_are_told_so() {
    let slower = Settings { duel: Duel::new(Duration::from_secs(1)), ..Settings::new(Side::Right) };
    let mut peers = connect([Settings::new(Side::Left), slower], &PERFECT).unwrap();
    let error = together(0, &mut peers).unwrap_err();
    assert_eq!(error.to_string(), "the two machines differ at frame 10");
}

#[test]
fn a_peer_that_gets_no_answer_gives_up() {
    let patience = Duration::from_millis(50);
    let settings = Side::BOTH.map(|side| Settings { patience, ..Settings::new(side) });
    let mut peers = connect(settings, &Faults { percent_lost: 100, ..PERFECT }).unwrap();
    let error = together(0, &mut peers).unwrap_err();
    assert_eq!(error.to_string(), "the other player does not answer");
}

#[test]
fn two_processes_end_with_the_machine_of_a_game_played_alone() {
    let mut referee = Command::new(env!("CARGO_BIN_EXE_rollback"));
    let output = referee.stderr(Stdio::inherit()).output().unwrap();
    assert!(output.status.success());

    let printed = String::from_utf8(output.stdout).unwrap();
    let agreed: Duel = serde_json::from_str(printed.lines().last().unwrap()).unwrap();
    assert_eq!(agreed, scripted_alone(1, 100).pop().unwrap().duel);
}
