//! Timing diagrams. A recording becomes a [`Chart`] of text, which each format then draws.

mod html;
mod row;
mod svg;
mod text;
mod vcd;

use core::fmt::Debug;
use core::time::Duration;
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use row::{Group, Row, Shape, Value};

use super::levels::Levels;
use super::recording::Time;
use super::{Cause, Reaction, Recording};
use crate::Status;

struct Chart {
    columns: Vec<Column>,
    /// By group. Within a group the levels come first, and then the rest by first appearance.
    rows: Vec<Row>,
}

/// A reaction in which something happened, or the start or end of the recording.
struct Column {
    instant: Option<usize>,
    time: Duration,
}

impl Chart {
    fn new<I: Debug, O: Debug>(recording: &Recording<I, O>) -> Self {
        let (mut chart, several_machines) = (Self::start(recording), traces_several(recording));
        for (instant, reaction) in recording.reactions.iter().enumerate() {
            for (group, name, value) in marks(reaction, several_machines) {
                chart.mark(group, name, value);
            }
            if chart.rows.iter().any(|row| row.cells.contains_key(&chart.columns.len())) {
                chart.columns.push(Column { instant: Some(instant), time: reaction.time });
            }
        }
        if chart.columns.last().is_none_or(|last| last.time < recording.duration) {
            chart.columns.push(Column { instant: None, time: recording.duration });
        }
        chart.rows.sort_by_key(|row| row.group);
        chart
    }

    /// The chart before the first reaction.
    fn start<I: Debug, O: Debug>(recording: &Recording<I, O>) -> Self {
        let mut chart = Self { columns: Vec::new(), rows: Vec::new() };
        if let Some(levels) = &recording.levels {
            chart.start_levels(levels, recording.start());
        }
        chart
    }

    /// Gives each level its row, and all of them a column for what they are at the start.
    fn start_levels(&mut self, levels: &Levels<impl Debug, impl Debug>, time: Duration) {
        let inputs = levels.inputs.iter().map(|input| port(Group::Input, input));
        let outputs = levels.outputs.iter().map(|output| port(Group::Output, output));
        for (group, name, rest) in inputs.chain(outputs) {
            let mut row = Row::new(group, name, Shape::of_level(&rest));
            if levels.are_at_rest {
                row.mark(0, rest);
            }
            self.rows.push(row);
        }
        let inputs = levels.carried_inputs.iter().map(|input| port(Group::Input, input));
        let outputs = levels.carried_outputs.iter().map(|output| port(Group::Output, output));
        for (group, name, value) in inputs.chain(outputs) {
            self.mark(group, name, value);
        }
        if !self.rows.is_empty() {
            self.columns.push(Column { instant: None, time });
        }
    }

    /// Adds an emission, or the value of a level, to the column that is about to be pushed.
    fn mark(&mut self, group: Group, name: String, value: Value) {
        let row = self.row(group, name);
        self.rows[row].mark(self.columns.len(), value);
    }

    /// The index of a row, which is added if it is new.
    fn row(&mut self, group: Group, name: String) -> usize {
        let known = self.rows.iter().position(|row| row.group == group && row.name == name);
        known.unwrap_or_else(|| {
            self.rows.push(Row::new(group, name, Shape::Emissions));
            self.rows.len() - 1
        })
    }

    fn instant_label(&self, column: usize) -> String {
        self.columns[column].instant.map(|instant| instant.to_string()).unwrap_or_default()
    }

    fn time_label(&self, column: usize) -> String {
        Time(self.columns[column].time).to_string()
    }

    fn time_passed_before(&self, column: usize) -> bool {
        column == 0 || self.columns[column - 1].time < self.columns[column].time
    }
}

/// Whether the locals are those of more than one machine.
fn traces_several<I, O>(recording: &Recording<I, O>) -> bool {
    let mut machines = recording.reactions.iter().flat_map(|r| &r.locals).map(|l| &l.machine);
    machines.next().is_some_and(|first| machines.any(|m| m != first))
}

fn marks<I: Debug, O: Debug>(
    reaction: &Reaction<I, O>,
    qualify_locals: bool,
) -> Vec<(Group, String, Value)> {
    let inputs = reaction.inputs.iter().map(|input| port(Group::Input, input));
    let outputs = reaction.outputs.iter().map(|output| port(Group::Output, output));
    let locals = reaction.locals.iter().map(|local| {
        let name = match qualify_locals {
            true => format!("{}::{}", local.machine, local.name),
            false => local.name.clone().into_owned(),
        };
        (Group::Local, name, local.value.clone())
    });
    let end = match (reaction.status, reaction.cause) {
        (None, _) => Some("panicked"),
        (_, Cause::Abort) => Some("aborted"),
        (Some(Status::Done), _) => Some("done"),
        _ => None,
    };
    let end = end.map(|how| (Group::End, "machine".into(), Some(how.into())));
    inputs.chain(locals).chain(outputs).chain(end).collect()
}

/// Splits a variant of a port enum, whose `Debug` text is `Name` or `Name(value)`.
fn port(group: Group, variant: &dyn Debug) -> (Group, String, Value) {
    let text = format!("{variant:?}");
    match text.strip_suffix(')').and_then(|text| text.split_once('(')) {
        Some((name, value)) => (group, name.into(), Some(value.into())),
        None => (group, text, None),
    }
}
