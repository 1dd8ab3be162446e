//! The types of the kept state. They are generic, so that the `let` form can infer their contents.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::Type;

use super::{Generator, lasting};
use crate::layout::{Frame, FrameId, Layout, ROOT, Slot, Storage};
use crate::program::{Program, Role, VariableId};
use crate::syntax::tokens::{generated_at, plain_name};

pub fn frame_name(frame: FrameId) -> Ident {
    format_ident!("__frame_{}", frame.0)
}

pub fn choice_field(choice: usize) -> Ident {
    format_ident!("choice_{choice}")
}

pub fn variable_field(program: &Program, variable: VariableId) -> Ident {
    format_ident!(
        "{}_{}",
        plain_name(&program.variables[variable].name),
        variable.0,
        span = Span::call_site()
    )
}

fn struct_name(frame: FrameId) -> Ident {
    format_ident!("__Frame{}", frame.0)
}

fn enum_name(frame: FrameId, choice: usize) -> Ident {
    format_ident!("__Frame{}Choice{choice}", frame.0)
}

fn variant_name(frame: FrameId) -> Ident {
    format_ident!("Frame{}", frame.0)
}

/// The path of the variant that holds `frame`.
pub fn variant(layout: &Layout, frame: FrameId) -> TokenStream {
    let choice = layout.frames[frame].parent.map(|(parent, choice)| enum_name(parent, choice));
    let variant = variant_name(frame);
    quote!(#choice::#variant)
}

fn parameters(count: usize) -> Vec<Ident> {
    (0..count).map(|index| format_ident!("__T{index}")).collect()
}

/// A struct with one type parameter for each field.
fn generic_struct(name: &Ident, fields: &[Ident], derive: &TokenStream) -> TokenStream {
    let types = parameters(fields.len());
    quote! {
        #derive
        #[allow(dead_code, non_snake_case)]
        struct #name<#(#types),*> { #(#fields: #types,)* }

        impl<#(#types: __rt::Vacant),*> __rt::Vacant for #name<#(#types),*> {
            const VACANT: Self = Self { #(#fields: __rt::Vacant::VACANT,)* };
        }
    }
}

impl Generator<'_> {
    pub(super) fn frame_types(&self) -> TokenStream {
        let derive =
            if self.header.derives("Clone") { quote!(#[derive(__rt::Clone)]) } else { quote!() };
        let values: Vec<Ident> =
            self.valued_signals().map(|it| self.channel_ident("of", it)).collect();
        let mut types = generic_struct(&format_ident!("__Values"), &values, &quote!());
        for (id, frame) in self.layout.frames.iter() {
            types.extend(generic_struct(&struct_name(id), &self.fields(frame), &derive));
            for (choice, variants) in frame.choices.iter().enumerate() {
                let (name, contents) = (enum_name(id, choice), parameters(variants.len()));
                let variants: Vec<Ident> = variants.iter().map(|&it| variant_name(it)).collect();
                let (first, first_contents) = (&variants[0], &contents[0]);
                types.extend(quote! {
                    #derive
                    #[allow(dead_code)]
                    enum #name<#(#contents),*> { #(#variants(#contents),)* }

                    impl<#(#contents),*> __rt::Vacant for #name<#(#contents),*>
                    where
                        #first_contents: __rt::Vacant,
                    {
                        const VACANT: Self = Self::#first(__rt::Vacant::VACANT);
                    }
                });
            }
        }
        types
    }

    /// The fields of a frame. Later declarations come first, because fields are dropped in order.
    fn fields(&self, frame: &Frame) -> Vec<Ident> {
        let variables = frame.variables.iter().rev().map(|&it| variable_field(self.program, it));
        (0..frame.choices.len()).rev().map(choice_field).chain(variables).collect()
    }

    fn frame_type(&self, id: FrameId) -> TokenStream {
        let (frame, name) = (&self.layout.frames[id], struct_name(id));
        let choices = frame.choices.iter().enumerate().rev().map(|(choice, variants)| {
            let (name, variants) =
                (enum_name(id, choice), variants.iter().map(|&it| self.frame_type(it)));
            quote!(#name<#(#variants),*>)
        });
        let types = choices.chain(frame.variables.iter().rev().map(|&it| self.slot_type(it)));
        quote!(#name<#(#types),*>)
    }

    /// The type of a variable as the state has to spell it, or `_`.
    pub(super) fn variable_type(&self, id: VariableId) -> Type {
        let variable = &self.program.variables[id];
        let is_inferred = match variable.role {
            _ if self.layout.storage[id] == Storage::Kept(Slot::Plain) => false,
            Role::Named | Role::Counter => !self.header.is_item() && !variable.deferred,
            Role::Value => !variable.annotated && !self.header.is_item(),
            _ => false,
        };
        // Only an item's state stands outside all functions, where nothing can be elided.
        let is_field = self.header.is_item() && matches!(self.layout.storage[id], Storage::Kept(_));
        match variable.ty.as_ref().filter(|_| !is_inferred) {
            Some(ty) if is_field || variable.role != Role::Value => lasting(ty),
            Some(ty) => ty.clone(),
            None => syn::parse_quote!(_),
        }
    }

    pub(super) fn slot_type(&self, variable: VariableId) -> TokenStream {
        let (ty, span) = (
            self.variable_type(variable),
            generated_at(self.program.variables[variable].name.span()),
        );
        match self.layout.storage[variable] {
            Storage::Kept(Slot::Part) => quote!(#ty),
            Storage::Kept(Slot::Plain) => quote_spanned!(span=> __rt::Plain<#ty>),
            _ => quote_spanned!(span=> __rt::Kept<#ty>),
        }
    }

    /// The types of the signals' values and of the kept variables.
    pub(super) fn stored_types(&self) -> (TokenStream, TokenStream) {
        let payloads = self.valued_signals().map(|it| self.payload(it));
        (quote!(__Values<#(__rt::Option<#payloads>),*>), self.frame_type(ROOT))
    }

    /// The state before the boot, with `values` for the parameters.
    pub(super) fn first_state(&self, values: impl IntoIterator<Item = TokenStream>) -> TokenStream {
        let given: Vec<Ident> =
            self.program.parameters.iter().map(|&it| variable_field(self.program, it)).collect();
        let vacant = self
            .fields(&self.layout.frames[ROOT])
            .into_iter()
            .filter(|field| !given.contains(field));
        let values = values.into_iter();
        quote! {
            __rt::State {
                control: __Control::BOOT,
                values: __rt::Vacant::VACANT,
                frame: __Frame0 { #(#given: #values,)* #(#vacant: __rt::Vacant::VACANT,)* },
            }
        }
    }

    /// The value in a slot. A method call would need its type to be known already.
    pub(super) fn taken(&self, variable: VariableId, place: &TokenStream) -> TokenStream {
        match self.layout.storage[variable] {
            Storage::Kept(Slot::Plain) => quote!(__rt::Plain::take(&mut #place)),
            _ => quote!(__rt::Kept::take(&mut #place)),
        }
    }

    /// A slot that holds `value`.
    pub(super) fn filled_slot(&self, variable: VariableId, value: &TokenStream) -> TokenStream {
        match self.layout.storage[variable] {
            Storage::Kept(Slot::Plain) => quote!(__rt::Plain::new(#value)),
            _ => quote!(__rt::Kept::new(#value)),
        }
    }
}
