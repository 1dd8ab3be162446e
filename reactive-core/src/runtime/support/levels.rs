//! What levels need.

/// The signals that an instant without inputs would have. It stands in for the marks.
pub struct Holding<Present> {
    pub present: Present,
}

/// What the host has to be told of an output level, if anything. `None` stands for `rest` in the
/// other two, so that there is one way to be at rest.
#[inline(always)]
pub fn report<T: Clone + PartialEq>(
    reported: &mut Option<T>,
    sustained: Option<T>,
    rest: impl FnOnce() -> T,
) -> Option<T> {
    if sustained == *reported {
        return None;
    }
    let rest = rest();
    let sustained = sustained.filter(|value| *value != rest);
    (sustained != *reported).then(|| {
        *reported = sustained;
        reported.clone().unwrap_or(rest)
    })
}
