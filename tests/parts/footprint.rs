//! A part costs its own size, and nothing is allocated for it.

use std::time::Duration;

use reactive_core::{Machine, reactive};
use reactive_no_std::{Panel, PanelInput};

/// The bit sets of the outer machine, with room for padding.
const OVERHEAD: usize = 16;

reactive! {
    machine Large -> u8 {
        let bytes: [u8; 1000] = [1; 1000];
        pause;
        bytes[0]
    }

    machine Single -> u8 {
        run Large() {}
    }

    machine Sequence -> u8 {
        run Large() {};
        run Large() {}
    }

    machine Parallel {
        par { run Large() {}; } and { run Large() {}; }
    }

    machine Member {
        input event tick;
        context sum: u64;

        every tick { *sum += 1; }
    }

    machine Crowd {
        input event tick;
        context sum: u64;

        pool members: [Member; 1000] { tick, sum: &mut *sum };
        repeat 1000 {
            let started = spawn members(Member::new());
            assert!(started.is_ok());
        }
        halt;
    }

    machine GrowingCrowd(size: u32) {
        input event tick;
        context sum: u64;

        pool members: Vec<Member> { tick, sum: &mut *sum };
        repeat size {
            let started = spawn members(Member::new());
            assert!(started.is_ok());
        }
        halt;
    }
}

fn assert_at_most<M>(bytes: usize) {
    assert!(size_of::<M>() <= bytes, "{} bytes, not {bytes}", size_of::<M>());
}

#[test]
fn a_part_costs_its_own_size() {
    assert_at_most::<Single>(size_of::<Large>() + OVERHEAD);
    assert_at_most::<Parallel>(2 * (size_of::<Large>() + OVERHEAD));
}

#[test]
fn parts_in_sequence_share_memory() {
    assert_at_most::<Sequence>(size_of::<Large>() + OVERHEAD);
}

#[test]
fn a_small_machine_in_a_pool_takes_eight_bytes() {
    assert_at_most::<Crowd>(8 * 1000);
}

#[test]
fn and_no_more_in_a_growing_pool() {
    for size in [1000, 1025, 4100] {
        let mut crowd = GrowingCrowd::new(size);
        let heap = allocation_counter::measure(|| _ = crowd.react_in(&mut 0, [], |_| {}));
        let bytes = heap.bytes_current + size_of::<GrowingCrowd>() as i64;
        assert!(bytes <= 8 * i64::from(size), "{bytes} bytes for {size} machines");
    }
}

#[test]
fn parts_fixed_pools_and_freezing_do_not_allocate() {
    let (mut sum, mut lamps) = (0, 0);
    let allocations = allocation_counter::measure(|| {
        Crowd::new().react_in(&mut sum, [CrowdInput::Tick; 3], |_| {});

        let mut panel = Panel::new();
        panel.react_in(&mut lamps, [PanelInput::Raw, PanelInput::Hold], |_| {});
        panel.react_in(&mut lamps, [], |_| {});
        panel.advance_in(&mut lamps, Duration::from_millis(60_020), |_| {});
    });
    assert_eq!((sum, lamps), (3000, 0b10));
    assert_eq!(allocations.count_total, 0);
}
