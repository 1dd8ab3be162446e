//! What each variable has to outlast.

use std::collections::HashMap;

use proc_macro2::Span;

use crate::lower::ops::Life;
use crate::program::{Program, VariableId};
use crate::table::Table;

pub struct Variables {
    lives: Table<VariableId, Life>,
    /// Those in scope that have seen no wait yet, in source order.
    before_first_wait: Vec<VariableId>,
    emits: usize,
    /// How many `emit`s there were when each `every` set its flag.
    emits_before: HashMap<VariableId, usize>,
}

impl Variables {
    pub fn new(program: &Program) -> Self {
        Self {
            lives: program.variables.map(|_| Life::default()),
            before_first_wait: Vec::new(),
            emits: 0,
            emits_before: HashMap::new(),
        }
    }

    pub fn declare(&mut self, variable: VariableId, life: Life) {
        self.lives[variable] = life;
        self.before_first_wait.push(variable);
    }

    /// Takes the variables of the innermost scope out of scope.
    pub fn end(&mut self, variables: &[VariableId]) {
        while self.before_first_wait.pop_if(|last| variables.contains(last)).is_some() {}
    }

    pub fn life_mut(&mut self, variable: VariableId) -> &mut Life {
        &mut self.lives[variable]
    }

    /// Notes that the variables in scope span a wait.
    pub fn note_wait(&mut self, wait: Span) {
        for variable in self.before_first_wait.drain(..) {
            self.lives[variable].wait = Some(wait);
        }
    }

    pub fn note_emit(&mut self) {
        self.emits += 1;
    }

    pub fn note_flag_set(&mut self, flag: VariableId) {
        self.emits_before.insert(flag, self.emits);
    }

    pub fn note_flag_read(&mut self, flag: VariableId) {
        self.lives[flag].outlasts_emit = self.emits > self.emits_before[&flag];
    }

    pub fn before_first_wait(&self) -> &[VariableId] {
        &self.before_first_wait
    }

    pub fn finish(self) -> Table<VariableId, Life> {
        self.lives
    }
}
