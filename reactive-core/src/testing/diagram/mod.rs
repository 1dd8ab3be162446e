//! Timing diagrams. A recording becomes a [`Chart`] of text, which each format then draws.

mod svg;
mod text;
mod vcd;

use core::fmt::Debug;
use core::time::Duration;
use std::collections::BTreeMap;
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use super::recording::Time;
use super::{Cause, Reaction, Recording};
use crate::Status;

struct Chart {
    columns: Vec<Column>,
    /// By group, and within a group by first appearance.
    rows: Vec<Row>,
}

/// A reaction in which something happened, or the end of the recording.
struct Column {
    instant: Option<usize>,
    time: Duration,
}

struct Row {
    group: Group,
    name: String,
    /// By column. An event can be emitted several times in one reaction.
    cells: BTreeMap<usize, Vec<Value>>,
}

/// `None` is an emission without a value.
type Value = Option<String>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Input,
    Local,
    Output,
    /// How the machine ended.
    End,
}

impl Group {
    fn label(self) -> &'static str {
        match self {
            Self::Input => "in",
            Self::Local => "local",
            Self::Output => "out",
            Self::End => "",
        }
    }
}

impl Chart {
    fn new<I: Debug, O: Debug>(recording: &Recording<I, O>) -> Self {
        let mut machines = recording.reactions.iter().flat_map(|r| &r.locals).map(|l| &l.machine);
        let several_machines = machines.next().is_some_and(|first| machines.any(|m| m != first));

        let mut chart = Self { columns: Vec::new(), rows: Vec::new() };
        for (instant, reaction) in recording.reactions.iter().enumerate() {
            let marks = marks(reaction, several_machines);
            if !marks.is_empty() {
                for (group, name, value) in marks {
                    chart.mark(group, name, value);
                }
                chart.columns.push(Column { instant: Some(instant), time: reaction.time });
            }
        }
        if chart.columns.last().is_none_or(|last| last.time < recording.duration) {
            chart.columns.push(Column { instant: None, time: recording.duration });
        }
        chart.rows.sort_by_key(|row| row.group);
        chart
    }

    /// Adds an emission to the column that is about to be pushed.
    fn mark(&mut self, group: Group, name: String, value: Value) {
        let row = match self.rows.iter().position(|row| row.group == group && row.name == name) {
            Some(index) => &mut self.rows[index],
            None => self.rows.push_mut(Row { group, name, cells: BTreeMap::new() }),
        };
        row.cells.entry(self.columns.len()).or_default().push(value.as_deref().map(on_one_line));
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

impl Row {
    fn has_values(&self) -> bool {
        self.cells.values().flatten().any(Option::is_some)
    }

    /// The values in a cell, or the number of emissions if there are several without one.
    fn caption(&self, column: usize) -> Option<String> {
        let emissions = self.cells.get(&column)?;
        let values: Vec<&str> = emissions.iter().filter_map(Option::as_deref).collect();
        match (values.is_empty(), emissions.len()) {
            (false, _) => Some(values.join(", ")),
            (true, 1) => None,
            (true, count) => Some(format!("×{count}")),
        }
    }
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

/// Escapes what would break a row, or is not allowed in XML. Only a hand-written `Debug` has any.
fn on_one_line(value: &str) -> String {
    let mut line = String::new();
    for character in value.chars() {
        if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    line
}
