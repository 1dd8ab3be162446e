//! Stage 5: a laid-out program to Rust.
//!
//! Generated names start with `__`, and `__rt` is the runtime.

mod body;
mod checks;
mod code;
mod control;
mod derives;
mod diagram;
mod dispatch;
mod enums;
mod events;
mod fingerprint;
mod frames;
mod futures;
mod handlers;
mod holes;
mod inline;
mod instant;
mod item;
mod ops;
mod outline;
mod parts;
mod scan;
mod sets;
mod signals;
mod timers;
mod wiring;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::Type;

use self::sets::Sets;
use crate::check::types::with_lifetime;
use crate::layout::Layout;
use crate::lower::ops::{Point, PointId};
use crate::program::{Channel, ChannelId, Header, Kind, Program};
use crate::syntax::tokens::plain_name;

/// What every part of the generator reads.
pub struct Generator<'g> {
    program: &'g Program,
    header: &'g Header,
    layout: &'g Layout,
    sets: Sets,
}

/// Where the machine stands when some generated code runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Alone,
    Nested,
    /// The constant `__NESTED` says which.
    Either,
}

pub fn generate(runtime: &TokenTree, program: &Program, layout: &Layout) -> TokenStream {
    let generator =
        Generator { program, header: &program.header, layout, sets: Sets::new(program, layout) };
    let hoisted = program.items.values().filter(|items| items.hoisted).map(|items| &items.tokens);
    let (control, frames) = (generator.control(), generator.frame_types());
    let (states, traits) = (generator.state_type(), generator.enum_traits());
    let shared = quote! {
        use #runtime::__private as __rt;
        #(#hoisted)*
        #traits
        #control
        #frames
        #states
    };
    if program.header.is_item() {
        generator.item(runtime, &shared)
    } else {
        generator.inline(&shared)
    }
}

impl Setting {
    /// Whether the machine is inside another, as an expression.
    fn is_nested(self) -> TokenStream {
        match self {
            Self::Alone => quote!(false),
            Self::Nested => quote!(true),
            Self::Either => quote!(__NESTED),
        }
    }

    /// `code`, to run only inside another machine.
    fn if_nested(self, code: TokenStream) -> TokenStream {
        match self {
            Self::Nested => code,
            Self::Either if !code.is_empty() => quote!(if __NESTED { #code }),
            _ => TokenStream::new(),
        }
    }
}

impl<'g> Generator<'g> {
    /// The setting of the code that serves a machine wherever it can stand.
    fn any_setting(&self) -> Setting {
        if self.header.is_item() { Setting::Either } else { Setting::Alone }
    }

    fn name(&self) -> String {
        plain_name(&self.header.name)
    }

    fn point(&self, point: PointId) -> &'g Point {
        &self.layout.lowered.points[point]
    }

    fn number(&self, point: PointId) -> usize {
        self.layout.points.numbers[point]
    }

    /// The points in use, in source order.
    fn points(&self) -> impl Iterator<Item = (PointId, &'g Point)> + Clone {
        let layout = self.layout;
        layout.points.order.iter().map(|&id| (id, &layout.lowered.points[id]))
    }

    fn channels(&self, kind: Kind) -> impl Iterator<Item = (ChannelId, &'g Channel)> + Clone {
        self.program.channels.iter().filter(move |(_, channel)| channel.kind == kind)
    }

    /// A generated name for something that belongs to a channel.
    fn channel_ident(&self, prefix: &str, channel: ChannelId) -> Ident {
        format_ident!(
            "{prefix}_{}_{}",
            self.program.channel_name(channel),
            channel.0,
            span = Span::call_site()
        )
    }

    /// The type of a channel's values.
    fn payload(&self, channel: ChannelId) -> Type {
        self.program.channels[channel]
            .payload
            .as_ref()
            .map_or_else(|| syn::parse_quote!(()), lasting)
    }

    /// Names the pieces of `__state`.
    fn open_state(&self) -> TokenStream {
        let root = frames::frame_name(crate::layout::ROOT);
        quote!(let __rt::State { control: __control, values: __values, frame: #root } = __state;)
    }

    /// The associated types and items that both forms of machine have.
    fn signature(&self) -> TokenStream {
        let (input, output, name) = (self.input_type(), self.output_type(), self.name());
        let (context, clock, is_event) =
            (self.context_type(quote!('__a)), self.clock_type(), self.is_event());
        quote! {
            type Input = #input;
            type Output = #output;
            type Context<'__a> = #context;
            type Control = __Control;
            type Clock = #clock;

            const NAME: &'static __rt::str = #name;

            #[inline(always)]
            fn is_event(__input: &Self::Input) -> __rt::bool {
                #is_event
            }
        }
    }

    fn context_type(&self, lifetime: TokenStream) -> Type {
        let lifetime = syn::parse_quote!(#lifetime);
        self.header
            .context
            .as_ref()
            .map_or_else(|| syn::parse_quote!(()), |it| with_lifetime(&it.ty, &lifetime))
    }

    /// The user's lint levels, for the code of the machine.
    fn lint_levels(&self) -> TokenStream {
        let attributes = self.header.attributes.iter().filter(|it| is_lint_level(it));
        attributes.chain(&self.program.lint_attributes).map(unexpecting).collect()
    }
}

fn is_lint_level(attribute: &syn::Attribute) -> bool {
    ["allow", "warn", "deny", "forbid", "expect"].iter().any(|it| attribute.path().is_ident(it))
}

/// An attribute that is repeated cannot `expect` its lint in every place, so it only allows it.
fn unexpecting(attribute: &syn::Attribute) -> TokenStream {
    match &attribute.meta {
        syn::Meta::List(list) if list.path.is_ident("expect") => {
            let lints = &list.tokens;
            quote!(#[allow(#lints)])
        }
        _ => quote!(#attribute),
    }
}

/// The type as it is when stored, with `'static` for any elided lifetime.
fn lasting(ty: &Type) -> Type {
    with_lifetime(ty, &syn::parse_quote!('static))
}

/// A number without a suffix.
fn literal(number: usize) -> proc_macro2::Literal {
    proc_macro2::Literal::usize_unsuffixed(number)
}
