//! The timing diagram as a picture.

use core::fmt::{self, Debug, Write};
use std::string::{String, ToString};
use std::vec::Vec;

use unicode_width::UnicodeWidthStr;

use super::{Chart, Group, Row, Shape};
use crate::testing::Recording;

// All lengths are in pixels.
const FONT_SIZE: usize = 13;
/// Enough for one character of the usual monospace fonts.
const CHARACTER: usize = 8;
const MARGIN: usize = 14;
const HEADER_LINE: usize = 18;
const HEADER: usize = MARGIN + 2 * HEADER_LINE + 4;
const ROW: usize = 32;
/// Half the height of a wave.
const SWING: usize = 10;
/// The width of a pulse, and of the slanted end of a value.
const EDGE: usize = 5;

const INK: &str = "#1f2328";
const FAINT_INK: &str = "#656d76";
const GRID: &str = "#d8dee4";

impl<I: Debug, O: Debug> Recording<I, O> {
    /// Draws the timing diagram as an SVG document, in which names and values are text.
    ///
    /// An emission without a value is a pulse, and an on/off level is a line that is high or low.
    /// A value is drawn up to the next one on its row. A level is dotted while it is unknown.
    /// Columns are as wide as their text, so the time axis is not to scale.
    #[must_use]
    pub fn to_svg(&self) -> String {
        Picture::new(Chart::new(self)).to_string()
    }
}

struct Picture {
    chart: Chart,
    /// Where the names of the rows start.
    names: usize,
    /// Where each column starts, and then where the last one ends.
    edges: Vec<usize>,
}

impl Picture {
    fn new(chart: Chart) -> Self {
        let widest = |text: fn(&Row) -> &str| {
            chart.rows.iter().map(|row| text(row).width()).fold(0, Ord::max)
        };
        let names = MARGIN + (widest(|row| row.group.label()) + 1) * CHARACTER;
        let mut x = names + (widest(|row| &row.name).max("instant".len()) + 3) * CHARACTER;
        let mut edges = std::vec![x];
        for column in 0..chart.columns.len() {
            let captions = chart.rows.iter().filter_map(|row| row.caption(column));
            let texts = captions.chain([chart.instant_label(column), chart.time_label(column)]);
            x += texts.map(|text| text.width()).fold(0, Ord::max) * CHARACTER + 3 * EDGE;
            edges.push(x);
        }
        Self { chart, names, edges }
    }

    /// Where the lines start. A pulse needs room to rise, which the levels' first column gives.
    fn left(&self) -> usize {
        let has_levels = self.chart.rows.iter().any(|row| row.shape != Shape::Emissions);
        self.edges[0] - if has_levels { 0 } else { CHARACTER }
    }

    fn right(&self) -> usize {
        self.edges[self.chart.columns.len()]
    }

    fn bottom(&self) -> usize {
        HEADER + self.chart.rows.len() * ROW
    }

    /// Where each value of a row starts, and then where the last one ends.
    fn stops(&self, row: &Row) -> Vec<usize> {
        row.cells.keys().map(|&column| self.edges[column]).chain([self.right()]).collect()
    }

    fn header(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (instants, times) = (MARGIN + HEADER_LINE / 2, MARGIN + HEADER_LINE * 3 / 2);
        text(f, self.names, instants, FAINT_INK, "instant")?;
        text(f, self.names, times, FAINT_INK, "time")?;
        for (column, &x) in self.edges[..self.chart.columns.len()].iter().enumerate() {
            text(f, x + EDGE, instants, FAINT_INK, &self.chart.instant_label(column))?;
            // Reactions at one time share its label, and a dashed line parts them.
            let dashes = if self.chart.time_passed_before(column) {
                text(f, x + EDGE, times, INK, &self.chart.time_label(column))?;
                "none"
            } else {
                "3"
            };
            let bottom = self.bottom();
            writeln!(
                f,
                r#"<path d="M{x} {MARGIN}V{bottom}" stroke="{GRID}" stroke-dasharray="{dashes}"/>"#
            )?;
        }
        Ok(())
    }

    fn pulses(&self, f: &mut fmt::Formatter<'_>, row: &Row, middle: usize) -> fmt::Result {
        let (stroke, _) = colours(row.group);
        let (high, low) = (middle - SWING, middle + SWING);
        write!(f, r#"<path d="M{} {low}"#, self.left())?;
        for &column in row.cells.keys() {
            write!(f, "H{}V{high}h{EDGE}V{low}", self.edges[column])?;
        }
        writeln!(f, r#"H{}" fill="none" stroke="{stroke}" stroke-width="1.5"/>"#, self.right())
    }

    fn high_and_low(&self, f: &mut fmt::Formatter<'_>, row: &Row, middle: usize) -> fmt::Result {
        let (stroke, fill) = colours(row.group);
        let (high, low) = (middle - SWING, middle + SWING);
        self.lead_in(f, row, middle)?;
        let stops = self.stops(row);
        let mut line = String::new();
        for (&column, (start, end)) in row.cells.keys().zip(stops.iter().zip(&stops[1..])) {
            let is_on = row.is_on(column) == Some(true);
            if is_on {
                writeln!(f, r#"<path d="M{start} {low}V{high}H{end}V{low}Z" fill="{fill}"/>"#)?;
            }
            let y = if is_on { high } else { low };
            match line.is_empty() {
                true => write!(line, "M{start} {y}H{end}")?,
                false => write!(line, "V{y}H{end}")?,
            }
        }
        if line.is_empty() {
            return Ok(());
        }
        writeln!(f, r#"<path d="{line}" fill="none" stroke="{stroke}" stroke-width="1.5"/>"#)
    }

    /// The line up to the first value of a row. A level is unknown until then.
    fn lead_in(&self, f: &mut fmt::Formatter<'_>, row: &Row, middle: usize) -> fmt::Result {
        let (stroke, _) = colours(row.group);
        let (start, end) = (self.left(), self.stops(row)[0]);
        if start == end {
            return Ok(());
        }
        let dots = if row.shape == Shape::Emissions { "" } else { r#" stroke-dasharray="1 3""# };
        writeln!(f, r#"<path d="M{start} {middle}H{end}" stroke="{stroke}"{dots}/>"#)
    }

    fn values(&self, f: &mut fmt::Formatter<'_>, row: &Row, middle: usize) -> fmt::Result {
        let (stroke, fill) = colours(row.group);
        let (high, low) = (middle - SWING, middle + SWING);
        self.lead_in(f, row, middle)?;
        let stops = self.stops(row);
        for (&start, &end) in stops.iter().zip(&stops[1..]) {
            let (from, to) = (start + EDGE, end - EDGE);
            write!(f, r#"<path d="M{start} {middle}L{from} {high}H{to}L{end} {middle}"#)?;
            writeln!(f, r#"L{to} {low}H{from}Z" fill="{fill}" stroke="{stroke}"/>"#)?;
        }
        Ok(())
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, height) = (self.right() + MARGIN, self.bottom() + MARGIN);
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" "#)?;
        write!(f, r#"viewBox="0 0 {width} {height}" role="img" xml:space="preserve" "#)?;
        writeln!(f, r#"font-family="ui-monospace, monospace" font-size="{FONT_SIZE}">"#)?;
        writeln!(f, "<title>Timing diagram</title>")?;
        writeln!(f, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
        self.header(f)?;
        for (index, row) in self.chart.rows.iter().enumerate() {
            let middle = HEADER + index * ROW + ROW / 2;
            text(f, MARGIN, middle, colours(row.group).0, row.group.label())?;
            text(f, self.names, middle, INK, &row.name)?;
            match row.shape {
                Shape::OnOff => self.high_and_low(f, row, middle)?,
                Shape::Emissions if !row.has_values() => self.pulses(f, row, middle)?,
                Shape::Emissions | Shape::Valued => self.values(f, row, middle)?,
            }
            for &column in row.cells.keys() {
                let caption = row.caption(column).unwrap_or_default();
                text(f, self.edges[column] + EDGE + 3, middle, INK, &caption)?;
            }
        }
        writeln!(f, "</svg>")
    }
}

/// The outline and the fill of a row.
fn colours(group: Group) -> (&'static str, &'static str) {
    match group {
        Group::Input => ("#8250df", "#f5eeff"),
        Group::Local | Group::End => (FAINT_INK, "#f3f5f7"),
        Group::Output => ("#0969da", "#e4f1ff"),
    }
}

fn text(f: &mut fmt::Formatter<'_>, x: usize, middle: usize, ink: &str, text: &str) -> fmt::Result {
    if text.is_empty() {
        return Ok(());
    }
    let baseline = middle + FONT_SIZE / 3;
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    writeln!(f, r#"<text x="{x}" y="{baseline}" fill="{ink}">{text}</text>"#)
}
