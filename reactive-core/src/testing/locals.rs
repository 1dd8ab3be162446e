//! Carries local signals and events from generated code to the recorder.
//!
//! They travel through a thread-local, so that a machine needs no field and no parameter for them.

use std::borrow::Cow;
use std::cell::RefCell;
use std::format;
use std::string::String;
use std::vec::Vec;

use crate::runtime::Emission;

/// One `emit` of a local signal or event, in a machine marked `#[reactive(trace)]`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Local {
    /// The machine that declares it, which may be one that the recorded machine runs.
    pub machine: Cow<'static, str>,
    /// Its name in the source.
    pub name: Cow<'static, str>,
    /// Whether it is an event, as opposed to a signal.
    pub is_event: bool,
    /// The `Debug` text of its value, if it has one.
    pub value: Option<String>,
}

std::thread_local! {
    /// `Some` while a recorded reaction runs on this thread.
    static HEARD: RefCell<Option<Vec<Local>>> = const { RefCell::new(None) };
}

pub(crate) fn report(emission: &Emission<'_>) {
    // A machine may still react in the destructor of another thread-local.
    if HEARD.try_with(|heard| heard.borrow().is_some()) != Ok(true) {
        return;
    }
    let Emission { machine, name, is_event, value } = *emission;
    let value = value.map(|value| format!("{value:?}"));
    let local = Local { machine: machine.into(), name: name.into(), is_event, value };
    HEARD.with_borrow_mut(|heard| heard.as_mut().map(|heard| heard.push(local)));
}

/// Runs `reaction` and adds what it emitted to `locals`, even if it panics.
pub(super) fn collect<R>(locals: &mut Vec<Local>, reaction: impl FnOnce() -> R) -> R {
    let _scope = Scope { outer: HEARD.replace(Some(Vec::new())), locals: Some(locals) };
    reaction()
}

/// Runs the host's code, which may drive other machines, without listening.
pub(super) fn ignore(host: impl FnOnce()) {
    let _scope = Scope { outer: HEARD.take(), locals: None };
    host();
}

struct Scope<'a> {
    outer: Option<Vec<Local>>,
    locals: Option<&'a mut Vec<Local>>,
}

impl Drop for Scope<'_> {
    fn drop(&mut self) {
        let heard = HEARD.replace(self.outer.take());
        if let (Some(locals), Some(heard)) = (&mut self.locals, heard) {
            locals.extend(heard);
        }
    }
}
