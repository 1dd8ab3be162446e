//! The timing diagram for terminals and snapshot tests.

use core::fmt::{self, Debug};
use core::ops::Range;
use std::format;
use std::string::String;
use std::vec::Vec;

use unicode_width::UnicodeWidthStr;

use super::{Chart, Row, Shape};
use crate::testing::Recording;

const DEFAULT_WIDTH: usize = 100;
/// The least distance between the texts of two columns.
const GAP: usize = 2;

// What a row is filled with.
const LINE: &str = "─";
const LASTING: &str = "═";
const HIGH: &str = "‾";
const LOW: &str = "_";
const UNKNOWN: &str = "·";

impl<I: Debug, O: Debug> fmt::Display for Recording<I, O> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let table = Table::new(Chart::new(self));
        for columns in table.blocks(f.width().unwrap_or(DEFAULT_WIDTH)) {
            if columns.start > 0 {
                writeln!(f)?;
            }
            table.write_block(f, columns)?;
        }
        Ok(())
    }
}

struct Table {
    chart: Chart,
    labels: Vec<String>,
    label_width: usize,
}

impl Table {
    fn new(chart: Chart) -> Self {
        let group_width = chart.rows.iter().map(|row| row.group.label().len()).max().unwrap_or(0);
        let label = |row: &Row| format!("{:group_width$} {}", row.group.label(), row.name);
        let labels: Vec<String> = chart.rows.iter().map(label).collect();
        let label_width = labels.iter().map(|label| label.width()).fold("instant".len(), Ord::max);
        Self { chart, labels, label_width: label_width + GAP }
    }

    fn width(&self, column: usize, starts_block: bool) -> usize {
        let chart = &self.chart;
        let cells = chart.rows.iter().map(|row| cell(row, column, starts_block).text);
        let texts = cells.chain([chart.instant_label(column), chart.time_label(column)]);
        texts.map(|text| text.trim_end().width()).fold(0, Ord::max) + GAP
    }

    /// Splits the columns into runs that fit the page. One that is too wide by itself is not cut.
    fn blocks(&self, page_width: usize) -> Vec<Range<usize>> {
        let mut blocks = Vec::new();
        let (mut start, mut used) = (0, self.label_width);
        for column in 0..self.chart.columns.len() {
            if column > start && used + self.width(column, false) > page_width {
                blocks.push(start..column);
                (start, used) = (column, self.label_width);
            }
            used += self.width(column, column == start);
        }
        blocks.push(start..self.chart.columns.len());
        blocks
    }

    fn write_block(&self, f: &mut fmt::Formatter<'_>, columns: Range<usize>) -> fmt::Result {
        let first = columns.start;
        let widths = Vec::from_iter(columns.map(|column| self.width(column, column == first)));
        let mut write_line = |label: &str, cell: &dyn Fn(usize) -> Cell| {
            let mut line = padded(label, " ", self.label_width);
            for (column, &width) in (first..).zip(&widths) {
                let Cell { text, filler } = cell(column);
                line += &padded(&text, filler, width);
            }
            writeln!(f, "{}", line.trim_end())
        };
        let heading = |text| Cell { text, filler: " " };
        write_line("instant", &|column| heading(self.chart.instant_label(column)))?;
        write_line("time", &|column| heading(self.chart.time_label(column)))?;
        for (row, label) in self.chart.rows.iter().zip(&self.labels) {
            write_line(label, &|column| cell(row, column, column == first))?;
        }
        Ok(())
    }
}

struct Cell {
    text: String,
    /// Follows the text up to the next column.
    filler: &'static str,
}

fn cell(row: &Row, column: usize, starts_block: bool) -> Cell {
    let caption = row.caption(column).map(|caption| caption + " ");
    let (text, filler) = match (row.shape, row.level(column)) {
        (Shape::Emissions, _) => {
            (caption.or_else(|| row.cells.contains_key(&column).then(|| "●".into())), LINE)
        }
        (_, None) => (None, UNKNOWN),
        (Shape::OnOff, Some(_)) => {
            let (edge, line) =
                if row.is_on(column) == Some(true) { ("/", HIGH) } else { ("\\", LOW) };
            let has_edge = column > 0 && row.cells.contains_key(&column);
            (has_edge.then(|| edge.into()), line)
        }
        // Each block can be read without looking back for the value.
        (Shape::Valued, Some(value)) => {
            (caption.or_else(|| starts_block.then(|| format!("{LASTING} {value} "))), LASTING)
        }
    };
    Cell { text: text.unwrap_or_default(), filler }
}

fn padded(text: &str, filler: &str, width: usize) -> String {
    format!("{text}{}", filler.repeat(width.saturating_sub(text.width())))
}
