//! Variables, each use of them, and what the flow of control says about both.

use proc_macro2::{Ident, Span};
use syn::Attribute;

use super::ids::{ChannelId, ItemsId, NodeId, PartId, VariableId};
use super::types::Ty;
use crate::diagnostics::Lints;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Declared by a pattern.
    Named,
    Parameter,
    /// The iterator of a `for` or the count of a `repeat`.
    Counter,
    /// An operand that is evaluated before another one waits.
    Operand,
    /// A copy of a place that is read before an operand waits.
    Reading,
    /// A value without a name, which Rust drops at the end of a `match` or a block.
    Temporary,
    /// A value on its way from a reactive construct to the code that uses it, within a reaction.
    Value,
    /// The value of an event, from when its listener is woken until it runs.
    Payload,
    /// The value of a signal or future, which can outlast an instant.
    Delivery,
    /// The value of a `sustain`.
    Sustained,
    /// What an input level holds, or what was last reported of an output level.
    Level(ChannelId),
    Future,
    Part(PartId),
}

#[derive(Clone)]
pub struct Variable {
    pub name: Ident,
    pub role: Role,
    /// Those of its `let`.
    pub attributes: Vec<Attribute>,
    pub allowed: Lints,
    pub ty: Option<Ty>,
    /// The innermost items that its type can name.
    pub items: Option<ItemsId>,
    pub annotated: bool,
    pub mutable: bool,
    /// Declared by a `let` whose whole pattern it is.
    pub stands_alone: bool,
    /// Declared without a value.
    pub deferred: bool,
    /// Declared by a pattern that can fail, in which its name could be a constant.
    pub is_refutable: bool,
    pub used: bool,
    /// Whether the host can read it.
    pub is_public: bool,
    /// Whether the source alone shows that it is `Copy`.
    pub copies: bool,
    /// Whether the source alone shows that what is reached through it is its own.
    pub owns: bool,
    /// Whether the source alone shows that it is a `Vec` or a `String`.
    pub is_collection: bool,
    /// The variable that its initializer plainly borrows from, and where.
    pub borrows: Option<(VariableId, Span)>,
    /// The variable that it is likely to be a view of.
    pub views: Option<VariableId>,
    /// If it is a closure that is not `move`, the variables that it names.
    pub captures: Vec<VariableId>,
    pub history: History,
}

/// What happens to a variable on all the ways through its scope.
#[derive(Clone, Default)]
pub struct History {
    /// Whether it is plainly moved on some path.
    pub is_plainly_moved: bool,
    /// Whether any use may take its value.
    pub is_emptied: bool,
    /// Whether a use changes it, with or without `mut`.
    pub is_changed: bool,
    /// Whether it is used as a constant of its name would be, which no `let` can have.
    pub may_be_constant: bool,
    /// A use that can be reached while it has no value.
    pub unset_use: Option<Span>,
    /// If its place can be empty, the waits and finalizers at which it is not.
    pub needed_at: Vec<NodeId>,
    /// Each `par … and` after which it is read, with the branches that assign it.
    pub left_by: Vec<(NodeId, Vec<usize>)>,
    /// The variables that it may borrow.
    pub origins: Vec<VariableId>,
    /// Whether it may borrow the context, or something that a `let` machine holds.
    pub is_tied: bool,
    /// The captured variables that tie it to the machine if they are `&mut`s.
    pub ties: Vec<Ident>,
    pub may_hold_closure: bool,
    /// What it can meet before any use that may move it.
    pub outlives: Outlives,
    /// Whether all its uses work on a value that is in the machine.
    pub can_be_housed: bool,
    /// For a [`Role::Reading`], whether the place can change during the wait.
    pub is_stale: bool,
}

/// What a value has to outlive, and would not as an ordinary variable.
#[derive(Clone, Default)]
pub struct Outlives {
    pub wait: Option<Span>,
    pub finalizer: Option<Span>,
    /// Later variables that are in scope when it is left. They matter only if they are kept.
    pub variables: Vec<VariableId>,
}

/// One mention of a variable.
#[derive(Clone)]
pub struct Use {
    pub variable: VariableId,
    pub name: Ident,
    pub how: How,
    /// The way from the variable to the place that is used.
    pub path: Vec<Projection>,
    pub allowed: Lints,
    /// Whether it reads as a move. Snapshots leave out a variable that has such a last use and is
    /// not used after a wait.
    pub is_plain: bool,
    /// Whether something else needs the variable to stay, as a closure or a finalizer can.
    pub is_pinned: bool,
    pub is_in_closure: bool,
    /// Whether it is in the arguments of a call that also borrows the variable.
    pub is_borrowed_by_call: bool,
    /// Whether there is a hole round it, in which rustc can be asked if it is a move.
    pub can_be_asked: bool,
    pub spelling: Spelling,
    pub outcome: Outcome,
}

/// What the surroundings of a place do with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum How {
    /// Looks at it, and keeps no reference.
    Read,
    Borrow,
    BorrowMut,
    /// `=` on the whole variable.
    Assign,
    /// `=` on a part, or an operator such as `+=`.
    Update,
    /// By value.
    Move,
    /// As the receiver of a method.
    Call(Method),
    /// As the value of a pattern that binds by value.
    Match,
    /// By a `move` closure that names only these fields of it.
    CaptureFields,
    /// In a way that cannot be looked into.
    Unknown {
        writes: bool,
    },
}

/// What the name of a method suggests. No guess can change what a program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Method {
    pub writes: bool,
    /// Whether its result can borrow the receiver.
    pub lends: bool,
    /// Whether it is one of the standard library's that take `&self`.
    pub is_shared: bool,
    /// Whether its value is thrown away.
    pub is_statement: bool,
    pub has_arguments: bool,
    /// An argument that is a closure has to stay in the call, to get its type.
    pub has_closure: bool,
    /// Whether its result is assigned to the receiver.
    pub replaces: bool,
}

#[derive(Clone)]
pub enum Projection {
    Field(syn::Member),
    Deref,
    Index,
}

/// How much it matters that a use is printed as it was written, which a macro can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Free,
    /// A field or an index follows, so a reference under the same name will do.
    Projected,
    Preferred,
    /// It is a whole argument, which may have to be an identifier.
    Required,
}

/// What the flow of control says about one use.
#[derive(Clone, Default)]
pub struct Outcome {
    pub fate: Fate,
    pub is_last: bool,
    /// Whether the variable, if it is kept, is moved out of the machine for the whole statement.
    pub is_lent: bool,
    pub borrowed: Borrowed,
    /// What the variable has to outlive if the use turns out not to move it.
    pub outlives: Outlives,
    /// For an assignment, whether the variable may have had a value before.
    pub is_repeated: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fate {
    /// The value stays in its place.
    #[default]
    Stays,
    Taken,
    /// It is the last use, and only rustc knows whether it is a move.
    Asked,
}

/// Whether another variable still borrows this one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Borrowed {
    #[default]
    No,
    Maybe,
    Likely,
}

impl Variable {
    pub const IN_PLACE: &str = "temporary";

    pub fn new(name: Ident, role: Role, ty: Option<Ty>) -> Self {
        Self {
            name,
            role,
            attributes: Vec::new(),
            allowed: Lints::default(),
            ty,
            items: None,
            annotated: false,
            mutable: false,
            stands_alone: false,
            deferred: false,
            is_refutable: false,
            used: false,
            is_public: false,
            copies: false,
            owns: false,
            is_collection: false,
            borrows: None,
            views: None,
            captures: Vec::new(),
            history: History::default(),
        }
    }

    /// Whether its place can be empty within its scope, so that an assignment has to fill it.
    pub fn can_be_empty(&self) -> bool {
        self.deferred || self.history.is_emptied || self.role == Role::Reading
    }

    /// Whether it stands for a temporary in an expression, and so is declared by its only use.
    pub fn is_in_place(&self) -> bool {
        self.role == Role::Temporary && self.name == Self::IN_PLACE
    }

    pub fn has_type(&self) -> bool {
        self.ty.as_ref().is_some_and(|ty| !ty.is_partial())
    }

    pub fn is_reference(&self) -> bool {
        self.ty.as_ref().is_some_and(Ty::is_reference)
    }

    pub fn is_standard_collection(&self) -> bool {
        self.is_collection
            || self.ty.as_ref().is_some_and(|ty| ty.is_text() || ty.argument_of("Vec", 0).is_some())
    }

    pub fn is_array(&self) -> bool {
        self.ty.as_ref().is_some_and(|ty| ty.array().is_some())
    }

    /// Whether the source alone shows that nobody can tell when it is dropped.
    pub fn is_harmless(&self) -> bool {
        self.copies || self.ty.as_ref().is_some_and(Ty::is_harmless)
    }

    pub fn needs_unique_access(&self) -> bool {
        self.mutable || self.may_hold_unique() || self.history.is_changed
    }

    /// Whether it may hold a `&mut`, which can be used even if the variable is not mutable.
    pub fn may_hold_unique(&self) -> bool {
        !self.copies && self.ty.as_ref().map_or(!self.is_collection, Ty::may_hold_unique)
    }
}

impl Use {
    /// Whether it changes the variable itself, unless a field on the way is a reference.
    pub fn changes_in_place(&self) -> bool {
        matches!(self.how, How::BorrowMut | How::Update)
            && !self.path.iter().any(|it| matches!(it, Projection::Deref))
    }

    /// Whether a closure has to stay where it is, so that the code cannot branch on a verdict.
    pub fn has_closure(&self) -> bool {
        matches!(
            self.how,
            How::CaptureFields | How::Call(Method { has_closure: true, is_statement: false, .. })
        )
    }

    /// Whether a kept variable has to be taken for it before rustc can say if it is a move.
    pub fn is_taken_on_trust(&self) -> bool {
        let is_likely = self.is_plain || matches!(self.how, How::Call(method) if method.replaces);
        self.outcome.fate == Fate::Asked && self.has_closure() && is_likely && !self.outcome.is_lent
    }

    pub fn is_whole(&self) -> bool {
        self.path.is_empty() && self.how != How::CaptureFields
    }
}

impl How {
    pub fn may_move(self) -> bool {
        use How::{Call, CaptureFields, Match, Move, Unknown};
        matches!(self, Move | Call(_) | Match | CaptureFields | Unknown { .. })
    }

    /// Whether a reference to the place may come of it.
    pub fn may_lend(self) -> bool {
        match self {
            Self::Borrow | Self::BorrowMut | Self::Unknown { .. } => true,
            Self::Call(method) => method.lends,
            _ => false,
        }
    }

    /// Whether it is sure to change the place.
    pub fn changes(self) -> bool {
        matches!(self, Self::BorrowMut | Self::Assign | Self::Update)
    }

    pub fn may_change(self) -> bool {
        self.changes()
            || matches!(
                self,
                Self::Unknown { writes: true } | Self::Call(Method { writes: true, .. })
            )
    }
}
