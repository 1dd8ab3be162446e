//! `abro` as a hierarchical state machine.

use harness::{Workload, play};
use peers::Button;
use statig::{blocking::InitializedStateMachine, prelude::*};

struct Abro;

#[state_machine(initial = "State::needs_both()")]
impl Abro {
    #[superstate]
    fn running(event: &Button) -> Outcome<State> {
        match event {
            Button::Reset => Transition(State::needs_both()),
            _ => Handled,
        }
    }

    #[state(superstate = "running")]
    fn needs_both(event: &Button) -> Outcome<State> {
        match event {
            Button::A => Transition(State::needs_b()),
            Button::B => Transition(State::needs_a()),
            Button::Reset => Super,
        }
    }

    #[state(superstate = "running")]
    fn needs_a(context: &mut u64, event: &Button) -> Outcome<State> {
        report_on(Button::A, *event, context)
    }

    #[state(superstate = "running")]
    fn needs_b(context: &mut u64, event: &Button) -> Outcome<State> {
        report_on(Button::B, *event, context)
    }

    #[state(superstate = "running")]
    fn reported() -> Outcome<State> {
        Super
    }
}

fn report_on(needed: Button, pressed: Button, sum: &mut u64) -> Outcome<State> {
    if pressed != needed {
        return Super;
    }
    *sum += 1;
    Transition(State::reported())
}

struct Host(InitializedStateMachine<Abro>);

impl Workload for Host {
    type Input = Button;

    fn input(random: u32) -> Button {
        Button::random(random)
    }

    fn step(&mut self, button: Button, sum: &mut u64) {
        self.0.handle_with_context(&button, sum);
    }
}

fn main() {
    play(|sum| Host(Abro.uninitialized_state_machine().init_with_context(sum)));
}
