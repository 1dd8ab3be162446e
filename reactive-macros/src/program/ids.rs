//! The numbers by which the parts of a program refer to each other.

use crate::table::ids;

ids! {
    VariableId,
    UseId,
    ChannelId,
    /// A `run`, a `resume` or a pool.
    PartId,
    /// A loop or labelled block that can be jumped out of, or the machine itself.
    TargetId,
    HoleId,
    /// Patterns that are tried on a variable or a temporary.
    MatchId,
    /// Items that are declared together.
    ItemsId,
    /// An expression, a finalizer or a pool.
    NodeId,
}

/// What `return` leaves.
pub const MACHINE: TargetId = TargetId(0);

/// Where a machine stands before its first reaction.
pub const BOOT: NodeId = NodeId(0);
