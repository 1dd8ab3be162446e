//! Plays a duel between two processes over a bad link, and compares the machines that they end with.
//!
//! Without arguments this is the referee, which starts itself once as `left` and once as `right`.
//! A player prints its address, reads that of the other, plays, and prints a report in JSON. Only
//! keys and checksums pass between the players.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::{env, thread};

use anyhow::{Context, Result, bail, ensure};
use ggrs::Frame;
use serde::{Deserialize, Serialize};

use rollback::duel::{Duel, Side};
use rollback::link::{Faults, Link};
use rollback::peer::{Peer, Settings};
use rollback::player;
use rollback::simulation::{FRAME, Played};

const FRAMES: usize = 100;
const SEED: u32 = 1;

/// How one player saw the game.
#[derive(Serialize, Deserialize)]
struct Report {
    hits: Vec<(Frame, Side)>,
    duel: Duel,
    rollbacks: u32,
}

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.as_slice() {
        [] => referee(),
        [side] if side == "left" => play(Side::Left),
        [side] if side == "right" => play(Side::Right),
        _ => bail!("usage: rollback [left|right]"),
    }
}

fn play(side: Side) -> Result<()> {
    let link = Link::open(Faults { percent_lost: 10, delay: 1..=4, seed: side as u64 })?;
    println!("{}", link.address()?);
    let other = read_line(&mut io::stdin().lock())?;
    let other = other.parse().with_context(|| format!("`{other}` is not an address"))?;
    let mut peer = Peer::new(Settings::new(side), link, other)?;

    // The other side may need packets sent again after this one is done, so a player stays until
    // its standard input ends.
    let dismissal = thread::spawn(|| io::copy(&mut io::stdin(), &mut io::sink()));
    let mut played = Vec::new();
    while played.len() < FRAMES {
        ensure!(!dismissal.is_finished(), "standard input ended before the game did");
        played.extend(peer.step(|frame| player::scripted(SEED, side, frame))?);
        thread::sleep(FRAME);
    }
    println!("{}", serde_json::to_string(&report(&played[..FRAMES], peer.rollbacks()))?);
    while !dismissal.is_finished() {
        peer.linger();
        thread::sleep(FRAME);
    }
    Ok(())
}

fn report(played: &[Played], rollbacks: u32) -> Report {
    let hits = played.iter().flat_map(|played| played.hits.iter().map(|&hit| (played.frame, hit)));
    Report { hits: hits.collect(), duel: played[played.len() - 1].duel.clone(), rollbacks }
}

fn referee() -> Result<()> {
    let (mut left, mut right) = (Process::start("left")?, Process::start("right")?);
    left.tell(&right.listen()?)?;
    right.tell(&left.listen()?)?;
    let reports = [left.report()?, right.report()?];
    left.dismiss()?;
    right.dismiss()?;

    for (side, Report { duel, rollbacks, .. }) in Side::BOTH.iter().zip(&reports) {
        let wounds = duel.wounds().context("the duel has ended")?;
        println!("{side:?} counts {wounds:?} wounds, and rolled back {rollbacks} times");
    }
    let [left, right] = reports;
    ensure!(left.hits == right.hits, "the hits differ: {:?} and {:?}", left.hits, right.hits);
    ensure!(left.duel == right.duel, "the machines differ: {:?} and {:?}", left.duel, right.duel);
    println!("After {FRAMES} frames both have this machine:");
    println!("{}", serde_json::to_string(&left.duel)?);
    Ok(())
}

/// A player, as the referee sees it. Dropping this closes its input, so it never stays behind.
struct Process {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Process {
    fn start(side: &str) -> Result<Self> {
        let mut command = Command::new(env::current_exe()?);
        let mut child = command.arg(side).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let output = BufReader::new(child.stdout.take().expect("it is piped"));
        Ok(Self { child, output })
    }

    fn tell(&mut self, line: &str) -> io::Result<()> {
        writeln!(self.child.stdin.as_mut().expect("it is piped"), "{line}")
    }

    fn listen(&mut self) -> Result<String> {
        read_line(&mut self.output).context("a player has stopped")
    }

    fn report(&mut self) -> Result<Report> {
        Ok(serde_json::from_str(&self.listen()?)?)
    }

    fn dismiss(mut self) -> Result<()> {
        // Waiting closes the child's input first.
        let status = self.child.wait()?;
        ensure!(status.success(), "a player ended with {status}");
        Ok(())
    }
}

fn read_line(from: &mut impl BufRead) -> Result<String> {
    Ok(from.lines().next().context("expected a line, but the input ended")??)
}
