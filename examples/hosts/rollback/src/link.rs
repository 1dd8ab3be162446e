//! A UDP socket on the loopback interface, made as bad as a real network.
//!
//! A real game would use `ggrs::UdpNonBlockingSocket`, which listens on every interface.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::ops::RangeInclusive;

use ggrs::{Message, NonBlockingSocket};

/// What happens to the packets that arrive.
#[derive(Clone, Debug)]
pub struct Faults {
    pub percent_lost: u8,
    /// How long each is held back. This counts polls, not time, so a busy computer changes nothing.
    /// Packets with different delays overtake each other.
    pub delay: RangeInclusive<u64>,
    pub seed: u64,
}

pub struct Link {
    socket: UdpSocket,
    faults: Faults,
    random: fastrand::Rng,
    polls: u64,
    /// Each with the poll at which it is let through.
    held: Vec<(u64, SocketAddr, Message)>,
}

impl Link {
    /// Takes any free port.
    pub fn open(faults: Faults) -> io::Result<Self> {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0))?;
        socket.set_nonblocking(true)?;
        let random = fastrand::Rng::with_seed(faults.seed);
        Ok(Self { socket, faults, random, polls: 0, held: Vec::new() })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.socket.local_addr()
    }
}

// A packet that cannot be sent or read is one more lost packet, which `ggrs` makes up for.
impl NonBlockingSocket<SocketAddr> for Link {
    fn send_to(&mut self, message: &Message, to: &SocketAddr) {
        let packet = bincode::serialize(message).expect("a message is plain data");
        _ = self.socket.send_to(&packet, to);
    }

    fn receive_all_messages(&mut self) -> Vec<(SocketAddr, Message)> {
        self.polls += 1;
        let mut packet = [0; 4096];
        while let Ok((length, from)) = self.socket.recv_from(&mut packet) {
            let is_lost = self.random.u8(..100) < self.faults.percent_lost;
            if !is_lost && let Ok(message) = bincode::deserialize(&packet[..length]) {
                let due = self.polls + self.random.u64(self.faults.delay.clone());
                self.held.push((due, from, message));
            }
        }
        let due = self.held.extract_if(.., |(due, ..)| *due <= self.polls);
        due.map(|(_, from, message)| (from, message)).collect()
    }
}
