//! Flows a report onto pages, as shapes. Lengths are in points.

use ttf_parser::Face;

use super::shapes::{self, Anchor, Colour, GREY, INK, RULE, Shape};
use super::{Block, DISCLAIMER, Report, SIGNATURE, SIMULATED, Table};

const MARGIN: f64 = 42.0;
const BODY: f64 = 9.0;
const SMALL: f64 = 8.0;
const LEADING: f64 = 1.4;
const COLUMN_GAP: f64 = 10.0;
const WARNING: Colour = Colour([0xB0, 0x45, 0x00]);

/// The regular and the bold face.
pub(crate) struct Typeface([Face<'static>; 2]);

impl Typeface {
    pub(crate) fn new(files: [&'static [u8]; 2]) -> Option<Self> {
        Some(Self([Face::parse(files[0], 0).ok()?, Face::parse(files[1], 0).ok()?]))
    }

    pub(crate) fn width(&self, text: &str, size: f64, bold: bool) -> f64 {
        let face = &self.0[usize::from(bold)];
        let advances = text
            .chars()
            .filter_map(|letter| face.glyph_hor_advance(face.glyph_index(letter).unwrap_or_default()));
        advances.map(f64::from).sum::<f64>() * size / f64::from(face.units_per_em())
    }

    /// Breaks at spaces, and inside a word only if it is wider than the line.
    fn wrap(&self, text: &str, style: Style, width: f64) -> Vec<String> {
        let fits = |line: &str| self.width(line.trim_end(), style.size, style.bold) <= width + 0.01;
        let mut lines = vec![String::new()];
        for word in text.split_inclusive(char::is_whitespace) {
            let pieces: Vec<&str> =
                if fits(word) { vec![word] } else { word.split_inclusive(|_| true).collect() };
            for piece in pieces {
                match lines.last_mut() {
                    Some(line)
                        if line.is_empty() || (!line.ends_with('\n') && fits(&format!("{line}{piece}"))) =>
                    {
                        line.push_str(piece)
                    }
                    _ => lines.push(piece.into()),
                }
            }
        }
        lines
    }
}

#[derive(Clone, Copy)]
struct Style {
    size: f64,
    bold: bool,
    colour: Colour,
}

const PLAIN: Style = Style { size: BODY, bold: false, colour: INK };
const QUIET: Style = Style { colour: GREY, ..PLAIN };

/// Text in a column: its offset from the margin, its width, and its style.
type Cell<'a> = (f64, f64, Style, &'a str);

struct Flow<'a> {
    typeface: &'a Typeface,
    width: f64,
    bottom: f64,
    y: f64,
    page: Vec<Shape>,
    done: Vec<Vec<Shape>>,
}

impl Flow<'_> {
    /// Starts a new page unless this much room is left. Returns whether it did.
    fn need(&mut self, height: f64) -> bool {
        let is_full = self.y + height > self.bottom && self.y > MARGIN;
        if is_full {
            self.done.push(std::mem::take(&mut self.page));
            self.y = MARGIN;
        }
        is_full
    }

    fn row(&mut self, cells: &[Cell<'_>]) {
        let wrapped: Vec<Vec<String>> =
            cells.iter().map(|&(_, width, style, text)| self.typeface.wrap(text, style, width)).collect();
        let height = LEADING * cells.iter().map(|cell| cell.2.size).fold(0.0, f64::max);
        for line in 0..wrapped.iter().map(Vec::len).max().unwrap_or(0) {
            self.need(height);
            self.y += height;
            for (&(offset, _, Style { size, bold, colour }, _), lines) in cells.iter().zip(&wrapped) {
                let text = lines.get(line).map_or("", |text| text.trim_end()).into();
                self.page.push(Shape::Text {
                    x: MARGIN + offset,
                    y: self.y - 0.3 * size,
                    size,
                    anchor: Anchor::Start,
                    bold,
                    colour,
                    text,
                });
            }
        }
    }

    fn text(&mut self, text: &str, style: Style) {
        self.row(&[(0.0, self.width, style, text)]);
    }

    fn rule(&mut self) {
        self.y += 1.5;
        self.page.push(Shape::Stroke {
            points: vec![(MARGIN, self.y), (MARGIN + self.width, self.y)],
            colour: RULE,
            width: 0.5,
            dashes: &[],
        });
    }

    fn table(&mut self, table: &Table) {
        let natural = |column: usize| {
            let cells = table
                .rows
                .iter()
                .filter_map(|row| row.get(column))
                .map(|cell| self.typeface.width(cell, SMALL, false));
            cells.fold(self.typeface.width(&table.headings[column], SMALL, true), f64::max) + COLUMN_GAP
        };
        let mut widths: Vec<f64> = (0..table.headings.len()).map(natural).collect();
        // The widest columns give way first.
        let mut cap = self.width;
        while widths.iter().map(|width| width.min(cap)).sum::<f64>() > self.width {
            cap *= 0.97;
        }
        let stretch = self.width / widths.iter().map(|width| width.min(cap)).sum::<f64>();
        widths.iter_mut().for_each(|width| *width = width.min(cap) * stretch);
        let line = |flow: &mut Self, row: &[String], bold: bool| {
            let offsets =
                widths.iter().scan(0.0, |offset, width| Some(std::mem::replace(offset, *offset + width)));
            let style = Style { size: SMALL, bold, colour: INK };
            flow.row(
                &offsets
                    .zip(&widths)
                    .zip(row)
                    .map(|((offset, width), text)| (offset, width - COLUMN_GAP, style, text.as_str()))
                    .collect::<Vec<_>>(),
            );
            flow.rule();
        };
        self.need(4.0 * BODY);
        for (index, row) in table.rows.iter().enumerate() {
            if self.need(2.0 * BODY) || index == 0 {
                line(self, &table.headings, true);
            }
            line(self, row, false);
        }
    }

    fn block(&mut self, block: &Block) {
        match block {
            Block::Heading(text) => {
                self.need(8.0 * BODY);
                self.y += 4.0;
                self.text(text, Style { size: 11.0, bold: true, colour: INK });
                self.rule();
            }
            Block::Paragraph(text) => self.text(text, Style { size: SMALL, ..QUIET }),
            Block::Points(points) => points.iter().for_each(|point| {
                self.row(&[(0.0, 10.0, PLAIN, "•"), (10.0, self.width - 10.0, PLAIN, point)])
            }),
            Block::Table(table) => self.table(table),
            Block::Charts(charts) => {
                for pair in charts.chunks(2) {
                    self.need(shapes::HEIGHT);
                    for (chart, x) in pair.iter().zip([MARGIN, MARGIN + self.width - shapes::WIDTH]) {
                        self.page
                            .extend(shapes::lay_out(chart).into_iter().map(|shape| shape.moved(x, self.y)));
                    }
                    self.y += shapes::HEIGHT;
                }
            }
            Block::PageBreak => {
                self.need(if self.done.is_empty() { f64::INFINITY } else { 0.0 });
            }
            Block::Signature => {
                self.need(5.0 * BODY);
                self.y += 3.0 * BODY;
                self.text(SIGNATURE, PLAIN);
            }
        }
        self.y += 5.0;
    }
}

pub(crate) fn lay_out(report: &Report, typeface: &Typeface) -> Vec<Vec<Shape>> {
    let (width, height) = report.paper.size_pt();
    let mut flow = Flow {
        typeface,
        width: width - 2.0 * MARGIN,
        bottom: height - MARGIN - 8.0,
        y: MARGIN,
        page: Vec::new(),
        done: Vec::new(),
    };
    if !report.clinic.is_empty() {
        flow.text(&report.clinic, QUIET);
    }
    flow.text(&report.title, Style { size: 17.0, bold: true, colour: INK });
    if report.simulated {
        flow.text(SIMULATED, Style { bold: true, colour: WARNING, ..PLAIN });
    }
    let half = flow.width / 2.0;
    for pair in report.facts.chunks(2) {
        let cells = pair.iter().zip([0.0, half]).flat_map(|((label, value), x)| {
            [(x, 50.0, QUIET, *label), (x + 52.0, half - 58.0, PLAIN, value.as_str())]
        });
        flow.row(&cells.collect::<Vec<_>>());
    }
    flow.y += 4.0;
    report.blocks.iter().for_each(|block| flow.block(block));
    let mut pages = flow.done;
    pages.push(flow.page);
    // Loose sheets must still say whose they are.
    let owner: String = report.facts.first().map_or("", |fact| &fact.1).chars().take(60).collect();
    let count = pages.len();
    for (number, page) in (1..).zip(&mut pages) {
        let small = |x, y, anchor, text: String| Shape::Text {
            x,
            y,
            size: 7.0,
            anchor,
            bold: false,
            colour: GREY,
            text,
        };
        page.push(small(
            MARGIN,
            height - MARGIN + 8.0,
            Anchor::Start,
            format!("{}{owner}", if report.simulated { "SIMULATED · " } else { "" }),
        ));
        page.push(small(
            width - MARGIN,
            height - MARGIN + 8.0,
            Anchor::End,
            format!("Page {number} of {count}"),
        ));
        page.push(small(MARGIN, height - MARGIN + 18.0, Anchor::Start, DISCLAIMER.into()));
    }
    pages
}
