//! `tables` as a loop over the places of a pool, any of which may have any number.

use super::{Call, RestaurantInput, TABLES};
use crate::{Program, note};

/// A table's number, and its bill if it has guests.
type Place = Option<(u32, Option<u32>)>;

#[cfg(not(target_os = "none"))]
struct Restaurant(Vec<Place>);
#[cfg(target_os = "none")]
struct Restaurant([Place; TABLES as usize]);

impl Restaurant {
    fn new() -> Self {
        let table = |number| Some((number, None));
        #[cfg(not(target_os = "none"))]
        let places = (0..TABLES).map(table).collect();
        #[cfg(target_os = "none")]
        let places = core::array::from_fn(|number| table(number as u32));
        Self(places)
    }

    fn call(&mut self, input: Call, sum: &mut u64) {
        let (RestaurantInput::Order(ticket) | RestaurantInput::Pay(ticket)) = input;
        for (_, bill) in self.0.iter_mut().flatten().filter(|(number, _)| *number == ticket.table) {
            match (input, *bill) {
                (RestaurantInput::Order(_), None) => *bill = Some(ticket.amount),
                (RestaurantInput::Order(_), Some(so_far)) => {
                    *bill = Some(so_far + ticket.amount / 8)
                }
                (RestaurantInput::Pay(_), Some(due)) if ticket.amount >= due => {
                    note(sum, u64::from(ticket.amount - due));
                    *bill = None;
                }
                (RestaurantInput::Pay(_), _) => {}
            }
        }
    }
}

/// Starts the program.
pub fn boot() -> impl Program<Call> {
    let mut restaurant = Restaurant::new();
    move |call, sum: &mut u64| restaurant.call(call, sum)
}
