//! The loop rule: no loop can spin within one reaction.

use std::collections::BTreeMap;

use proc_macro2::Span;

use super::feeding::{Feeders, feeding_events};
use super::least_wait::{Formulas, Wait};
use crate::check::flow::graph::Graph;
use crate::diagnostics::Diagnostics;
use crate::program::loop_rule::{Assertion, Formula, LOCAL_EVENT, LoopRule, NEVER, NOTHING, TIME};
use crate::program::{
    Block, ChannelId, Code, Condition, Direction, Expr, ExprKind, Join, Kind, MACHINE, PartId,
    Program, Repetition, Statement, Step, TargetId, Trigger,
};
use crate::syntax::tokens::{line, plain_name};

/// The most steps of a path that an error names.
const NAMED_STEPS: usize = 3;

/// The way through some code that waits least.
#[derive(Clone)]
struct Path {
    wait: Wait,
    steps: Vec<(Span, &'static str)>,
}

/// How some code can be left: at its end, or by a `break` or a `continue` (true) of a target.
#[derive(Clone)]
struct Exits {
    end: Path,
    jumps: BTreeMap<(TargetId, bool), Path>,
}

struct Rule<'p> {
    program: &'p Program,
    graph: &'p Graph,
    diagnostics: &'p mut Diagnostics,
    formulas: Formulas,
    found: LoopRule,
}

pub fn check(program: &Program, graph: &Graph, diagnostics: &mut Diagnostics) -> LoopRule {
    let (formulas, found) = Default::default();
    let mut rule = Rule { program, graph, diagnostics, formulas, found };
    let body = rule.block(&program.body);
    let summary = rule.catch(body, MACHINE).end.wait.term;
    LoopRule { summary, formulas: rule.formulas.0, ..rule.found }
}

impl Exits {
    fn after(wait: Wait) -> Self {
        Self { end: Path { wait, steps: Vec::new() }, jumps: BTreeMap::new() }
    }

    fn at(wait: u8) -> Self {
        Self::after(Wait::exactly(wait))
    }

    fn through(wait: Wait, span: Span, step: &'static str) -> Self {
        Self { end: Path { wait, steps: vec![(span, step)] }, jumps: BTreeMap::new() }
    }
}

impl Rule<'_> {
    fn either_path(&mut self, left: Path, right: Path) -> Path {
        let wait = self.formulas.shorter(left.wait, right.wait);
        Path { wait, ..if right.wait.high < left.wait.high { right } else { left } }
    }

    fn both_paths(&mut self, first: &Path, second: Path) -> Path {
        let steps = first.steps.iter().copied().chain(second.steps).take(NAMED_STEPS).collect();
        Path { wait: self.formulas.longer(first.wait, second.wait), steps }
    }

    fn add_jump(&mut self, exits: &mut Exits, jump: (TargetId, bool), mut path: Path) {
        if let Some(other) = exits.jumps.remove(&jump) {
            path = self.either_path(other, path);
        }
        exits.jumps.insert(jump, path);
    }

    fn either(&mut self, mut left: Exits, right: Exits) -> Exits {
        for (jump, path) in right.jumps {
            self.add_jump(&mut left, jump, path);
        }
        Exits { end: self.either_path(left.end, right.end), jumps: left.jumps }
    }

    fn then(&mut self, mut first: Exits, second: Exits) -> Exits {
        for (jump, path) in second.jumps {
            let path = self.both_paths(&first.end, path);
            self.add_jump(&mut first, jump, path);
        }
        Exits { end: self.both_paths(&first.end, second.end), jumps: first.jumps }
    }

    /// Makes the `break`s of `target` a way to the end.
    fn catch(&mut self, mut exits: Exits, target: TargetId) -> Exits {
        if let Some(path) = exits.jumps.remove(&(target, false)) {
            exits.end = self.either_path(exits.end, path);
        }
        exits
    }

    fn code(&mut self, code: &Code) -> Exits {
        let mut exits = Exits::at(if code.diverges { NEVER } else { NOTHING });
        for step in &code.steps {
            if let Step::Endless(span) = step {
                let advice = "this loop never waits and has no way out, so the reaction would \
                              never end; add a `pause;`, an `await` or a `break`";
                self.diagnostics.error(*span, advice);
            }
        }
        for jump in code.holes.iter().filter_map(|&hole| self.program.holes[hole].jump()) {
            let step = if jump.continues {
                "the `continue`"
            } else {
                "the way out of an inner loop or block"
            };
            let path = Exits::through(Wait::exactly(NOTHING), jump.span, step).end;
            self.add_jump(&mut exits, (jump.target, jump.continues), path);
        }
        exits
    }

    fn block(&mut self, block: &Block) -> Exits {
        self.sequence(&block.statements, block.tail.as_deref())
    }

    fn sequence(&mut self, statements: &[Statement], tail: Option<&Expr>) -> Exits {
        let mut exits = Exits::at(NOTHING);
        for statement in statements {
            let next = self.statement(statement);
            exits = self.then(exits, next);
        }
        let last = tail.map_or(Exits::at(NOTHING), |tail| self.expr(tail));
        self.then(exits, last)
    }

    fn statement(&mut self, statement: &Statement) -> Exits {
        match statement {
            Statement::Code(code) | Statement::Deferred(_, code) => return self.code(code),
            Statement::Let(binding) => return self.code(&binding.code),
            Statement::Expr { expr, .. } | Statement::Evaluate(_, expr) => return self.expr(expr),
            Statement::LetElse { binding, otherwise } => {
                let (head, jumps) = (self.code(&binding.code), self.block(otherwise).jumps);
                return self.then(head, Exits { jumps, ..Exits::at(NOTHING) });
            }
            Statement::Finalize { body, .. } => drop(self.block(body)),
            Statement::Release(_) | Statement::Declare(..) | Statement::Pool { .. } => {}
        }
        Exits::at(NOTHING)
    }

    /// A block that is entered by `step`, or nothing more if there is none.
    fn branch(
        &mut self,
        block: Option<&Block>,
        wait: Wait,
        span: Span,
        step: &'static str,
    ) -> Exits {
        let body = block.map_or(Exits::at(NOTHING), |block| self.block(block));
        self.then(Exits::through(wait, span, step), body)
    }

    fn expr(&mut self, expr: &Expr) -> Exits {
        let (span, at_once) = (expr.span, Wait::exactly(NOTHING));
        match &expr.kind {
            ExprKind::Code(code) => self.code(code),
            ExprKind::Block(target, body) => {
                let body = self.block(body);
                target.iter().fold(body, |body, &target| self.catch(body, target))
            }
            ExprKind::If { head, then, otherwise } => {
                let head = self.code(&head.code);
                let then = self.branch(Some(then), at_once, span, "a true condition");
                let otherwise = self.branch(otherwise.as_ref(), at_once, span, "a false condition");
                let arms = self.either(then, otherwise);
                self.then(head, arms)
            }
            ExprKind::Match { head, arms } => {
                let (head, mut all) = (self.code(head), Exits::at(NEVER));
                for (pattern, body) in arms {
                    let guard = self.code(&pattern.code);
                    let body = match arms.len() {
                        1 => self.block(body),
                        _ => self.branch(Some(body), at_once, body.span, "the arm"),
                    };
                    let arm = self.then(guard, body);
                    all = self.either(all, arm);
                }
                self.then(head, all)
            }
            ExprKind::Loop { target, body, repetition, .. } => {
                self.looping(span, *target, body, *repetition)
            }
            ExprKind::Pause | ExprKind::PauseIfEarly(_) => Exits::at(TIME),
            ExprKind::Halt | ExprKind::Unknown => Exits::at(NEVER),
            ExprKind::Emit(_, value) => {
                value.as_ref().map_or(Exits::at(NOTHING), |it| self.code(it))
            }
            ExprKind::Await { trigger, .. } => {
                let step = match trigger {
                    Trigger::Sources(sources) if sources.holds_instant => {
                        "an `extern`, which stays in the instant,"
                    }
                    Trigger::Sources(_) => "a wait for a local event",
                    Trigger::Empty(_) => "an `await empty`, whose pool may be empty already,",
                    _ => "an `await` of a signal, which stays present for the whole instant,",
                };
                let (setup, wait) = (self.setup(trigger), self.delay(trigger));
                self.then(setup, Exits::through(wait, span, step))
            }
            ExprKind::Par(join, branches) => self.par(*join, branches),
            ExprKind::Present { condition, then, otherwise } => {
                let then = self.branch(
                    Some(then),
                    decided(condition, true),
                    span,
                    "a `present` that holds",
                );
                let step = "a `present` that fails at once";
                let otherwise =
                    self.branch(otherwise.as_ref(), decided(condition, false), span, step);
                self.either(then, otherwise)
            }
            ExprKind::When(_, body) | ExprKind::Suspend(_, body) | ExprKind::Timed(_, body) => {
                self.block(body)
            }
            ExprKind::Sustain { value, .. } => {
                let setup = value.as_ref().map_or(Exits::at(NOTHING), |(_, code)| self.code(code));
                self.then(setup, Exits::at(NEVER))
            }
            ExprKind::Preempt { trigger, within_instant, body, otherwise } => {
                let wait = match trigger {
                    Trigger::Sources(_) => self.delay(trigger),
                    Trigger::Condition { condition, .. } if *within_instant => {
                        decided(condition, true)
                    }
                    _ => Wait::exactly(TIME),
                };
                let (setup, body) = (self.setup(trigger), self.block(body));
                let step = "a preemption within the instant";
                let otherwise = self.branch(otherwise.as_ref(), wait, span, step);
                let outcomes = self.either(body, otherwise);
                self.then(setup, outcomes)
            }
            ExprKind::Run { part, machine, freeze, .. } => {
                let (setup, mut wait) = (self.code(machine), self.run(*part));
                if let Some(condition) = freeze {
                    wait = self.formulas.shorter(wait, decided(condition, true));
                }
                self.then(setup, Exits::through(wait, span, "a machine that can end at once"))
            }
            ExprKind::Spawn { machine, .. } => self.code(machine),
        }
    }

    fn par(&mut self, join: Join, branches: &[Block]) -> Exits {
        let mut exits = Exits::at(if join == Join::And { NOTHING } else { NEVER });
        for branch in branches {
            let branch = self.block(branch);
            let both = (join == Join::And).then(|| self.both_paths(&exits.end, branch.end.clone()));
            exits = self.either(exits, branch);
            exits.end = both.unwrap_or(exits.end);
        }
        exits
    }

    /// The code that a trigger evaluates before it waits.
    fn setup(&mut self, trigger: &Trigger) -> Exits {
        trigger.code().fold(Exits::at(NOTHING), |exits, code| {
            let next = self.code(code);
            self.then(exits, next)
        })
    }

    fn delay(&mut self, trigger: &Trigger) -> Wait {
        match trigger {
            Trigger::Condition { condition, .. } => decided(condition, true),
            Trigger::Final { .. } => Wait::exactly(TIME),
            Trigger::Empty(_) => Wait::exactly(NOTHING),
            Trigger::Sources(sources) if sources.holds_instant => Wait::exactly(NOTHING),
            Trigger::Sources(sources) => {
                sources.events.iter().fold(Wait::exactly(TIME), |wait, &event| {
                    let event = self.event(event);
                    self.formulas.shorter(wait, event)
                })
            }
        }
    }

    fn event(&mut self, event: ChannelId) -> Wait {
        let channel = &self.program.channels[event];
        if channel.direction != Direction::Input {
            return Wait::exactly(LOCAL_EVENT);
        }
        self.formulas.add([TIME, TIME, LOCAL_EVENT], Formula::Port(event))
    }

    fn run(&mut self, part: PartId) -> Wait {
        let program = self.program;
        let events = program.parts[part]
            .wires
            .iter()
            .filter(|it| program.channels[it.1].kind == Kind::Event);
        let wires =
            events.map(|(port, event)| (plain_name(port), self.event(*event).term)).collect();
        self.formulas.add([NOTHING, NEVER, NOTHING], Formula::Run(part, wires))
    }

    fn looping(
        &mut self,
        span: Span,
        target: TargetId,
        body: &Block,
        repetition: Repetition,
    ) -> Exits {
        let skipped = usize::from(repetition == Repetition::Finite { at_least_once: true });
        let mut exits = self.sequence(&body.statements[skipped..], body.tail.as_deref());
        let mut round = std::mem::replace(&mut exits.end, Exits::at(NEVER).end);
        if let Some(path) = exits.jumps.remove(&(target, true)) {
            round = self.either_path(round, path);
        }
        match repetition {
            Repetition::Finite { at_least_once: true } => exits.end = round,
            Repetition::Unbounded => self.judge(span, target, &round, body),
            // Replacing a machine that has reported is too useful to refuse.
            Repetition::Every
                if round.wait.wired < TIME && !Feeders::of(self.program, body).parts.is_empty() =>
            {
                if round.wait.low < TIME {
                    self.found.respawning.push(target);
                } else {
                    self.found.budgeted.push(target);
                }
            }
            Repetition::Finite { .. } | Repetition::Every => {}
        }
        self.catch(exits, target)
    }

    fn judge(&mut self, span: Span, target: TargetId, round: &Path, body: &Block) {
        let Wait { low, high, wired, term } = round.wait;
        if wired >= TIME {
            return;
        }
        let feeders = Feeders::of(self.program, body);
        // An outer machine can wire any output back to an input.
        if wired < LOCAL_EVENT || !feeders.parts.is_empty() || feeders.reason(|_| true).is_some() {
            self.found.budgeted.push(target);
        }
        if low >= TIME {
            return;
        }
        let feeding = feeding_events(self.program, self.graph, body.sequence());
        let (reason, ways) = (
            feeders.reason(|it| feeding.iter().any(|way| way.event == it)),
            feeders.ways(self.program, &feeding),
        );
        let enough = if reason.is_some() { TIME } else { LOCAL_EVENT };
        if high < enough {
            self.diagnostics.error(span, complaint(round, reason.filter(|_| high == LOCAL_EVENT)));
        } else if low < enough || !ways.is_empty() {
            let message = if low == LOCAL_EVENT && high == low {
                complaint(round, Some("a machine that it runs or spawns can emit that event"))
            } else {
                "this loop could spin within one reaction, because a machine that it runs \
                 can end without waiting for time or an input; add a `pause;` to the loop"
                    .to_owned()
            };
            let named = ways.iter().flatten().map(|fact| fact.part);
            let parts = feeders.parts.iter().copied().chain(named).collect();
            self.found.assertions.push(Assertion {
                span,
                round: term,
                enough,
                feeders: ways,
                parts,
                message,
            });
        }
    }
}

/// What it takes for a condition to get an outcome.
fn decided(condition: &Condition, outcome: bool) -> Wait {
    Wait::exactly(if condition.can_be_early(outcome) { NOTHING } else { TIME })
}

fn complaint(round: &Path, feeder: Option<&str>) -> String {
    let steps = round.steps.iter().map(|(span, step)| format!("{step} on line {}", line(*span)));
    let steps = steps.collect::<Vec<_>>().join(", then ");
    let problem = match feeder {
        Some(reason) => format!("the path through {steps} waits for nothing else, and {reason}"),
        None if steps.is_empty() => "its body never waits".to_owned(),
        None => format!("the path through {steps} does not wait"),
    };
    format!(
        "this loop could spin within one reaction: {problem}; \
         add a `pause;`, or wait for a timer or an input event"
    )
}
