//! Doors in a world, run by a schedule.

use super::*;

#[test]
fn each_door_keeps_its_own_time() {
    let mut world = World::new();
    world.insert_resource(Delta(Duration::from_millis(500)));
    let mut schedule = Schedule::default();
    schedule.add_systems(run_doors);

    // One character for each frame.
    let visitors = ["#.............", "..#...#.......", ".............."];
    let expected = ["######........", "..##########..", ".............."];

    let doors = visitors.map(|_| world.spawn(Door(Automatic::new())).id());
    let mut opened = visitors.map(|_| String::new());
    for frame in 0..visitors[0].len() {
        for (door, visits) in doors.into_iter().zip(visitors) {
            world.get_mut::<Sensor>(door).unwrap().0 = visits.as_bytes()[frame] == b'#';
        }
        schedule.run(&mut world);
        for (door, opened) in doors.into_iter().zip(&mut opened) {
            opened.push(if world.entity(door).contains::<Open>() { '#' } else { '.' });
        }
    }
    assert_eq!(opened, expected);
}
