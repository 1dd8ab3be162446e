//! Signals, events and pools, which have a namespace of their own.
//!
//! Each is a `static` in a module, and each use of its name is a path to that. A declaration starts
//! new modules, which import those of the scope round it. All this stands apart from the body, so
//! that none of it is in scope there.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::Type;

use super::readable;
use crate::syntax::tokens::plain_name;
use crate::syntax::{Channel, Direction, Header};

/// Which names a place can take.
#[derive(Clone, Copy)]
pub enum Choice {
    Awaited,
    Sent,
    Pools,
}

/// The declarations that are in scope somewhere.
#[derive(Clone, Copy)]
pub struct Scope {
    modules: usize,
    types: usize,
}

pub struct Channels {
    /// The module round all others. It hides only the machine, which cannot contain itself.
    root: Ident,
    mentions: TokenStream,
    modules: Vec<TokenStream>,
    current: usize,
    /// The payload of each channel in scope, and the machine of each pool, innermost last.
    types: Vec<(String, TokenStream)>,
}

fn module(choice: Choice, number: usize) -> Ident {
    match choice {
        Choice::Awaited => format_ident!("channels_{number}"),
        Choice::Sent => format_ident!("emitted_{number}"),
        Choice::Pools => format_ident!("pools_{number}"),
    }
}

fn payload(channel: &Channel) -> TokenStream {
    channel.payload.as_ref().map_or_else(|| quote!(()), Type::to_token_stream)
}

fn definition(channel: &Channel) -> TokenStream {
    let direction = match channel.direction {
        Direction::Input => "An input",
        Direction::Output => "An output",
        Direction::InOut => "An input and output",
        Direction::Local => "A local",
    };
    let (name, ty) = (&channel.name, payload(channel));
    let docs = channel.attributes.iter().filter(|it| it.path().is_ident("doc"));
    let summary = format!(" {direction} {}.", channel.noun());
    quote!(#[doc = #summary] #[doc = ""] #(#docs)* pub static #name: #ty;)
}

impl Channels {
    pub fn new(header: &Header) -> Self {
        let (inputs, others): (Vec<_>, Vec<_>) =
            header.ports.iter().partition(|port| port.direction == Direction::Input);
        let [inputs, others] = [inputs, others].map(|it| it.into_iter().map(definition));
        let [awaited, sent, pools] =
            [Choice::Awaited, Choice::Sent, Choice::Pools].map(|it| module(it, 0));
        let ports = quote! {
            pub mod inputs { use super::super::*; #(#inputs)* }
            pub mod #sent { use super::super::*; #(#others)* }
            pub mod #awaited { pub use super::{#sent::*, inputs::*}; }
            pub mod #pools {}
        };
        let mut root = header.name.clone();
        root.set_span(Span::call_site());
        let types = header.ports.iter().map(|it| (plain_name(&it.name), payload(it))).collect();
        Self { root, mentions: TokenStream::new(), modules: vec![ports], current: 0, types }
    }

    pub fn scope(&self) -> Scope {
        Scope { modules: self.current, types: self.types.len() }
    }

    pub fn leave(&mut self, outer: Scope) {
        self.current = outer.modules;
        self.types.truncate(outer.types);
    }

    pub fn declare(&mut self, channels: &[Channel]) {
        self.types.extend(channels.iter().map(|it| (plain_name(&it.name), payload(it))));
        self.extend(&channels.iter().map(definition).collect(), &TokenStream::new());
    }

    pub fn declare_pool(&mut self, name: &Ident, ty: &Type, machine: TokenStream) {
        self.types.push((plain_name(name), machine));
        let definition = quote!(#[doc = " A pool."] pub static #name: #ty;);
        self.extend(&TokenStream::new(), &definition);
    }

    fn extend(&mut self, channels: &TokenStream, new_pools: &TokenStream) {
        let number = self.modules.len();
        let [awaited, sent, pools] =
            [Choice::Awaited, Choice::Sent, Choice::Pools].map(|it| module(it, number));
        let [outer_sent, outer_pools] =
            [Choice::Sent, Choice::Pools].map(|it| module(it, self.current));
        self.modules.push(quote! {
            pub mod #sent { use super::super::*; pub use super::#outer_sent::*; #channels }
            pub mod #pools { use super::super::*; pub use super::#outer_pools::*; #new_pools }
            pub mod #awaited { pub use super::{#sent::*, inputs::*}; }
        });
        self.current = number;
    }

    /// Notes a use of `name`, and gives the type that goes with it.
    pub fn mention(&mut self, choice: Choice, name: &Ident) -> TokenStream {
        let (root, module) = (&self.root, module(choice, self.current));
        self.mentions.extend(quote!(let _ = #root::#module::#name;));
        self.type_of(name).map_or_else(|| quote!(_), readable)
    }

    pub fn type_of(&self, name: &Ident) -> Option<&TokenStream> {
        let name = plain_name(name);
        self.types.iter().rfind(|it| it.0 == name).map(|it| &it.1)
    }

    /// Notes the uses of the ports of another machine.
    pub fn mention_ports(&mut self, rt: &TokenStream, machine: &TokenStream, ports: &[&Ident]) {
        // rust-analyzer finds the pattern again only if one more port has not made it longer.
        let padding = vec![quote!(..); 32_usize.saturating_sub(ports.len())];
        // The runtime's own fields are named so that they are not offered.
        self.mentions.extend(quote!({
            let _: #machine;
            type Ports = #rt::Ports<'static, #machine>;
            let Ports { __surroundings: _, __marker: _, #(#ports: _,)* #(#padding,)* .. };
        }));
    }

    pub fn finish(self) -> TokenStream {
        let Self { root, mentions, modules, .. } = self;
        quote!({ #mentions mod #root { #(#modules)* } })
    }
}
