use std::fs;

use tempfile::{TempDir, tempdir};

use crate::console::{Command, Console};
use crate::field::{Cell, Sprite};
use crate::game::GameInput::{Fire, Steer};

fn start() -> (Console, TempDir) {
    let directory = tempdir().unwrap();
    (Console::new(directory.path().join("save.json")), directory)
}

fn play(console: &mut Console, frames: u32) {
    (0..frames).for_each(|_| console.next_frame());
}

fn fire(console: &mut Console) {
    console.obey(Command::Play(Fire));
    console.next_frame();
}

fn bullets(console: &Console) -> usize {
    console.sprites().iter().filter(|sprite| matches!(sprite, Sprite::Bullet(_))).count()
}

fn invaders(console: &Console) -> usize {
    console.picture().matches("<o>").count()
}

#[test]
fn three_bullets_fly_at_most_and_free_their_places() {
    let (mut console, _directory) = start();
    console.obey(Command::Play(Steer(99)));
    for _ in 0..2 {
        (0..5).for_each(|_| fire(&mut console));
        assert_eq!(bullets(&console), 3);
        play(&mut console, 10);
        assert_eq!(bullets(&console), 0);
    }
    assert_eq!(invaders(&console), 6);
}

#[test]
fn a_hit_ends_that_bullet_alone() {
    let (mut console, _directory) = start();
    // By then the fleet is two rows down, so a bullet that went on would still be in sight.
    play(&mut console, 111);
    console.obey(Command::Play(Steer(-2)));
    fire(&mut console);
    play(&mut console, 4);
    fire(&mut console);
    play(&mut console, 4);
    assert_eq!((invaders(&console), bullets(&console)), (6, 2));
    play(&mut console, 1);
    assert_eq!((invaders(&console), bullets(&console)), (5, 1));
}

#[test]
fn doing_nothing_loses_and_firing_on_wins() {
    for (fires, banner) in [(false, "GAME OVER"), (true, "YOU WIN")] {
        let (mut console, _directory) = start();
        for round in 0..400 {
            if fires {
                console.obey(Command::Play(Steer(if round / 8 % 2 == 0 { 2 } else { -2 })));
                console.obey(Command::Play(Fire));
            }
            play(&mut console, 4);
        }
        assert!(console.sprites().contains(&Sprite::Banner(banner)), "{}", console.picture());
        assert_eq!(bullets(&console), 0);
    }
}

#[test]
fn the_moves_of_one_frame_add_up_and_come_before_its_one_shot() {
    let (mut console, _directory) = start();
    for input in [Fire, Steer(2), Fire, Steer(3)] {
        console.obey(Command::Play(input));
    }
    play(&mut console, 1);
    let shots = Vec::from_iter(console.game.bullets().filter_map(|bullet| bullet.at()));
    assert_eq!(shots, [&Cell { column: 25, row: 12 }]);
}

#[test]
fn a_pause_stops_everything_and_costs_no_timer_any_time() {
    let ((mut paused, _directory), (mut steady, _other)) = (start(), start());
    fire(&mut paused);
    fire(&mut steady);
    // The frame that brings the pause is the last to run, and the one that lifts it does not run.
    paused.obey(Command::Pause);
    play(&mut paused, 1);
    play(&mut steady, 1);
    for _ in 0..101 {
        paused.obey(Command::Play(Steer(1)));
        fire(&mut paused);
        assert_eq!(paused.sprites(), [steady.sprites(), vec![Sprite::Banner("PAUSED")]].concat());
    }
    paused.obey(Command::Pause);
    for _ in 0..40 {
        play(&mut paused, 1);
        assert_eq!(paused.sprites(), steady.sprites());
        play(&mut steady, 1);
    }
}

#[test]
fn a_game_saved_in_a_pause_goes_on_when_it_is_loaded() {
    let (mut console, _directory) = start();
    fire(&mut console);
    console.obey(Command::Pause);
    play(&mut console, 3);
    [Command::Save, Command::Pause, Command::Load].into_iter().for_each(|it| console.obey(it));
    play(&mut console, 11);
    assert_eq!(bullets(&console), 1, "{}", console.message);
    play(&mut console, 1);
    assert_eq!(bullets(&console), 0);
}

#[test]
fn rewinding_goes_back_a_second_but_not_beyond_the_start() {
    let (mut console, _directory) = start();
    let first = console.picture();
    play(&mut console, 6);
    fire(&mut console);
    let earlier = console.game.clone();
    play(&mut console, 20);
    assert!(console.game != earlier);

    console.obey(Command::Rewind);
    assert!(console.game == earlier);
    for message in ["Went back 350ms.", "Went back 0ns."] {
        console.obey(Command::Rewind);
        assert_eq!((console.picture(), &*console.message), (first.clone(), message));
    }
}

#[test]
fn a_loaded_game_goes_on_as_the_saved_one_does() {
    let (mut saved, directory) = start();
    saved.obey(Command::Play(Fire));
    play(&mut saved, 5);
    saved.obey(Command::Save);

    let mut loaded = Console::new(directory.path().join("save.json"));
    loaded.obey(Command::Load);
    assert_eq!(bullets(&loaded), 1, "{}", loaded.message);
    for _ in 0..40 {
        assert_eq!(loaded.picture(), saved.picture());
        play(&mut saved, 1);
        play(&mut loaded, 1);
    }
}

#[test]
fn a_missing_or_damaged_file_leaves_the_game_as_it_is() {
    let (mut console, directory) = start();
    let file = directory.path().join("save.json");
    console.obey(Command::Load);
    assert!(console.message.starts_with("Cannot load"), "{}", console.message);

    console.obey(Command::Save);
    let bytes = fs::read(&file).unwrap();
    fs::write(&file, &bytes[..bytes.len() / 2]).unwrap();
    play(&mut console, 9);
    let before = console.game.clone();
    console.obey(Command::Load);
    assert!(console.message.starts_with("Cannot load"), "{}", console.message);
    assert!(console.game == before);
}

#[test]
fn the_scenario_shows_what_its_captions_say() {
    let mut out = Vec::new();
    crate::scenario(&mut out).unwrap();
    let out = String::from_utf8(out).unwrap();
    let pictures: Vec<_> = out.split(['┌', '┘']).skip(1).step_by(2).collect();
    let invaders: Vec<_> = pictures.iter().map(|picture| picture.matches("<o>").count()).collect();
    assert_eq!(invaders, [6, 4, 6, 6]);
    assert_eq!(pictures[0].matches('|').count(), 2);
    assert_eq!(pictures[0], pictures[3]);
}
