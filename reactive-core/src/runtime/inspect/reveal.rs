//! Shows a recorder the inside of a machine, whatever traits its variables have.

use core::fmt::{self, Debug, Formatter};
use core::marker::PhantomData;

use super::{At, Node, Set, Standing, Trails};
use crate::runtime::{Body, Nanos, Places, Pool};

/// The source of a machine.
pub struct Listing {
    pub name: &'static str,
    pub file: &'static str,
    /// The number of the first line of `text`.
    pub line: u32,
    /// Empty if rustc does not have the machine in one piece, as when a macro puts it together.
    pub text: &'static str,
    /// Empty if the machine cannot be looked into.
    pub outline: &'static [Node],
    /// For each node, how many characters are before it on its line.
    pub columns: &'static [u32],
    pub variables: &'static [&'static str],
}

/// How a trail stands at a node.
#[derive(Clone, Copy)]
pub enum Stance {
    Waiting,
    /// With this much time left.
    Timer(Nanos),
    Due,
    /// At a `suspend` that holds, or at a `sustain` that a `when` has held back.
    Still,
    /// In a `timed` that has taken this long so far.
    Elapsed(Nanos),
}

/// Is told of a machine, then of its trails, and then of its variables and the machines inside it.
pub trait Observer {
    fn machine(&mut self, listing: &Listing);
    fn trail(&mut self, node: usize, stance: Stance, is_suspended: bool);
    fn variable(&mut self, variable: usize, value: &dyn Debug);
    /// What comes until [`leave`](Self::leave) is about the machine in a variable. `place` is 0
    /// for a `run`.
    fn enter(&mut self, variable: usize, place: usize, is_suspended: bool);
    fn leave(&mut self);
}

pub fn reveal_name(name: &'static str, observer: &mut dyn Observer) {
    let (outline, columns, variables) = (&[], &[], &[]);
    observer.machine(&Listing { name, file: "", line: 0, text: "", outline, columns, variables });
}

pub fn reveal_trails(
    listing: &Listing,
    control: &impl Trails,
    now: Nanos,
    observer: &mut dyn Observer,
) {
    observer.machine(listing);
    for (index, node) in listing.outline.iter().enumerate() {
        let stance = match node.standing(control, now) {
            None => continue,
            Some(Standing::Timer(left)) => Stance::Timer(left),
            Some(Standing::Elapsed(time)) => Stance::Elapsed(time),
            Some(Standing::Due | Standing::DueElse) => Stance::Due,
            Some(Standing::Still) => Stance::Still,
            Some(_) => Stance::Waiting,
        };
        let is_parked = node.points.iter().flatten().any(|&it| control.has(Set::Parked, it));
        observer.trail(index, stance, is_parked);
    }
}

/// The deadlines of a part that is not live count from zero.
pub fn reveal_part(
    (variable, place): (usize, usize),
    body: &impl Body,
    (now, is_live): (Nanos, bool),
    observer: &mut dyn Observer,
) {
    observer.enter(variable, place, !is_live);
    body.reveal(if is_live { now } else { 0 }, observer);
    observer.leave();
}

pub fn reveal_pool<P: Places>(
    variable: usize,
    pool: &Pool<P>,
    clock: (Nanos, bool),
    observer: &mut dyn Observer,
) {
    for (place, member) in At(pool, clock.0).places().enumerate() {
        if let Some(At(body, _)) = member {
            reveal_part((variable, place), body, clock, observer);
        }
    }
}

/// Method lookup on `&Revealed<T>` tries [`HasDebug`] before [`HasNoDebug`].
pub struct Revealed<'v, T>(pub &'v T);

pub trait HasDebug {
    fn __reveal(&self, variable: usize, observer: &mut dyn Observer);
}

impl<T: Debug> HasDebug for Revealed<'_, T> {
    fn __reveal(&self, variable: usize, observer: &mut dyn Observer) {
        observer.variable(variable, self.0);
    }
}

pub trait HasNoDebug {
    fn __reveal(&self, variable: usize, observer: &mut dyn Observer);
}

impl<T> HasNoDebug for &Revealed<'_, T> {
    fn __reveal(&self, variable: usize, observer: &mut dyn Observer) {
        observer.variable(variable, &TypeName(PhantomData::<T>));
    }
}

struct TypeName<T>(PhantomData<T>);

impl<T> Debug for TypeName<T> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "<{}>", core::any::type_name::<T>())
    }
}
