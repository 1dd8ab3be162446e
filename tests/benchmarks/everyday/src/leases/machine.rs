//! `leases` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{Call, LEASES, term};
use crate::{Program, note};

reactive! {
    /// Asks for renewal after each term, and gets it 30 ms later.
    machine Lease(id: u32) {
        output event renew: u32, renewed: u32;

        loop {
            await timer(term(id));
            emit renew(id);
            await 30ms;
            emit renewed(id);
        }
    }
}

macro_rules! leases_in {
    ($($places:tt)*) => {
        reactive! {
            machine Leases {
                output event renew: u32, renewed: u32;

                pool all: $($places)* { renew, renewed };
                for id: u32 in 0..LEASES { let _ = spawn all(Lease::new(id)); }
                halt;
            }
        }
    };
}

#[cfg(not(target_os = "none"))]
leases_in!(Vec<Lease>);
#[cfg(target_os = "none")]
leases_in!([Lease; LEASES as usize]);

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut leases = Leases::new();
    leases.react([], |_| {});
    move |elapsed: Call, sum: &mut u64| {
        leases.advance(elapsed, |output| match output {
            LeasesOutput::Renew(id) => note(sum, u64::from(id) * 2),
            LeasesOutput::Renewed(id) => note(sum, u64::from(id) * 2 + 1),
        });
    }
}
