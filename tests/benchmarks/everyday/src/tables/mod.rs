//! A thousand tables, each of which picks its own orders and payments out of all that come.

pub mod hand;
pub mod machine;

pub use machine::RestaurantInput;

/// How many tables there are.
pub const TABLES: u32 = if cfg!(target_os = "none") { 32 } else { 1000 };

/// An order or a payment.
pub type Call = RestaurantInput;

/// A sum of money for one table.
#[derive(Clone, Copy)]
pub struct Ticket {
    /// The number of the table.
    pub table: u32,
    /// In cents.
    pub amount: u32,
}

/// The calls that are measured.
#[cfg(not(target_os = "none"))]
pub fn script(random: &mut crate::Random) -> Vec<Call> {
    let call = |_| {
        let ticket = Ticket { table: random.below(50) * 20, amount: random.below(100) };
        if random.below(2) == 0 {
            RestaurantInput::Order(ticket)
        } else {
            RestaurantInput::Pay(ticket)
        }
    };
    (0..600).map(call).collect()
}
