//! Going from one block to another. A jump forwards is a `break` out of the code before its target.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;

use crate::generate::plan::Plan;
use crate::generate::state::writer::Writer;
use crate::lower::ops::{Label, PointId};
use crate::schedule::{Block, Form, Stretch};

fn lifetime(name: &str) -> Lifetime {
    Lifetime::new(&format!("'__{name}"), Span::call_site())
}

/// The label of the code before a block.
pub fn block_label(plan: &Plan<'_>, position: usize) -> Lifetime {
    lifetime(&plan.schedule.names.blocks[position])
}

/// The label of a block or loop inside a segment.
pub fn inner_label(plan: &Plan<'_>, label: Label) -> Lifetime {
    lifetime(&plan.schedule.names.labels[label])
}

/// The variant of `__Block` for an entrance.
pub fn block_variant(plan: &Plan<'_>, position: usize) -> Ident {
    format_ident!("To_{}", plan.schedule.names.blocks[position])
}

/// The stretch round the block that is being written, if it is a closure.
fn closure_around<'p>(writer: &Writer<'p>) -> Option<&'p Stretch> {
    writer.plan.schedule.stretch_of(writer.position).filter(|stretch| stretch.form != Form::Loop)
}

pub fn go_to(writer: &Writer<'_>, block: Block) -> TokenStream {
    let (from, to) = (writer.position, writer.schedule.positions[&block]);
    let variant = block_variant(writer, to);
    match closure_around(writer) {
        Some(Stretch { blocks, .. }) if !blocks.contains(&to) => {
            quote!(return __rt::Flow::Jump(__Block::#variant);)
        }
        Some(Stretch { form: Form::Passes, .. }) if from >= to => {
            quote!(return __rt::Flow::Again(__Block::#variant);)
        }
        _ => jump(writer, from, to),
    }
}

/// A jump that leaves no closure.
pub fn jump(plan: &Plan<'_>, from: usize, to: usize) -> TokenStream {
    let is_entered = |stretch: &&Stretch| from >= to || from < stretch.blocks.start;
    let Some(stretch) = plan.schedule.stretch_of(to).filter(is_entered) else {
        let label = block_label(plan, to);
        return quote!(break #label;);
    };
    let (variant, first) = (block_variant(plan, to), block_label(plan, stretch.blocks.start));
    let choose = quote!(__at = __Block::#variant;);
    match (stretch.blocks.contains(&from), plan.schedule.is_split()) {
        (true, _) => quote!(#choose continue '__again;),
        (false, false) => quote!(#choose break #first;),
        (false, true) => quote!(#choose break '__chosen;),
    }
}

pub fn go_to_label(writer: &Writer<'_>, label: Label) -> TokenStream {
    if writer.schedule.positions.contains_key(&Block::Segment(label)) {
        return go_to(writer, Block::Segment(label));
    }
    let label = inner_label(writer, label);
    quote!(break #label;)
}

/// Goes on with the trail at `point`.
pub fn resume(writer: &Writer<'_>, point: PointId) -> Option<TokenStream> {
    writer.point(point).resume.map(|label| go_to_label(writer, label))
}

/// Returns `step` to the caller of `Body::run`.
pub fn leave(writer: &Writer<'_>, step: &TokenStream) -> TokenStream {
    if closure_around(writer).is_some() {
        quote!(__step = __rt::Some(#step); return __rt::Flow::Leave;)
    } else {
        quote!(return #step;)
    }
}

pub fn go_idle(writer: &Writer<'_>) -> TokenStream {
    if closure_around(writer).is_some() {
        quote!(return __rt::Flow::Idle;)
    } else {
        quote!(return __rt::Step::Idle;)
    }
}
