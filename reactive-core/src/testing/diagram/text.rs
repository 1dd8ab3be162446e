//! The timing diagram for terminals and snapshot tests.

use core::fmt::{self, Debug};
use core::ops::Range;
use std::format;
use std::string::String;
use std::vec::Vec;

use unicode_width::UnicodeWidthStr;

use super::{Chart, Row};
use crate::testing::Recording;

const DEFAULT_WIDTH: usize = 100;
/// The least distance between the texts of two columns.
const GAP: usize = 2;
const LINE: &str = "─";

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
    widths: Vec<usize>,
}

impl Table {
    fn new(chart: Chart) -> Self {
        let group_width = chart.rows.iter().map(|row| row.group.label().len()).max().unwrap_or(0);
        let label = |row: &Row| format!("{:group_width$} {}", row.group.label(), row.name);
        let labels: Vec<String> = chart.rows.iter().map(label).collect();
        let label_width = labels.iter().map(|label| label.width()).fold("instant".len(), Ord::max);
        let width = |column| {
            let cells = chart.rows.iter().map(|row| cell(row, column));
            let texts = cells.chain([chart.instant_label(column), chart.time_label(column)]);
            texts.map(|text| text.trim_end().width()).fold(0, Ord::max) + GAP
        };
        let widths = (0..chart.columns.len()).map(width).collect();
        Self { chart, labels, label_width: label_width + GAP, widths }
    }

    /// Splits the columns into runs that fit the page. One that is too wide by itself is not cut.
    fn blocks(&self, page_width: usize) -> Vec<Range<usize>> {
        let mut blocks = Vec::new();
        let (mut start, mut used) = (0, self.label_width);
        for (column, width) in self.widths.iter().enumerate() {
            if column > start && used + width > page_width {
                blocks.push(start..column);
                (start, used) = (column, self.label_width);
            }
            used += width;
        }
        blocks.push(start..self.widths.len());
        blocks
    }

    fn write_block(&self, f: &mut fmt::Formatter<'_>, columns: Range<usize>) -> fmt::Result {
        let mut write_line = |label: &str, filler: &str, text: &dyn Fn(usize) -> String| {
            let mut line = padded(label, " ", self.label_width);
            for column in columns.clone() {
                line += &padded(&text(column), filler, self.widths[column]);
            }
            writeln!(f, "{}", line.trim_end())
        };
        write_line("instant", " ", &|column| self.chart.instant_label(column))?;
        write_line("time", " ", &|column| self.chart.time_label(column))?;
        for (row, label) in self.chart.rows.iter().zip(&self.labels) {
            write_line(label, LINE, &|column| cell(row, column))?;
        }
        Ok(())
    }
}

fn cell(row: &Row, column: usize) -> String {
    match row.caption(column) {
        Some(caption) => caption + " ",
        None if row.cells.contains_key(&column) => "●".into(),
        None => String::new(),
    }
}

fn padded(text: &str, filler: &str, width: usize) -> String {
    format!("{text}{}", filler.repeat(width.saturating_sub(text.width())))
}
