//! The timing diagram as a picture.

use core::fmt::{self, Debug};
use std::string::{String, ToString};
use std::vec::Vec;

use unicode_width::UnicodeWidthStr;

use super::{Chart, Group, Row};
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
    /// An emission without a value is a pulse. A value is drawn up to the next one on its row.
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

    fn right(&self) -> usize {
        self.edges[self.chart.columns.len()]
    }

    fn bottom(&self) -> usize {
        HEADER + self.chart.rows.len() * ROW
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
        write!(f, r#"<path d="M{} {low}"#, self.edges[0] - CHARACTER)?;
        for &column in row.cells.keys() {
            write!(f, "H{}V{high}h{EDGE}V{low}", self.edges[column])?;
        }
        writeln!(f, r#"H{}" fill="none" stroke="{stroke}" stroke-width="1.5"/>"#, self.right())
    }

    fn values(&self, f: &mut fmt::Formatter<'_>, row: &Row, middle: usize) -> fmt::Result {
        let (stroke, fill) = colours(row.group);
        let (high, low) = (middle - SWING, middle + SWING);
        let starts = row.cells.keys().map(|&column| self.edges[column]);
        let stops: Vec<usize> = starts.chain([self.right()]).collect();
        let left = self.edges[0] - CHARACTER;
        writeln!(f, r#"<path d="M{left} {middle}H{}" stroke="{stroke}"/>"#, stops[0])?;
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
            if row.has_values() {
                self.values(f, row, middle)?;
            } else {
                self.pulses(f, row, middle)?;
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
