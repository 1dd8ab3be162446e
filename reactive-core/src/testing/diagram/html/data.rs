//! A recording as the JSON that `model.js` reads. Times are strings, being too long for its numbers.

use core::fmt::{self, Debug, Write};
use std::string::String;

use super::super::row::Shape;
use super::super::{Chart, marks, traces_several};
use super::json::{Optional, Text, list};
use crate::testing::Recording;
use crate::testing::states::{Change, Instance, Node, Source, Stance, States, Trail};

pub(super) fn write<I: Debug, O: Debug>(
    out: &mut String,
    recording: &Recording<I, O>,
) -> fmt::Result {
    let (start, end) = (recording.start().as_nanos(), recording.duration.as_nanos());
    write!(out, r#"{{"start":"{start}","end":"{end}","forgotten":{},"#, recording.forgotten())?;

    let (mut chart, qualify_locals) = (Chart::start(recording), traces_several(recording));
    out.push_str(r#""reactions":"#);
    list(out, &recording.reactions, |out, reaction| {
        let (time, cause) = (reaction.time.as_nanos(), reaction.cause);
        match reaction.status {
            Some(status) => write!(out, r#"["{time}","{cause:?}","{status:?}","#),
            None => write!(out, r#"["{time}","{cause:?}",null,"#),
        }?;
        list(out, marks(reaction, qualify_locals), |out, (group, name, value)| {
            write!(out, "[{},{}]", chart.row(group, name), Optional(value.as_deref().map(Text)))
        })?;
        out.write_char(']')
    })?;

    out.push_str(r#","rows":"#);
    list(out, &chart.rows, |out, row| {
        let (group, name) = (Text(row.group.label()), Text(&row.name));
        let (is_level, first) = (row.shape != Shape::Emissions, Optional(row.level(0).map(Text)));
        write!(out, r#"{{"group":{group},"name":{name},"isLevel":{is_level},"first":{first}}}"#)
    })?;
    states(out, recording.states.as_deref().unwrap_or(&States::default()))?;
    out.write_char('}')
}

fn states(out: &mut String, States { sources, machines, frames }: &States) -> fmt::Result {
    out.push_str(r#","sources":"#);
    list(out, sources, source)?;
    out.push_str(r#","machines":"#);
    list(out, machines, |out, Instance { source, within }| match within {
        Some((outer, variable, place)) => write!(out, "[{source},{outer},{variable},{place}]"),
        None => write!(out, "[{source}]"),
    })?;
    out.push_str(r#","frames":"#);
    list(out, frames, |out, changes| list(out, changes, change))
}

fn source(out: &mut String, source: &Source) -> fmt::Result {
    let Source { name, file, line, text, nodes, variables } = source;
    let (name, file, text) = (Text(name), Text(file), Text(text));
    write!(out, r#"{{"name":{name},"file":{file},"line":{line},"text":{text},"nodes":"#)?;
    list(out, nodes, |out, Node { text, line, column, end, part }| {
        let (text, part) = (Text(text), Optional(*part));
        write!(
            out,
            r#"{{"text":{text},"line":{line},"column":{column},"end":{end},"part":{part}}}"#
        )
    })?;
    out.push_str(r#","variables":"#);
    list(out, variables, |out, name| write!(out, "{}", Text(name)))?;
    out.write_char('}')
}

/// `[machine, trails]` or `[machine, value, variable]`, with `null` for what is gone.
fn change(out: &mut String, change: &Change) -> fmt::Result {
    match change {
        Change::Trails(machine, trails) => {
            write!(out, "[{machine},")?;
            list(out, trails, trail)?;
            out.write_char(']')
        }
        Change::Gone(machine) => write!(out, "[{machine},null]"),
        Change::Value(machine, variable, text) => {
            write!(out, "[{machine},{},{variable}]", Text(text))
        }
        Change::NoValue(machine, variable) => write!(out, "[{machine},null,{variable}]"),
    }
}

fn trail(out: &mut String, Trail(node, stance, is_suspended): &Trail) -> fmt::Result {
    write!(out, "[{node},{},", u8::from(*is_suspended))?;
    match stance {
        Stance::Waiting => out.write_str(r#""waits"]"#),
        Stance::Due => out.write_str(r#""due"]"#),
        Stance::Still => out.write_str(r#""still"]"#),
        Stance::Until(time) => write!(out, r#""until","{time}"]"#),
        Stance::Since(time) => write!(out, r#""since","{time}"]"#),
    }
}
