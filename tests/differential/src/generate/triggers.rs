//! Random things to wait for.

use super::*;

impl Generator {
    /// A trigger, and a new variable for its value if it has one.
    pub(super) fn bound_trigger(&mut self, scope: &mut Scope) -> (Trigger, Option<Name>) {
        let trigger = self.trigger(scope, true);
        let payload = |name| scope.channels.iter().find(|c| c.name == name).map(|c| c.payload);
        let has_value = match &trigger {
            Trigger::Condition(Condition::Signal(name)) => payload(*name) == Some(Payload::Plain),
            Trigger::Final(name) => payload(*name) != Some(Payload::None),
            Trigger::Any { events, millis } if events.len() == 1 && millis.is_empty() => {
                payload(events[0]) == Some(Payload::Plain)
            }
            _ => false,
        };
        (trigger, has_value.then(|| self.variable(scope)))
    }

    pub(super) fn trigger(&mut self, scope: &Scope, may_be_final: bool) -> Trigger {
        if self.pick(self.kinds()) == Some(Kind::Signal) {
            let last = self.channel(scope, is_signal).filter(|_| may_be_final && self.chance(20));
            if let Some(signal) = last {
                return Trigger::Final(signal.name);
            }
            if let Some(condition) = self.condition(scope) {
                return Trigger::Condition(condition);
            }
        }
        let (mut events, mut millis) = (Vec::new(), Vec::new());
        for _ in 0..if self.chance(75) { 1 } else { self.rng.usize(2..=3) } {
            match self.channel(scope, is_event).filter(|_| self.chance(75)) {
                Some(event) if !events.contains(&event.name) => events.push(event.name),
                _ => millis.push(self.millis()),
            }
        }
        Trigger::Any { events, millis }
    }

    pub(super) fn condition(&mut self, scope: &Scope) -> Option<Condition> {
        Some(match self.rng.u8(..20) {
            0..3 => Condition::Not(Box::new(self.condition(scope)?)),
            3..5 => Condition::And(Box::new([self.condition(scope)?, self.condition(scope)?])),
            5..7 => Condition::Or(Box::new([self.condition(scope)?, self.condition(scope)?])),
            _ => Condition::Signal(self.channel(scope, is_signal)?.name),
        })
    }
}
