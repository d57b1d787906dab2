//! A document as plain text.

use unicode_width::UnicodeWidthStr;

use super::text_chart::plot;
use super::{Block, DISCLAIMER, Document, SIMULATED, Table, wrap};
use crate::plain_text::printable;

const SIGNATURE: &str = "Signed: ______________________________     Date: ______________";

const LEAST_LABEL_WIDTH: usize = 10;
const NARROWEST_COLUMN: usize = 8;
pub(crate) const COLUMN_GAP: usize = 2;

pub(crate) fn render(document: &Document, width: usize) -> String {
    let mut lines = vec![document.title.clone(), "=".repeat(document.title.width().min(width))];
    if !document.clinic.is_empty() {
        lines.push(document.clinic.clone());
    }
    if document.simulated {
        lines.push(SIMULATED.into());
    }
    let labels = document.facts.iter().map(|(label, _)| label.to_string().len() + 1);
    let label_width = labels.fold(LEAST_LABEL_WIDTH, usize::max);
    lines.extend(
        document
            .facts
            .iter()
            .map(|(label, value)| wrap(value, &format!("{:<label_width$} ", format!("{label}:")), width)),
    );
    lines.push(blocks(&document.blocks, width));
    lines.extend([wrap(DISCLAIMER, "", width), String::new()]);
    printable(&lines.join("\n"))
}

/// Who, when and the findings, unwrapped, since a record system wraps text itself.
pub(crate) fn note(document: &Document) -> String {
    let facts: Vec<String> =
        document.facts.iter().map(|(label, value)| format!("{label}: {value}")).collect();
    let mut lines = vec![format!("{}. {}.", document.title, facts.join("; "))];
    if document.simulated {
        lines.push(SIMULATED.into());
    }
    lines.extend(document.note.iter().map(|point| format!("- {point}")));
    printable(&(lines.join("\n") + "\n"))
}

pub(crate) fn blocks(blocks: &[Block], width: usize) -> String {
    let render = |block: &Block| match block {
        Block::Heading(text) => format!("\n{text}\n{}", "-".repeat(text.width().min(width))),
        Block::Paragraph(text) => wrap(text, "", width) + "\n",
        Block::Bullets(points) => points.iter().map(|point| wrap(point, "- ", width) + "\n").collect(),
        Block::Labelled(paragraphs) => {
            paragraphs.iter().map(|(label, text)| wrap(text, &format!("{label}: "), width) + "\n").collect()
        }
        Block::Lead(sentences) => format!("\n{}\n", wrap(&sentences.join(" "), "", width)),
        Block::Norm(picture) => picture.text(width),
        Block::Details => String::new(),
        Block::Signature => format!("{SIGNATURE}\n"),
        Block::Table(contents) => table(contents, width),
        Block::Charts(charts) => charts.iter().map(|chart| plot(chart, width)).collect::<Vec<_>>().join("\n"),
    };
    blocks.iter().map(|block| render(block) + "\n").collect::<String>().replace("\n\n\n", "\n\n")
}

/// Columns are as wide as they need; where that is too wide, the widest wrap.
pub(crate) fn column_widths(table: &Table, width: usize) -> Vec<usize> {
    let needed = |column: usize| {
        table
            .column(column)
            .filter_map(|cell| printable(cell).lines().map(str::width).max())
            .max()
            .unwrap_or(0)
    };
    let mut widths: Vec<usize> = (0..table.headings.len()).map(needed).collect();
    let longest_word = |column: usize| {
        table.column(column).flat_map(|cell| cell.split_whitespace()).map(str::width).max().unwrap_or(0)
    };
    // A word is broken only once wrapping at spaces has not been enough.
    let whole_words: Vec<usize> = (0..widths.len()).map(longest_word).collect();
    for floors in [whole_words, vec![NARROWEST_COLUMN; widths.len()]] {
        let total: usize = widths.iter().map(|column_width| column_width + COLUMN_GAP).sum();
        let excess_cells = total.saturating_sub(COLUMN_GAP).saturating_sub(width);
        for _ in 0..excess_cells {
            let shrinkable =
                widths.iter_mut().zip(&floors).filter(|(column_width, floor)| **column_width > **floor);
            if let Some(widest) = shrinkable.map(|(column_width, _)| column_width).max() {
                *widest -= 1;
            }
        }
    }
    widths
}

/// One row, over as many lines as its cells need.
fn table_row(cells: &[String], widths: &[usize], is_set_right: impl Fn(usize) -> bool) -> String {
    let wrapped: Vec<String> =
        cells.iter().zip(widths).map(|(cell, &width)| wrap(cell, "", width.max(1))).collect();
    let mut text = String::new();
    for line in 0..wrapped.iter().map(|cell| cell.lines().count()).max().unwrap_or(0) {
        let mut parts = Vec::new();
        for (column, cell) in wrapped.iter().enumerate() {
            let part = cell.lines().nth(line).unwrap_or_default();
            let padding = " ".repeat(widths[column].saturating_sub(part.width()));
            parts.push(if is_set_right(column) { padding + part } else { format!("{part}{padding}") });
        }
        text += parts.join(&" ".repeat(COLUMN_GAP)).trim_end();
        text.push('\n');
    }
    text
}

pub(crate) fn table(table: &Table, width: usize) -> String {
    let widths = column_widths(table, width);
    let mut text = String::new();
    if !table.groups.is_empty() {
        let mut columns = widths.iter().map(|column_width| column_width + COLUMN_GAP);
        let span_of = |&(_, count): &(String, usize)| {
            columns.by_ref().take(count).sum::<usize>().saturating_sub(COLUMN_GAP)
        };
        let spans: Vec<usize> = table.groups.iter().map(span_of).collect();
        let names: Vec<String> = table.groups.iter().map(|(name, _)| name.clone()).collect();
        let rule =
            |(name, &span): (&String, &usize)| if name.is_empty() { String::new() } else { "-".repeat(span) };
        text += &table_row(&names, &spans, |_| false);
        text += &table_row(&names.iter().zip(&spans).map(rule).collect::<Vec<_>>(), &spans, |_| false);
    }
    for row in [&table.headings].into_iter().chain(&table.rows) {
        text += &table_row(row, &widths, |column| table.holds_numbers(column));
    }
    text
}
