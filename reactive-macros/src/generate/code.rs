//! The state of one generated function while it is written: which names are bound in it.

use std::collections::{HashMap, HashSet};
use std::ops::Deref;

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::frames::{choice_field, frame_name, variable_field, variant};
use super::scan::Scan;
use super::{Generator, Setting};
use crate::layout::{FrameId, Slot, Storage};
use crate::lower::ops::{Label, PointId};
use crate::program::{ChannelId, VariableId};

pub struct Writer<'g> {
    pub generator: &'g Generator<'g>,
    pub setting: Setting,
    pub bound: Bound,
    /// The number of the segment that is being written, and of each label's.
    pub segment: usize,
    pub segments: HashMap<Label, usize>,
    /// Whether the code is a handler, whose trail stays where it is.
    pub is_handler: bool,
    /// The only listener of a signal that has been emitted, if it is still to be marked.
    pub owed: Option<PointId>,
    /// A signal that is known to be present throughout the segment.
    pub granted_by: Option<ChannelId>,
    pub scan: Scan,
}

/// The names in scope. Each borrow is made once and reused, so that borrows of different variables
/// of one frame can overlap as those of ordinary variables do.
#[derive(Clone, Default)]
pub struct Bound {
    frames: HashSet<FrameId>,
    /// The kept variables that have a reference under their own name.
    pub handles: HashSet<VariableId>,
    /// The kept variables that have been moved out, and are ordinary again.
    pub localized: HashSet<VariableId>,
    /// Those that have been moved out with their slots, because they may be empty.
    pub released: HashSet<VariableId>,
}

impl<'g> Deref for Writer<'g> {
    type Target = Generator<'g>;

    fn deref(&self) -> &Self::Target {
        self.generator
    }
}

impl<'g> Generator<'g> {
    pub(super) fn writer(&'g self, setting: Setting) -> Writer<'g> {
        Writer {
            generator: self,
            setting,
            bound: Bound::default(),
            segment: 0,
            segments: HashMap::new(),
            is_handler: false,
            owed: None,
            granted_by: None,
            scan: Scan::default(),
        }
    }
}

/// The name of a value that is not kept.
pub fn value_name(variable: VariableId) -> Ident {
    format_ident!("__value_{}", variable.0)
}

impl Writer<'_> {
    /// Writes code that gets a Rust block of its own. What it unbinds stays unbound.
    pub(super) fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bound.clone();
        let written = write(self);
        self.bound.frames.retain(|frame| outer.frames.contains(frame));
        self.bound.handles.retain(|variable| outer.handles.contains(variable));
        (self.bound.localized, self.bound.released) = (outer.localized, outer.released);
        written
    }

    /// How the variable is kept, unless it is an ordinary one here.
    pub(super) fn slot(&self, variable: VariableId) -> Option<Slot> {
        match self.layout.storage[variable] {
            Storage::Kept(slot) if !self.bound.localized.contains(&variable) => Some(slot),
            _ => None,
        }
    }

    /// The frames from the outermost that is not bound down to `frame`.
    fn unbound(&self, frame: FrameId) -> Vec<(FrameId, FrameId, usize)> {
        let parent = |frame: FrameId| {
            self.layout.frames[frame].parent.map(|(parent, choice)| (frame, parent, choice))
        };
        let path = std::iter::successors(parent(frame), |&(_, outer, _)| parent(outer));
        let mut path: Vec<_> =
            path.take_while(|(frame, ..)| !self.bound.frames.contains(frame)).collect();
        path.reverse();
        path
    }

    /// Forgets the borrows into one enum, because it is borrowed anew.
    fn unbind(&mut self, choice: (FrameId, usize)) {
        let layout = self.generator.layout;
        let is_inside = |frame: FrameId| {
            std::iter::successors(layout.frames[frame].parent, |it| layout.frames[it.0].parent)
                .any(|it| it == choice)
        };
        self.bound.frames.retain(|&frame| !is_inside(frame));
        self.bound.handles.retain(|&variable| !is_inside(layout.homes[variable]));
    }

    fn bind_frames(&mut self, home: FrameId, borrow: &TokenStream, enters: bool) -> TokenStream {
        let mut code = TokenStream::new();
        for (frame, parent, choice) in self.unbound(home) {
            self.unbind((parent, choice));
            self.bound.frames.insert(frame);
            let (name, outer, field) =
                (frame_name(frame), frame_name(parent), choice_field(choice));
            let variant = variant(self.layout, frame);
            code.extend(enters.then(|| {
                quote! {
                    match #outer.#field {
                        #variant(_) => {}
                        _ => #outer.#field = #variant(__rt::Vacant::VACANT)
                    }
                }
            }));
            code.extend(
                quote!(let #variant(#name) = #borrow #outer.#field else { __rt::empty() };),
            );
        }
        code
    }

    fn field(&self, variable: VariableId) -> TokenStream {
        if self.bound.released.contains(&variable) {
            return value_name(variable).into_token_stream();
        }
        let (frame, field) =
            (frame_name(self.layout.homes[variable]), variable_field(self.program, variable));
        quote!(#frame.#field)
    }

    /// The slot of a kept variable that is in scope, and the statements that have to come first.
    pub(super) fn place(
        &mut self,
        variable: VariableId,
        is_mutable: bool,
    ) -> (TokenStream, TokenStream) {
        self.bound.handles.remove(&variable);
        let borrow = if is_mutable { quote!(&mut) } else { quote!(&) };
        (self.bind_frames(self.layout.homes[variable], &borrow, false), self.field(variable))
    }

    /// The same for a variable that comes into scope.
    pub(super) fn new_place(&mut self, variable: VariableId) -> (TokenStream, TokenStream) {
        self.bound.handles.remove(&variable);
        (self.bind_frames(self.layout.homes[variable], &quote!(&mut), true), self.field(variable))
    }

    /// The code that `write` makes of the slot, to run if the frame of `variable` is there.
    pub(super) fn if_there(
        &mut self,
        variable: VariableId,
        is_mutable: bool,
        write: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        self.bound.handles.remove(&variable);
        let borrow = if is_mutable { quote!(&mut) } else { quote!(&) };
        let mut code = write(self.field(variable));
        for (frame, parent, choice) in self.unbound(self.layout.homes[variable]).into_iter().rev() {
            self.unbind((parent, choice));
            let (name, outer, field) =
                (frame_name(frame), frame_name(parent), choice_field(choice));
            let variant = variant(self.layout, frame);
            code = quote!(if let #variant(#name) = #borrow #outer.#field { #code });
        }
        code
    }

    /// Stores `value`, which borrows no frame, in a variable that is not the user's own.
    pub(super) fn fill(&mut self, variable: VariableId, value: &TokenStream) -> TokenStream {
        let name = value_name(variable);
        match self.layout.storage[variable] {
            Storage::Kept(_) => {
                let (bind, place) = self.new_place(variable);
                let slot = self.filled_slot(variable, value);
                quote!(#bind #place = #slot;)
            }
            Storage::Transient => quote!(#name = __rt::Kept::new(#value);),
            _ => quote!(#name = #value;),
        }
    }

    /// Hands `value` to a trail that is woken, if it has a slot for one.
    pub(super) fn deliver(&mut self, slot: Option<VariableId>, value: &TokenStream) -> TokenStream {
        slot.map(|slot| self.scoped(|this| this.fill(slot, value))).unwrap_or_default()
    }

    /// An expression that takes such a value, and the statements that have to come first.
    pub(super) fn take(&mut self, variable: VariableId) -> (TokenStream, TokenStream) {
        let name = value_name(variable);
        match self.layout.storage[variable] {
            Storage::Kept(_) => {
                let (bind, place) = self.place(variable, true);
                (bind, self.taken(variable, &place))
            }
            Storage::Transient => (TokenStream::new(), self.taken(variable, &quote!(#name))),
            Storage::Never => (TokenStream::new(), quote!(__rt::never())),
            _ => (TokenStream::new(), quote!(#name)),
        }
    }

    /// Drops a variable whose scope ends. Rust does that for one that is not kept.
    pub(super) fn clear(&mut self, variable: VariableId) -> TokenStream {
        match self.slot(variable) {
            Some(Slot::Optional) => {
                self.if_there(variable, true, |place| quote!(#place = __rt::Vacant::VACANT;))
            }
            _ => TokenStream::new(),
        }
    }
}
