//! A pool with many members, all of which have work to do.
//!
//! Only the host and one trail outside the pool cause the events that members answer with events.
//! Members that answered each other's would take exponential time.

use super::*;

/// The channels between the members and the code around them, as one side names them.
#[derive(Clone, Copy)]
struct Links {
    /// The event that the trail outside sends to all.
    call: Name,
    /// The event that members send with a value, and that the host sees.
    report: Name,
    /// The event that each member sends once, and that the others hear.
    greeting: Name,
}

impl Generator {
    /// The pool, with the trails that fill it and call it. Sometimes all is aborted now and then.
    pub(super) fn crowd(&mut self, scope: &Scope) -> Block {
        let is_report = |c: &Channel| c.is_event() && c.direction == Direction::Output;
        let report = self.channel(scope, is_report).expect("the machine has an output event").name;
        let [call, greeting] =
            [(); 2].map(|()| Channel { payload: Payload::None, ..self.local(Kind::Event) });
        let part = self.member(scope, Links { call: call.name, report, greeting: greeting.name });
        let (pool, machine) = (self.name('p'), part.machine.name);
        // More than 64 members need more than one word to summarize them.
        let (places, first_wave) = match self.rng.u8(..3) {
            0 => (None, self.rng.u32(65..=72)),
            1 => (None, self.rng.u32(10..=25)),
            _ => (Some(self.rng.usize(20..=40)), self.rng.u32(10..=25)),
        };
        let mut filler = vec![self.wave(scope, (pool, machine), first_wave)];
        let wave = vec![self.await_host(scope), self.wave(scope, (pool, machine), 3)];
        filler.push(self.forever(wave));
        let caller =
            vec![self.await_host(scope), Statement::Emit(call.name, None), self.log(scope)];
        let mut branches = vec![filler, vec![self.forever(caller)]];
        self.rng.shuffle(&mut branches);
        let body = vec![
            Statement::Declare(call),
            Statement::Declare(greeting),
            Statement::Pool { name: pool, places, part },
            Statement::Par(Join::And, branches),
        ];
        let body = self.perhaps_suspended(body, scope);
        if self.chance(70) {
            return body;
        }
        let trigger = after(40);
        let restart = Statement::Watching { trigger, binding: None, body, handler: vec![] };
        vec![self.forever(vec![restart])]
    }

    fn member(&mut self, outer: &Scope, outside: Links) -> Part {
        let parameter = self.name('v');
        let mut scope = Scope { variables: vec![parameter], depth: 3, ..Scope::default() };
        let mut wires = Vec::new();
        for channel in
            outer.channels.iter().filter(|c| c.is_signal() || outer.external.contains(&c.name))
        {
            let is_input = channel.direction == Direction::Input;
            let direction = if is_input { Direction::Input } else { Direction::Inout };
            let port = self.port(*channel, direction);
            scope.channels.push(port);
            scope.external.extend(port.is_event().then_some(port.name));
            wires.push(Some(channel.name));
        }
        // These stay out of the scope, so that no random statement uses them.
        let mut ports = scope.channels.clone();
        let mut port = |wire, direction, payload| {
            let name = self.name('e');
            ports.push(Channel { name, kind: Kind::Event, payload, direction });
            wires.push(Some(wire));
            name
        };
        let links = Links {
            call: port(outside.call, Direction::Input, Payload::None),
            report: port(outside.report, Direction::Output, Payload::Plain),
            greeting: port(outside.greeting, Direction::Inout, Payload::None),
        };
        let body = self.member_body(&mut scope, links);
        Part { machine: Definition { name: self.name('M'), parameter, ports, body }, wires }
    }

    fn member_body(&mut self, scope: &mut Scope, links: Links) -> Block {
        let mut body = Vec::new();
        if self.rng.bool() {
            body.push(Statement::Finalize(vec![Statement::Emit(
                links.report,
                Some(self.expr(scope)),
            )]));
        }
        let mut branches = vec![self.lifetime(scope)];
        if self.chance(40) {
            body.push(Statement::Emit(links.greeting, None));
            branches.push(vec![self.answer(scope, on_event(links.greeting), None)]);
        }
        let timer = after(self.millis() + 5);
        for trigger in [on_event(links.call), timer] {
            if self.chance(70) {
                let report = self.rng.bool().then_some(links.report);
                branches.push(vec![self.answer(scope, trigger, report)]);
            }
        }
        if self.chance(70) {
            let wait = self.await_trigger(&mut scope.clone());
            let rest =
                if self.profile.has_levels() { self.sure_wait(scope) } else { Statement::Pause };
            let mut round = vec![wait, self.log(scope), rest];
            round.extend(self.emit(scope));
            branches.push(vec![self.forever(round)]);
        }
        if self.rng.bool() {
            scope.limit = self.statements + 3;
            branches.push(vec![self.endless_loop(scope), Statement::Halt]);
        }
        if self.profile.has_levels() {
            branches.push(self.holder(scope));
            branches = branches.into_iter().map(|it| self.perhaps_suspended(it, scope)).collect();
        }
        self.rng.shuffle(&mut branches);
        if branches.len() == 1 {
            branches.push(vec![Statement::Halt]);
        }
        body.extend([Statement::Par(Join::Or, branches), Statement::Return(self.expr(scope))]);
        body
    }

    /// Ends for some members and not for others, which leaves gaps in the pool.
    fn lifetime(&mut self, scope: &Scope) -> Block {
        let body = vec![self.await_host(scope)];
        vec![
            Statement::Loop { label: self.name('l'), count: Some(self.rng.u32(1..=2)), body },
            Statement::IfEven(self.expr(scope), vec![Statement::Halt], vec![]),
        ]
    }

    /// Logs each time, and some of the time emits `report`.
    fn answer(&mut self, scope: &Scope, trigger: Trigger, report: Option<Name>) -> Statement {
        let mut body = vec![self.log(scope), Statement::Set(scope.variables[0], self.expr(scope))];
        if let Some(report) = report {
            let emit = Statement::Emit(report, Some(self.expr(scope)));
            body.push(Statement::IfEven(self.expr(scope), vec![emit], vec![]));
        }
        Statement::Every { label: self.name('e'), trigger, binding: None, body }
    }
}
