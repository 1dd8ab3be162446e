//! The timing diagram as a Value Change Dump, for waveform viewers.

use core::fmt::Debug;
use std::format;
use std::io::{self, Write};
use std::string::{String, ToString};
use std::vec::Vec;

use vcd::{IdCode, SimulationCommand, TimescaleUnit, Value, VarType, Writer};

use super::{Chart, Group, Row, Shape};
use crate::testing::Recording;

/// The variables of one row.
struct Variables {
    shape: Shape,
    /// The wire that shows each emission. A level has none.
    pulse: Option<IdCode>,
    /// A wire for an on/off level, and otherwise a string.
    value: Option<IdCode>,
}

impl Variables {
    fn set_pulse(&self, vcd: &mut Writer<impl Write>, is_high: bool) -> io::Result<()> {
        self.pulse.map_or(Ok(()), |id| vcd.change_scalar(id, is_high))
    }

    /// Without a value a wire is unknown, and a string is left as it is.
    fn set_value(&self, vcd: &mut Writer<impl Write>, value: Option<&str>) -> io::Result<()> {
        let Some(id) = self.value else { return Ok(()) };
        match (self.shape, value) {
            (Shape::OnOff, Some(value)) => vcd.change_scalar(id, value == "true"),
            (Shape::OnOff, None) => vcd.change_scalar(id, Value::X),
            (_, Some(value)) => vcd.change_string(id, &as_one_word(value)),
            (_, None) => Ok(()),
        }
    }
}

impl<I: Debug, O: Debug> Recording<I, O> {
    /// Writes a Value Change Dump, which GTKWave and Surfer open.
    ///
    /// Each emission is a pulse of 1 ns on a wire. A port with values is a string `Name`, in which
    /// a space is written `\x20`, and its wire is `Name$emit`. Bytes that are not printable ASCII are
    /// escaped likewise. A level has no pulses: it is a wire if it is on or off, and otherwise a string.
    ///
    /// The format has no order within one time, so further reactions at that time, and further
    /// emissions in a reaction, follow 2 ns apart.
    ///
    /// # Errors
    ///
    /// If `writer` fails, or if the recording is longer than 2⁶⁴ ns (584 years).
    pub fn write_vcd(&self, writer: impl Write) -> io::Result<()> {
        let chart = Chart::new(self);
        let mut vcd = Writer::new(io::BufWriter::new(writer));
        let (instant, variables) = declare(&mut vcd, &chart)?;

        let mut clock = Clock { written: 0, free: 0 };
        for (index, column) in chart.columns.iter().enumerate() {
            clock.move_to(&mut vcd, column.time.as_nanos().max(clock.free))?;
            // What the levels are at the start is among the initial values.
            let Some(number) = column.instant else { continue };
            vcd.change_string(instant, &number.to_string())?;
            let cells = chart.rows.iter().zip(&variables);
            let mut cells: Vec<_> = cells
                .filter_map(|(row, variables)| Some((row.cells.get(&index)?, variables)))
                .collect();
            for round in 0.. {
                cells.retain(|(emissions, _)| round < emissions.len());
                if cells.is_empty() {
                    break;
                }
                clock.move_to(&mut vcd, clock.written.max(clock.free))?;
                for (emissions, variables) in &cells {
                    variables.set_pulse(&mut vcd, true)?;
                    variables.set_value(&mut vcd, emissions[round].as_deref())?;
                }
                clock.move_to(&mut vcd, clock.written + 1)?;
                for (_, variables) in &cells {
                    variables.set_pulse(&mut vcd, false)?;
                }
                clock.free = clock.written + 1;
            }
        }
        vcd.flush()
    }
}

/// The time in the file, in nanoseconds.
struct Clock {
    written: u128,
    /// The earliest time at which a new pulse is distinct from the last.
    free: u128,
}

impl Clock {
    fn move_to(&mut self, vcd: &mut Writer<impl Write>, time: u128) -> io::Result<()> {
        if time > self.written {
            self.written = time;
            vcd.timestamp(time.try_into().map_err(|_| {
                io::Error::new(io::ErrorKind::InvalidInput, "the recording is too long for VCD")
            })?)?;
        }
        Ok(())
    }
}

/// Writes the header and the initial values. Returns the instant's variable and those of the rows.
fn declare(vcd: &mut Writer<impl Write>, chart: &Chart) -> io::Result<(IdCode, Vec<Variables>)> {
    vcd.timescale(1, TimescaleUnit::NS)?;
    vcd.add_module("reactive")?;
    let instant = vcd.add_var(VarType::String, 1, "instant", None)?;
    let mut variables = Vec::new();
    for rows in chart.rows.chunk_by(|one, other| one.group == other.group) {
        vcd.add_module(match rows[0].group {
            Group::Input => "inputs",
            Group::Local => "locals",
            Group::Output => "outputs",
            Group::End => "end",
        })?;
        for row in rows {
            variables.push(declare_row(vcd, row)?);
        }
        vcd.upscope()?;
    }
    vcd.upscope()?;
    vcd.enddefinitions()?;

    vcd.timestamp(0)?;
    vcd.begin(SimulationCommand::Dumpvars)?;
    for (row, variables) in chart.rows.iter().zip(&variables) {
        variables.set_pulse(vcd, false)?;
        if row.shape != Shape::Emissions {
            variables.set_value(vcd, row.level(0))?;
        }
    }
    vcd.end()?;
    Ok((instant, variables))
}

fn declare_row(vcd: &mut Writer<impl Write>, row: &Row) -> io::Result<Variables> {
    let name = as_one_word(&row.name);
    let (value, pulse) = match row.shape {
        Shape::OnOff => (Some(vcd.add_wire(1, &name)?), None),
        Shape::Valued => (Some(vcd.add_var(VarType::String, 1, &name, None)?), None),
        Shape::Emissions if row.has_values() => (
            Some(vcd.add_var(VarType::String, 1, &name, None)?),
            Some(vcd.add_wire(1, &format!("{name}$emit"))?),
        ),
        Shape::Emissions => (None, Some(vcd.add_wire(1, &name)?)),
    };
    Ok(Variables { shape: row.shape, pulse, value })
}

/// VCD is ASCII, and whitespace ends a word. GTKWave undoes these escapes.
fn as_one_word(text: &str) -> String {
    if text.is_empty() {
        return r"\x20".into();
    }
    let escape = |byte: u8| match byte {
        b'\\' => r"\\".into(),
        _ if byte.is_ascii_graphic() => char::from(byte).to_string(),
        _ => format!(r"\x{byte:02x}"),
    };
    text.bytes().map(escape).collect()
}
