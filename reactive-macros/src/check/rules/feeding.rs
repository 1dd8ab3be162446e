//! How a loop that waits only for local events could wake itself.

use std::collections::{HashSet, VecDeque};

use crate::check::flow::graph::{Cause, Graph, VertexId};
use crate::program::loop_rule::Fact;
use crate::program::{
    Block, ChannelId, Direction, Expr, ExprKind, Kind, PartId, Piece, Program, Sequence, Statement,
    Trigger,
};
use crate::syntax::tokens::plain_name;

/// All that the body of a loop does by which it could wake itself.
#[derive(Default)]
pub struct Feeders {
    emits: Vec<ChannelId>,
    emits_in_parallel: Vec<ChannelId>,
    has_until_or_signal: bool,
    awaits_empty: bool,
    /// The machines that it runs or spawns.
    pub parts: Vec<PartId>,
}

impl Feeders {
    pub fn of(program: &Program, body: &Block) -> Self {
        // The nodes inside a construct are numbered before its own, and after those of all before
        // it.
        let (mut found, mut parallel_until) = (Self::default(), None);
        body.sequence().walk(&mut |piece| match piece {
            Piece::Statement(&Statement::Declare(channel, _)) => {
                found.has_until_or_signal |= program.channels[channel].kind == Kind::Signal;
            }
            Piece::Expr(expr) => match expr.kind {
                ExprKind::Emit(event, _) if program.channels[event].kind == Kind::Event => {
                    found.emits.push(event);
                    found
                        .emits_in_parallel
                        .extend((Some(expr.node) < parallel_until).then_some(event));
                }
                ExprKind::Par(..) | ExprKind::Preempt { within_instant: false, .. } => {
                    parallel_until = parallel_until.max(Some(expr.node));
                }
                ExprKind::Preempt { .. } => found.has_until_or_signal = true,
                ExprKind::Run { part, ref freeze, .. } => {
                    found.has_until_or_signal |= freeze.is_some();
                    found.parts.push(part);
                }
                ExprKind::Await { trigger: Trigger::Empty(_), .. } => found.awaits_empty = true,
                ExprKind::Spawn { part, .. } => found.parts.push(part),
                _ => {}
            },
            _ => {}
        });
        found
    }

    /// Why its own `emit`s could wake it, if the events for which `feeds` holds can.
    pub fn reason(&self, feeds: impl Fn(ChannelId) -> bool) -> Option<&'static str> {
        if self.emits_in_parallel.iter().any(|&event| feeds(event)) {
            Some("it emits an event inside a `par` or `watching`, so it could wake itself")
        } else if self.has_until_or_signal && self.emits.iter().any(|&event| feeds(event)) {
            Some(
                "it emits an event and has an `until` or a signal of its own, so it could wake itself",
            )
        } else if self.awaits_empty && self.emits.iter().any(|&event| feeds(event)) {
            Some("it emits an event and has an `await empty`, so it could wake itself")
        } else {
            None
        }
    }

    /// The ways in which its machines could emit one of the `feeding` events.
    pub fn ways(&self, program: &Program, feeding: &[Feeding]) -> Vec<Vec<Fact>> {
        let ports = self.parts.iter().flat_map(|&part| event_ports(program, part, true));
        let ports = ports.filter(|port| program.channels[port.event].direction != Direction::Input);
        let ways = |port: Feeding| {
            feeding
                .iter()
                .filter(move |it| it.event == port.event)
                .map(move |it| [&port.facts[..], &it.facts].concat())
        };
        ports.flat_map(ways).collect()
    }
}

/// An event that can wake a loop, if these facts about inner machines hold.
#[derive(Clone)]
pub struct Feeding {
    pub event: ChannelId,
    facts: Vec<Fact>,
}

/// With more ways than this, any event that is waited for is taken to feed.
const MOST_WAYS: usize = 64;

/// The events that `body` waits for, and those that can lead to one of them within a reaction.
pub fn feeding_events(program: &Program, graph: &Graph, body: Sequence<'_>) -> Vec<Feeding> {
    let (mut found, mut pending) = (Vec::<Feeding>::new(), VecDeque::from(heard_in(program, body)));
    while let Some(next) = pending.pop_front() {
        let is_known = |it: &Feeding| {
            it.event == next.event && it.facts.iter().all(|fact| next.facts.contains(fact))
        };
        if found.iter().any(is_known) || program.channels[next.event].direction == Direction::Input
        {
            continue;
        }
        if found.len() == MOST_WAYS {
            return heard_in(program, program.body.sequence());
        }
        pending.extend(
            sources_of(program, graph, next.event).into_iter().map(|it| it.given(&next.facts)),
        );
        found.push(next);
    }
    found
}

impl Feeding {
    fn certain(event: ChannelId) -> Self {
        Self { event, facts: Vec::new() }
    }

    fn given(mut self, facts: &[Fact]) -> Self {
        self.facts.extend_from_slice(facts);
        self
    }
}

/// The events that are wired to `part`, each if it `emits` it or else waits for it.
fn event_ports(program: &Program, part: PartId, emits: bool) -> impl Iterator<Item = Feeding> {
    let events =
        program.parts[part].wires.iter().filter(|it| program.channels[it.1].kind == Kind::Event);
    events.map(move |(port, event)| Feeding {
        event: *event,
        facts: vec![Fact { part, port: plain_name(port), emits }],
    })
}

/// The events that a trail or an inner machine in `code` can wait for.
fn heard_in(program: &Program, code: Sequence<'_>) -> Vec<Feeding> {
    let mut heard = Vec::new();
    code.walk(&mut |piece| match piece {
        Piece::Statement(Statement::Pool { part, .. })
        | Piece::Expr(Expr { kind: ExprKind::Run { part, .. }, .. }) => {
            heard.extend(event_ports(program, *part, false));
        }
        Piece::Expr(expr) => {
            let events =
                expr.heard().into_iter().filter(|&it| program.channels[it].kind == Kind::Event);
            heard.extend(events.map(Feeding::certain));
        }
        _ => {}
    });
    heard
}

/// The events after which `event` can be emitted in the same reaction.
fn sources_of(program: &Program, graph: &Graph, event: ChannelId) -> Vec<Feeding> {
    let any = || heard_in(program, program.body.sequence());
    let mut sources = causes_of(graph, graph.emitters[event].clone()).unwrap_or_else(any);
    for &(part, start) in &graph.starts {
        for port in event_ports(program, part, true).filter(|port| port.event == event) {
            let has_signals = program.parts[part]
                .wires
                .iter()
                .any(|it| program.channels[it.1].kind == Kind::Signal);
            let causes = causes_of(graph, vec![start]).filter(|_| !has_signals).unwrap_or_else(any);
            let causes = causes.into_iter().chain(event_ports(program, part, false));
            sources.extend(causes.map(|cause| cause.given(&port.facts)));
        }
    }
    sources
}

/// The events that can bring a trail to one of the vertices, unless that could be any.
fn causes_of(graph: &Graph, mut pending: Vec<VertexId>) -> Option<Vec<Feeding>> {
    let (mut causes, mut seen) = (Vec::new(), HashSet::new());
    while let Some(id) = pending.pop() {
        let vertex = &graph.vertices[id];
        let (woken_by, passes) =
            vertex.rest().map_or((&[][..], true), |it| (&it.woken_by[..], it.passes));
        if passes && seen.insert(id) {
            pending.extend(&vertex.before);
        }
        for &cause in woken_by {
            match cause {
                Cause::Event(event) => causes.push(Feeding::certain(event)),
                // A signal, an abort or the end of an inner machine can follow from any event.
                Cause::Later if passes => return None,
                _ => {}
            }
        }
    }
    Some(causes)
}
