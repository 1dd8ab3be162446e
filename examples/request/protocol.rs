//! The protocol, which knows nothing of sockets or of the real time.

use std::time::Duration;

use reactive_core::reactive;

pub const ATTEMPTS: u32 = 4;
pub const FIRST_TIMEOUT: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Packet {
    Ask {
        id: u32,
        number: u32,
    },
    Answer {
        id: u32,
        square: u64,
    },
    /// The client no longer wants the answer.
    Withdraw {
        id: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    TimedOut,
    Cancelled,
}

reactive! {
    /// Asks for the square of `number`, and waits twice as long after each attempt.
    pub machine Request(id: u32, number: u32) -> Result<u64, Failure> {
        input event received: Packet, cancel;
        output event send: Packet;

        let mut answered: bool = false;
        // This covers the time-out, the cancellation and a shutdown of the driver.
        finalize {
            if !answered {
                emit send(Packet::Withdraw { id });
            }
        }

        par {
            await Packet::Answer { id: asked, square } in received if asked == id;
            answered = true;
            Ok(square)
        } or {
            let mut timeout: Duration = FIRST_TIMEOUT;
            repeat ATTEMPTS {
                emit send(Packet::Ask { id, number });
                await timer(timeout);
                timeout *= 2;
            }
            Err(Failure::TimedOut)
        } or {
            await cancel;
            Err(Failure::Cancelled)
        }
    }
}

#[cfg(test)]
mod tests {
    use reactive_core::{Machine, Status, host};

    use super::RequestInput::{Cancel, Received};
    use super::*;

    const ASK: Packet = Packet::Ask { id: 7, number: 12 };
    const ANSWER: Packet = Packet::Answer { id: 7, square: 144 };
    const WITHDRAW: Packet = Packet::Withdraw { id: 7 };

    /// The packets sent, each with its millisecond.
    type Sent = Vec<(u32, Packet)>;

    fn play(script: &[(u32, RequestInput)]) -> (Sent, Option<Result<u64, Failure>>) {
        let (mut request, mut sent) = (Request::new(7, 12), Vec::new());
        for now in 0..2_000 {
            let elapsed = Duration::from_millis(now.min(1).into());
            let inputs = script.iter().filter(|(at, _)| *at == now).map(|(_, input)| *input);
            host::update(&mut request, elapsed, inputs, |RequestOutput::Send(packet)| {
                sent.push((now, packet));
            });
        }
        (sent, request.take_result())
    }

    #[test]
    fn an_answer_ends_the_request() {
        assert_eq!(play(&[(49, Received(ANSWER))]), (vec![(0, ASK)], Some(Ok(144))));
    }

    #[test]
    fn silence_doubles_the_wait_and_then_times_out() {
        let sent = vec![(0, ASK), (50, ASK), (150, ASK), (350, ASK), (750, WITHDRAW)];
        assert_eq!(play(&[]), (sent, Some(Err(Failure::TimedOut))));
    }

    #[test]
    fn other_packets_neither_answer_nor_restart_the_wait() {
        let stray = Packet::Answer { id: 6, square: 1 };
        let script = [(30, Received(stray)), (40, Received(ASK)), (60, Received(ANSWER))];
        assert_eq!(play(&script), (vec![(0, ASK), (50, ASK)], Some(Ok(144))));
    }

    #[test]
    fn a_cancellation_withdraws_the_request() {
        let sent = vec![(0, ASK), (50, ASK), (70, WITHDRAW)];
        let script = [(70, Cancel), (80, Received(ANSWER))];
        assert_eq!(play(&script), (sent, Some(Err(Failure::Cancelled))));
    }

    #[test]
    fn a_shutdown_withdraws_the_request() {
        let (mut request, mut sent) = (Request::new(7, 12), Vec::new());
        assert_eq!(request.react([], |output| sent.push(output)), Status::Waiting);
        request.abort(|output| sent.push(output));
        assert_eq!(sent, [ASK, WITHDRAW].map(RequestOutput::Send));
    }
}
