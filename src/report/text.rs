//! A report as plain text.

use unicode_width::UnicodeWidthStr;

use super::{Block, Chart, DISCLAIMER, Mark, Report, SIMULATED, Table};
use crate::plain_text::printable;

const SIGNATURE: &str = "Signed: ______________________________     Date: ______________";
const CHART_ROWS: usize = 9;
const SERIES_MARKS: [char; 10] = ['*', 'o', '+', 'x', '#', '@', '%', '=', '&', '$'];
const NARROWEST_COLUMN: usize = 8;
pub(crate) const COLUMN_GAP: usize = 2;

pub(crate) fn render(report: &Report, width: usize) -> String {
    let mut lines = vec![report.title.clone(), "=".repeat(report.title.width().min(width))];
    lines.extend([report.clinic.clone()].into_iter().filter(|clinic| !clinic.is_empty()));
    lines.extend(report.simulated.then(|| SIMULATED.into()));
    lines.extend(
        report
            .facts
            .iter()
            .map(|(label, value)| wrap(value, &format!("{:<10} ", format!("{label}:")), width)),
    );
    lines.push(blocks(&report.blocks, width));
    lines.extend([wrap(DISCLAIMER, "", width), String::new()]);
    printable(&lines.join("\n"))
}

/// Who, when and the findings, unwrapped, since a record system wraps text itself.
pub(crate) fn note(report: &Report) -> String {
    let facts: Vec<String> = report.facts.iter().map(|(label, value)| format!("{label}: {value}")).collect();
    let mut lines = vec![format!("{}. {}.", report.title, facts.join("; "))];
    lines.extend(report.simulated.then(|| SIMULATED.into()));
    lines.extend(report.note.iter().map(|point| format!("- {point}")));
    printable(&(lines.join("\n") + "\n"))
}

pub(crate) fn blocks(blocks: &[Block], width: usize) -> String {
    let render = |block: &Block| match block {
        Block::Heading(text) => format!("\n{text}\n{}", "-".repeat(text.width().min(width))),
        Block::Paragraph(text) => wrap(text, "", width) + "\n",
        Block::Points(points) => points.iter().map(|point| wrap(point, "- ", width) + "\n").collect(),
        Block::Lead(sentences) => format!("\n{}\n", wrap(&sentences.join(" "), "", width)),
        Block::Norm(picture) => picture.text(width),
        Block::Details => String::new(),
        Block::Signature => format!("{SIGNATURE}\n"),
        Block::Table(contents) => table(contents, width),
        Block::Charts(charts) => charts.iter().map(|chart| plot(chart, width)).collect::<Vec<_>>().join("\n"),
    };
    blocks.iter().map(|block| render(block) + "\n").collect::<String>().replace("\n\n\n", "\n\n")
}

pub(crate) fn wrap(text: &str, lead: &str, width: usize) -> String {
    textwrap::fill(
        &printable(text),
        textwrap::Options::new(width)
            .word_splitter(textwrap::WordSplitter::NoHyphenation)
            .initial_indent(lead)
            .subsequent_indent(&" ".repeat(lead.width())),
    )
}

/// Columns are as wide as they need; where that is too wide, the widest wrap.
pub(crate) fn column_widths(table: &Table, width: usize) -> Vec<usize> {
    let needed = |column: usize| {
        let cells = [&table.headings].into_iter().chain(&table.rows).filter_map(|row| row.get(column));
        cells.filter_map(|cell| printable(cell).lines().map(str::width).max()).max().unwrap_or(0)
    };
    let mut widths: Vec<usize> = (0..table.headings.len()).map(needed).collect();
    let longest_word = |column: usize| {
        let cells = [&table.headings].into_iter().chain(&table.rows).filter_map(|row| row.get(column));
        cells.flat_map(|cell| cell.split_whitespace()).map(str::width).max().unwrap_or(0)
    };
    // A word is broken only once wrapping at spaces has not been enough.
    let whole_words: Vec<usize> = (0..widths.len()).map(longest_word).collect();
    for floors in [whole_words, vec![NARROWEST_COLUMN; widths.len()]] {
        let total: usize = widths.iter().map(|own| own + COLUMN_GAP).sum();
        for _ in width.saturating_add(COLUMN_GAP)..total {
            let shrinkable = widths.iter_mut().zip(&floors).filter(|(own, floor)| **own > **floor);
            if let Some(widest) = shrinkable.map(|(own, _)| own).max() {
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
        let mut columns = widths.iter().map(|own| own + COLUMN_GAP);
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

pub(crate) fn plot(chart: &Chart, width: usize) -> String {
    plot_with_rows(
        chart,
        width,
        if chart.cell.is_some() { crate::analysis::change::MUSCLE_BANDS } else { CHART_ROWS },
    )
}

pub(crate) fn plot_with_rows(chart: &Chart, width: usize, rows: usize) -> String {
    let (x, y) = chart.axes(8, 4);
    let columns = width.clamp(30, 100) - 10;
    let mut grid = vec![vec![' '; columns]; rows];
    let mut legend = Vec::new();
    // The first series is drawn last, on top of all but the flags.
    let mut order: Vec<_> = chart.series.iter().enumerate().rev().collect();
    order.sort_by_key(|(_, series)| matches!(series.mark, Mark::Flags | Mark::Rings));
    for (index, series) in order {
        let mark = match series.mark {
            Mark::Guide => '-',
            Mark::Flags => '!',
            Mark::Rings => 't',
            Mark::Cells(shift) => shift.glyph(),
            _ => SERIES_MARKS[series.tone.unwrap_or(index) % SERIES_MARKS.len()],
        };
        legend.extend((!series.name.is_empty()).then(|| format!("{mark} {}", series.name)));
        let cell = |&(at_x, at_y): &(f64, f64)| {
            (x.share(at_x) * (columns - 1) as f64, (1.0 - y.share(at_y)) * (rows - 1) as f64)
        };
        if let Some((cell_width, cell_height)) = chart.cell {
            for &(at_x, at_y) in &series.points {
                let [left, right] =
                    [-0.5, 0.5].map(|side| cell(&(at_x + side * cell_width, at_y)).0.round() as usize);
                let row = (rows - 1).saturating_sub((at_y / cell_height) as usize);
                grid[row][left..right].fill(mark);
            }
            continue;
        }
        for stroke in series.strokes() {
            for (from, to) in
                stroke.iter().map(cell).zip(stroke.iter().skip(1).chain(stroke.last()).map(cell))
            {
                let steps = if matches!(series.mark, Mark::Line | Mark::Guide) {
                    (to.0 - from.0).abs().ceil().max(1.0)
                } else {
                    1.0
                };
                for along in (0..steps as usize).map(|step| step as f64 / steps) {
                    grid[(from.1 + along * (to.1 - from.1)).round() as usize]
                        [(from.0 + along * (to.0 - from.0)).round() as usize] = mark;
                }
            }
        }
    }
    legend.reverse();
    let end = |axis: &super::chart::Axis, last: bool| {
        if last { axis.ticks.last() } else { axis.ticks.first() }.map_or(String::new(), |tick| tick.1.clone())
    };
    let row = |(index, cells): (usize, &Vec<char>)| {
        let label = if index == 0 || index == rows - 1 { end(&y, index == 0) } else { String::new() };
        format!("{label:>7} |{}\n", cells.iter().collect::<String>().trim_end())
    };
    let (left, right) = (end(&x, false), end(&x, true));
    let middle = columns.saturating_sub(left.len() + right.len());
    let body: String = grid.iter().enumerate().map(row).collect();
    format!(
        "{}\n{}\n{body}{:>8}+{}\n{:>9}{left}{:^middle$}{right}\n",
        wrap(&chart.title, "", width),
        wrap(&legend.join("   "), "", width),
        "",
        "-".repeat(columns),
        "",
        chart.x_label
    )
}
