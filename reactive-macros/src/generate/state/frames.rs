//! The types of the kept state. They are generic, so that the `let` form can infer their contents.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Type;

use super::copies::{clone_choice, clone_frame};
use super::signals::valued_signals;
use crate::generate::plan::Plan;
use crate::generate::spelling::spell;
use crate::generate::tokens::{generic_struct, lasting, type_parameters};
use crate::generate::types::type_choice;
use crate::layout::{Frame, FrameId, ROOT, Slot, Storage};
use crate::program::{Items, Role, VariableId};
use crate::syntax::tokens::generated_at;

fn struct_name(plan: &Plan<'_>, frame: FrameId) -> Ident {
    plan.names.of_frame("__Frame", frame)
}

fn enum_name(plan: &Plan<'_>, frame: FrameId, choice: usize) -> Ident {
    plan.names.of_frame(&format!("__Choice{choice}"), frame)
}

fn variant_name(plan: &Plan<'_>, frame: FrameId) -> Ident {
    plan.names.of_frame("With", frame)
}

/// The path of the variant that holds `frame`.
pub fn frame_variant(plan: &Plan<'_>, frame: FrameId) -> TokenStream {
    let choice =
        plan.layout.frames[frame].parent.map(|(parent, choice)| enum_name(plan, parent, choice));
    let variant = variant_name(plan, frame);
    quote!(#choice::#variant)
}

/// Names the pieces of `__state`.
pub fn open_state() -> TokenStream {
    quote!(let __rt::State { control: __control, values: __values, frame: __frame } = __state;)
}

/// Names the pieces of the state, in a method of an item's body.
pub fn open_self(is_mutable: bool) -> TokenStream {
    let (mutability, open) = (is_mutable.then(|| quote!(mut)), open_state());
    quote!(let __state = &#mutability self.state; #open)
}

pub fn choice_field(choice: usize) -> Ident {
    format_ident!("choice_{choice}")
}

pub fn frame_types(plan: &Plan<'_>) -> TokenStream {
    let is_clone = plan.header.derives("Clone");
    let values: Vec<Ident> =
        valued_signals(plan).into_iter().map(|it| plan.names.of_channel("of", it)).collect();
    let mut types = generic_struct(&format_ident!("__Values"), &values, &quote!());
    for (id, frame) in plan.layout.frames.iter() {
        let (name, fields) = (struct_name(plan, id), fields(plan, frame));
        types.extend(generic_struct(&name, &fields, &quote!()));
        types.extend(is_clone.then(|| clone_frame(&name, &fields)));
        for (choice, variants) in frame.choices.iter().enumerate() {
            let (name, contents) = (enum_name(plan, id, choice), type_parameters(variants.len()));
            let variants: Vec<Ident> = variants.iter().map(|&it| variant_name(plan, it)).collect();
            let (first, first_contents) = (&variants[0], &contents[0]);
            types.extend(quote! {
                #[allow(dead_code, non_camel_case_types)]
                enum #name<#(#contents),*> { #(#variants(#contents),)* }

                impl<#(#contents),*> __rt::Vacant for #name<#(#contents),*>
                where
                    #first_contents: __rt::Vacant,
                {
                    const VACANT: Self = Self::#first(__rt::Vacant::VACANT);
                    const HOLLOW: __rt::usize = #first_contents::HOLLOW
                        + __rt::core::mem::size_of::<Self>() - __rt::core::mem::size_of::<#first_contents>();

                    #[inline(always)]
                    fn assembled() -> Self {
                        Self::#first(__rt::Vacant::vacant())
                    }
                }
            });
            types.extend(is_clone.then(|| clone_choice(&name, &variants)));
        }
    }
    types
}

/// The fields of a frame. Later declarations come first, because fields are dropped in order.
fn fields(plan: &Plan<'_>, frame: &Frame) -> Vec<Ident> {
    let variables = frame.variables.iter().rev().map(|&it| plan.names.field(it));
    (0..frame.choices.len()).rev().map(choice_field).chain(variables).collect()
}

fn frame_type(plan: &Plan<'_>, id: FrameId) -> TokenStream {
    let (frame, name) = (&plan.layout.frames[id], struct_name(plan, id));
    let choices = frame.choices.iter().enumerate().rev().map(|(choice, variants)| {
        let (name, variants) =
            (enum_name(plan, id, choice), variants.iter().map(|&it| frame_type(plan, it)));
        quote!(#name<#(#variants),*>)
    });
    let types = choices.chain(frame.variables.iter().rev().map(|&it| slot_type(plan, it)));
    quote!(#name<#(#types),*>)
}

/// The type of a variable as the state has to spell it, or `_`.
pub fn variable_type(plan: &Plan<'_>, id: VariableId) -> Type {
    let variable = &plan.program.variables[id];
    let is_inferred = match variable.role {
        _ if plan.layout.storage[id] == Storage::Kept(Slot::Plain) => false,
        Role::Named | Role::Counter | Role::Operand | Role::Reading | Role::Temporary => {
            !plan.header.is_item() && !variable.deferred
        }
        Role::Value => !variable.annotated && !plan.header.is_item(),
        _ => false,
    };
    // Only an item's state stands outside all functions, where nothing can be elided.
    let is_field = plan.header.is_item() && matches!(plan.layout.storage[id], Storage::Kept(_));
    let Some(mut ty) =
        variable.ty.as_ref().filter(|_| !is_inferred).map(|ty| spell(plan.header, ty))
    else {
        return syn::parse_quote!(_);
    };
    Items::hoist_type(&plan.program.items, variable.items, &mut ty);
    if is_field || variable.role != Role::Value { lasting(&ty) } else { ty }
}

pub fn slot_type(plan: &Plan<'_>, variable: VariableId) -> TokenStream {
    let (ty, span) =
        (variable_type(plan, variable), generated_at(plan.program.variables[variable].name.span()));
    match plan.layout.storage[variable] {
        Storage::Kept(Slot::Part) => quote!(#ty),
        Storage::Kept(Slot::Room) if !plan.header.is_item() => quote!(_),
        Storage::Kept(Slot::Room) => {
            // The type may hide a lifetime, as `MutexGuard<u8>` does.
            let ty = quote_spanned!(span=> __rt::Static<fn(&'static ()) -> #ty>);
            let is_needed = if plan.is_generic(&ty) {
                quote!(true)
            } else {
                quote!(__rt::core::mem::needs_drop::<#ty>())
            };
            let is_needed = type_choice(plan, &is_needed);
            quote_spanned!(span=> __rt::RoomIf<#ty, #is_needed>)
        }
        Storage::Kept(Slot::Plain) => quote_spanned!(span=> __rt::Plain<#ty>),
        _ => quote_spanned!(span=> __rt::Kept<#ty>),
    }
}

/// The types of the signals' values and of the kept variables.
pub fn stored_types(plan: &Plan<'_>) -> (TokenStream, TokenStream) {
    let payloads = valued_signals(plan).into_iter().map(|it| plan.payload(it));
    (quote!(__Values<#(__rt::Option<#payloads>),*>), frame_type(plan, ROOT))
}

/// The state before the boot, with `values` for the parameters.
pub fn first_state(plan: &Plan<'_>, values: impl IntoIterator<Item = TokenStream>) -> TokenStream {
    let given: Vec<Ident> =
        plan.program.parameters.iter().map(|&it| plan.names.field(it)).collect();
    let vacant =
        fields(plan, &plan.layout.frames[ROOT]).into_iter().filter(|field| !given.contains(field));
    let values = values.into_iter();
    quote! {
        __rt::State {
            control: __Control::BOOT,
            values: __rt::Vacant::VACANT,
            frame: __Frame { #(#given: #values,)* #(#vacant: __rt::Vacant::VACANT,)* },
        }
    }
}

/// The value in a slot. A method call would need its type to be known already.
pub fn taken(plan: &Plan<'_>, variable: VariableId, place: &TokenStream) -> TokenStream {
    match plan.layout.storage[variable] {
        Storage::Kept(Slot::Plain) => quote!(__rt::Plain::take(&mut #place)),
        _ => quote!(__rt::Kept::take(&mut #place)),
    }
}

/// A slot that holds `value`.
pub fn filled_slot(plan: &Plan<'_>, variable: VariableId, value: &TokenStream) -> TokenStream {
    match plan.layout.storage[variable] {
        Storage::Kept(Slot::Plain) => quote!(__rt::Plain::new(#value)),
        _ => quote!(__rt::Kept::new(#value)),
    }
}
