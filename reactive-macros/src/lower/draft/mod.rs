//! The lowered program while it is being made, in pieces that have one job each.

mod builder;
mod exits;
mod finalizers;
mod outline;
mod points;
mod scopes;
mod variables;

pub use self::builder::OpBuilder;
pub use self::exits::Exits;
pub use self::finalizers::{AfterEmit, Finalizers};
pub use self::outline::Outline;
pub use self::points::Points;
pub use self::scopes::{Cleanup, OpenPool, Scopes};
pub use self::variables::Variables;
use super::ops::{Label, Life, Lowered, PointId};
use crate::program::{Guard, Program, VariableId};

/// What a construct needs in order to lower its body, which can hold any other construct.
pub struct Draft<'p> {
    pub program: &'p Program,
    pub ops: OpBuilder,
    pub points: Points,
    pub outline: Outline,
    pub scopes: Scopes,
    pub variables: Variables,
    pub finalizers: Finalizers,
    pub exits: Exits,
}

impl<'p> Draft<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self {
            program,
            ops: OpBuilder::default(),
            points: Points::new(program),
            outline: Outline::default(),
            scopes: Scopes::new(),
            variables: Variables::new(program),
            finalizers: Finalizers::default(),
            exits: Exits::default(),
        }
    }

    pub fn life_from_here(&self) -> Life {
        let (place, flag, preemptions) =
            (self.points.next_place(), self.ops.flag_count(), self.points.preemptions());
        Life { points: place..place, flags: flag..flag, preemptions, ..Life::default() }
    }

    /// Brings a variable into the innermost scope.
    pub fn declare(&mut self, variable: VariableId) {
        self.variables.declare(variable, self.life_from_here());
        self.scopes.add_variable(variable);
    }

    /// Gives the point the guard of its trigger, if that has one.
    pub fn guard(&mut self, point: PointId, guard: Option<&Guard>) {
        self.points[point].guard = guard.cloned();
        guard.inspect(|_| self.keep_definitions(point));
    }

    pub fn keep_definitions(&mut self, point: PointId) {
        self.points[point].definitions = self.scopes.definitions().cloned().collect();
    }

    pub fn finish(self, abort: Label) -> Lowered {
        let (ops, labels, flags) = self.ops.finish();
        let points::Finished { points, order, part_points, deadlines, parallels } =
            self.points.finish();
        Lowered {
            ops,
            points,
            order,
            labels,
            abort,
            flags,
            finalizers: self.finalizers.finish(),
            scopes: self.scopes.finish(),
            lives: self.variables.finish(),
            part_points,
            outline: self.outline.finish(),
            deadlines,
            parallels,
        }
    }
}
