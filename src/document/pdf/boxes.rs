//! Sets a document's blocks as boxes: full-width strips that a page break never goes through. Lengths are in points.

use super::fonts::Fonts;
use super::typesetting;
use crate::document::shapes::{ACCENT, Anchor, Colour, GREY, INK, Picture, RULE, Shape, Style, TINT};
use crate::document::{Block, Document, Fact, SIMULATED, Table, chart_shapes};

const LEADING: f64 = 1.38;
const CELL_PADDING: f64 = 5.0;
const FACT_GAP: f64 = 22.0;
/// A paragraph or a table's row stays on one page, up to this many lines.
const MOST_LINES_KEPT: usize = 8;

const TITLE: Style = Style { size: 21.0, bold: true, colour: ACCENT };
const HEADING: Style = Style { size: 10.5, bold: true, colour: ACCENT };
const LEAD: Style = Style { size: 10.5, bold: false, colour: INK };
const PLAIN: Style = Style { size: 9.0, bold: false, colour: INK };
const CELL: Style = Style { size: 8.5, ..PLAIN };
pub(super) const SMALL_PRINT: Style = Style { size: 7.5, bold: false, colour: GREY };
const WARNING: Style = Style { bold: true, colour: Colour([0xB0, 0x45, 0x00]), ..PLAIN };

#[derive(Clone, Default)]
pub(super) struct LayoutBox {
    pub height: f64,
    /// Placed from its own top left corner.
    pub shapes: Vec<Shape>,
    pub keeps_with_next: bool,
    /// The heading of its table, for the top of a new page.
    pub heading: Vec<LayoutBox>,
}

/// Text in a column.
struct Cell<'a> {
    left: f64,
    width: f64,
    anchor: Anchor,
    style: Style,
    text: &'a str,
}

impl<'a> Cell<'a> {
    fn new(left: f64, width: f64, style: Style, text: &'a str) -> Self {
        Self { left, width, anchor: Anchor::Start, style, text }
    }

    fn x(&self) -> f64 {
        match self.anchor {
            Anchor::Start => self.left,
            Anchor::Middle => self.left + self.width / 2.0,
            Anchor::End => self.left + self.width,
        }
    }
}

pub(super) struct Typesetter<'a> {
    fonts: &'a Fonts,
    width: f64,
    pub layout_boxes: Vec<LayoutBox>,
}

impl<'a> Typesetter<'a> {
    pub(super) fn new(fonts: &'a Fonts, width: f64) -> Self {
        Self { fonts, width, layout_boxes: Vec::new() }
    }

    /// Adds to the last box, so that no page begins with a gap.
    fn space(&mut self, height: f64) {
        if let Some(last) = self.layout_boxes.last_mut() {
            last.height += height;
        }
    }

    fn rule(&mut self, colour: Colour, thickness: f64) {
        if let Some(last) = self.layout_boxes.last_mut() {
            last.shapes.push(Shape::line((0.0, last.height), (self.width, last.height), colour, thickness));
        }
    }

    fn keep_with_next(&mut self, first_box: usize) {
        for layout_box in self.layout_boxes.iter_mut().skip(first_box) {
            layout_box.keeps_with_next = true;
        }
    }

    /// Puts a colour behind part of each box from this one on.
    fn tint(&mut self, first_box: usize, left: f64, right: f64, colour: Colour) {
        // A little overlap, or viewers show a hairline between boxes.
        const OVERLAP: f64 = 0.2;
        for layout_box in &mut self.layout_boxes[first_box..] {
            layout_box.shapes.insert(
                0,
                Shape::rectangle((left, OVERLAP), (right, layout_box.height + 2.0 * OVERLAP), colour),
            );
        }
    }

    /// A box for each line. The first has `padding` above it.
    fn row(&mut self, cells: &[Cell<'_>], padding: f64) {
        let wrapped: Vec<Vec<String>> = cells
            .iter()
            .map(|cell| typesetting::wrap(cell.text, cell.style, cell.width, self.fonts))
            .collect();
        let size = cells.iter().map(|cell| cell.style.size).fold(0.0, f64::max);
        let line_count = wrapped.iter().map(Vec::len).max().unwrap_or(0);
        for line in 0..line_count {
            let height = LEADING * size + if line == 0 { padding } else { 0.0 };
            let mut shapes = Vec::new();
            for (cell, lines) in cells.iter().zip(&wrapped) {
                if let Some(text) = lines.get(line).filter(|text| !text.is_empty()) {
                    shapes.push(Shape::text((cell.x(), height - 0.33 * size), cell.anchor, cell.style, text));
                }
            }
            let keeps_with_next = line + 1 < line_count.min(MOST_LINES_KEPT);
            self.layout_boxes.push(LayoutBox { height, shapes, keeps_with_next, heading: Vec::new() });
        }
    }

    fn text(&mut self, text: &str, style: Style, padding: f64) {
        self.row(&[Cell::new(0.0, self.width, style, text)], padding);
    }

    fn picture(&mut self, picture: Picture) {
        self.layout_boxes.push(LayoutBox {
            height: picture.height,
            shapes: picture.shapes,
            ..LayoutBox::default()
        });
    }

    /// The title, the clinic and the facts.
    pub(super) fn head(&mut self, document: &Document) {
        let title_width = typesetting::width(&document.title, TITLE, self.fonts).min(0.65 * self.width);
        let clinic_left = title_width + FACT_GAP;
        let clinic = Cell {
            anchor: Anchor::End,
            ..Cell::new(
                clinic_left,
                self.width - clinic_left,
                Style { colour: GREY, ..LEAD },
                &document.clinic,
            )
        };
        self.row(&[Cell::new(0.0, title_width, TITLE, &document.title), clinic], 0.0);
        self.rule(ACCENT, 1.4);
        if document.simulated {
            self.text(SIMULATED, WARNING, 5.0);
        }
        self.facts(&document.facts);
        self.space(9.0);
    }

    /// Each value under its label, as many to a row as fit.
    fn facts(&mut self, facts: &[(Fact, String)]) {
        let mut labels: Vec<Cell<'_>> = Vec::new();
        let mut values: Vec<Cell<'_>> = Vec::new();
        let mut left = 0.0;
        for (fact, value) in facts {
            let label: &str = fact.into();
            let style = Style { size: 9.5, bold: *fact == Fact::Patient, colour: INK };
            let needed = typesetting::width(value, style, self.fonts).max(typesetting::width(
                label,
                SMALL_PRINT,
                self.fonts,
            ));
            let width = (needed + 1.0).min(self.width);
            if left + width > self.width {
                self.row(&std::mem::take(&mut labels), 5.0);
                self.row(&std::mem::take(&mut values), 0.0);
                left = 0.0;
            }
            labels.push(Cell::new(left, width, SMALL_PRINT, label));
            values.push(Cell::new(left, width, style, value));
            left += width + FACT_GAP;
        }
        self.row(&labels, 5.0);
        self.row(&values, 0.0);
    }

    pub(super) fn block(&mut self, block: &Block) {
        let first_box = self.layout_boxes.len();
        match block {
            Block::Lead(sentences) => {
                for (position, sentence) in sentences.iter().enumerate() {
                    self.row(
                        &[Cell::new(13.0, self.width - 22.0, LEAD, sentence)],
                        if position == 0 { 7.0 } else { 2.5 },
                    );
                }
                self.space(7.0);
                self.tint(first_box, 0.0, 3.0, ACCENT);
                self.tint(first_box, 0.0, self.width, TINT);
                // The colour must not reach into the gap below.
                self.layout_boxes.push(LayoutBox::default());
            }
            Block::Heading(text) => {
                self.space(6.0);
                self.text(text, HEADING, 0.0);
                self.keep_with_next(first_box);
                return self.space(1.0);
            }
            Block::Paragraph(text) => {
                self.keep_with_next(first_box.saturating_sub(1));
                self.text(text, SMALL_PRINT, 0.0);
            }
            Block::Bullets(points) => {
                for point in points {
                    let bullet = Cell::new(0.0, 10.0, Style { colour: ACCENT, ..PLAIN }, "•");
                    self.row(&[bullet, Cell::new(10.0, self.width - 10.0, PLAIN, point)], 1.0);
                }
            }
            Block::Labelled(paragraphs) => {
                let style = Style { bold: true, ..PLAIN };
                let widths = paragraphs.iter().map(|(label, _)| typesetting::width(label, style, self.fonts));
                let indent = widths.fold(0.0, f64::max).min(self.width / 3.0) + 2.0 * CELL_PADDING;
                for (label, text) in paragraphs {
                    self.row(
                        &[
                            Cell::new(0.0, indent, style, label),
                            Cell::new(indent, self.width - indent, PLAIN, text),
                        ],
                        2.0,
                    );
                }
            }
            Block::Table(table) => self.table(table),
            Block::Charts(charts) => {
                for row in chart_shapes::rows(charts, self.width) {
                    self.space(4.0);
                    self.picture(row);
                }
            }
            Block::Norm(norm) => self.picture(norm.picture(self.width)),
            Block::Signature => self.signature(),
            Block::Details => return,
        }
        self.space(3.0);
    }

    fn signature(&mut self) {
        const ROOM_TO_SIGN: f64 = 28.0;
        self.keep_with_next(self.layout_boxes.len().saturating_sub(1));
        let mut shapes = Vec::new();
        for (label, from, to) in [("Signed", 0.0, 0.38), ("Name", 0.41, 0.79), ("Date", 0.82, 1.0)] {
            shapes.push(Shape::line(
                (from * self.width, ROOM_TO_SIGN),
                (to * self.width, ROOM_TO_SIGN),
                GREY,
                0.5,
            ));
            shapes.push(Shape::text(
                (from * self.width, ROOM_TO_SIGN + 9.0),
                Anchor::Start,
                SMALL_PRINT,
                label,
            ));
        }
        self.layout_boxes.push(LayoutBox { height: ROOM_TO_SIGN + 11.0, shapes, ..LayoutBox::default() });
    }

    /// Each column's left edge, then the table's right one. The widest columns give way first.
    fn column_edges(&self, table: &Table) -> Vec<f64> {
        let needed = |column: usize| {
            let widths = table
                .column(column)
                .flat_map(|cell| cell.lines())
                .map(|line| typesetting::width(line, Style { bold: true, ..CELL }, self.fonts));
            widths.fold(0.0, f64::max) + 2.0 * CELL_PADDING
        };
        let widths: Vec<f64> = (0..table.headings.len()).map(needed).collect();
        let total_under = |cap: f64| widths.iter().map(|width| width.min(cap)).sum::<f64>();
        let mut cap = self.width;
        while total_under(cap) > self.width {
            cap *= 0.98;
        }
        let spare_each = (self.width - total_under(cap)) / widths.len().max(1) as f64;
        let mut edges = vec![0.0];
        for width in &widths {
            edges.push(edges[edges.len() - 1] + width.min(cap) + spare_each);
        }
        edges
    }

    fn table(&mut self, table: &Table) {
        let edges = self.column_edges(table);
        let heading_start = self.layout_boxes.len();
        self.groups(table, &edges);
        self.table_row(table, &table.headings, &edges, true);
        self.keep_with_next(heading_start);
        let heading = self.layout_boxes[heading_start..].to_vec();
        for (position, row) in table.rows.iter().enumerate() {
            let row_start = self.layout_boxes.len();
            self.table_row(table, row, &edges, false);
            for layout_box in &mut self.layout_boxes[row_start..] {
                layout_box.heading.clone_from(&heading);
            }
            // Neither the first row nor the last stands alone on a page.
            if position + 1 < table.rows.len() && (position == 0 || position + 2 == table.rows.len()) {
                self.keep_with_next(row_start);
            }
        }
    }

    fn groups(&mut self, table: &Table, edges: &[f64]) {
        let mut cells = Vec::new();
        let mut column = 0;
        for (name, span) in &table.groups {
            let left = edges[column] + CELL_PADDING;
            column += span;
            if !name.is_empty() {
                let style = Style { colour: GREY, ..CELL };
                cells.push(Cell {
                    anchor: Anchor::Middle,
                    ..Cell::new(left, edges[column] - left, style, name)
                });
            }
        }
        self.row(&cells, 0.0);
        if let Some(last) = self.layout_boxes.last_mut() {
            let underline = |cell: &Cell<'_>| {
                Shape::line((cell.left, last.height), (cell.left + cell.width, last.height), RULE, 0.6)
            };
            last.shapes.extend(cells.iter().map(underline).collect::<Vec<_>>());
        }
    }

    fn table_row(&mut self, table: &Table, row: &[String], edges: &[f64], is_heading: bool) {
        let mut cells = Vec::new();
        for (column, (text, edge)) in row.iter().zip(edges.windows(2)).enumerate() {
            let left = if column == 0 { 0.0 } else { edge[0] + CELL_PADDING };
            let style = Style { bold: is_heading || table.stressed == Some(column), ..CELL };
            let anchor = if table.holds_numbers(column) { Anchor::End } else { Anchor::Start };
            cells.push(Cell { anchor, ..Cell::new(left, edge[1] - CELL_PADDING - left, style, text) });
        }
        let first_box = self.layout_boxes.len();
        self.row(&cells, 2.0);
        self.space(1.5);
        if let Some(column) = table.stressed {
            self.tint(first_box, edges[column] + CELL_PADDING, edges[column + 1], TINT);
        }
        if is_heading { self.rule(ACCENT, 0.8) } else { self.rule(RULE, 0.5) }
    }
}
