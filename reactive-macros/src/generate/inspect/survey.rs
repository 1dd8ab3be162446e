//! What the explorer needs of a machine. It is compiled only with the `explore` feature.

use proc_macro2::TokenStream;
use quote::quote;

use crate::generate::plan::{Plan, Setting};
use crate::generate::state::control::is_live;
use crate::generate::state::frames::open_self;
use crate::generate::state::writer::Writer;
use crate::generate::tokens::literal;
use crate::lower::ops::{Action, PointId};
use crate::program::Role;

fn can_be_explored(plan: &Plan<'_>) -> bool {
    let has_futures = || plan.program.variables.values().any(|it| it.role == Role::Future);
    plan.header.is_item() && plan.header.derives("Hash") && !(plan.header.is_async && has_futures())
}

/// The method `Body::survey`.
pub fn survey(plan: &Plan<'_>) -> Option<TokenStream> {
    let parts = plan.program.parts.iter().map(|(id, part)| {
        let is_live = is_live(plan, plan.layout.lowered.part_points[id]);
        Writer::new(plan, Setting::Alone).if_there(
            part.slot,
            true,
            |place| quote!(#place.survey(__now.filter(|_| #is_live), __survey);),
        )
    });
    let open = open_self(true);
    can_be_explored(plan).then(|| {
        quote! {
            __rt::if_explore! {
                #[inline]
                fn survey(&mut self, __now: __rt::Option<__rt::Nanos>, __survey: &mut __rt::Survey<'_>) {
                    #open
                    __survey.visit::<Self>(__control, __now);
                    #(#parts)*
                }
            }
        }
    })
}

/// Tells the explorer which waits the actions come to and which they leave.
pub fn note_trails(plan: &Plan<'_>, actions: &[&Action]) -> Option<TokenStream> {
    if !can_be_explored(plan) {
        return None;
    }
    let passages = actions.iter().flat_map(|action| match action {
        Action::Arm(point) => vec![(*point, false)],
        Action::Fork(points) => points.iter().map(|&point| (point, false)).collect(),
        Action::Disarm(point) => vec![(*point, true)],
        _ => Vec::new(),
    });
    let arguments = plan.header.generics.split_for_impl().1;
    let note = |(point, has_left): (PointId, bool)| {
        let node = literal(*plan.waits.get(&point)?);
        Some(quote!(__rt::note_trail::<__Body #arguments>(#node, #has_left);))
    };
    let notes: TokenStream = passages.filter_map(note).collect();
    (!notes.is_empty()).then(|| quote!(__rt::if_explore! { #notes }))
}
