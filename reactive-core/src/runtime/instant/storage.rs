//! Where the outermost machine has its body and its result.
//!
//! A small machine has them side by side, which is quickest. A bulky one has one at a time, and
//! neither until it starts, so that a new machine in a `static` is nothing but a zero.

use core::mem;

use super::Body;
use crate::runtime::{
    MOST_HOLLOW_IN_FLASH, Part, Vacant, in_own_frame, is_assembled, seldom, unreachable, unusual,
};

/// A smaller result does not make up for the tag that it takes to share its room.
const LARGEST_RESULT_BESIDE: usize = 32;
/// All the new machines of a larger type share one constant, instead of each being a copy of it.
const LARGEST_BODY_BESIDE: usize = 4096;

pub const fn is_bulky<B: Part>() -> bool {
    B::HOLLOW > MOST_HOLLOW_IN_FLASH
        || size_of::<B>() > LARGEST_BODY_BESIDE
        || size_of::<B::Result>() > LARGEST_RESULT_BESIDE
}

pub type StorageIf<B, const IS_BULKY: bool> = <Bulk<IS_BULKY> as ChooseStorage<B>>::Storage;

pub struct Bulk<const IS_BULKY: bool>;

pub trait ChooseStorage<B> {
    type Storage;
}

impl<B: Body> ChooseStorage<B> for Bulk<false> {
    type Storage = SideBySide<B>;
}

impl<B: Body> ChooseStorage<B> for Bulk<true> {
    type Storage = OneAtATime<B>;
}

/// Lets a call rule out everything unusual with one test. It is stored here to fill padding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Health {
    /// The machine has booted and has not ended.
    Running,
    /// The control state has to say.
    Unknown,
    /// User code may be running, so this is what a panic leaves behind.
    Poisoned,
}

/// Why there is no body.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Absent {
    NotStarted,
    Ended,
}

pub trait Storage<B: Body<Storage = Self>>: Sized {
    fn holding(body: B) -> Self;
    fn health_is(&self, health: Health) -> bool;
    fn set_health(&mut self, health: Health);
    fn body(&self) -> Result<&B, Absent>;
    /// Shows the body, or one that stands in for it.
    fn view<T>(&self, look: impl FnOnce(&B) -> T) -> T;
    /// Makes the body, if that is still to do.
    fn start(&mut self);
    /// The body of a machine that has been started and has not been given a result.
    fn going(&mut self) -> &mut B;
    /// Lends that body, with a place for its result, to work that says whether the machine goes on.
    fn lend(&mut self, work: impl FnOnce(&mut B, &mut Option<B::Result>) -> bool) -> bool;
    fn end(&mut self, result: B::Result);
    fn result(&self) -> Option<&B::Result>;
    fn take_result(&mut self) -> Option<B::Result>;
    /// The body of a machine that is not done.
    fn into_body(self) -> B;
}

pub struct SideBySide<B: Body> {
    body: B,
    result: Option<B::Result>,
    health: Health,
}

impl<B: Body> SideBySide<B> {
    #[inline]
    pub const fn new(body: B) -> Self {
        Self { body, result: None, health: Health::Unknown }
    }
}

impl<B: Part> SideBySide<B> {
    /// A new machine without parameters.
    pub const FRESH: Self = Self::new(B::FRESH);
}

impl<B: Body<Storage = Self>> Storage<B> for SideBySide<B> {
    #[inline(always)]
    fn holding(body: B) -> Self {
        Self::new(body)
    }

    #[inline(always)]
    fn health_is(&self, health: Health) -> bool {
        self.health == health
    }

    #[inline(always)]
    fn set_health(&mut self, health: Health) {
        self.health = health;
    }

    #[inline(always)]
    fn body(&self) -> Result<&B, Absent> {
        Ok(&self.body)
    }

    #[inline(always)]
    fn view<T>(&self, look: impl FnOnce(&B) -> T) -> T {
        look(&self.body)
    }

    #[inline(always)]
    fn start(&mut self) {}

    #[inline(always)]
    fn going(&mut self) -> &mut B {
        &mut self.body
    }

    #[inline(always)]
    fn lend(&mut self, work: impl FnOnce(&mut B, &mut Option<B::Result>) -> bool) -> bool {
        work(&mut self.body, &mut self.result)
    }

    #[inline(always)]
    fn end(&mut self, result: B::Result) {
        self.result = Some(result);
    }

    #[inline(always)]
    fn result(&self) -> Option<&B::Result> {
        self.result.as_ref()
    }

    #[inline(always)]
    fn take_result(&mut self) -> Option<B::Result> {
        self.result.take()
    }

    #[inline(always)]
    fn into_body(self) -> B {
        self.body
    }
}

impl<B: Part> Vacant for SideBySide<B> {
    const VACANT: Self = Self::new(B::VACANT);
}

impl<B: Body<Result: Clone> + Clone> Clone for SideBySide<B> {
    fn clone(&self) -> Self {
        Self { body: self.body.clone(), result: self.result.clone(), health: self.health }
    }
}

/// Without `repr`, the first variant could be a spare value of any variable instead of zero.
#[repr(u8)]
pub enum OneAtATime<B: Body> {
    NotStarted,
    Going(Health, B),
    Ended(Option<B::Result>),
}

impl<B: Part> OneAtATime<B> {
    /// A new machine without parameters.
    pub const FRESH: Self = Self::NotStarted;

    #[inline]
    pub const fn new(body: B) -> Self {
        Self::Going(Health::Unknown, body)
    }

    #[cold]
    fn make_body(&mut self) {
        if const { is_assembled::<B>() } {
            // There is nothing to drop, and so the optimizer need not go by way of the stack.
            mem::forget(mem::replace(self, Self::new(B::fresh())));
        } else {
            *self = const { Self::new(B::FRESH) };
        }
    }

    #[cold]
    fn stand_in(absent: Absent) -> B {
        match absent {
            Absent::NotStarted if const { is_assembled::<B>() } => B::fresh(),
            Absent::NotStarted => B::FRESH,
            Absent::Ended => B::vacant(),
        }
    }
}

impl<B: Part<Storage = Self>> Storage<B> for OneAtATime<B> {
    #[inline(always)]
    fn holding(body: B) -> Self {
        Self::new(body)
    }

    #[inline(always)]
    fn health_is(&self, health: Health) -> bool {
        if let Self::Going(its_health, _) = *self {
            return its_health == health;
        }
        unusual();
        health == Health::Unknown
    }

    #[inline(always)]
    fn set_health(&mut self, health: Health) {
        if let Self::Going(place, _) = self {
            *place = health;
        } else {
            seldom();
        }
    }

    #[inline(always)]
    fn body(&self) -> Result<&B, Absent> {
        match self {
            Self::Going(_, body) => Ok(body),
            Self::NotStarted => Err(Absent::NotStarted),
            Self::Ended(_) => Err(Absent::Ended),
        }
    }

    #[inline]
    fn view<T>(&self, look: impl FnOnce(&B) -> T) -> T {
        match self.body() {
            Ok(body) => look(body),
            Err(absent) => with_stand_in(absent, look),
        }
    }

    #[inline(always)]
    fn start(&mut self) {
        if let Self::NotStarted = self {
            self.make_body();
        }
    }

    #[inline(always)]
    fn going(&mut self) -> &mut B {
        let Self::Going(_, body) = self else { unreachable() };
        body
    }

    #[inline(always)]
    fn lend(&mut self, work: impl FnOnce(&mut B, &mut Option<B::Result>) -> bool) -> bool {
        let mut result = None;
        let goes_on = work(self.going(), &mut result);
        if !goes_on && let Some(result) = result {
            self.end(result);
        }
        goes_on
    }

    #[cold]
    fn end(&mut self, result: B::Result) {
        *self = Self::Ended(Some(result));
    }

    #[inline]
    fn result(&self) -> Option<&B::Result> {
        if let Self::Ended(result) = self { result.as_ref() } else { None }
    }

    #[inline]
    fn take_result(&mut self) -> Option<B::Result> {
        if let Self::Ended(result) = self { result.take() } else { None }
    }

    #[inline(always)]
    fn into_body(self) -> B {
        match self {
            Self::NotStarted => Self::stand_in(Absent::NotStarted),
            Self::Going(_, body) => body,
            Self::Ended(_) => unreachable(),
        }
    }
}

/// Only a machine that has no body needs the stack for one.
#[inline(never)]
fn with_stand_in<B: Part, T>(absent: Absent, look: impl FnOnce(&B) -> T) -> T {
    look(&OneAtATime::stand_in(absent))
}

impl<B: Part> Vacant for OneAtATime<B> {
    const VACANT: Self = Self::new(B::VACANT);
}

impl<B: Body<Result: Clone> + Clone> Clone for OneAtATime<B> {
    fn clone(&self) -> Self {
        match self {
            Self::NotStarted => Self::NotStarted,
            Self::Going(health, body) => in_own_frame(|| Self::Going(*health, body.clone())),
            Self::Ended(result) => in_own_frame(|| Self::Ended(result.clone())),
        }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        match (self, source) {
            (Self::Going(health, body), Self::Going(its_health, its_body)) => {
                *health = *its_health;
                body.clone_from(its_body);
            }
            (this, _) => in_own_frame(|| *this = source.clone()),
        }
    }
}
