//! A machine as a `bevy_ecs` component: each door has its own, and one system runs them all.

use std::time::Duration;

use bevy_ecs::prelude::*;
use reactive_core::{Machine, reactive};

reactive! {
    /// Opens for a visitor, and closes once nobody has been near for two seconds.
    pub machine Automatic {
        input level near;
        output level open;

        loop {
            await near;
            par {
                sustain open;
            } or {
                loop {
                    await !near;
                    watching near {
                        await 2s;
                        break;
                    }
                }
            }
        }
    }
}

#[derive(Component)]
#[require(Sensor)]
pub struct Door(pub Automatic);

/// Whether somebody is near. Other systems write it.
#[derive(Component, Default)]
pub struct Sensor(pub bool);

/// Marks a door that is open. Other systems query for it.
#[derive(Component)]
pub struct Open;

/// The length of this frame. With all of Bevy, use `Time::delta`.
#[derive(Resource)]
pub struct Delta(pub Duration);

pub fn run_doors(
    delta: Res<Delta>,
    mut doors: Query<(Entity, &mut Door, &Sensor)>,
    mut commands: Commands,
) {
    for (entity, mut door, sensor) in &mut doors {
        door.0.tick(delta.0, [AutomaticInput::Near(sensor.0)], |output| match output {
            AutomaticOutput::Open(true) => _ = commands.entity(entity).insert(Open),
            AutomaticOutput::Open(false) => _ = commands.entity(entity).remove::<Open>(),
        });
    }
}

#[cfg(test)]
mod tests;
