//! Writes what fits on one line: declarations, expressions and triggers.

use std::{fmt, ops::RangeInclusive};

use crate::program::*;

/// What follows `await`, `every` or `watching`: `[pattern in] trigger [if test]`.
pub fn head(trigger: &Trigger, binding: Option<Name>) -> String {
    let alternatives: Vec<String> = match trigger {
        Trigger::Guarded(_, guard) => guard.pattern.iter().map(alternative).collect(),
        _ => Vec::new(),
    };
    match (binding, alternatives.as_slice()) {
        (None, []) => trigger.to_string(),
        (None, several) => format!("{} in {trigger}", several.join(" | ")),
        (Some(name), []) => format!("mut {name} in {trigger}"),
        (Some(name), [only]) => format!("mut {name} @ {only} in {trigger}"),
        (Some(name), several) => format!("mut {name} @ ({}) in {trigger}", several.join(" | ")),
    }
}

fn alternative(values: &RangeInclusive<i32>) -> String {
    match (*values.start(), *values.end()) {
        (low, i32::MAX) => format!("{low}.."),
        (low, high) if low == high => low.to_string(),
        (low, high) => format!("{low}..={high}"),
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let direction = match self.direction {
            Direction::Local => "",
            Direction::Input => "input ",
            Direction::Output => "output ",
            Direction::Inout => "inout ",
        };
        let (kind, rest) = match self.kind {
            Kind::Signal => ("signal", String::new()),
            Kind::Event => ("event", String::new()),
            Kind::Level { .. } if self.payload == Payload::None => ("level", String::new()),
            Kind::Level { rest } => ("level", format!(" = {rest}")),
        };
        let payload = match self.payload {
            Payload::None => "",
            Payload::Plain => ": i32",
            Payload::Combined => ": i32 combine |l, r| (l * 2 + r) % 100",
        };
        write!(f, "{direction}{kind} {}{payload}{rest};", self.name)
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.variable {
            Some(name) => write!(f, "({name} * 3 + {}) % 100", self.constant),
            None => write!(f, "{}", self.constant),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Signal(name) => write!(f, "{name}"),
            Self::Not(operand) => write!(f, "!{operand}"),
            Self::And(pair) => write!(f, "({} & {})", pair[0], pair[1]),
            Self::Or(pair) => write!(f, "({} | {})", pair[0], pair[1]),
        }
    }
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Condition(condition) => write!(f, "{condition}"),
            Self::Final(signal) => write!(f, "final {signal}"),
            Self::Any { events, millis } => {
                let timers = millis.iter().map(|count| format!("{count}ms"));
                let choices: Vec<String> =
                    events.iter().map(Name::to_string).chain(timers).collect();
                f.write_str(&choices.join(" | "))
            }
            Self::Guarded(channel, guard) if guard.summands.is_empty() => channel.name.fmt(f),
            Self::Guarded(channel, guard) => {
                let summands: Vec<String> = guard.summands.iter().map(Name::to_string).collect();
                write!(f, "{} if ({}) % 2 == 0", channel.name, summands.join(" + "))
            }
        }
    }
}
