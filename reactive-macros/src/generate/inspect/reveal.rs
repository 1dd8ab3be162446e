//! The code that shows a recorder the inside of a machine. Only a recorder makes rustc compile it.

use proc_macro2::TokenStream;
use quote::quote;

use super::listing::{Listing, column, listing};
use super::outline::{if_held, lasting_variables, life, outline, scope};
use crate::generate::plan::Plan;
use crate::generate::state::control::is_live;
use crate::generate::state::frames::open_self;
use crate::generate::tokens::literal;
use crate::program::{Header, Role, VariableId};

/// Whether the machine implements `Inspect`.
pub fn is_inspected(header: &Header) -> bool {
    header.derives.iter().any(|name| name != "Clone")
}

/// Whether a recorder can look into the machine.
pub fn can_reveal(header: &Header) -> bool {
    header.options.trace || is_inspected(header)
}

/// The constant that says whether a recorder looks into the machine without being told to.
pub fn asks_for_states(header: &Header) -> Option<TokenStream> {
    (header.options.trace || header.derives("Debug")).then(|| {
        quote!(
            const ASKS_FOR_STATES: __rt::bool = true;
        )
    })
}

/// `Body::reveal` of an item machine.
pub fn reveal_method(plan: &Plan<'_>) -> Option<TokenStream> {
    can_reveal(plan.header).then(|| {
        let (open, reveal) = (open_self(false), reveal(plan));
        quote! {
            __rt::if_record! {
                #[inline]
                #[allow(unreachable_code)]
                fn reveal(&self, __now: __rt::Nanos, __observer: &mut dyn __rt::Observer) {
                    #open #reveal
                }
            }
        }
    })
}

/// Its statements, which need the state to be open.
pub fn reveal(plan: &Plan<'_>) -> TokenStream {
    if !can_reveal(plan.header) {
        let name = plan.name();
        return quote!(__rt::reveal_name(#name, __observer););
    }
    let (nodes, variables) = (&plan.layout.lowered.outline, lasting_variables(plan));
    // The first two nodes are the machine and its start, and stand at its name.
    let statements = nodes.iter().skip(2).filter(|it| !it.text.is_empty()).map(|it| it.span);
    let Listing { file, line, text } = listing(&plan.header.tokens, statements);
    let columns = nodes.iter().map(|node| literal(column(node.span)));
    let outline = match is_inspected(plan.header) {
        true => quote!(<Self as __rt::Inspect>::OUTLINE),
        false => outline(plan, &variables),
    };
    let (name, line, names) = (plan.name(), literal(line), variables.iter().map(|it| &it.1));
    let values = variables.iter().enumerate().map(|(index, it)| reveal_variable(plan, index, it.0));
    quote! {
        use __rt::{HasDebug as _, HasNoDebug as _};
        let __listing = const {
            &__rt::Listing {
                name: #name, file: #file, line: #line, text: #text, outline: #outline,
                columns: &[#(#columns),*], variables: &[#(#names),*],
            }
        };
        __rt::reveal_trails(__listing, __control, __now, __observer);
        #(#values)*
    }
}

fn reveal_variable(plan: &Plan<'_>, index: usize, id: VariableId) -> TokenStream {
    let index = literal(index);
    let reveal = match plan.program.variables[id].role {
        Role::Part(part) => {
            let is_live = is_live(plan, plan.layout.lowered.part_points[part]);
            let reveal = match plan.program.parts[part].is_pool {
                true => quote!(__rt::reveal_pool(#index, __slot, __clock, __observer)),
                false => quote!(__rt::reveal_part((#index, 0), &__slot.body, __clock, __observer)),
            };
            quote!(let __clock = (__now, #is_live); #reveal;)
        }
        // The timeline has the levels, and a machine inside another does not keep its own up.
        Role::Level(_) | Role::Sustained => return TokenStream::new(),
        _ => quote! {
            if let __rt::Some(__value) = __slot.peek() {
                (&__rt::Revealed(__value)).__reveal(#index, __observer);
            }
        },
    };
    let scope = scope(plan, &life(plan, id));
    if_held(plan, id, &quote!((#scope)), &reveal)
}
