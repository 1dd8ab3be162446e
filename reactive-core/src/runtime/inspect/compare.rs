//! `PartialEq`, `Eq` and `Hash` of machines.

use core::hash::{Hash, Hasher};

use super::{At, BodyOf, Inspect};
use crate::runtime::{Nanos, Places, Pool, Standalone, Storage};

#[diagnostic::on_unimplemented(message = "a machine inside this one does not derive `PartialEq`")]
pub trait Compare: Inspect {
    fn same_variables(&self, now: Nanos, other: &Self, others_now: Nanos) -> bool;
}

#[diagnostic::on_unimplemented(message = "a machine inside this one does not derive `Eq`")]
pub trait Reflexive: Compare {
    /// Exists to be type-checked.
    fn check_variables(&self);
}

#[diagnostic::on_unimplemented(message = "a machine inside this one does not derive `Hash`")]
pub trait Digest: Inspect {
    fn hash_variables<H: Hasher>(&self, now: Nanos, hasher: &mut H);
}

pub fn check_eq<T: Eq>(_: T) {}

impl<B: Compare> PartialEq for At<'_, B> {
    fn eq(&self, other: &Self) -> bool {
        self.trails().eq(other.trails())
            && self.finalizers().eq(other.finalizers())
            && self.0.same_variables(self.1, other.0, other.1)
    }
}

impl<B: Reflexive> Eq for At<'_, B> {}

impl<B: Digest> Hash for At<'_, B> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.trails().for_each(|trail| trail.hash(hasher));
        self.0.hash_variables(self.1, hasher);
    }
}

impl<P: Places> PartialEq for At<'_, Pool<P>>
where
    BodyOf<P>: Compare,
{
    fn eq(&self, other: &Self) -> bool {
        self.places().eq(other.places())
    }
}

impl<P: Places> Eq for At<'_, Pool<P>> where BodyOf<P>: Reflexive {}

impl<P: Places> Hash for At<'_, Pool<P>>
where
    BodyOf<P>: Digest,
{
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.places().for_each(|place| place.hash(hasher));
    }
}

impl<B: Compare<Result: PartialEq>> PartialEq for Standalone<B> {
    fn eq(&self, other: &Self) -> bool {
        self.is_poisoned() == other.is_poisoned()
            && self.storage.result() == other.storage.result()
            && self.view(|own| other.view(|others| own == others))
    }
}

impl<B: Digest<Result: Hash>> Hash for Standalone<B> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.view(|machine| machine.hash(hasher));
        (self.storage.result(), self.is_poisoned()).hash(hasher);
    }
}
