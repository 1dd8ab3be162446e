//! Drivers, which connect a machine to real inputs and a real clock.
