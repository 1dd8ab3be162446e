//! The generated names of variables, channels and frames, which come from those in the source.

use proc_macro2::Ident;
use quote::format_ident;

use crate::layout::{Frame, FrameId, Layout};
use crate::program::{ChannelId, Program, VariableId};
use crate::schedule::Namer;
use crate::syntax::tokens::plain_name;
use crate::table::Table;

pub struct Names {
    variables: Table<VariableId, String>,
    channels: Table<ChannelId, String>,
    frames: Table<FrameId, String>,
}

/// The first variable in the frame or in those inside it.
fn first_variable(layout: &Layout, frame: &Frame) -> Option<VariableId> {
    let inner = || first_variable(layout, &layout.frames[*frame.choices.first()?.first()?]);
    frame.variables.first().copied().or_else(inner)
}

impl Names {
    pub fn new(program: &Program, layout: &Layout) -> Self {
        let [mut of_variables, mut of_channels, mut of_frames] = <[Namer; 3]>::default();
        let variables =
            program.variables.map(|it| of_variables.fresh(plain_name(&it.name).trim_matches('_')));
        let frame = |frame: &Frame| match frame.parent.and(first_variable(layout, frame)) {
            Some(variable) => format!("_{}", of_frames.fresh(&variables[variable])),
            None => String::new(),
        };
        let channels =
            program.channels.map(|channel| of_channels.fresh(&plain_name(&channel.name)));
        Self { frames: layout.frames.map(frame), variables, channels }
    }

    /// The name of something that belongs to a variable.
    pub fn of_variable(&self, prefix: &str, variable: VariableId) -> Ident {
        format_ident!("{prefix}_{}", self.variables[variable])
    }

    /// The field of a kept variable.
    pub fn field(&self, variable: VariableId) -> Ident {
        self.of_variable("kept", variable)
    }

    /// The name of a value that is not kept.
    pub fn value(&self, variable: VariableId) -> Ident {
        self.of_variable("__the", variable)
    }

    pub fn of_channel(&self, prefix: &str, channel: ChannelId) -> Ident {
        format_ident!("{prefix}_{}", self.channels[channel])
    }

    pub fn of_frame(&self, prefix: &str, frame: FrameId) -> Ident {
        format_ident!("{prefix}{}", self.frames[frame])
    }

    /// The reference to a frame.
    pub fn frame(&self, frame: FrameId) -> Ident {
        self.of_frame("__frame", frame)
    }
}
