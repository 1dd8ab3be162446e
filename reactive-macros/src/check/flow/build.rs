//! Makes the graph of a program.

use std::collections::HashMap;

use proc_macro2::Span;

use super::graph::{Access, Branch, Cause, Graph, Rest, Site, Trace, Vertex, VertexId, VertexKind};
use crate::program::{
    BOOT, Binding, Block, Code, Expr, ExprKind, How, Join, Jump, Kind, MACHINE, NodeId, PartId,
    Program, Statement, Step, TargetId, Trigger, UseId, VariableId,
};

struct Builder<'p> {
    program: &'p Program,
    graph: Graph,
    current: VertexId,
    branches: Vec<Branch>,
    targets: HashMap<TargetId, Target>,
    /// The variables in scope.
    declared: Vec<VariableId>,
    /// The ends of the pending finalizers, and the aborts of the constructs around.
    leaving: Vec<VertexId>,
    /// The abort of the innermost parallel construct.
    abort: Option<VertexId>,
}

#[derive(Clone, Copy)]
struct Target {
    end: VertexId,
    top: VertexId,
    /// How many finalizers and parallel constructs are outside it.
    depth: usize,
}

pub fn build(program: &Program) -> Graph {
    let span = program.header.name.span();
    let boot = Rest {
        span,
        node: Some(BOOT),
        is_finalizer: false,
        woken_by: vec![Cause::Boot],
        passes: false,
    };
    let graph = Graph {
        vertices: Default::default(),
        variables: program.variables.map(|_| Trace::default()),
        outers: Vec::new(),
        cases: Vec::new(),
        starts: Vec::new(),
        emitters: program.channels.map(|_| Vec::new()),
    };
    let (branches, targets, declared, leaving, abort) = Default::default();
    let mut builder = Builder {
        program,
        graph,
        current: VertexId(0),
        branches,
        targets,
        declared,
        leaving,
        abort,
    };
    builder.graph.vertices.push(Vertex { kind: VertexKind::Rest(boot), ..Vertex::default() });
    builder.scoped(|builder| {
        builder.declare(&program.parameters);
        builder.target(MACHINE, false, |builder| builder.block(&program.body));
    });
    builder.graph
}

impl Builder<'_> {
    /// A vertex that nothing leads to yet.
    fn vertex(&mut self) -> VertexId {
        self.graph.vertices.push(Vertex::default())
    }

    fn edge(&mut self, from: VertexId, to: VertexId) {
        let vertices = &mut self.graph.vertices;
        vertices[to].last_wait = vertices[to].last_wait.max(vertices[from].last_wait);
        vertices[to].before.push(from);
        vertices[from].after.push(to);
    }

    fn abort_edge(&mut self, from: VertexId, to: VertexId) {
        self.graph.vertices[to].aborted_at.push(from);
    }

    fn enter(&mut self, vertex: VertexId) {
        self.edge(self.current, vertex);
        self.current = vertex;
    }

    fn step(&mut self, kind: VertexKind) -> VertexId {
        let vertex = self.graph.vertices.push(Vertex { kind, ..Vertex::default() });
        self.enter(vertex);
        vertex
    }

    fn site(&mut self) -> Site {
        Site { vertex: self.step(VertexKind::Plain), branches: self.branches.clone() }
    }

    /// A place where other trails may run.
    fn wait(
        &mut self,
        span: Span,
        node: Option<NodeId>,
        (woken_by, passes): (Vec<Cause>, bool),
    ) -> VertexId {
        let vertex =
            self.step(VertexKind::Rest(Rest { span, node, is_finalizer: false, woken_by, passes }));
        self.graph.vertices[vertex].last_wait = Some(vertex);
        self.abort.inspect(|&abort| self.abort_edge(vertex, abort));
        vertex
    }

    /// The same for a trigger, whose guard needs its variables for as long as the trail waits.
    fn wait_for(&mut self, span: Span, node: Option<NodeId>, trigger: &Trigger) -> VertexId {
        let vertex = self.wait(span, node, causes(trigger));
        if let Some(guard) = trigger.guard() {
            self.code(&guard.code);
        }
        vertex
    }

    fn declare(&mut self, variables: &[VariableId]) {
        for &variable in variables {
            self.graph.variables[variable].scope.start = self.step(VertexKind::Declare(variable)).0;
            self.declared.push(variable);
        }
    }

    fn end(&mut self, variable: VariableId) {
        let scope = &mut self.graph.variables[variable].scope;
        if scope.end == 0 {
            scope.end = self.graph.vertices.len();
        }
    }

    fn scoped(&mut self, body: impl FnOnce(&mut Self)) {
        let (declared, leaving, branches) =
            (self.declared.len(), self.leaving.len(), self.branches.len());
        body(self);
        self.declared.split_off(declared).into_iter().for_each(|variable| self.end(variable));
        let end = self.step(VertexKind::Plain);
        self.leaving.split_off(leaving).into_iter().for_each(|it| self.abort_edge(it, end));
        self.branches.truncate(branches);
    }

    fn target(&mut self, id: TargetId, loops: bool, body: impl FnOnce(&mut Self)) {
        let top = self.step(if loops { VertexKind::Code } else { VertexKind::Plain });
        let end = self.vertex();
        self.targets.insert(id, Target { end, top, depth: self.leaving.len() });
        body(self);
        self.edge(self.current, if loops { top } else { end });
        self.current = end;
    }

    fn jump(&mut self, jump: Jump) {
        let Some(&Target { end, top, depth }) = self.targets.get(&jump.target) else { return };
        let to = if jump.continues { top } else { end };
        self.edge(self.current, to);
        self.graph.vertices[to].aborted_at.extend(&self.leaving[depth..]);
    }

    fn access(&mut self, id: UseId) {
        let mention = &self.program.uses[id];
        let (variable, span) = (&self.program.variables[mention.variable], mention.name.span());
        let fills = mention.how == How::Assign && !mention.is_in_closure;
        let access = Access { site: self.site(), mention: Some(id), span, fills };
        self.graph.variables[mention.variable].accesses.push(access);
        // What it borrows from has to stay where it is as well.
        let sources = variable.captures.iter().copied().chain(variable.borrows.map(|it| it.0));
        for source in sources.filter(|_| !fills) {
            let access = Access { site: self.site(), mention: None, span, fills: false };
            self.graph.variables[source].accesses.push(access);
        }
    }

    fn code(&mut self, code: &Code) {
        self.step(VertexKind::Code);
        self.declare(&code.temporaries);
        let mut labels = HashMap::new();
        for step in &code.steps {
            match *step {
                Step::Use(id) => self.access(id),
                Step::Outer(ref outer) => {
                    let site = self.site();
                    self.graph.outers.push((outer.clone(), site));
                }
                Step::Recall(variable) => {
                    self.graph.variables[variable].recalled_at = Some(self.step(VertexKind::Plain));
                }
                Step::Matched(id, case) => {
                    let vertex = self.step(VertexKind::Plain);
                    self.graph.cases.push((id, case, vertex));
                }
                Step::Label(label) => {
                    let vertex = *labels.entry(label).or_insert_with(|| self.vertex());
                    self.enter(vertex);
                }
                Step::Fork(label) => {
                    let vertex = *labels.entry(label).or_insert_with(|| self.vertex());
                    self.edge(self.current, vertex);
                }
                Step::Leave(jump) => self.jump(jump),
                Step::Stop => self.current = self.vertex(),
                Step::Endless(_) => {}
            }
        }
    }

    fn block(&mut self, block: &Block) {
        self.scoped(|this| {
            block.statements.iter().for_each(|statement| this.statement(statement));
            block.tail.iter().for_each(|tail| this.expr(tail));
        });
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Code(code) => self.code(code),
            Statement::Let(Binding { code, variables }) | Statement::Deferred(variables, code) => {
                self.code(code);
                self.declare(variables);
            }
            Statement::LetElse { binding, otherwise } => {
                self.code(&binding.code);
                let tested = self.current;
                self.block(otherwise);
                self.current = tested;
                self.declare(&binding.variables);
            }
            Statement::Expr { expr, .. } | Statement::Evaluate(_, expr) => self.expr(expr),
            Statement::Release(temporaries) => temporaries.iter().for_each(|&it| self.end(it)),
            Statement::Declare(..) => {}
            Statement::Finalize { node, body } => self.finalizer(*node, body),
            Statement::Pool { node, part } => {
                let span = self.program.parts[*part].span;
                let vertex = self.wait(span, Some(*node), (vec![Cause::Later], true));
                // The pool is one branch, and the rest of its block another.
                self.branches.push((vertex, 0));
                self.context(*part);
                self.branches.last_mut().into_iter().for_each(|branch| branch.1 = 1);
            }
        }
    }

    fn finalizer(&mut self, node: NodeId, body: &Block) {
        let (reached, woken_by) = (self.current, vec![Cause::Later]);
        let rest =
            Rest { span: body.span, node: Some(node), is_finalizer: true, woken_by, passes: true };
        self.step(VertexKind::Rest(rest));
        self.block(body);
        self.leaving.push(self.current);
        self.abort.inspect(|&abort| self.abort_edge(self.current, abort));
        self.current = reached;
    }

    fn context(&mut self, part: PartId) {
        self.program.parts[part].context.iter().for_each(|(_, code)| self.code(code));
    }

    /// Goes from the current vertex through one of `cases`, each after the patterns before it.
    fn cases<'c>(
        &mut self,
        cases: impl Iterator<Item = (Option<&'c Code>, &'c [VariableId], Option<&'c Block>)>,
    ) {
        let end = self.vertex();
        for (pattern, variables, body) in cases {
            pattern.into_iter().for_each(|pattern| self.code(pattern));
            let tested = self.current;
            self.scoped(|this| {
                this.declare(variables);
                body.into_iter().for_each(|body| this.block(body));
            });
            self.edge(self.current, end);
            self.current = tested;
        }
        self.current = end;
    }

    fn expr(&mut self, expr: &Expr) {
        let (span, node, later) =
            (expr.span, Some(expr.node), |passes| (vec![Cause::Later], passes));
        match &expr.kind {
            ExprKind::Code(code) => self.code(code),
            ExprKind::Block(None, body) => self.block(body),
            ExprKind::Block(Some(target), body) => {
                self.target(*target, false, |this| this.block(body))
            }
            ExprKind::Loop { target, body, .. } => {
                self.target(*target, true, |this| this.block(body))
            }
            ExprKind::If { head, then, otherwise } => {
                self.code(&head.code);
                self.cases(
                    [(None, &head.variables[..], Some(then)), (None, &[], otherwise.as_ref())]
                        .into_iter(),
                );
            }
            ExprKind::Match { head, arms } => {
                self.code(head);
                self.cases(
                    arms.iter().map(|(it, body)| (Some(&it.code), &it.variables[..], Some(body))),
                );
            }
            ExprKind::Pause | ExprKind::PauseIfEarly(_) => {
                self.wait(span, node, later(false));
            }
            ExprKind::Halt => {
                self.wait(span, node, (Vec::new(), false));
                self.current = self.vertex();
            }
            ExprKind::Emit(channel, value) => {
                value.iter().for_each(|value| self.code(value));
                let vertex = self.step(VertexKind::Code);
                self.graph.emitters[*channel].push(vertex);
                if self.program.channels[*channel].kind == Kind::Event {
                    self.wait(span, node, (Vec::new(), true));
                }
            }
            ExprKind::Await { trigger, .. } => {
                trigger.code().for_each(|code| self.code(code));
                self.wait_for(span, node, trigger);
            }
            ExprKind::Sustain { signal, value } => {
                value.iter().for_each(|(_, code)| self.code(code));
                let vertex = self.wait(span, node, later(true));
                self.graph.emitters[*signal].push(vertex);
                self.current = self.vertex();
            }
            ExprKind::Suspend(_, body) | ExprKind::Timed(_, body) => self.block(body),
            ExprKind::Par(join, branches) => self.par(span, expr.node, *join, branches),
            ExprKind::Present { then, otherwise, .. } => {
                self.wait(span, node, later(true));
                self.cases(
                    [Some(then), otherwise.as_ref()].into_iter().map(|it| (None, &[][..], it)),
                );
            }
            ExprKind::When(_, body) => {
                self.wait(span, node, later(true));
                self.block(body);
            }
            ExprKind::Preempt { trigger, body, otherwise, .. } => {
                trigger.code().for_each(|code| self.code(code));
                let (start, end) = (self.step(VertexKind::Plain), self.vertex());
                let abort = self.abortable(|this| this.block(body));
                self.edge(self.current, end);
                self.current = start;
                let struck = self.wait_for(span, node, trigger);
                self.abort_edge(abort, struck);
                otherwise.iter().for_each(|otherwise| self.block(otherwise));
                self.enter(end);
            }
            ExprKind::Run { part, machine, .. } => {
                self.code(machine);
                self.graph.starts.push((*part, self.current));
                self.wait(span, node, later(true));
                self.context(*part);
            }
            ExprKind::Spawn { part, machine } => {
                self.code(machine);
                self.graph.starts.push((*part, self.current));
                self.wait(span, node, (Vec::new(), true));
            }
            ExprKind::Unknown => {}
        }
    }

    /// Builds `body` as code that can be aborted, and gives the vertex of the abort.
    fn abortable(&mut self, body: impl FnOnce(&mut Self)) -> VertexId {
        let abort = self.vertex();
        let outer = self.abort.replace(abort);
        outer.inspect(|&outer| self.abort_edge(abort, outer));
        self.leaving.push(abort);
        body(self);
        self.leaving.pop();
        self.abort = outer;
        abort
    }

    fn par(&mut self, span: Span, node: NodeId, join: Join, branches: &[Block]) {
        let (fork, end) = (self.step(VertexKind::Plain), self.vertex());
        let abort = self.abortable(|this| {
            for (index, branch) in branches.iter().enumerate() {
                this.current = fork;
                this.branches.push((fork, index));
                // A branch waits for those before it.
                this.wait(span, None, (Vec::new(), true));
                this.block(branch);
                this.branches.pop();
                this.edge(this.current, end);
            }
        });
        match join {
            Join::And => self.graph.vertices[end].kind = VertexKind::Join(fork, node),
            Join::Or => self.abort_edge(abort, end),
        }
        self.current = end;
    }
}

/// What can end a wait for `trigger`, and whether the reaction that began it can.
fn causes(trigger: &Trigger) -> (Vec<Cause>, bool) {
    match trigger {
        Trigger::Condition { .. } | Trigger::Empty(_) => (vec![Cause::Later], true),
        Trigger::Final { .. } => (vec![Cause::Later], false),
        Trigger::Sources(sources) => {
            let timer = sources.timers.first().map(|_| Cause::Timer);
            let future = sources.futures.first().map(|_| Cause::Future);
            let events = sources.events.iter().map(|&event| Cause::Event(event));
            (events.chain(timer).chain(future).collect(), sources.holds_instant)
        }
    }
}
