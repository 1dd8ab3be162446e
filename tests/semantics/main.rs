//! What the statements mean, and how a host sees a machine.

mod control_flow;
mod departures;
mod events;
mod finalizers;
mod footprint;
mod host_api;
mod papers;
mod preemption;
mod scenario;
mod signals;
mod timers;
