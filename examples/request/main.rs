//! A request protocol on tokio, over UDP on the loopback interface.
//!
//! The example starts its own peer, which drops packets. One request gets through at the third
//! attempt, one times out, and one is cancelled.

mod protocol;

use std::error::Error;
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::pin::pin;
use std::time::Duration;

use futures::{StreamExt, stream};
use protocol::{Failure, Packet, Request, RequestInput, RequestOutput};
use reactive_core::host::{Driver, TokioClock};
use tokio::net::UdpSocket;
use tokio::time::{Instant, sleep};

/// Longer than any packet.
const DATAGRAM: usize = 32;

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let cancel_soon = Some(Duration::from_millis(100));
    let scenes = [
        ("The peer drops two packets", 2, None, Ok(144)),
        ("The peer drops every packet", usize::MAX, None, Err(Failure::TimedOut)),
        ("The user gives up", usize::MAX, cancel_soon, Err(Failure::Cancelled)),
    ];
    for (id, (title, drops, cancel_after, expected)) in (1..).zip(scenes) {
        println!("{title}");
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let address = socket.local_addr()?;
        let peer = tokio::spawn(serve(socket, drops));
        let result = tokio::spawn(request(address, Request::new(id, 12), cancel_after)).await??;
        peer.abort();
        println!("  result: {result:?}\n");
        if result != expected {
            return Err(format!("expected {expected:?}").into());
        }
    }
    Ok(())
}

/// Connects a machine to a socket and to the clock.
async fn request(
    peer: SocketAddr,
    request: Request,
    cancel_after: Option<Duration>,
) -> io::Result<Result<u64, Failure>> {
    let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).await?;

    let received = stream::repeat(()).filter_map(|()| async {
        // UDP promises nothing, so an error is one more lost packet to the protocol.
        let packet = receive(&socket).await.inspect_err(|error| eprintln!("  {error}"));
        packet.ok().map(|(packet, _)| RequestInput::Received(packet))
    });
    let cancel = stream::iter(cancel_after).then(sleep).map(|()| RequestInput::Cancel);
    let inputs = pin!(stream::select(received, cancel));

    let start = Instant::now();
    let mut driver = Driver::new(request, inputs, TokioClock::new());
    while let Some(RequestOutput::Send(packet)) = driver.next().await {
        println!("  {:>4} ms  {packet:?}", start.elapsed().as_millis());
        send(&socket, packet, peer).await?;
    }
    Ok(driver.take_outcome().result.unwrap_or(Err(Failure::Cancelled)))
}

/// A peer that drops the first `drops` packets.
async fn serve(socket: UdpSocket, mut drops: usize) -> io::Result<()> {
    loop {
        let (packet, client) = receive(&socket).await?;
        if drops > 0 {
            drops -= 1;
        } else if let Packet::Ask { id, number } = packet {
            send(&socket, Packet::Answer { id, square: u64::from(number).pow(2) }, client).await?;
        }
    }
}

async fn send(socket: &UdpSocket, packet: Packet, to: SocketAddr) -> io::Result<()> {
    let datagram = postcard::to_stdvec(&packet).map_err(io::Error::other)?;
    socket.send_to(&datagram, to).await.map(drop)
}

async fn receive(socket: &UdpSocket) -> io::Result<(Packet, SocketAddr)> {
    let mut datagram = [0; DATAGRAM];
    let (length, from) = socket.recv_from(&mut datagram).await?;
    Ok((postcard::from_bytes(&datagram[..length]).map_err(io::Error::other)?, from))
}
