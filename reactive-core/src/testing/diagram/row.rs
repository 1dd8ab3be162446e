//! One row of a timing diagram: what a port or a local did, as text.

use std::collections::BTreeMap;
use std::format;
use std::string::String;
use std::vec::Vec;

pub(super) struct Row {
    pub group: Group,
    pub name: String,
    pub shape: Shape,
    /// By column. An event can be emitted several times in one reaction. A level has one value in
    /// each column in which it changes, and is unknown before the first.
    pub cells: BTreeMap<usize, Vec<Value>>,
}

/// `None` is an emission without a value.
pub(super) type Value = Option<String>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Group {
    Input,
    Local,
    Output,
    /// How the machine ended.
    End,
}

impl Group {
    pub fn label(self) -> &'static str {
        match self {
            Self::Input => "in",
            Self::Local => "local",
            Self::Output => "out",
            Self::End => "",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// A signal or an event.
    Emissions,
    /// A level whose values are all `true` or `false`.
    OnOff,
    /// Any other level.
    Valued,
}

impl Shape {
    pub fn of_level(value: &Value) -> Self {
        match value.as_deref() {
            Some("true" | "false") => Self::OnOff,
            _ => Self::Valued,
        }
    }
}

impl Row {
    pub fn new(group: Group, name: String, shape: Shape) -> Self {
        Self { group, name, shape, cells: BTreeMap::new() }
    }

    /// Adds to the last column so far, or to a later one.
    pub fn mark(&mut self, column: usize, value: Value) {
        let value = value.as_deref().map(on_one_line);
        if self.shape != Shape::Emissions {
            // Only the last value of an instant counts, and only if it is a change.
            self.cells.remove(&column);
            if self.level(column) == value.as_deref() {
                return;
            }
            if Shape::of_level(&value) == Shape::Valued {
                self.shape = Shape::Valued;
            }
        }
        self.cells.entry(column).or_default().push(value);
    }

    pub fn has_values(&self) -> bool {
        self.cells.values().flatten().any(Option::is_some)
    }

    /// The value that a level has in a column, if that is known.
    pub fn level(&self, column: usize) -> Option<&str> {
        let (_, values) = self.cells.range(..=column).next_back()?;
        values.last()?.as_deref()
    }

    /// Whether an on/off level is on in a column, if that is known.
    pub fn is_on(&self, column: usize) -> Option<bool> {
        self.level(column).map(|value| value == "true")
    }

    /// The values in a cell, or the number of emissions if there are several without one.
    pub fn caption(&self, column: usize) -> Option<String> {
        let emissions = self.cells.get(&column).filter(|_| self.shape != Shape::OnOff)?;
        let values: Vec<&str> = emissions.iter().filter_map(Option::as_deref).collect();
        match (values.is_empty(), emissions.len()) {
            (false, _) => Some(values.join(", ")),
            (true, 1) => None,
            (true, count) => Some(format!("×{count}")),
        }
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
