//! The queue for interrupt handlers.

use reactive_core::host::{InputQueue, QueueFull};

use crate::support::Task;

#[test]
fn an_overflow_keeps_the_old_inputs_and_is_reported_to_both_sides() {
    let queue = InputQueue::<u8, 2>::new();
    let pushed = [1, 2, 3, 4].map(|input| queue.push(input));
    assert_eq!(pushed, [Ok(()), Ok(()), Err(QueueFull(3)), Err(QueueFull(4))]);
    assert_eq!([queue.take_overflows(), queue.take_overflows()], [2, 0]);
    assert_eq!((queue.pop(), queue.push(5)), (Some(1), Ok(())));
    assert!(queue.drain().eq([2, 5]));
}

#[test]
fn draining_ends_although_the_queue_is_refilled() {
    let queue = InputQueue::<u8, 2>::new();
    queue.push(1).and(queue.push(2)).unwrap();
    assert!(queue.drain().inspect(|input| queue.push(input + 10).unwrap()).eq([1, 2]));
    assert_eq!(queue.drain().next(), Some(11));
    assert_eq!((queue.len(), queue.pop()), (1, Some(12)));
}

#[test]
fn a_push_wakes_the_task_that_polled_last() {
    let (queue, first, second) = (InputQueue::<u8, 2>::new(), Task::new(), Task::new());
    assert!(first.drain(&mut &queue).is_empty() && second.drain(&mut &queue).is_empty());
    queue.push(7).unwrap();
    assert_eq!(second.drain(&mut &queue), [7]);
}
