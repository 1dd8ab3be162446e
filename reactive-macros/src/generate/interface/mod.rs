//! The items that users, hosts and other machines see.

pub mod body;
pub mod checks;
pub mod closures;
pub mod diagram;
pub mod enums;
pub mod exports;
pub mod hearing;
pub mod holding;
pub mod item;
pub mod part;
pub mod ports;
pub mod signature;
