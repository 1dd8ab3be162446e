//! Ports as another machine sees them, and the wires that a machine lends to those inside it.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::{Generator, Setting};
use crate::program::{Channel, ChannelId, Direction, Kind, PartId};
use crate::syntax::tokens::generated_at;

/// What an inner machine is lent its wires for.
#[derive(Clone, Copy)]
pub enum Purpose<'p> {
    /// To run code, which may emit.
    Run,
    Look,
    /// To hear an event, whose value the identifier points to.
    Hear(ChannelId, &'p Ident),
}

fn side(channel: &Channel) -> Ident {
    quote::format_ident!(
        "{}",
        if channel.direction == Direction::Input { "Input" } else { "Output" }
    )
}

impl Generator<'_> {
    pub(super) fn ports(&self, kind: Kind) -> impl Iterator<Item = (ChannelId, &Channel)> + Clone {
        self.channels(kind).filter(|(_, channel)| channel.is_port())
    }

    /// The wire at a port, as an `Option`. There is none if it cannot be wired.
    pub(super) fn wire(&self, id: ChannelId, setting: Setting) -> Option<TokenStream> {
        let (channel, is_nested) = (&self.program.channels[id], setting.is_nested());
        let name = &channel.name;
        (channel.is_port() && setting != Setting::Alone)
            .then(|| quote!(__ports.#name.wire(#is_nested)))
    }

    /// Takes note of the wired signals that have become present.
    pub(super) fn hear(&self, setting: Setting) -> TokenStream {
        let hear = self.ports(Kind::Signal).next().map(|_| quote!(__ports.__tell(__control);));
        setting.if_nested(hear.unwrap_or_default())
    }

    /// The struct with a field for each port, so that rustc checks the wiring of a `run`.
    pub(super) fn ports_type(&self) -> TokenStream {
        let mut generics = self.header.generics.clone();
        generics.params.insert(0, syn::parse_quote!('__w));
        let (parameters, arguments, bounds) = generics.split_for_impl();
        let ports = self.program.channels.iter().filter(|(_, channel)| channel.is_port());
        let field = |(id, port): (ChannelId, &Channel)| {
            let (side, payload) = (side(port), self.payload(id));
            let wire =
                if port.kind == Kind::Signal { quote!(SignalWire) } else { quote!(EventWire) };
            (port.name.clone(), quote!(__rt::#side<__rt::#wire<'__w, #payload>>))
        };
        let is_free = |name: &Ident| ports.clone().all(|(_, port)| port.name != *name);
        let context = self.header.context.iter().filter(|it| is_free(&it.name));
        let context = context.map(|context| (context.name.clone(), quote!(__rt::ContextPort)));
        let (names, types): (Vec<_>, Vec<_>) = ports.clone().map(field).chain(context).unzip();
        let set_of = |kind: Kind, test: TokenStream| {
            let bits = self.ports(kind).map(|(id, Channel { name, .. })| {
                let bit = super::literal(id.0);
                quote!(__set |= __rt::port_if(self.#name.#test(), #bit);)
            });
            quote!(let mut __set = 0; #(#bits)* __set)
        };
        let (present, fired) =
            (set_of(Kind::Signal, quote!(is_present)), set_of(Kind::Event, quote!(is_fired)));
        let tell = self.ports(Kind::Signal).map(|(id, Channel { name, .. })| {
            let (is_known, raise) = (self.is_present(id), self.raise(id));
            quote!(if self.#name.is_present() && !#is_known { #raise })
        });
        let (visibility, own, is_exact) =
            (&self.header.visibility, self.header.generics.split_for_impl().1, ports.count() <= 64);
        quote! {
            #[allow(dead_code, non_snake_case, private_interfaces)]
            #visibility struct __Ports #parameters #bounds {
                #(pub #names: #types,)*
                pub __marker: __rt::PhantomData<&'__w __Body #own>,
            }

            impl #parameters __rt::Vacant for __Ports #arguments #bounds {
                const VACANT: Self = Self {
                    #(#names: __rt::Vacant::VACANT,)* __marker: __rt::PhantomData
                };
            }

            #[allow(unused_mut)]
            impl #parameters __rt::Wiring for __Ports #arguments #bounds {
                const EXACT: __rt::bool = #is_exact;

                #[inline(always)]
                fn present(&self) -> __rt::PortSet { #present }

                #[inline(always)]
                fn fired(&self) -> __rt::PortSet { #fired }
            }

            #[allow(dead_code)]
            impl #parameters __Ports #arguments #bounds {
                #[inline]
                fn __tell(&self, __control: &mut __Control) { #(#tell)* }
            }
        }
    }

    /// The body of `Part::interest`.
    pub(super) fn interest(&self) -> TokenStream {
        let ports = self.program.channels.iter().filter(|(_, channel)| channel.is_port());
        let bits = ports.map(|(id, _)| {
            let it = &self.layout.points.listeners[id];
            let parts = it.parts.iter().map(|&part| self.layout.lowered.part_points[part]);
            let points =
                [&it.waiting, &it.at_end, &it.guarded].into_iter().flatten().copied().chain(parts);
            let (is_live, bit) = (self.sets.live.any(&self.mask(points)), super::literal(id.0));
            quote!(__set |= __rt::port_if(#is_live, #bit);)
        });
        quote!(#[allow(unused_mut)] let mut __set = 0; #(#bits)* __set)
    }

    /// The distinct channels that are wired to a part.
    pub(super) fn wired(&self, part: PartId) -> impl Iterator<Item = (ChannelId, &Channel)> {
        let channels: BTreeSet<ChannelId> =
            self.program.parts[part].wires.iter().map(|wire| wire.1).collect();
        channels.into_iter().map(|id| (id, &self.program.channels[id]))
    }

    /// Statements that bind `__wires` to the ports of a part.
    pub(super) fn lend_wires(
        &self,
        id: PartId,
        purpose: Purpose<'_>,
        setting: Setting,
    ) -> TokenStream {
        let part = &self.program.parts[id];
        let wires = self.wired(id).map(|(id, channel)| match channel.kind {
            Kind::Signal => self.signal_wire(id, purpose, setting),
            Kind::Event => self.event_wire(id, purpose),
        });
        let fields = part.wires.iter().map(|(port, channel)| {
            let (side, wire) =
                (side(&self.program.channels[*channel]), self.channel_ident("__wire", *channel));
            let channel =
                super::holes::respanned(quote!(__rt::#side(__rt::Some(#wire))), port.span());
            quote_spanned!(generated_at(port.span())=> #port: __rt::Connect::connect(#channel))
        });
        let context = part.context.iter().map(|(port, _)| {
            let span = generated_at(port.span());
            quote_spanned!(span=> #port: __rt::Connect::connect(__rt::ContextPort))
        });
        let rest = if part.partial {
            quote!(..__rt::Vacant::VACANT)
        } else {
            quote!(__marker: __rt::PhantomData)
        };
        let (machine, span) = (&part.machine, generated_at(part.wiring_span));
        let literal =
            quote_spanned!(span=> __rt::Ports::<'_, #machine> { #(#fields,)* #(#context,)* #rest });
        quote!(#(#wires)* let __wires = #literal;)
    }

    fn signal_wire(
        &self,
        signal: ChannelId,
        purpose: Purpose<'_>,
        setting: Setting,
    ) -> TokenStream {
        let [wire, present, value, combine] = ["__wire", "__present", "__value", "__combine"]
            .map(|prefix| self.channel_ident(prefix, signal));
        let (is_present, place) = (self.is_present(signal), self.value_of(signal));
        let cell = match self.program.channels[signal].payload {
            Some(_) => quote!(&*__rt::Cell::from_mut(&mut #place)),
            None => quote!(&__rt::Cell::new(__rt::None::<()>)),
        };
        let combiner = self.combiner(signal).filter(|_| matches!(purpose, Purpose::Run));
        let lent =
            if combiner.is_some() { quote!(__rt::Some(&#combine)) } else { quote!(__rt::None) };
        let combiner = combiner.map(|combiner| quote!(let #combine = #combiner;));
        let outer =
            self.wire(signal, setting).map(|outer| quote!(let #wire = #outer.unwrap_or(#wire);));
        quote! {
            let #present = __rt::Cell::new(#is_present);
            let #value = #cell;
            #combiner
            let #wire = __rt::SignalWire { present: &#present, value: #value, combine: #lent };
            #outer
        }
    }

    fn event_wire(&self, event: ChannelId, purpose: Purpose<'_>) -> TokenStream {
        let [wire, outbox] = ["__wire", "__outbox"].map(|prefix| self.channel_ident(prefix, event));
        let fired = match purpose {
            Purpose::Hear(heard, value) if heard == event => quote!(__rt::Some(#value)),
            _ => quote!(__rt::None),
        };
        let payload = self.payload(event);
        quote! {
            let #outbox = __rt::Cell::new(__rt::None::<#payload>);
            let #wire = __rt::EventWire { fired: #fired, outbox: &#outbox };
        }
    }
}
