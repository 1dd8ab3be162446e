//! Machines inside machines.

mod least_wait;
mod lookup;
mod nested;
mod part;
mod pool;
mod ports;

pub use least_wait::*;
pub use lookup::*;
pub use nested::*;
pub use part::*;
pub use pool::*;
pub use ports::*;
