//! The statements at which a single trail waits.

use proc_macro2::Span;

use super::Lowerer;
use super::ops::{Action, Destination, Op, PointId, PointKind, Shape, Sources, Test, Timer, Value};
use crate::program::{self, Block, ChannelId, Condition, Expr, NodeId, Trigger, VariableId};

impl Lowerer<'_> {
    pub(super) fn pause(&mut self, span: Span, node: NodeId) {
        let point = self.point(PointKind::Pause, Some(node));
        self.leaf("pause", span, point);
        self.act(Action::Arm(point));
        self.stop(point);
        self.push(Op::Suspend);
        self.resume(point, "Pause", span);
    }

    pub(super) fn pause_if_early(&mut self, span: Span, node: NodeId, late: VariableId) {
        self.out.lives[late].outlasts_emit = self.emitters > self.emitters_before[&late];
        self.labelled("Paused", |this, end| {
            this.when(Test::Take(late), |this| this.push(Op::Jump(end)));
            this.pause(span, node);
        });
    }

    pub(super) fn halt(&mut self, span: Span, node: NodeId) {
        let point = self.point(PointKind::Halt, Some(node));
        self.leaf("halt", span, point);
        self.note_wait(span);
        self.act(Action::Arm(point));
        self.push(Op::Suspend);
    }

    fn stop(&mut self, point: PointId) {
        self.act(Action::Stop(point));
        self.prompt(self.out.points[point].until);
    }

    pub(super) fn prompt(&mut self, until: Option<PointId>) {
        until.into_iter().for_each(|until| self.act(Action::Prompt(until)));
    }

    /// Suspends a trail whose condition does not hold yet, and notes if it no longer can.
    pub(super) fn miss(&mut self, point: PointId, condition: &Condition) {
        if condition.can_be_early(false) {
            self.when(Test::Decided(condition.clone(), false), |this| this.stop(point));
        }
        self.push(Op::Suspend);
    }

    pub(super) fn late_point(&mut self, node: NodeId) -> PointId {
        self.unplaced(PointKind::Due, Some(node))
    }

    pub(super) fn trigger_node(
        &mut self,
        shape: Shape,
        word: &str,
        trigger: &Trigger,
        at: (Span, PointId),
    ) -> usize {
        let node = self.open_node(
            shape,
            format!("{word} {}", self.program.trigger_text(trigger)),
            at.0,
            Some(at.1),
        );
        self.out.outline[node].signature =
            format!("{word} {}", self.program.trigger_shape(trigger));
        node
    }

    pub(super) fn awaiting(
        &mut self,
        expr: &Expr,
        trigger: &Trigger,
        late: Option<VariableId>,
        destination: Destination,
    ) {
        if let Trigger::Condition { condition, binds, .. } = trigger {
            late.inspect(|&late| self.declare(late));
            self.await_condition(expr, trigger, condition, late);
            return match condition {
                Condition::Signal(signal) if *binds => {
                    self.push(Op::Store(destination, Value::Signal(*signal)))
                }
                _ => self.store_unit(destination, expr.span),
            };
        }
        self.scope(destination, false, |this| {
            let point = this.arm(expr, trigger);
            let holds = matches!(trigger, Trigger::Sources(sources) if sources.holds_instant);
            this.trigger_node(
                Shape::Wait,
                if holds { "extern" } else { "await" },
                trigger,
                (expr.span, point),
            );
            this.push(Op::Suspend);
            this.wake(point, expr.span);
            match this.value_of(trigger) {
                Some(value) => this.push(Op::Store(destination, value)),
                None => this.store_unit(destination, expr.span),
            }
        });
    }

    fn await_condition(
        &mut self,
        expr: &Expr,
        trigger: &Trigger,
        condition: &Condition,
        flag: Option<VariableId>,
    ) {
        let late = condition.can_be_late(true).then(|| self.late_point(expr.node));
        let point =
            self.point(PointKind::Await { condition: condition.clone(), late }, Some(expr.node));
        self.trigger_node(Shape::Wait, "await", trigger, (expr.span, point));
        self.emitters_before.extend(flag.map(|flag| (flag, self.emitters)));
        let note = |this: &mut Self, is_late| {
            flag.inspect(|&flag| {
                this.push(Op::Store(Destination::Variable(flag), Value::Bool(is_late)))
            });
        };
        self.labelled("Awaited", |this, end| {
            this.act(Action::Arm(point));
            this.visit(point, "Await", expr.span);
            if condition.can_be_early(true) {
                let is_open = Test::Not(Box::new(Test::Decided(condition.clone(), true)));
                this.when(is_open, |this| this.miss(point, condition));
                if let Condition::Signal(signal) = condition
                    && !this.program.channels[*signal].is_port()
                {
                    let granted = this.label("Granted");
                    this.out.points[point].granted = Some(granted);
                    this.entry(granted, expr.span);
                }
                this.act(Action::Disarm(point));
                note(this, false);
            } else {
                this.miss(point, condition);
            }
            if let Some(late) = late {
                this.push(Op::Jump(end));
                this.place(late);
                this.resume(late, "Absent", expr.span);
                note(this, true);
            }
        });
    }

    /// Starts to wait for a trigger that is not a condition.
    pub(super) fn arm(&mut self, expr: &Expr, trigger: &Trigger) -> PointId {
        trigger.slot().inspect(|&slot| self.declare(slot));
        let point = match trigger {
            Trigger::Sources(sources) => self.start_sources(expr.node, sources),
            Trigger::Final { signal, slot } => {
                let late = self.late_point(expr.node);
                self.point(PointKind::Final { signal: *signal, slot: *slot, late }, Some(expr.node))
            }
            Trigger::Condition { .. } => unreachable!("a condition is tested where it stands"),
        };
        self.out.points[point].kind.late()[0].inspect(|&late| self.place(late));
        self.act(Action::Arm(point));
        point
    }

    fn start_sources(&mut self, node: NodeId, sources: &program::Sources) -> PointId {
        let (mut literal, mut computed) = (None::<u64>, Vec::new());
        for timer in &sources.timers {
            match timer {
                program::Timer::Literal(nanos) => {
                    literal = Some(literal.map_or(*nanos, |it| it.min(*nanos)))
                }
                program::Timer::Computed(code) => computed.push(self.rust(code)),
            }
        }
        let timer = sources.timers.first().map(|_| {
            self.out.peak.timers = self.out.peak.timers.max(self.held.timers + 1);
            Timer { deadline: self.held.timers, can_be_zero: !computed.is_empty() }
        });
        let is_outside = timer.is_some() || !sources.futures.is_empty() && !sources.holds_instant;
        let late = (is_outside && !self.guards.is_empty()).then(|| self.late_point(node));
        let futures = sources.futures.iter().map(|future| future.slot).collect();
        let (events, holds_instant, slot) =
            (sources.events.clone(), sources.holds_instant, sources.slot);
        let kind =
            PointKind::Sources(Sources { events, timer, futures, holds_instant, slot, late });
        let point = self.point(kind, Some(node));
        match literal {
            _ if !computed.is_empty() => self.push(Op::Timer { point, literal, computed }),
            Some(nanos) => self.act(Action::StartTimer(point, nanos)),
            None => {}
        }
        for future in &sources.futures {
            self.declare(future.slot);
            let value = Value::Future(future.slot, future.storage, self.rust(&future.code));
            self.push(Op::Store(Destination::Variable(future.slot), value));
        }
        point
    }

    /// Starts the code that runs when what `arm` waits for has come.
    pub(super) fn wake(&mut self, point: PointId, span: Span) {
        let (is_direct, futures) = match &self.out.points[point].kind {
            PointKind::Sources(it) => {
                (it.late.is_none() || !it.events.is_empty(), it.futures.clone())
            }
            _ => (false, Vec::new()),
        };
        self.labelled("Woken", |this, end| {
            if is_direct {
                this.resume(point, "Await", span);
            }
            if let Some(late) = this.out.points[point].kind.late()[0] {
                this.push(Op::Jump(end));
                this.resume(late, "Due", span);
            }
        });
        futures.into_iter().rev().for_each(|future| self.push(Op::Clear(future)));
    }

    fn value_of(&self, trigger: &Trigger) -> Option<Value> {
        let slot = trigger.slot()?;
        Some(trigger.erased_future().map_or(Value::Take(slot), |it| Value::Unerase(slot, it)))
    }

    /// The blocks are for a true and a false condition.
    pub(super) fn present(
        &mut self,
        expr: &Expr,
        condition: &Condition,
        blocks: [Option<&Block>; 2],
        destination: Destination,
        is_last: bool,
    ) {
        let late =
            [true, false].map(|it| condition.can_be_late(it).then(|| self.late_point(expr.node)));
        let point =
            self.point(PointKind::Present { condition: condition.clone(), late }, Some(expr.node));
        self.leaf(format!("present {}", self.program.condition_text(condition)), expr.span, point);
        let decide = |this: &mut Self, labels: [super::ops::Label; 2]| {
            this.act(Action::Arm(point));
            this.visit(point, "Present", expr.span);
            for (outcome, label) in [true, false].into_iter().zip(labels) {
                if condition.can_be_early(outcome) {
                    this.when(Test::Decided(condition.clone(), outcome), |this| {
                        this.act(Action::Disarm(point));
                        this.push(Op::Jump(label));
                    });
                }
            }
            this.push(Op::Suspend);
            for (late, label) in late.into_iter().zip(labels) {
                let Some(late) = late else { continue };
                this.place(late);
                this.resume(late, "Decided", expr.span);
                this.push(Op::Jump(label));
            }
        };
        self.labelled("Join", |this, join| {
            this.labelled("Else", |this, otherwise| {
                this.labelled("Then", |this, then| decide(this, [then, otherwise]));
                this.optional(blocks[0], expr, destination, is_last);
                this.push(Op::Jump(join));
            });
            this.optional(blocks[1], expr, destination, is_last);
        });
    }

    pub(super) fn guarded(&mut self, expr: &Expr, guard: ChannelId, body: impl FnOnce(&mut Self)) {
        self.guards.push(guard);
        let start = self.point(PointKind::Due, Some(expr.node));
        let text = format!("when {}", self.program.channel_name(guard));
        let node = self.open_node(Shape::Guard, text, expr.span, Some(start));
        self.act(Action::Arm(start));
        self.resume(start, "When", expr.span);
        body(self);
        self.close_node(node);
        self.guards.pop();
    }
}
