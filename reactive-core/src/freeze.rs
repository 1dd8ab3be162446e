/// How a `freezable` statement ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Freeze<R, M> {
    /// The machine ran to its end and gave this result.
    Done(R),
    /// The machine was stopped part-way. Its finalizers have not run, and its timers keep the time
    /// they had left.
    Frozen(M),
}
