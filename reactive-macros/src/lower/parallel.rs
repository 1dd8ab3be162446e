//! `par`, and the preemptions, which run a trigger beside a body.

use proc_macro2::Span;

use super::Lowerer;
use super::ops::{Action, Demand, Destination, Extent, Label, Op, PointId, PointKind, Shape, Test};
use super::scopes::{Cleanup, OpenScope};
use crate::program::{Block, Condition, Expr, Join, Trigger, VariableId};

struct Branch {
    start: PointId,
    entry: Label,
    extent: Extent,
    ops: Vec<Op>,
    can_end: bool,
}

/// How a branch begins.
enum Opening {
    /// It waits at once, after these actions.
    Waits(Vec<Action>),
    /// With an `await` of a condition, whose point can stand for the start.
    Tests(PointId),
    Runs,
}

/// What a preemption has to abort.
pub struct Victim {
    pub extent: Extent,
    pub cleanups: Vec<Cleanup>,
}

/// A `watching`, `until` or `freezable` whose trigger is a condition.
pub struct Watch<'w> {
    pub word: &'static str,
    pub condition: &'w Condition,
    pub within_instant: bool,
    pub slot: Option<VariableId>,
    /// What has to be done first if it strikes within the instant.
    pub early: Option<Op>,
}

impl Lowerer<'_> {
    /// Runs `body`, and gives what an abort of it has to undo.
    fn victim(&mut self, body: impl FnOnce(&mut Self)) -> Victim {
        let (start, cleanups) = (self.out.order.len(), self.cleanups.len());
        body(self);
        self.bundle(cleanups);
        Victim { extent: start..self.out.order.len(), cleanups: self.cleanups[cleanups..].to_vec() }
    }

    pub(super) fn par(
        &mut self,
        span: Span,
        join: Join,
        branches: &[Block],
        destination: Destination,
    ) {
        let (shape, text, inner) = match join {
            Join::And => (Shape::And, "par … and", Destination::Unit),
            Join::Or => (Shape::Or, "par … or", destination),
        };
        let node = self.open_node(shape, text.to_owned(), span, None);
        let body = |this: &mut Self| {
            this.scopes.push(OpenScope { sheltered: Some(0), ..OpenScope::default() });
            this.innermost().tree.is_parallel = true;
            let victim = this.victim(|this| {
                let first = this.out.order.len();
                this.labelled("Join", |this, end| this.fork(span, join, branches, (inner, end)));
                if join == Join::And {
                    this.wait_for_others(Test::Live(first..this.out.order.len()));
                }
            });
            this.close_scope();
            victim
        };
        self.region(body, |this, victim, jump| {
            if join == Join::Or || jump.is_some() {
                this.act(Action::Silence(victim.extent.clone()));
                this.unwind(&victim.cleanups, jump.unwrap_or(destination));
            }
        });
        self.close_node(node);
        if join == Join::And {
            self.store_unit(destination, span);
        }
    }

    fn wait_for_others(&mut self, test: Test) {
        self.when(test, |this| {
            this.prompt(this.until);
            this.push(Op::Suspend);
        });
    }

    fn fork(
        &mut self,
        span: Span,
        join: Join,
        blocks: &[Block],
        (destination, end): (Destination, Label),
    ) {
        let (first, is_reached) = (self.out.order.len(), self.reachable);
        let (held, peak) = (self.held, self.out.peak);
        self.out.peak = held;
        self.note_wait(span);
        let branches: Vec<Branch> =
            blocks.iter().map(|block| self.branch(block, destination)).collect();
        let Demand { trails, timers } = self.out.peak;
        self.out.peak = Demand { trails: trails.max(peak.trails), timers: timers.max(peak.timers) };
        (self.held, self.reachable) = (held, is_reached);
        let falls_in = self.start(&branches);
        let whole = first..self.out.order.len();
        for (index, branch) in branches.into_iter().enumerate() {
            if index > 0 || !falls_in {
                self.entry(branch.entry, span);
                if self.out.points[branch.start].resume.is_some() {
                    self.act(Action::Disarm(branch.start));
                }
            }
            self.push(Op::Scope(branch.ops));
            self.reachable = branch.can_end;
            if join == Join::And {
                self.wait_for_others(Test::LiveNear(whole.clone(), branch.extent.end - 1));
            }
            self.push(Op::Jump(end));
        }
    }

    fn branch(&mut self, block: &Block, destination: Destination) -> Branch {
        let (first, start) = (self.out.order.len(), self.point(PointKind::Unused, None));
        let node = self.open_node(Shape::Sequence, String::new(), block.span, None);
        self.reachable = true;
        let ops = self.nested(|this| this.block(block, destination, false));
        self.close_node(node);
        self.held = self.out.peak;
        let (entry, extent) = (self.label("Branch"), first..self.out.order.len());
        Branch { start, entry, extent, ops, can_end: self.reachable }
    }

    /// Starts the branches, and says whether control goes on into the first.
    ///
    /// Leading branches that only wait are armed on the spot. The first that runs code does so
    /// next in any case, so only those after it have to be listed.
    fn start(&mut self, branches: &[Branch]) -> bool {
        let (mut listed, mut next) = (Vec::new(), None);
        for (index, branch) in branches.iter().enumerate() {
            let is_leading = listed.is_empty() && next.is_none();
            match self.opening(&branch.ops) {
                Opening::Waits(actions) if is_leading => {
                    actions.into_iter().for_each(|it| self.act(it))
                }
                Opening::Tests(point) => listed.push(point),
                _ if is_leading => next = Some(index),
                _ => {
                    let start = &mut self.out.points[branch.start];
                    (start.kind, start.resume) = (PointKind::Passing, Some(branch.entry));
                    listed.push(branch.start);
                }
            }
        }
        if next.is_some() || !listed.is_empty() {
            self.act(Action::Cursor(branches[next.unwrap_or(0)].extent.start));
        }
        if !listed.is_empty() {
            self.act(Action::Fork(listed));
        }
        match next {
            Some(0) => return true,
            Some(index) => self.push(Op::Jump(branches[index].entry)),
            None => self.push(Op::Suspend),
        }
        false
    }

    fn opening(&self, ops: &[Op]) -> Opening {
        let (mut actions, mut pending) = (Vec::new(), vec![ops.iter()]);
        // The end of a list is never reached in an opening, because something waits before it.
        while let Some(op) = pending.last_mut().and_then(Iterator::next) {
            match (op, &actions[..]) {
                (Op::Scope(inner) | Op::Block(_, inner) | Op::Loop(_, inner), _) => {
                    pending.push(inner.iter())
                }
                (Op::Items(_), _) => {}
                // Either lets another trail run before the next branch.
                (Op::Act(Action::Fork(_) | Action::Prompt(_)), _) => break,
                (Op::Act(action), _) => actions.push(action.clone()),
                (Op::Suspend, _) => return Opening::Waits(actions),
                (Op::Entry(_), &[Action::Arm(point)])
                    if matches!(
                        self.out.points[point].kind,
                        PointKind::Await { .. } | PointKind::Present { .. }
                    ) =>
                {
                    return Opening::Tests(point);
                }
                _ => break,
            }
        }
        Opening::Runs
    }

    pub(super) fn preempt(
        &mut self,
        expr: &Expr,
        (trigger, within_instant): (&Trigger, bool),
        (body, otherwise): (&Block, Option<&Block>),
        destination: Destination,
        is_last: bool,
    ) {
        self.scope(destination, is_last, |this| {
            this.labelled("Join", |this, join| {
                let body = |this: &mut Self| this.block(body, destination, true);
                let victim = match trigger {
                    Trigger::Condition { condition, slot, .. } => {
                        let word = if within_instant { "until" } else { "watching" };
                        this.watch(
                            expr,
                            Watch { word, condition, within_instant, slot: *slot, early: None },
                            join,
                            body,
                        )
                    }
                    _ => this.race(expr, trigger, join, body),
                };
                this.unwind(&victim.cleanups, Destination::Discard);
                this.optional(otherwise, expr, destination, true);
            });
        });
    }

    /// Runs `body` beside one more trail, and goes to `join` if it ends.
    fn beside(
        &mut self,
        join: Label,
        timers: usize,
        body: impl FnOnce(&mut Self) -> (Victim, Extent),
    ) -> Victim {
        let held = self.held;
        self.held = Demand { trails: held.trails + 1, timers: held.timers + timers };
        let (victim, _) =
            self.region(body, |this, (_, own), _| this.act(Action::Silence(own.clone())));
        self.held = held;
        self.push(Op::Jump(join));
        victim
    }

    /// A preemption by an event, a timer or a future. Control goes on where it strikes.
    fn race(
        &mut self,
        expr: &Expr,
        trigger: &Trigger,
        join: Label,
        body: impl FnOnce(&mut Self),
    ) -> Victim {
        let first = self.out.order.len();
        let point = self.arm(expr, trigger);
        let own = first..self.out.order.len();
        let node = self.trigger_node(Shape::Beside, "watching", trigger, (expr.span, point));
        let timers = usize::from(matches!(trigger, Trigger::Sources(it) if !it.timers.is_empty()));
        let victim = self.beside(join, timers, |this| (this.victim(body), own));
        self.close_node(node);
        self.wake(point, expr.span);
        self.act(Action::Silence(victim.extent.clone()));
        victim
    }

    /// A preemption by a condition. Its point comes after the body, where an `until` decides.
    pub(super) fn watch(
        &mut self,
        expr: &Expr,
        watch: Watch<'_>,
        join: Label,
        body: impl FnOnce(&mut Self),
    ) -> Victim {
        let Watch { word, condition, within_instant, slot, early } = watch;
        let (point, late) =
            (self.unplaced(PointKind::Unused, Some(expr.node)), self.late_point(expr.node));
        let text = format!("{word} {}", self.program.condition_text(condition));
        let node = self.open_node(Shape::Preemption, text, expr.span, Some(point));
        slot.inspect(|&slot| self.declare(slot));
        self.act(Action::Arm(point));
        if within_instant {
            self.act(Action::Cursor(self.out.order.len()));
        }
        let victim = self.beside(join, 0, |this| {
            let outer = this.until;
            this.until = Some(point).filter(|_| within_instant).or(outer);
            this.preemptions.push(late);
            let victim = this.victim(body);
            this.preemptions.pop();
            this.until = outer;
            this.place(point);
            let own = victim.extent.end..victim.extent.end + 1;
            (victim, own)
        });
        self.close_node(node);
        self.place(late);
        let body = victim.extent.clone();
        self.out.points[point].kind = PointKind::Preempt {
            condition: condition.clone(),
            within_instant,
            slot,
            body: body.clone(),
            late,
        };
        self.labelled("Preempted", |this, struck| {
            if within_instant {
                this.visit(point, "Until", expr.span);
                this.when(Test::Not(Box::new(Test::Stopped(body.clone()))), |this| {
                    this.push(Op::Suspend)
                });
                if condition.can_be_early(true) {
                    this.when(Test::Decided(condition.clone(), true), |this| {
                        early.into_iter().for_each(|op| this.push(op));
                        this.act(Action::Silence(body.start..body.end + 1));
                        this.push(Op::Jump(struck));
                    });
                }
                this.miss(point, condition);
            }
            this.resume(late, "Preempt", expr.span);
        });
        victim
    }
}
