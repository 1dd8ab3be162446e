//! What each variable may borrow. A macro sees no lifetimes, so any doubt counts as a borrow.

use std::collections::{BTreeSet, HashMap, HashSet};

use proc_macro2::Ident;

use super::graph::Graph;
use crate::program::{
    Binding, Borrowed, Code, ExprKind, Hole, How, Outer, Piece, Program, Statement, Step, Use,
    VariableId,
};
use crate::syntax::exprs::is_capitalised;
use crate::table::Table;

/// Only a handful of variables can be borrowed at once in code that anybody reads.
const MOST_ORIGINS: usize = 16;

/// The fields of a history that come from here.
#[derive(Clone, Default)]
struct Sources {
    origins: BTreeSet<VariableId>,
    is_tied: bool,
    ties: BTreeSet<Ident>,
    has_closure: bool,
}

impl Sources {
    fn add(&mut self, other: &Self) {
        self.origins.extend(&other.origins);
        self.ties.extend(other.ties.iter().cloned());
        self.is_tied |= other.is_tied || self.ties.len() > MOST_ORIGINS;
        self.has_closure |= other.has_closure;
        while self.origins.len() > MOST_ORIGINS {
            self.origins.pop_first();
        }
        if self.is_tied {
            self.ties.clear();
        }
    }
}

struct Finder<'p> {
    program: &'p Program,
    found: Table<VariableId, Sources>,
    /// The captured variables that the machine may have to itself, and those that it passes on.
    exclusive: HashSet<&'p Ident>,
    passed: HashSet<&'p Ident>,
    /// Variables that meet in one piece of code can share a lifetime. This leads to one of each
    /// group.
    leaders: Table<VariableId, VariableId>,
    /// What has been stored in a variable after its declaration.
    stored: Vec<(VariableId, Sources)>,
}

pub fn find_origins(program: &mut Program) {
    let mut finder = Finder::new(program);
    let mut pieces = Vec::new();
    program.body.sequence().walk(&mut |piece| pieces.push(piece));
    pieces.into_iter().for_each(|piece| finder.piece(piece));
    for (id, Sources { origins, is_tied, ties, has_closure }) in finder.finish() {
        let history = &mut program.variables[id].history;
        (history.origins, history.ties) = (Vec::from_iter(origins), Vec::from_iter(ties));
        (history.is_tied, history.may_hold_closure) = (is_tied, has_closure);
    }
}

impl<'p> Finder<'p> {
    fn new(program: &'p Program) -> Self {
        let (mut exclusive, mut passed) = (HashSet::new(), HashSet::new());
        for step in program.body.sequence().code().into_iter().flat_map(|code| &code.steps) {
            let Step::Outer(outer) = step else { continue };
            match outer.how {
                _ if outer.is_called => false,
                How::Read | How::Borrow => false,
                How::Call(method) if method.is_shared => false,
                How::Move if outer.is_whole => passed.insert(&outer.name),
                _ => exclusive.insert(&outer.name),
            };
        }
        let (found, leaders) = (
            program.variables.map(|_| Sources::default()),
            program.variables.iter().map(|it| it.0).collect(),
        );
        Self { program, found, exclusive, passed, leaders, stored: Vec::new() }
    }

    fn piece(&mut self, piece: Piece<'p>) {
        match piece {
            Piece::Statement(Statement::Let(binding) | Statement::LetElse { binding, .. }) => {
                self.bind(&binding.code, &binding.variables)
            }
            Piece::Statement(Statement::Evaluate(value, expr)) if self.can_borrow(*value) => {
                // What it is made of comes later, so only what that names counts.
                let mut inside = Vec::new();
                expr.walk(&mut |piece| {
                    inside.extend(if let Piece::Code(code) = piece { Some(code) } else { None })
                });
                inside.into_iter().for_each(|code| self.bind(code, &[*value]));
            }
            Piece::Expr(expr) => match &expr.kind {
                ExprKind::If { head: Binding { code, variables }, .. } => {
                    self.bind(code, variables)
                }
                ExprKind::Match { head, arms } => {
                    arms.iter().for_each(|(it, _)| self.bind(head, &it.variables))
                }
                _ => {}
            },
            Piece::Code(code) => self.note_stores(code),
            Piece::Statement(_) => {}
        }
    }

    fn can_borrow(&self, id: VariableId) -> bool {
        let variable = &self.program.variables[id];
        let is_view =
            variable.borrows.is_some() || variable.ty.as_ref().is_some_and(|ty| ty.may_borrow());
        is_view || !variable.is_harmless()
    }

    fn of_use(&self, mention: &Use) -> Sources {
        let mut sources = self.found[mention.variable].clone();
        // A `&mut` that stays is borrowed again.
        let variable = &self.program.variables[mention.variable];
        let is_whole = mention.is_plain || mention.how == How::Match && mention.can_be_asked;
        let is_taken =
            is_whole && mention.outcome.is_last && !mention.is_pinned || variable.is_in_place();
        let is_passed = matches!(mention.how, How::Move | How::Match) && !is_taken;
        let reborrows = is_passed && variable.may_hold_unique();
        if mention.how.may_lend() || mention.is_in_closure || reborrows {
            sources.origins.insert(mention.variable);
        }
        sources
    }

    fn of_outer(&self, outer: &Outer, is_in_closure: bool) -> Sources {
        let (header, name) = (&self.program.header, &outer.name);
        let mut sources = Sources::default();
        if header.is_context(name) {
            sources.is_tied = outer.how != How::Read || is_in_closure;
        } else if !header.is_item() && !outer.is_called && !is_capitalised(name) {
            let lends = outer.how.may_lend() || is_in_closure;
            let is_part = matches!(outer.how, How::Move | How::Match) && !outer.is_whole;
            sources.is_tied =
                is_part || lends && (header.moves_captures() || self.exclusive.contains(name));
            sources.ties.extend(self.passed.contains(name).then(|| name.clone()));
        }
        sources
    }

    /// What a value that `code` makes may borrow, leaving out what it names of `except`.
    fn of_code(&mut self, code: &Code, except: Option<VariableId>) -> Sources {
        let mut sources = Sources { has_closure: code.has_closure, ..Sources::default() };
        for &hole in &code.holes {
            if let Hole::Value(value) = self.program.holes[hole] {
                sources.add(&self.found[value]);
            }
        }
        for step in &code.steps {
            match *step {
                Step::Use(id) if Some(self.program.uses[id].variable) != except => {
                    let mention = &self.program.uses[id];
                    if except.is_none() && code.temporaries.contains(&mention.variable) {
                        self.found[mention.variable].add(&sources);
                    }
                    sources.add(&self.of_use(mention));
                }
                Step::Outer(ref outer) => sources.add(&self.of_outer(outer, code.has_closure)),
                _ => {}
            }
        }
        sources
    }

    fn bind(&mut self, code: &Code, variables: &[VariableId]) {
        let sources = self.of_code(code, None);
        let variables = Vec::from_iter(variables.iter().copied().filter(|&it| self.can_borrow(it)));
        variables.iter().for_each(|&variable| self.found[variable].add(&sources));
        self.join(
            variables
                .into_iter()
                .chain(code.uses.iter().map(|&id| self.program.uses[id].variable))
                .collect(),
        );
    }

    fn note_stores(&mut self, code: &Code) {
        self.bind(code, &[]);
        for mention in code.uses.iter().map(|&id| &self.program.uses[id]) {
            let stores = match mention.how {
                How::Call(method) => method.has_arguments,
                how => how.may_change(),
            };
            if stores && self.can_borrow(mention.variable) {
                let sources = self.of_code(code, Some(mention.variable));
                self.found[mention.variable].add(&sources);
                self.stored.push((mention.variable, sources));
            }
        }
    }

    fn leader(&mut self, mut variable: VariableId) -> VariableId {
        while self.leaders[variable] != variable {
            self.leaders[variable] = self.leaders[self.leaders[variable]];
            variable = self.leaders[variable];
        }
        variable
    }

    fn join(&mut self, mut variables: Vec<VariableId>) {
        variables.retain(|&variable| self.can_borrow(variable));
        for pair in variables.windows(2) {
            let (first, second) = (self.leader(pair[0]), self.leader(pair[1]));
            self.leaders[second] = first;
        }
    }

    /// What is stored in one variable of a group ties them all.
    fn finish(mut self) -> Vec<(VariableId, Sources)> {
        let mut groups: HashMap<VariableId, Sources> = HashMap::new();
        for (variable, sources) in std::mem::take(&mut self.stored) {
            let is_tied = sources.is_tied || !sources.origins.is_empty();
            let shared = Sources { is_tied, origins: BTreeSet::new(), ..sources };
            groups.entry(self.leader(variable)).or_default().add(&shared);
        }
        let program = self.program;
        let complete = |(id, _)| {
            let mut sources = self.found[id].clone();
            groups.get(&self.leader(id)).inspect(|shared| sources.add(shared));
            (id, sources)
        };
        program.variables.iter().map(complete).collect()
    }
}

/// Marks the uses at which another variable may still borrow theirs.
pub fn find_borrowers(program: &mut Program, graph: &Graph) {
    for (id, borrower) in program.variables.iter() {
        let trace = &graph.variables[id];
        let last_use = trace.accesses.iter().map(|access| access.site.vertex.0).max().unwrap_or(0);
        let has_no_destructor = borrower.is_harmless() || borrower.borrows.is_some();
        for &origin in &borrower.history.origins {
            let is_view = borrower.views == Some(origin);
            for (mention, site) in graph.variables[origin].uses() {
                let borrowed = match site.vertex.0 {
                    at if !trace.scope.contains(&at) => Borrowed::No,
                    at if at < last_use && is_view => Borrowed::Likely,
                    _ if borrower.owns && !is_view => Borrowed::No,
                    at if at < last_use || !has_no_destructor => Borrowed::Maybe,
                    _ => Borrowed::No,
                };
                let outcome = &mut program.uses[mention].outcome;
                outcome.borrowed = outcome.borrowed.max(borrowed);
            }
        }
    }
}
