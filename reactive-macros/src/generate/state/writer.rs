//! The state of one generated function while it is written: which names are bound in it.

use std::collections::HashSet;
use std::ops::Deref;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::borrows::Borrows;
use super::frames::{choice_field, filled_slot, frame_variant, taken, variable_type};
use crate::generate::plan::{Plan, Setting};
use crate::generate::tokens::absorb_unreachable;
use crate::layout::{FrameId, Slot, Storage};
use crate::lower::ops::Destination;
use crate::program::VariableId;
use crate::syntax::tokens::generated_at;

pub struct Writer<'p> {
    pub plan: &'p Plan<'p>,
    pub setting: Setting,
    /// The position of the block that is being written, if it is one.
    pub position: usize,
    pub bound: Bound,
    pub pending: Pending,
    pub questions: Questions,
}

/// Code about types for the very end of the function, and the witnesses that carry them there.
#[derive(Default)]
pub struct Questions {
    pub witnesses: Vec<Ident>,
    pub code: TokenStream,
}

/// Code about types, which has to go elsewhere than what it is about.
#[derive(Default)]
pub struct Pending {
    /// Before the statement.
    pub before: TokenStream,
    /// At the end of the block, where it never runs: first these, and then the rest.
    pub judgements: TokenStream,
    pub after: TokenStream,
}

/// The names in scope. Each borrow is made once and reused, so that borrows of different variables
/// of one frame can overlap as those of ordinary variables do.
#[derive(Clone, Default)]
pub struct Bound {
    frames: Borrows<FrameId>,
    /// The kept variables that have a reference under their own name.
    pub handles: Borrows<VariableId>,
    /// The kept variables that have been moved out, and are ordinary again.
    pub localized: HashSet<VariableId>,
    /// Those of them that go back after the statement which is being written.
    pub lent: HashSet<VariableId>,
    /// Those that have been moved out with their slots, because they may be empty.
    pub released: HashSet<VariableId>,
}

impl<'p> Deref for Writer<'p> {
    type Target = Plan<'p>;

    fn deref(&self) -> &Self::Target {
        self.plan
    }
}

impl<'p> Writer<'p> {
    pub fn new(plan: &'p Plan<'p>, setting: Setting) -> Self {
        Self {
            plan,
            setting,
            position: 0,
            bound: Bound::default(),
            pending: Pending::default(),
            questions: Questions::default(),
        }
    }

    /// A writer for one block of the function that runs trails.
    pub fn at(plan: &'p Plan<'p>, position: usize) -> Self {
        Self { position, ..Self::new(plan, plan.any_setting()) }
    }

    /// Writes code that gets a Rust block of its own. What it unbinds stays unbound.
    pub fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bound.clone();
        let written = write(self);
        self.bound.frames.leave_block(&outer.frames);
        self.bound.handles.leave_block(&outer.handles);
        (self.bound.localized, self.bound.released) = (outer.localized, outer.released);
        written
    }

    /// How the variable is kept, unless it is an ordinary one here.
    pub fn slot(&self, variable: VariableId) -> Option<Slot> {
        match self.layout.storage[variable] {
            Storage::Kept(slot) if !self.bound.localized.contains(&variable) => Some(slot),
            _ => None,
        }
    }

    pub fn is_ordinary_again(&self, variable: VariableId) -> bool {
        self.bound.localized.contains(&variable) && !self.bound.lent.contains(&variable)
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
        let layout = self.plan.layout;
        let is_inside = |frame: FrameId| {
            std::iter::successors(layout.frames[frame].parent, |it| layout.frames[it.0].parent)
                .any(|it| it == choice)
        };
        self.bound.frames.retain(|&frame| !is_inside(frame));
        self.bound.handles.retain(|&variable| !is_inside(layout.homes[variable].frame));
    }

    fn bind_frames(&mut self, home: FrameId, borrow: &TokenStream, enters: bool) -> TokenStream {
        let mut code = TokenStream::new();
        for (frame, parent, choice) in self.unbound(home) {
            self.unbind((parent, choice));
            self.bound.frames.insert(frame);
            let (name, outer, field) =
                (self.names.frame(frame), self.names.frame(parent), choice_field(choice));
            let variant = frame_variant(self, frame);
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
            return self.names.value(variable).into_token_stream();
        }
        let (frame, field) = (
            self.names.frame(self.layout.homes[variable].frame),
            self.names.field(self.layout.homes[variable].field),
        );
        quote!(#frame.#field)
    }

    /// The slot of a kept variable that is in scope, and the statements that have to come first.
    pub fn place(&mut self, variable: VariableId, is_mutable: bool) -> (TokenStream, TokenStream) {
        self.bound.handles.remove(&variable);
        let borrow = if is_mutable { quote!(&mut) } else { quote!(&) };
        (self.bind_frames(self.layout.homes[variable].frame, &borrow, false), self.field(variable))
    }

    /// The same for a variable that comes into scope.
    pub fn new_place(&mut self, variable: VariableId) -> (TokenStream, TokenStream) {
        self.bound.handles.remove(&variable);
        (
            self.bind_frames(self.layout.homes[variable].frame, &quote!(&mut), true),
            self.field(variable),
        )
    }

    /// What stands in for a variable that has a room.
    pub fn lodger(&self, variable: VariableId) -> Ident {
        self.names.of_variable("__lodger", variable)
    }

    /// What `*` makes the value of a kept variable of, and the statements that have to come first.
    pub fn access(&mut self, variable: VariableId) -> (TokenStream, TokenStream) {
        let ((bind, place), lodger) = (self.place(variable, true), self.lodger(variable));
        (
            bind,
            if self.slot(variable) == Some(Slot::Room) {
                quote!(#lodger.get(&mut #place))
            } else {
                place
            },
        )
    }

    /// An expression that puts `value` in the room of `variable`, and what has to come first.
    pub fn lodge(
        &mut self,
        variable: VariableId,
        value: &TokenStream,
    ) -> (TokenStream, TokenStream) {
        let ((bind, place), lodger) = (self.place(variable, true), self.lodger(variable));
        (bind, quote!(__rt::Passing(#value).lodge(&mut #lodger, &mut #place)))
    }

    /// Stores `value` in a kept variable that is in scope.
    pub fn put_back(&mut self, variable: VariableId, value: &TokenStream) -> TokenStream {
        if self.slot(variable) == Some(Slot::Room) {
            let (bind, lodge) = self.lodge(variable, value);
            return quote!(#bind #lodge;);
        }
        let ((bind, place), slot) =
            (self.place(variable, true), filled_slot(self, variable, value));
        quote!(#bind #place = #slot;)
    }

    /// The code that `write` makes of the slot, to run if the frame of `variable` is there.
    pub fn if_there(
        &mut self,
        variable: VariableId,
        is_mutable: bool,
        write: impl FnOnce(TokenStream) -> TokenStream,
    ) -> TokenStream {
        self.bound.handles.remove(&variable);
        let borrow = if is_mutable { quote!(&mut) } else { quote!(&) };
        let mut code = write(self.field(variable));
        for (frame, parent, choice) in
            self.unbound(self.layout.homes[variable].frame).into_iter().rev()
        {
            self.unbind((parent, choice));
            let (name, outer, field) =
                (self.names.frame(frame), self.names.frame(parent), choice_field(choice));
            let variant = frame_variant(self, frame);
            code = quote!(if let #variant(#name) = #borrow #outer.#field { #code });
        }
        code
    }

    /// Stores `value`, which borrows no frame, in a variable that is not the user's own.
    pub fn fill(&mut self, variable: VariableId, value: &TokenStream) -> TokenStream {
        let name = self.names.value(variable);
        match self.layout.storage[variable] {
            Storage::Kept(_) => {
                let (bind, place) = self.new_place(variable);
                let slot = filled_slot(self, variable, value);
                quote!(#bind #place = #slot;)
            }
            Storage::Transient => quote!(#name = __rt::Kept::new(#value);),
            _ => quote!(#name = #value;),
        }
    }

    /// Hands `value` to a trail that is woken, if it has a slot for one.
    pub fn deliver(&mut self, slot: Option<VariableId>, value: &TokenStream) -> TokenStream {
        slot.map(|slot| self.scoped(|this| this.fill(slot, value))).unwrap_or_default()
    }

    /// An expression that takes such a value, and the statements that have to come first.
    pub fn take(&mut self, variable: VariableId) -> (TokenStream, TokenStream) {
        let name = self.names.value(variable);
        match self.layout.storage[variable] {
            Storage::Kept(Slot::Room) => {
                let ((bind, place), lodger) = (self.place(variable, true), self.lodger(variable));
                (bind, quote!(#lodger.take(&mut #place)))
            }
            Storage::Kept(_) => {
                let (bind, place) = self.place(variable, true);
                (bind, taken(self, variable, &place))
            }
            Storage::Transient => (TokenStream::new(), taken(self, variable, &quote!(#name))),
            Storage::Never => {
                let ty = self.program.variables[variable]
                    .annotated
                    .then(|| variable_type(self, variable));
                let ty = ty.into_iter();
                (TokenStream::new(), quote!(__rt::never #(::<#ty>)* ()))
            }
            _ => (TokenStream::new(), quote!(#name)),
        }
    }

    /// Drops a variable whose scope ends. Rust does that for one that is not kept.
    pub fn clear(&mut self, variable: VariableId) -> TokenStream {
        match self.slot(variable) {
            Some(Slot::Optional | Slot::Room) => {
                self.if_there(variable, true, |place| quote!(#place = __rt::Vacant::VACANT;))
            }
            _ => TokenStream::new(),
        }
    }

    /// Notes that `name` no longer stands for any kept variable.
    pub fn shadow(&mut self, name: &Ident) {
        let variables = &self.plan.program.variables;
        self.bound.handles.retain(|&other| variables[other].name != *name);
    }

    pub fn store(
        &mut self,
        destination: Destination,
        value: &TokenStream,
        at: Span,
    ) -> TokenStream {
        let (span, absorb) = (generated_at(at), absorb_unreachable());
        // A block's last expression may well be a jump.
        let allow = quote!(#[allow(clippy::diverging_sub_expression)]);
        match destination {
            Destination::Unit => quote_spanned!(span=> #allow let _: () = #value; #absorb),
            Destination::Discard => quote_spanned!(span=> #value; #absorb),
            Destination::Never => {
                quote_spanned!(span=> #allow let _: __rt::Infallible = #value; #absorb)
            }
            Destination::Variable(variable) => {
                let ty = self.program.variables[variable]
                    .annotated
                    .then(|| variable_type(self, variable));
                let ty = ty.map(|ty| quote!(: #ty));
                let fill = self.fill(variable, &quote_spanned!(span=> __value));
                quote_spanned!(span=> #allow let __value #ty = #value; #absorb #fill)
            }
        }
    }
}
