//! All that the earlier stages have decided, which every part of the generator reads.

use std::collections::{HashMap, HashSet};

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{GenericParam, Type};

use super::names::Names;
use super::sets::{Mask, Sets};
use super::tokens::{lasting, only_if};
use crate::layout::{Layout, Listeners};
use crate::lower::ops::{Lowered, Point, PointId, Shape};
use crate::program::types::with_lifetime;
use crate::program::{Channel, ChannelId, Header, Kind, Part, PartId, Program};
use crate::schedule::Schedule;
use crate::syntax::tokens::{for_each_ident, plain_name};

pub struct Plan<'p> {
    pub program: &'p Program,
    pub header: &'p Header,
    pub layout: &'p Layout,
    pub schedule: &'p Schedule,
    pub sets: Sets,
    pub names: Names,
    /// For each point of a wait, the index of that wait in the outline.
    pub waits: HashMap<PointId, usize>,
}

/// Where the machine stands when some generated code runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Alone,
    Nested,
    /// The constant `__NESTED` says which.
    Either,
}

impl Setting {
    /// Whether the machine is inside another, as an expression.
    pub fn is_nested(self) -> TokenStream {
        match self {
            Self::Alone => quote!(false),
            Self::Nested => quote!(true),
            Self::Either => quote!(__NESTED),
        }
    }

    /// `code`, to run only inside another machine.
    pub fn if_nested(self, code: TokenStream) -> TokenStream {
        match self {
            Self::Nested => code,
            Self::Either => only_if(&quote!(__NESTED), &code),
            Self::Alone => TokenStream::new(),
        }
    }
}

impl<'p> Plan<'p> {
    pub fn new(program: &'p Program, layout: &'p Layout, schedule: &'p Schedule) -> Self {
        let (sets, names) = (Sets::new(program, layout), Names::new(program, layout));
        let waits = waits(&layout.lowered);
        Self { program, header: &program.header, layout, schedule, sets, names, waits }
    }

    /// The setting of the code that serves a machine wherever it can stand.
    pub fn any_setting(&self) -> Setting {
        if self.header.is_item() { Setting::Either } else { Setting::Alone }
    }

    pub fn name(&self) -> String {
        plain_name(&self.header.name)
    }

    pub fn point(&self, point: PointId) -> &'p Point {
        &self.layout.lowered.points[point]
    }

    pub fn part_point(&self, part: PartId) -> PointId {
        self.layout.lowered.part_points[part]
    }

    pub fn number(&self, point: PointId) -> usize {
        self.layout.points.numbers[point]
    }

    /// The place of the point's level.
    pub fn trail(&self, point: PointId) -> usize {
        self.schedule.trails.of_points[self.number(point)]
    }

    /// The points in use, in source order.
    pub fn points(&self) -> impl Iterator<Item = (PointId, &'p Point)> + Clone + use<'p> {
        let layout = self.layout;
        layout.points.order.iter().map(|&id| (id, &layout.lowered.points[id]))
    }

    pub fn mask(&self, points: impl IntoIterator<Item = PointId>) -> Mask {
        self.sets.live.mask(points.into_iter().map(|point| self.number(point)))
    }

    pub fn channels(
        &self,
        kind: Kind,
    ) -> impl Iterator<Item = (ChannelId, &'p Channel)> + Clone + use<'p> {
        self.program.channels.iter().filter(move |(_, channel)| channel.kind == kind)
    }

    pub fn ports(
        &self,
        kind: Kind,
    ) -> impl Iterator<Item = (ChannelId, &'p Channel)> + Clone + use<'p> {
        self.channels(kind).filter(|(_, channel)| channel.is_port())
    }

    pub fn listeners(&self, channel: ChannelId) -> &'p Listeners {
        &self.layout.points.listeners[channel]
    }

    /// The type of a channel's values.
    pub fn payload(&self, channel: ChannelId) -> Type {
        self.program.channels[channel]
            .payload
            .as_ref()
            .map_or_else(|| syn::parse_quote!(()), lasting)
    }

    /// The type of the field that a port's variant has, if any.
    pub fn field_type(&self, port: ChannelId) -> Option<Type> {
        let channel = &self.program.channels[port];
        let switch = || channel.is_level.then(|| syn::parse_quote!(::core::primitive::bool));
        channel.payload.as_ref().map(lasting).or_else(switch)
    }

    pub fn context_type(&self, lifetime: TokenStream) -> Type {
        let (context, lifetime) = (self.header.context.as_ref(), syn::parse_quote!(#lifetime));
        context.map_or_else(|| syn::parse_quote!(()), |it| with_lifetime(&it.ty, &lifetime))
    }

    pub fn result_type(&self) -> Type {
        self.header.result.as_ref().map_or_else(|| syn::parse_quote!(()), lasting)
    }

    /// The machine's generic parameters that `tokens` name.
    pub fn parameters_in(&self, tokens: &impl ToTokens) -> HashSet<&'p Ident> {
        let (parameters, mut found) = (&self.header.generics.params, HashSet::new());
        for_each_ident(tokens.to_token_stream(), &mut |word| {
            found.extend(parameters.iter().map(parameter_name).filter(|name| *name == word));
        });
        found
    }

    pub fn is_generic(&self, tokens: &impl ToTokens) -> bool {
        !self.parameters_in(tokens).is_empty()
    }

    /// A `let` machine may name the generics of the function around it.
    pub fn may_be_generic(&self, part: &Part) -> bool {
        let has_arguments = || part.machine.to_token_stream().to_string().contains('<');
        self.is_generic(&part.machine) || !self.header.is_item() && has_arguments()
    }
}

fn waits(lowered: &Lowered) -> HashMap<PointId, usize> {
    let nodes = lowered.outline.iter().enumerate().filter(|(_, node)| node.shape == Shape::Wait);
    let points =
        |point: PointId| lowered.points[point].kind.late().into_iter().flatten().chain([point]);
    nodes
        .flat_map(|(index, node)| {
            node.point.into_iter().flat_map(points).map(move |it| (it, index))
        })
        .collect()
}

pub fn parameter_name(parameter: &GenericParam) -> &Ident {
    match parameter {
        GenericParam::Lifetime(it) => &it.lifetime.ident,
        GenericParam::Type(it) => &it.ident,
        GenericParam::Const(it) => &it.ident,
    }
}
