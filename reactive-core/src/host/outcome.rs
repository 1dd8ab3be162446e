/// What is left when a driver has stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Outcome<R, I> {
    /// The value of the machine's body, or `None` if the machine was aborted.
    pub result: Option<R>,
    /// An input that the driver had already taken when the machine ended, for example at a deadline
    /// just before it. All later inputs are still in their channel or stream.
    pub unhandled: Option<I>,
}
