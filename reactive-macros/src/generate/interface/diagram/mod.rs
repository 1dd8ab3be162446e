//! The structure diagram of a machine: its waits and emits, and the ways from one to the next.

mod render;

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote;

use crate::generate::plan::Plan;
use crate::program::{Block, Code, Expr, ExprKind, Join, MACHINE, Program, Statement, TargetId};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Look {
    Terminal,
    Wait,
    Action,
    /// Where ways meet or part.
    Junction,
    Preemption,
}

enum Element {
    Node { id: usize, look: Look, text: String },
    Region { id: usize, title: String, contents: Vec<Element> },
}

struct Edge {
    from: usize,
    to: usize,
    label: &'static str,
}

/// The nodes from which control gets to some place, each with what to write on its edge.
type Ways = Vec<(usize, &'static str)>;

struct Drawing<'p> {
    program: &'p Program,
    elements: Vec<Element>,
    edges: Vec<Edge>,
    count: usize,
    jumps: HashMap<(TargetId, bool), Ways>,
}

/// The constants that `#[reactive(diagram)]` asks for.
pub fn diagrams(plan: &Plan<'_>) -> Option<TokenStream> {
    plan.header.options.diagram.then(|| {
        let (drawing, visibility) = (Drawing::of(plan.program), &plan.header.visibility);
        let (mermaid, graphviz) = (drawing.mermaid(), drawing.graphviz(&plan.name()));
        quote! {
            /// The structure of the machine, as a Mermaid flowchart.
            #[allow(dead_code)]
            #visibility const MERMAID: &'static __rt::str = #mermaid;
            /// The structure of the machine, in Graphviz's `dot` language.
            #[allow(dead_code)]
            #visibility const GRAPHVIZ: &'static __rt::str = #graphviz;
        }
    })
}

impl<'p> Drawing<'p> {
    fn of(program: &'p Program) -> Self {
        let mut drawing = Self {
            program,
            elements: Vec::new(),
            edges: Vec::new(),
            count: 0,
            jumps: HashMap::new(),
        };
        let start = drawing.node(Look::Terminal, "start", Vec::new());
        let mut ends = drawing.block(&program.body, start);
        ends.extend(drawing.take_jumps(MACHINE, false));
        if !ends.is_empty() {
            drawing.node(Look::Terminal, "end", ends);
        }
        drawing
    }

    fn new_id(&mut self) -> usize {
        self.count += 1;
        self.count
    }

    fn node(&mut self, look: Look, text: impl Into<String>, from: Ways) -> Ways {
        let id = self.new_id();
        self.elements.push(Element::Node { id, look, text: text.into() });
        self.connect(from, id);
        vec![(id, "")]
    }

    fn connect(&mut self, mut ways: Ways, to: usize) {
        ways.sort_unstable();
        ways.dedup();
        self.edges.extend(ways.into_iter().map(|(from, label)| Edge { from, to, label }));
    }

    fn region(&mut self, title: impl Into<String>, draw: impl FnOnce(&mut Self) -> Ways) -> Ways {
        let (id, outer) = (self.new_id(), std::mem::take(&mut self.elements));
        let ends = draw(self);
        let contents = std::mem::replace(&mut self.elements, outer);
        if !contents.is_empty() {
            self.elements.push(Element::Region { id, title: title.into(), contents });
        }
        ends
    }

    fn take_jumps(&mut self, target: TargetId, continues: bool) -> Ways {
        self.jumps.remove(&(target, continues)).unwrap_or_default()
    }

    fn code(&mut self, code: &Code, from: Ways) -> Ways {
        for jump in code.holes.iter().filter_map(|&hole| self.program.holes[hole].jump()) {
            self.jumps.entry((jump.target, jump.continues)).or_default().extend(&from);
        }
        if code.diverges { Vec::new() } else { from }
    }

    fn optional(&mut self, block: Option<&Block>, from: Ways) -> Ways {
        block.into_iter().fold(from, |from, block| self.block(block, from))
    }

    fn block(&mut self, block: &Block, mut ways: Ways) -> Ways {
        for statement in &block.statements {
            ways = match statement {
                Statement::Code(code) => self.code(code, ways),
                Statement::Let(binding) => self.code(&binding.code, ways),
                Statement::LetElse { otherwise, .. } => {
                    self.block(otherwise, ways.clone());
                    ways
                }
                Statement::Expr { expr, .. } | Statement::Evaluate(_, expr) => {
                    self.expr(expr, ways)
                }
                Statement::Finalize { body, .. } => {
                    self.region("finalize", |this| this.block(body, Vec::new()));
                    ways
                }
                Statement::Pool { part, .. } => self.node(
                    Look::Action,
                    format!("pool {}", self.program.parts[*part].label),
                    ways,
                ),
                Statement::Deferred(..) | Statement::Release(_) | Statement::Declare(..) => ways,
            };
        }
        block.tail.iter().fold(ways, |ways, tail| self.expr(tail, ways))
    }

    fn expr(&mut self, expr: &Expr, from: Ways) -> Ways {
        let program = self.program;
        let labelled =
            |ways: &Ways, label| ways.iter().map(|&(node, _)| (node, label)).collect::<Ways>();
        match &expr.kind {
            ExprKind::Code(code) => self.code(code, from),
            ExprKind::Block(target, body) => {
                let ends = self.block(body, from);
                [ends, target.map(|it| self.take_jumps(it, false)).unwrap_or_default()].concat()
            }
            ExprKind::If { then, otherwise, .. } => {
                [self.block(then, from.clone()), self.optional(otherwise.as_ref(), from)].concat()
            }
            ExprKind::Match { arms, .. } => {
                arms.iter().flat_map(|(_, body)| self.block(body, from.clone())).collect()
            }
            ExprKind::Loop { target, body, .. } => {
                let head = self.node(Look::Junction, "loop", from);
                let again =
                    [self.block(body, head.clone()), self.take_jumps(*target, true)].concat();
                self.connect(again, head[0].0);
                self.take_jumps(*target, false)
            }
            ExprKind::Pause | ExprKind::PauseIfEarly(_) => self.node(Look::Wait, "pause", from),
            ExprKind::Halt | ExprKind::Unknown => {
                self.node(Look::Wait, "halt", from);
                Vec::new()
            }
            ExprKind::Emit(channel, _) => {
                self.node(Look::Action, format!("emit {}", program.channel_name(*channel)), from)
            }
            ExprKind::Sustain { signal, .. } => {
                self.node(Look::Wait, format!("sustain {}", program.channel_name(*signal)), from);
                Vec::new()
            }
            ExprKind::Suspend(condition, body) => {
                let title = format!("suspend {}", program.condition_text(condition));
                self.region(title, |this| this.block(body, from))
            }
            ExprKind::Timed(_, body) => self.region("timed", |this| this.block(body, from)),
            ExprKind::Spawn { part, .. } => {
                self.node(Look::Action, format!("spawn {}", program.parts[*part].label), from)
            }
            ExprKind::Await { trigger, .. } => {
                self.node(Look::Wait, format!("await {}", program.trigger_text(trigger)), from)
            }
            ExprKind::Par(join, branches) => self.par(*join, branches, from),
            ExprKind::Present { condition, then, otherwise } => {
                let test = self.node(
                    Look::Wait,
                    format!("present {}", program.condition_text(condition)),
                    from,
                );
                [
                    self.block(then, labelled(&test, "then")),
                    self.optional(otherwise.as_ref(), labelled(&test, "else")),
                ]
                .concat()
            }
            ExprKind::When(gate, body) => self
                .region(format!("when {}", program.channel_name(*gate)), |this| {
                    this.block(body, from)
                }),
            ExprKind::Preempt { trigger, within_instant, body, otherwise } => {
                let (word, trigger) = (
                    if *within_instant { "until" } else { "watching" },
                    program.trigger_text(trigger),
                );
                let mut struck = Vec::new();
                let ends = self.region(format!("{word} {trigger}"), |this| {
                    let ends = this.block(body, from);
                    struck = this.node(Look::Preemption, trigger, Vec::new());
                    ends
                });
                [ends, self.optional(otherwise.as_ref(), labelled(&struck, render::ABORT))].concat()
            }
            ExprKind::Run { part, freeze, .. } => {
                let freeze =
                    freeze.as_ref().map(|it| format!("freezable {} ", program.condition_text(it)));
                self.node(
                    Look::Wait,
                    format!("{}run {}", freeze.unwrap_or_default(), program.parts[*part].label),
                    from,
                )
            }
        }
    }

    fn par(&mut self, join: Join, branches: &[Block], from: Ways) -> Ways {
        let (title, end) =
            if join == Join::And { ("par … and", "all") } else { ("par … or", "first") };
        self.region(title, |this| {
            let fork = this.node(Look::Junction, "par", from);
            let branch = |(index, branch)| {
                this.region(format!("branch {}", index + 1), |this| {
                    this.block(branch, fork.clone())
                })
            };
            let ends: Vec<Ways> = branches.iter().enumerate().map(branch).collect();
            let ends_never = if join == Join::And {
                ends.iter().any(Vec::is_empty)
            } else {
                ends.iter().all(Vec::is_empty)
            };
            if ends_never { Vec::new() } else { this.node(Look::Junction, end, ends.concat()) }
        })
    }
}
