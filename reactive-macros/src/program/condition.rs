//! Conditions over signals, and when they can be decided.

use super::ChannelId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    Signal(ChannelId),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    /// Whether it can get this outcome before the end of an instant.
    pub fn can_be_early(&self, outcome: bool) -> bool {
        let early = |part: &Self| part.can_be_early(outcome);
        match (self, outcome) {
            (Self::Signal(_), _) => outcome,
            (Self::Not(inner), _) => inner.can_be_early(!outcome),
            (Self::All(parts), true) | (Self::Any(parts), false) => parts.iter().all(early),
            (Self::All(parts) | Self::Any(parts), _) => parts.iter().any(early),
        }
    }

    /// Whether it can be the absence of a signal that gives it this outcome.
    pub fn can_be_late(&self, outcome: bool) -> bool {
        match self {
            Self::Signal(_) => !outcome,
            Self::Not(inner) => inner.can_be_late(!outcome),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().any(|part| part.can_be_late(outcome))
            }
        }
    }

    pub fn holds_in_silence(&self) -> bool {
        match self {
            Self::Signal(_) => false,
            Self::Not(inner) => !inner.holds_in_silence(),
            Self::All(parts) => parts.iter().all(Self::holds_in_silence),
            Self::Any(parts) => parts.iter().any(Self::holds_in_silence),
        }
    }

    /// The signals of which one has to be present for it to hold. None has to if it holds in silence.
    pub fn needed_signals(&self) -> Vec<ChannelId> {
        if self.holds_in_silence() { Vec::new() } else { self.signals() }
    }

    pub fn signals(&self) -> Vec<ChannelId> {
        match self {
            Self::Signal(signal) => vec![*signal],
            Self::Not(inner) => inner.signals(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::signals).collect(),
        }
    }
}
