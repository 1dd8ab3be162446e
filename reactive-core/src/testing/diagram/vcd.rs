//! The timing diagram as a Value Change Dump, for waveform viewers.

use core::fmt::Debug;
use std::format;
use std::io::{self, Write};
use std::string::{String, ToString};
use std::vec::Vec;

use vcd::{IdCode, SimulationCommand, TimescaleUnit, VarType, Writer};

use super::{Chart, Group, Row};
use crate::testing::Recording;

/// The variables of one row.
struct Variables {
    pulse: IdCode,
    value: Option<IdCode>,
}

impl<I: Debug, O: Debug> Recording<I, O> {
    /// Writes a Value Change Dump, which GTKWave and Surfer open.
    ///
    /// Each emission is a pulse of 1 ns on a wire. A port with values is a string `Name`, in which
    /// a space is written `\x20`, and its wire is `Name$emit`. The format has no order within one
    /// time, so further reactions at that time, and further emissions in a reaction, follow 2 ns
    /// apart.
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
            if let Some(number) = column.instant {
                vcd.change_string(instant, &number.to_string())?;
            }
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
                    vcd.change_scalar(variables.pulse, true)?;
                    if let (Some(id), Some(value)) = (variables.value, &emissions[round]) {
                        vcd.change_string(id, &as_one_word(value))?;
                    }
                }
                clock.move_to(&mut vcd, clock.written + 1)?;
                for (_, variables) in &cells {
                    vcd.change_scalar(variables.pulse, false)?;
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
    for variables in &variables {
        vcd.change_scalar(variables.pulse, false)?;
    }
    vcd.end()?;
    Ok((instant, variables))
}

fn declare_row(vcd: &mut Writer<impl Write>, row: &Row) -> io::Result<Variables> {
    let name = as_one_word(&row.name);
    if !row.has_values() {
        return Ok(Variables { pulse: vcd.add_wire(1, &name)?, value: None });
    }
    let value = Some(vcd.add_var(VarType::String, 1, &name, None)?);
    Ok(Variables { pulse: vcd.add_wire(1, &format!("{name}$emit"))?, value })
}

/// Whitespace ends a word in VCD. GTKWave undoes these escapes.
fn as_one_word(text: &str) -> String {
    if text.is_empty() {
        return r"\x20".into();
    }
    text.replace('\\', r"\\").replace(' ', r"\x20")
}
