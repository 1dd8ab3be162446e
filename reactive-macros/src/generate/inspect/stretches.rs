//! How the waits of a machine nest, and which code stands between them.

use std::collections::HashMap;

use proc_macro2::{TokenStream, TokenTree};

use crate::program::{
    Block, Code, Expr, ExprKind, Hole, HoleId, MACHINE, Piece, Program, Role, Statement, VariableId,
};
use crate::syntax::tokens::{line, plain_name};

/// The code from one wait to the next, or to the edge of a block that has a wait in it.
pub struct Stretch {
    /// Where the statement that it follows or belongs to is written.
    pub line: usize,
    /// A text for each statement in it. Equal statements elsewhere in the machine have equal texts.
    pub clues: Vec<String>,
}

pub struct Stretches<'p> {
    program: &'p Program,
    /// The branches and loops around each wait. Saved bytes depend on this text.
    pub nesting: String,
    pub stretches: Vec<Stretch>,
}

impl<'p> Stretches<'p> {
    pub fn of(program: &'p Program) -> Self {
        let mut this = Self { program, nesting: String::new(), stretches: Vec::new() };
        this.cut("", line(program.header.name.span()));
        this.block(&program.body);
        this.count_clues();
        this
    }

    /// With its count in it, a clue is not taken to have moved when one of its twins is edited.
    fn count_clues(&mut self) {
        let mut counts: HashMap<String, usize> = HashMap::new();
        for clue in self.stretches.iter().flat_map(|it| &it.clues) {
            *counts.entry(clue.clone()).or_default() += 1;
        }
        for clue in self.stretches.iter_mut().flat_map(|it| &mut it.clues) {
            *clue = format!("{} {clue}", counts[clue]);
        }
    }

    fn cut(&mut self, mark: &str, line: usize) {
        self.nesting += mark;
        self.stretches.push(Stretch { line, clues: Vec::new() });
    }

    fn note(&mut self, clue: String) {
        self.stretches.last_mut().into_iter().for_each(|it| it.clues.push(clue.clone()));
    }

    fn code(&mut self, code: &Code) {
        self.note(self.text(&code.tokens));
    }

    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            match statement {
                Statement::Code(code) | Statement::Deferred(_, code) => self.code(code),
                Statement::Let(binding) => self.code(&binding.code),
                Statement::LetElse { binding, otherwise } => {
                    self.code(&binding.code);
                    let mut waits = false;
                    otherwise.sequence().walk(&mut |piece| waits |= is_wait(piece));
                    self.branches(
                        waits.then_some("else"),
                        line(otherwise.span),
                        [(None, otherwise)],
                    );
                }
                Statement::Expr { expr, .. } | Statement::Evaluate(_, expr) => self.expr(expr),
                Statement::Finalize { body, .. } => self.block(body),
                Statement::Pool { part, .. } => {
                    self.cut("pool;", line(self.program.parts[*part].span))
                }
                Statement::Release(_) | Statement::Declare(..) => {}
            }
        }
        block.tail.iter().for_each(|tail| self.expr(tail));
    }

    fn expr(&mut self, expr: &Expr) {
        self.head(expr);
        let mut waits = false;
        expr.walk(&mut |piece| waits |= is_wait(piece));
        let keyword = match expr.kind {
            ExprKind::Block(..) => None,
            ExprKind::If { .. } => Some("if"),
            ExprKind::Match { .. } => Some("match"),
            ExprKind::Loop { .. } => Some("loop"),
            _ => Some("wait"),
        };
        let branches = match &expr.kind {
            ExprKind::Match { arms, .. } => {
                Vec::from_iter(arms.iter().map(|(pattern, body)| (Some(&pattern.code), body)))
            }
            _ => Vec::from_iter(expr.blocks().into_iter().map(|body| (None, body))),
        };
        self.branches(keyword.filter(|_| waits), line(expr.span), branches);
    }

    /// The code of a construct that comes before its blocks. Durations are left out.
    fn head(&mut self, expr: &Expr) {
        let value = match &expr.kind {
            ExprKind::Emit(channel, value) => Some((*channel, value.as_ref())),
            ExprKind::Sustain { signal, value } => Some((*signal, value.as_ref().map(|it| &it.1))),
            _ => None,
        };
        if let Some((channel, value)) = value {
            let emit = format!("emit {}", self.program.channel_name(channel));
            value.inspect(|value| self.note(format!("{emit} {}", self.text(&value.tokens))));
            return self.note(emit);
        }
        match &expr.kind {
            ExprKind::Code(code)
            | ExprKind::Match { head: code, .. }
            | ExprKind::Run { machine: code, .. }
            | ExprKind::Spawn { machine: code, .. } => self.code(code),
            ExprKind::If { head, .. } => self.code(&head.code),
            ExprKind::Await { trigger, .. } | ExprKind::Preempt { trigger, .. } => {
                trigger.guard().into_iter().for_each(|guard| self.code(&guard.code));
            }
            _ => {}
        }
    }

    /// Without a keyword, the blocks go on with the stretch before them.
    fn branches<'b>(
        &mut self,
        keyword: Option<&str>,
        line: usize,
        branches: impl IntoIterator<Item = (Option<&'b Code>, &'b Block)>,
    ) {
        for (pattern, body) in branches {
            keyword.inspect(|_| self.cut("{", line));
            pattern.inspect(|pattern| self.code(pattern));
            self.block(body);
            self.nesting.extend(keyword.map(|_| "}"));
        }
        keyword.inspect(|keyword| self.cut(&format!("{keyword};"), line));
    }

    /// The tokens without the numbers that the compiler has given to things, which any edit shifts.
    fn text(&self, tokens: &TokenStream) -> String {
        let word = |tree: TokenTree| match tree {
            TokenTree::Group(group) => format!("({})", self.text(&group.stream())),
            TokenTree::Ident(name) => match HoleId::of_marker(&name) {
                Some(hole) => self.hole_text(&self.program.holes[hole]),
                None if name.to_string().starts_with("__") => String::new(),
                None => name.to_string(),
            },
            other => other.to_string(),
        };
        Vec::from_iter(tokens.clone().into_iter().map(word)).join(" ")
    }

    fn hole_text(&self, hole: &Hole) -> String {
        let name = |id: VariableId| match &self.program.variables[id] {
            variable if variable.role == Role::Named => plain_name(&variable.name),
            _ => String::new(),
        };
        let own = match *hole {
            Hole::Use(id) | Hole::Shorthand(id) | Hole::Assign(id, _) => {
                name(self.program.uses[id].variable)
            }
            Hole::Binding { variable, .. } => name(variable),
            Hole::Jump(jump, _) => format!("jump {} {}", jump.target == MACHINE, jump.continues),
            _ => String::new(),
        };
        hole.tokens().into_iter().fold(own, |text, tokens| text + &self.text(tokens))
    }
}

/// Whether a trail can stand at it between reactions.
fn is_wait(piece: Piece<'_>) -> bool {
    match piece {
        Piece::Code(_) => false,
        Piece::Statement(statement) => matches!(statement, Statement::Pool { .. }),
        Piece::Expr(expr) => !matches!(
            expr.kind,
            ExprKind::Code(_)
                | ExprKind::Block(..)
                | ExprKind::If { .. }
                | ExprKind::Match { .. }
                | ExprKind::Loop { .. }
                | ExprKind::Emit(..)
                | ExprKind::Spawn { .. }
        ),
    }
}
