//! Loops, and the waits that make them meet the loop rule.

use super::*;

impl Generator {
    pub(super) fn every(&mut self, scope: &Scope) -> Statement {
        let label = self.name('e');
        let mut scope = scope.with(|scope| scope.cannot_wait = true);
        scope.breaks.push(label);
        let (trigger, binding) = self.bound_trigger(&mut scope);
        // Machines that answer their own events with more machines would multiply without end.
        let is_input = |name: &Name| scope.external.contains(name);
        scope.cannot_feed |= match &trigger {
            Trigger::Any { events, .. } => !events.iter().all(is_input),
            Trigger::Guarded(channel, _) => channel.is_event() && !is_input(&channel.name),
            Trigger::Condition(_) | Trigger::Final(_) => false,
        };
        Statement::Every { label, trigger, binding, body: self.block(&scope) }
    }

    pub(super) fn repeat(&mut self, scope: &Scope) -> Statement {
        let label = self.name('l');
        let mut scope = scope.with(|scope| scope.breaks.push(label));
        scope.continues.push(label);
        Statement::Loop { label, count: Some(self.rng.u32(..4)), body: self.block(&scope) }
    }

    pub(super) fn endless_loop(&mut self, scope: &Scope) -> Statement {
        let label = self.name('l');
        let scope = scope.with(|scope| scope.breaks.push(label));
        let mut continuing = scope.with(|scope| scope.continues.push(label));
        let (mut body, last) = match (self.rng.u8(..7), self.channel(&scope, Channel::is_event)) {
            (0, Some(event)) => {
                continuing.cannot_feed = true;
                (vec![Statement::Await(on_event(event.name), None)], self.block(&continuing))
            }
            (0..=2, _) => (vec![self.sure_wait(&scope)], self.block(&continuing)),
            (3, _) => {
                let trigger = self.sure_trigger(&scope);
                let mut body = self.block(&scope);
                body.push(Statement::Halt);
                let handler = self.optional_block(&continuing);
                (vec![Statement::Watching { trigger, binding: None, body, handler }], vec![])
            }
            _ => (self.block(&scope), vec![self.sure_wait(&scope)]),
        };
        body.extend(last);
        Statement::Loop { label, count: None, body }
    }

    /// The body has to meet the loop rule.
    pub(super) fn forever(&mut self, body: Block) -> Statement {
        Statement::Loop { label: self.name('l'), count: None, body }
    }

    pub(super) fn await_host(&mut self, scope: &Scope) -> Statement {
        Statement::Await(
            on_event(self.pick(&scope.external).expect("there are input events")),
            None,
        )
    }

    /// A wait that outlasts the reaction.
    pub(super) fn sure_wait(&mut self, scope: &Scope) -> Statement {
        let pauses = match self.profile {
            Profile::Events => false,
            // One trail that keeps pausing hides every other reason to be busy.
            profile if profile.has_levels() => self.chance(8),
            profile => self.rng.bool() || profile == Profile::Signals,
        };
        if pauses {
            return Statement::Pause;
        }
        let timer = after(self.millis());
        let event = self.pick(&scope.external).filter(|_| self.chance(80));
        Statement::Await(event.map_or(timer, on_event), None)
    }

    /// A trigger that `watching` does not obey in the reaction that starts it.
    fn sure_trigger(&mut self, scope: &Scope) -> Trigger {
        match self.sure_wait(scope) {
            Statement::Await(trigger, _) => trigger,
            _ => match self.condition(scope) {
                Some(condition) => Trigger::Condition(condition),
                None => after(self.millis()),
            },
        }
    }
}
