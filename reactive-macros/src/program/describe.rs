//! Reactive statements as text, for `Debug`, diagrams and messages.

use super::{ChannelId, Condition, Guard, Program, Timer, Trigger};
use crate::syntax::tokens::plain_name;

const UNITS: [(&str, u64); 6] = [
    ("h", 3_600_000_000_000),
    ("min", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

/// What follows the name of a signal or an event that has this guard.
pub fn guard_text(guard: Option<&Guard>) -> &'static str {
    if guard.is_some_and(|it| it.can_refuse) { " if …" } else { "" }
}

impl Program {
    pub fn channel_name(&self, channel: ChannelId) -> String {
        plain_name(&self.channels[channel].name)
    }

    pub fn condition_text(&self, condition: &Condition) -> String {
        let operand = |part: &Condition| match part {
            Condition::All(_) | Condition::Any(_) => format!("({})", self.condition_text(part)),
            _ => self.condition_text(part),
        };
        let join = |parts: &[Condition], by| parts.iter().map(operand).collect::<Vec<_>>().join(by);
        match condition {
            Condition::Signal(signal) => self.channel_name(*signal),
            Condition::Not(inner) => format!("!{}", operand(inner)),
            Condition::All(parts) => join(parts, " & "),
            Condition::Any(parts) => join(parts, " | "),
        }
    }

    pub fn trigger_text(&self, trigger: &Trigger) -> String {
        let text = self.trigger_with(trigger, |timer| match *timer {
            Timer::Literal(nanos) => {
                let (unit, size) =
                    UNITS.into_iter().find(|unit| nanos % unit.1 == 0).unwrap_or(UNITS[5]);
                format!("{}{unit}", nanos / size)
            }
            Timer::Computed(_) => "timer(…)".to_owned(),
        });
        text + guard_text(trigger.guard())
    }

    /// The trigger without its durations and its guard, which are no part of a machine's shape.
    pub fn trigger_shape(&self, trigger: &Trigger) -> String {
        self.trigger_with(trigger, |_| "timer".to_owned())
    }

    fn trigger_with(&self, trigger: &Trigger, timer: impl Fn(&Timer) -> String) -> String {
        match trigger {
            Trigger::Condition { condition, .. } => self.condition_text(condition),
            Trigger::Final { signal, .. } => format!("final {}", self.channel_name(*signal)),
            Trigger::Empty(pool) => format!("empty {}", self.parts[*pool].label),
            Trigger::Sources(sources) => {
                let events = sources.events.iter().map(|&event| self.channel_name(event));
                let futures = sources.futures.iter().map(|_| "future(…)".to_owned());
                let terms = events.chain(sources.timers.iter().map(timer)).chain(futures);
                terms.collect::<Vec<_>>().join(" | ")
            }
        }
    }
}
