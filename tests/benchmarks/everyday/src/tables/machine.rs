//! `tables` in `reactive!`.

use reactive_core::{Machine, reactive};

use super::{Call, TABLES, Ticket};
use crate::{Program, note};

reactive! {
    /// Runs up a bill until a payment covers it.
    machine Table(number: u32) {
        input event order: Ticket, pay: Ticket;
        context sum: u64;

        loop {
            await first in order if first.table == number;
            let mut bill: u32 = first.amount;
            watching paid in pay if paid.table == number && paid.amount >= bill {
                every more in order if more.table == number { bill += more.amount / 8; }
            } else {
                note(sum, u64::from(paid.amount - bill));
            }
        }
    }
}

macro_rules! restaurant_in {
    ($($places:tt)*) => {
        reactive! {
            /// All the tables.
            pub machine Restaurant {
                input event order: Ticket, pay: Ticket;
                context sum: u64;

                pool tables: $($places)* { order, pay, sum: &mut *sum };
                for number: u32 in 0..TABLES { let _ = spawn tables(Table::new(number)); }
                halt;
            }
        }
    };
}

#[cfg(not(target_os = "none"))]
restaurant_in!(Vec<Table>);
#[cfg(target_os = "none")]
restaurant_in!([Table; TABLES as usize]);

/// Starts the machine.
pub fn boot() -> impl Program<Call> {
    let mut restaurant = Restaurant::new();
    restaurant.react_in(&mut 0, [], |_| {});
    move |input: Call, sum: &mut u64| {
        restaurant.react_in(sum, [input], |_| {});
    }
}
