//! Random things to wait for.

use std::ops::RangeInclusive;

use super::*;

impl Generator {
    /// A trigger, and a new variable for its value if it has one.
    pub(super) fn bound_trigger(&mut self, scope: &mut Scope) -> (Trigger, Option<Name>) {
        let trigger = self.trigger(scope, true);
        self.bind(trigger, scope)
    }

    /// The same for `watching`.
    pub(super) fn watched_trigger(&mut self, scope: &mut Scope) -> (Trigger, Option<Name>) {
        let trigger = self.trigger(scope, false);
        if self.profile.has_guards() { self.bind(trigger, scope) } else { (trigger, None) }
    }

    /// Some of the time this puts a guarded trigger in its place.
    fn bind(&mut self, trigger: Trigger, scope: &mut Scope) -> (Trigger, Option<Name>) {
        if self.profile.has_guards()
            && self.chance(45)
            && let Some(guarded) = self.guarded_trigger(scope)
        {
            return guarded;
        }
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

    fn guarded_trigger(&mut self, scope: &mut Scope) -> Option<(Trigger, Option<Name>)> {
        let valued =
            self.channel(scope, |c| c.payload == Payload::Plain).filter(|_| self.rng.bool());
        let channel = valued.or_else(|| self.channel(scope, |c| c.payload != Payload::Combined))?;
        Some(self.guard(channel, scope))
    }

    pub(super) fn guard(&mut self, channel: Channel, scope: &mut Scope) -> (Trigger, Option<Name>) {
        let has_value = channel.payload == Payload::Plain;
        let alternatives = if has_value && self.chance(60) { self.rng.usize(1..=3) } else { 0 };
        let pattern = (0..alternatives).map(|_| self.alternative()).collect();
        // The parameter is the variable that other trails are most likely to change.
        let variable =
            self.pick(&scope.variables).filter(|_| self.rng.bool()).unwrap_or(scope.variables[0]);
        let binding = (has_value && self.chance(70)).then(|| self.variable(scope));
        let summands = match (self.rng.u8(..4), binding) {
            (0 | 1, _) if alternatives > 0 => vec![],
            (0 | 2, Some(binding)) => vec![binding],
            (_, Some(binding)) => vec![binding, variable],
            (_, None) => vec![variable],
        };
        (Trigger::Guarded(channel, Guard { pattern, summands }), binding)
    }

    /// The host's values are below 10, and the program's own are below 100.
    fn alternative(&mut self) -> RangeInclusive<i32> {
        let low = self.rng.i32(1..10);
        match self.rng.u8(..4) {
            0 => low..=low,
            1 => low..=low + self.rng.i32(1..5),
            2 => low..=self.rng.i32(30..70),
            _ => self.rng.i32(5..60)..=i32::MAX,
        }
    }

    fn trigger(&mut self, scope: &Scope, may_be_final: bool) -> Trigger {
        if self.pick(self.profile.kinds()) == Some(Kind::Signal) {
            let last =
                self.channel(scope, Channel::is_signal).filter(|_| may_be_final && self.chance(20));
            if let Some(signal) = last {
                return Trigger::Final(signal.name);
            }
            if let Some(condition) = self.condition(scope) {
                return Trigger::Condition(condition);
            }
        }
        let (mut events, mut millis) = (Vec::new(), Vec::new());
        for _ in 0..if self.chance(75) { 1 } else { self.rng.usize(2..=3) } {
            match self.channel(scope, Channel::is_event).filter(|_| self.chance(75)) {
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
            _ => Condition::Signal(self.channel(scope, Channel::is_signal)?.name),
        })
    }
}
