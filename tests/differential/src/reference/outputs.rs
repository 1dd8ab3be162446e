//! What the host hears from the ports of the outermost machine.

use std::{collections::BTreeMap, fmt::Display};

use super::{
    term::Emission,
    world::{Place, World},
};
use crate::{
    program::{Channel, Direction, Kind, Payload},
    trace,
};

pub struct Outputs<'p> {
    ports: BTreeMap<Place, &'p Channel>,
    /// The value of each level after the last instant. Off is 0 and on is 1.
    reported: BTreeMap<Place, i32>,
}

impl<'p> Outputs<'p> {
    /// The index of a port is its place.
    pub fn new(ports: &'p [Channel]) -> Self {
        let ports = ports.iter().enumerate().filter(|(_, port)| port.direction != Direction::Input);
        Self { ports: ports.collect(), reported: BTreeMap::new() }
    }

    /// Does nothing for an event that is no output.
    pub fn report_event(&self, event: Place, value: i32) {
        if let Some(port) = self.ports.get(&event) {
            report(port, value);
        }
    }

    /// The signals that were present and the levels that have changed, in declaration order.
    pub fn report_instant(&mut self, sustained: &[Emission], world: &World) {
        for (&place, port) in &self.ports {
            let Kind::Level { rest } = port.kind else {
                if world.is_present(place) {
                    report(port, world.get(place));
                }
                continue;
            };
            let last = sustained.iter().rfind(|emission| emission.signal == place);
            let (rest, value) = match port.payload {
                Payload::None => (0, last.is_some().into()),
                _ => (rest, last.map_or(rest, |emission| emission.value)),
            };
            if self.reported.insert(place, value).unwrap_or(rest) != value {
                report(port, value);
            }
        }
    }
}

/// Writes what `Debug` gives for the variant.
fn report(port: &Channel, value: i32) {
    let variant = port.name.to_string().to_uppercase();
    let with = |payload: &dyn Display| trace::note(format_args!("{variant}({payload})"));
    match port.payload {
        Payload::None if port.is_level() => with(&(value == 1)),
        Payload::None => trace::note(format_args!("{variant}")),
        _ => with(&value),
    }
}
