//! The traits that `#[derive(…)]` asks of an item machine.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{quote, quote_spanned};

use super::fingerprint::{fingerprint, form};
use super::outline::{inspect_impl, lasting_variables, trails_impl, view, view_name};
use super::reveal::{can_reveal, is_inspected};
use crate::generate::plan::{Plan, Setting};
use crate::generate::reaction::parts::{for_live_parts, open_parts};
use crate::generate::reaction::suspension::park_suspended;
use crate::generate::state::control::revive;
use crate::generate::state::frames::{filled_slot, open_self, variable_type};
use crate::generate::state::writer::Writer;
use crate::generate::tokens::{all_of, literal};
use crate::layout::{Slot, Storage};
use crate::program::{Role, VariableId};
use crate::syntax::tokens::generated_at;

/// A variable that can have a value between reactions.
struct Entry {
    id: VariableId,
    number: Literal,
    /// The call of the method that gives its value, shown at the variable.
    view: Ident,
    span: proc_macro2::Span,
}

pub fn derived(plan: &Plan<'_>) -> TokenStream {
    let entry = |(index, (id, _)): (usize, (VariableId, String))| {
        let (span, mut view) =
            (generated_at(plan.program.variables[id].name.span()), view_name(plan, id));
        view.set_span(span);
        Entry { id, number: literal(index), view, span }
    };
    let entries: Vec<Entry> = lasting_variables(plan).into_iter().enumerate().map(entry).collect();
    let has_futures = plan.program.variables.values().any(|it| it.role == Role::Future);
    let (refused, derives): (Vec<&Ident>, _) = (plan.header.derives.iter())
        .partition(|&name| has_futures && name != "Clone" && name != "Debug");
    let mut code = refused.first().map_or_else(TokenStream::new, |name| {
        let advice = format!("a machine that waits for a future cannot derive `{name}`");
        syn::Error::new(name.span(), advice).to_compile_error()
    });
    for name in derives {
        code.extend(match name.to_string().as_str() {
            "Clone" => derive_clone(plan, name),
            "Debug" => derive_debug(plan, &entries),
            "PartialEq" => derive_partial_eq(plan, &entries),
            "Eq" => derive_eq(plan, &entries),
            "Hash" => derive_hash(plan, &entries),
            "Serialize" => with_serde(name, &derive_serialize(plan, &entries)),
            _ => with_serde(name, &derive_deserialize(plan, &entries)),
        });
    }
    if is_inspected(plan.header) {
        code.extend(inspection(plan, &entries));
    }
    if can_reveal(plan.header) || !plan.program.exports.is_empty() {
        let trails = trails_impl(plan);
        code.extend(quote!(impl __rt::Trails for __Control { #trails }));
    }
    code
}

fn inspection(plan: &Plan<'_>, entries: &[Entry]) -> TokenStream {
    let (parameters, arguments, bounds) = plan.header.generics.split_for_impl();
    let inspect = inspect_impl(plan);
    let views = entries.iter().enumerate().map(|(index, entry)| view(plan, index, entry.id));
    let stored =
        (plan.header.derives("Serialize") || plan.header.derives("Deserialize")).then(|| {
            let (body, _) = heads(plan, &quote!(__rt::Stored), None, None);
            let machines = plan.program.parts.values().map(|part| &part.machine);
            let parts = quote! {
                &[#(<<#machines as __rt::Program>::Body as __rt::Stored>::FINGERPRINT),*]
            };
            let (own, form) = (fingerprint(plan), form(plan));
            let fingerprint = quote! {
                const FORM: &'static __rt::Form = &#form;
                const FINGERPRINT: __rt::u64 = __rt::fingerprint(#own, #parts);
            };
            quote!(__rt::if_serde!({ #body { #fingerprint } } else {});)
        });
    quote! {
        #[allow(unreachable_code)]
        impl #parameters __Body #arguments #bounds { #(#views)* }
        impl #parameters __rt::Inspect for __Body #arguments #bounds { #inspect }
        #stored
    }
}

/// The heads of two impls: of `inner` for the body, and of `public` for the machine.
///
/// Only types that name a generic parameter get a bound, so the others give a plain error.
fn heads(
    plan: &Plan<'_>,
    inner: &TokenStream,
    public: Option<&TokenStream>,
    lifetime: Option<syn::Lifetime>,
) -> (TokenStream, TokenStream) {
    let (name, mut generics) = (&plan.header.name, plan.header.generics.clone());
    generics
        .params
        .extend(lifetime.map(|it| syn::GenericParam::Lifetime(syn::LifetimeParam::new(it))));
    // Only `Clone` is the same trait for both, and only it reaches every slot.
    let is_clone = public.is_some_and(|public| public.to_string() == inner.to_string());
    let kept = plan.program.variables.iter().filter(|&(id, variable)| {
        let is_transient = matches!(variable.role, Role::Value | Role::Payload | Role::Future);
        matches!(plan.layout.storage[id], Storage::Kept(slot) if slot != Slot::Room)
            && !matches!(variable.role, Role::Part(_))
            && (is_clone || !is_transient)
    });
    let types = kept.map(|(id, _)| variable_type(plan, id)).chain([plan.result_type()]);
    let types = types.filter(|ty| public.is_some() && plan.is_generic(ty));
    let machines =
        plan.program.parts.values().map(|part| &part.machine).filter(|it| plan.is_generic(it));
    let own = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
    let bounds = quote! {
        where #(#own,)* #(#types: #public,)* #(<#machines as __rt::Program>::Body: #inner,)*
    };
    let (parameters, arguments) =
        (generics.split_for_impl().0, plan.header.generics.split_for_impl().1);
    let head = quote!(#[automatically_derived] #[allow(private_bounds)] impl #parameters);
    (
        quote!(#head #inner for __Body #arguments #bounds),
        quote!(#head #public for #name #arguments #bounds),
    )
}

fn derive_clone(plan: &Plan<'_>, name: &Ident) -> TokenStream {
    let (body, machine) = heads(plan, &quote!(__rt::Clone), Some(&quote!(__rt::Clone)), None);
    let frame = quote_spanned!(generated_at(name.span())=> __rt::Clone::clone(&self.state.frame));
    let frame_from = quote_spanned! {generated_at(name.span())=>
        __rt::Clone::clone_from(&mut self.state.frame, &__source.state.frame)
    };
    quote! {
        #body {
            fn clone(&self) -> Self {
                // No signal has a value between reactions.
                let __state = __rt::State {
                    control: __rt::Clone::clone(&self.state.control),
                    values: __rt::Vacant::VACANT,
                    frame: #frame,
                };
                Self { state: __state, marker: __rt::PhantomData }
            }

            fn clone_from(&mut self, __source: &Self) {
                self.state.control = __rt::Clone::clone(&__source.state.control);
                self.state.values = __rt::Vacant::VACANT;
                #frame_from;
            }
        }

        #machine {
            fn clone(&self) -> Self {
                if !__rt::FILLS_IN_PLACE {
                    return __rt::in_own_frame(|| Self(__rt::Clone::clone(&self.0)));
                }
                let mut __copy = const { Self(__rt::Vacant::VACANT) };
                __rt::Clone::clone_from(&mut __copy.0, &self.0);
                __copy
            }
        }
    }
}

fn derive_debug(plan: &Plan<'_>, entries: &[Entry]) -> TokenStream {
    let (body, machine) =
        heads(plan, &quote!(__rt::Describe), Some(&quote!(__rt::fmt::Debug)), None);
    let arms = entries.iter().map(|Entry { number, view, span, .. }| {
        quote_spanned!(*span=> #number => __rt::describe(self.#view(__now), __out),)
    });
    quote! {
        #body {
            fn describe(
                &self,
                __variable: __rt::usize,
                __now: __rt::Nanos,
                __out: &mut __rt::fmt::Formatter<'_>,
            ) -> __rt::fmt::Result {
                match __variable { #(#arms)* _ => __rt::Ok(()) }
            }
        }

        #machine {
            fn fmt(&self, __out: &mut __rt::fmt::Formatter<'_>) -> __rt::fmt::Result {
                __rt::fmt::Debug::fmt(&self.0, __out)
            }
        }
    }
}

fn derive_partial_eq(plan: &Plan<'_>, entries: &[Entry]) -> TokenStream {
    let (body, machine) = heads(plan, &quote!(__rt::Compare), Some(&quote!(__rt::PartialEq)), None);
    let same = all_of(entries.iter().map(|Entry { view, span, .. }| {
        quote_spanned! {*span=>
            __rt::PartialEq::eq(&self.#view(__now), &__other.#view(__others_now))
        }
    }));
    quote! {
        #body {
            fn same_variables(
                &self,
                __now: __rt::Nanos,
                __other: &Self,
                __others_now: __rt::Nanos,
            ) -> __rt::bool {
                #same
            }
        }

        #machine {
            fn eq(&self, __other: &Self) -> __rt::bool {
                self.0 == __other.0
            }
        }
    }
}

fn derive_eq(plan: &Plan<'_>, entries: &[Entry]) -> TokenStream {
    let (body, machine) = heads(plan, &quote!(__rt::Reflexive), Some(&quote!(__rt::Eq)), None);
    let checks = entries
        .iter()
        .map(|Entry { view, span, .. }| quote_spanned!(*span=> __rt::check_eq(self.#view(0));));
    let result = plan.result_type();
    quote! {
        #body {
            fn check_variables(&self) { #(#checks)* __rt::check_eq(__rt::None::<#result>); }
        }

        #machine {}
    }
}

fn derive_hash(plan: &Plan<'_>, entries: &[Entry]) -> TokenStream {
    let (body, machine) = heads(plan, &quote!(__rt::Digest), Some(&quote!(__rt::Hash)), None);
    let hashes = entries.iter().map(|Entry { view, span, .. }| {
        quote_spanned!(*span=> __rt::Hash::hash(&self.#view(__now), __hasher);)
    });
    quote! {
        #body {
            fn hash_variables<__H: __rt::Hasher>(
                &self,
                __now: __rt::Nanos,
                __hasher: &mut __H,
            ) {
                #(#hashes)*
            }
        }

        #machine {
            fn hash<__H: __rt::Hasher>(&self, __hasher: &mut __H) {
                __rt::Hash::hash(&self.0, __hasher);
            }
        }
    }
}

fn derive_serialize(plan: &Plan<'_>, entries: &[Entry]) -> TokenStream {
    let (body, machine) =
        heads(plan, &quote!(__rt::Save), Some(&quote!(__rt::serde::Serialize)), None);
    let arms = entries.iter().map(|Entry { number, view, span, .. }| {
        quote_spanned!(*span=> #number => __rt::save(self.#view(__now), __map),)
    });
    quote! {
        #body {
            fn save<__M: __rt::serde::ser::SerializeMap>(
                &self, __variable: __rt::usize, __now: __rt::Nanos, __map: &mut __M,
            ) -> __rt::Result<(), __M::Error> {
                match __variable { #(#arms)* _ => __rt::Ok(()) }
            }
        }

        #machine {
            fn serialize<__S: __rt::serde::Serializer>(
                &self,
                __serializer: __S,
            ) -> __rt::Result<__S::Ok, __S::Error> {
                __rt::serde::Serialize::serialize(&self.0, __serializer)
            }
        }
    }
}

fn derive_deserialize(plan: &Plan<'_>, entries: &[Entry]) -> TokenStream {
    let public = quote!(__rt::serde::Deserialize<'__de>);
    let (body, machine) =
        heads(plan, &quote!(__rt::Load<'__de>), Some(&public), Some(syn::parse_quote!('__de)));
    let enter = |entry: &Entry| Writer::new(plan, Setting::Alone).new_place(entry.id);
    let arms = entries.iter().map(|entry @ Entry { number, span, .. }| {
        let (bind, place) = enter(entry);
        let value = quote_spanned!(*span=> __rt::serde::Deserialize::deserialize(__deserializer)?);
        let load =
            match (plan.program.variables[entry.id].role, filled_slot(plan, entry.id, &value)) {
                (Role::Part(_), _) => {
                    quote_spanned!(*span=> #bind #place.load(__deserializer)?;)
                }
                (_, slot) => quote!(#bind #place = #slot;),
            };
        quote!(#number => __rt::in_own_frame(|| { #load __rt::Ok(()) }),)
    });
    let scopes = entries.iter().filter(|it| !enter(it).0.is_empty()).map(|entry| {
        let (bind, number) = (enter(entry).0, &entry.number);
        quote! {
            if <Self as __rt::Inspect>::VARIABLES[#number].scope.is_open(__control) {
                __rt::in_own_frame(|| { #bind });
            }
        }
    });
    let (open, look, revive, count) =
        (open_self(true), open_self(false), revive(plan), literal(entries.len()));
    let (held, park) =
        (&plan.sets.held, park_suspended(plan, &(0..plan.layout.points.order.len())));
    let own = held.exists.then(|| quote!(if !#held.is_empty() { return true; }));
    let parts = for_live_parts(
        plan,
        open_parts(plan),
        false,
        |_, place| quote!(if #place.has_held_timer() { return true; }),
    );
    quote! {
        #body {
            type Seen = [__rt::bool; #count];

            fn control_mut(&mut self) -> &mut __Control {
                &mut self.state.control
            }

            fn load<__D: __rt::serde::Deserializer<'__de>>(
                &mut self, __variable: __rt::usize, __deserializer: __D,
            ) -> __rt::Result<(), __D::Error> {
                #open
                match __variable { #(#arms)* _ => __rt::Ok(()) }
            }

            fn open_scopes(&mut self) { #open #(#scopes)* }

            fn settle(&mut self) { #open #park #revive }

            fn has_held_timer(&self) -> __rt::bool { #look #own #parts false }
        }

        #machine {
            fn deserialize<__D: __rt::serde::Deserializer<'__de>>(
                __deserializer: __D,
            ) -> __rt::Result<Self, __D::Error> {
                let mut __machine = match __rt::FILLS_IN_PLACE {
                    true => const { Self(__rt::Vacant::VACANT) },
                    false => __rt::in_own_frame(|| Self(__rt::Standalone::holding(__rt::Vacant::vacant()))),
                };
                match __machine.0.load(__deserializer) {
                    __rt::Ok(()) => __rt::Ok(__machine),
                    __rt::Err(__error) => __rt::Err(__error),
                }
            }
        }
    }
}

fn with_serde(name: &Ident, code: &TokenStream) -> TokenStream {
    let advice = format!("to derive `{name}`, turn on the `serde` feature of `reactive-core`");
    let error = syn::Error::new(name.span(), advice).to_compile_error();
    quote!(__rt::if_serde!({ #code } else { #error });)
}
