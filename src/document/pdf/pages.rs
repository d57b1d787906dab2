//! Breaks a document into pages. It is set a little smaller where that saves a nearly empty page.

use super::boxes::{LayoutBox, SMALL_PRINT, Typesetter};
use super::fonts::Fonts;
use super::typesetting;
use crate::document::shapes::{Anchor, RULE, Shape, Style};
use crate::document::{Block, DISCLAIMER, Document, Fact, SIMULATED};

const MARGIN: f64 = 40.0;
const FOOTER_HEIGHT: f64 = 12.0;
/// The sizes that are tried, in order. The last is the smallest that reads well.
const ZOOMS: [f64; 7] = [1.0, 0.96, 0.92, 0.88, 0.84, 0.8, 0.76];
/// A last page is not worth its paper with less on it.
const LEAST_FILL: f64 = 0.3;

struct Page {
    shapes: Vec<Shape>,
    /// The share of its height that is used.
    fill: f64,
}

/// Blocks that start a page, with the report whose head goes above them, if one does.
#[derive(Clone, Copy)]
struct Part<'a> {
    head: Option<&'a Document>,
    blocks: &'a [Block],
}

struct PageWriter<'a> {
    fonts: &'a Fonts,
    width: f64,
    height: f64,
}

impl PageWriter<'_> {
    fn set(&self, part: Part<'_>, zoom: f64) -> Vec<Page> {
        let mut typesetter = Typesetter::new(self.fonts, self.width / zoom);
        if let Some(document) = part.head {
            typesetter.head(document);
        }
        for block in part.blocks {
            typesetter.block(block);
        }
        let room = self.height / zoom;
        let place = |layout_boxes: Vec<&LayoutBox>| {
            let mut shapes = Vec::new();
            let mut top = 0.0;
            for layout_box in layout_boxes {
                shapes.extend(
                    layout_box
                        .shapes
                        .iter()
                        .map(|shape| shape.clone().placed(zoom, (MARGIN, MARGIN + zoom * top))),
                );
                top += layout_box.height;
            }
            Page { shapes, fill: top / room }
        };
        paginate(&typesetter.layout_boxes, room).into_iter().map(place).collect()
    }

    /// At the largest size whose last page is worth printing, or else with the fullest last page.
    fn set_to_fill_pages(&self, part: Part<'_>) -> Vec<Page> {
        let last_fill = |pages: &[Page]| pages.last().map_or(0.0, |page| page.fill);
        let mut best: Vec<Page> = Vec::new();
        for zoom in ZOOMS {
            let pages = self.set(part, zoom);
            if pages.len() == 1 || last_fill(&pages) >= LEAST_FILL {
                return pages;
            }
            if last_fill(&pages) > last_fill(&best) {
                best = pages;
            }
        }
        best
    }

    fn set_on_one_page(&self, part: Part<'_>) -> Option<Vec<Page>> {
        ZOOMS.into_iter().map(|zoom| self.set(part, zoom)).find(|pages| pages.len() == 1)
    }

    /// Pictures only repeat the numbers, so they go before anything is put on a second page.
    fn squeeze_onto_one_page(&self, part: Part<'_>) -> Option<Vec<Page>> {
        let steps = [with_rows_on_one_line, without_the_norms, without_charts];
        let mut blocks = part.blocks.to_vec();
        for step in steps {
            blocks = step(blocks);
            if let Some(pages) = self.set_on_one_page(Part { blocks: &blocks, ..part }) {
                return Some(pages);
            }
        }
        None
    }
}

fn with_rows_on_one_line(mut blocks: Vec<Block>) -> Vec<Block> {
    for block in &mut blocks {
        if let Block::Table(table) = block {
            for cell in table.rows.iter_mut().flatten() {
                *cell = cell.replace('\n', "  ");
            }
        }
    }
    blocks
}

fn without_the_norms(mut blocks: Vec<Block>) -> Vec<Block> {
    if let Some(heading) =
        blocks.windows(2).position(|pair| matches!(pair, [Block::Heading(_), Block::Norm(_)]))
    {
        blocks.drain(heading..heading + 2);
    }
    blocks
}

fn without_charts(mut blocks: Vec<Block>) -> Vec<Block> {
    blocks.retain(|block| !matches!(block, Block::Charts(_)));
    blocks
}

fn paginate(layout_boxes: &[LayoutBox], room: f64) -> Vec<Vec<&LayoutBox>> {
    let mut pages = Vec::new();
    let mut page: Vec<&LayoutBox> = Vec::new();
    let height_of =
        |layout_boxes: &[&LayoutBox]| layout_boxes.iter().map(|layout_box| layout_box.height).sum::<f64>();
    for bound in layout_boxes.split_inclusive(|layout_box| !layout_box.keeps_with_next) {
        let bound_height: f64 = bound.iter().map(|layout_box| layout_box.height).sum();
        // What no page could hold together is broken after all.
        let pieces = if bound_height > room / 2.0 { bound.chunks(1) } else { bound.chunks(bound.len()) };
        for piece in pieces {
            let piece: Vec<&LayoutBox> = piece.iter().collect();
            if !page.is_empty() && height_of(&page) + height_of(&piece) > room {
                pages.push(std::mem::take(&mut page));
                page.extend(&piece[0].heading);
            }
            page.extend(piece);
        }
    }
    pages.push(page);
    pages
}

/// The technical part starts a page if the plain part fits on one and both have enough to fill theirs.
fn pages(document: &Document, writer: &PageWriter<'_>) -> Vec<Page> {
    let whole = Part { head: Some(document), blocks: &document.blocks };
    let plain_count = document.blocks.iter().take_while(|block| !matches!(block, Block::Details)).count();
    let (plain, technical) = document.blocks.split_at(plain_count);
    if technical.is_empty() && !document.is_meant_for_one_page {
        return writer.set_to_fill_pages(whole);
    }
    let plain = Part { blocks: plain, ..whole };
    let mut first_page = writer.set_on_one_page(plain);
    if first_page.is_none() && document.is_meant_for_one_page && technical.is_empty() {
        first_page = writer.squeeze_onto_one_page(plain);
    }
    let Some(mut pages) = first_page else { return writer.set_to_fill_pages(whole) };
    if !technical.is_empty() {
        pages.extend(writer.set_to_fill_pages(Part { head: None, blocks: technical }));
    }
    let is_thin = pages.iter().any(|page| page.fill < LEAST_FILL);
    if is_thin && !document.is_meant_for_one_page { writer.set_to_fill_pages(whole) } else { pages }
}

pub(super) fn lay_out(document: &Document, fonts: &Fonts) -> Vec<Vec<Shape>> {
    let (paper_width, paper_height) = document.paper.size_pt();
    let writer = PageWriter {
        fonts,
        width: paper_width - 2.0 * MARGIN,
        height: paper_height - 2.0 * MARGIN - FOOTER_HEIGHT,
    };
    let pages = pages(document, &writer);
    let count = pages.len();
    let with_footer = |(number, page): (usize, Page)| {
        [page.shapes, footer(document, &writer, &format!("Page {number} of {count}"))].concat()
    };
    (1..).zip(pages).map(with_footer).collect()
}

/// Loose sheets must still say whose they are.
fn footer(document: &Document, writer: &PageWriter<'_>, page_number: &str) -> Vec<Shape> {
    let style = Style { size: 7.0, ..SMALL_PRINT };
    let top = MARGIN + writer.height + FOOTER_HEIGHT / 2.0;
    let right = MARGIN + writer.width;
    let owner = document.fact(Fact::Patient).unwrap_or_default();
    let owner = &typesetting::wrap(owner, style, 0.8 * writer.width, writer.fonts)[0];
    let mut shapes = vec![
        Shape::line((MARGIN, top), (right, top), RULE, 0.5),
        Shape::text((MARGIN, top + 10.0), Anchor::Start, style, owner),
        Shape::text((right, top + 10.0), Anchor::End, style, page_number),
        Shape::text((MARGIN, top + 19.0), Anchor::Start, style, DISCLAIMER),
    ];
    if document.simulated {
        let word = SIMULATED.split(':').next().unwrap_or_default();
        shapes.push(Shape::text((right, top + 19.0), Anchor::End, style, word));
    }
    if let Some(advice) = writer.fonts.advice() {
        shapes.push(Shape::text((MARGIN, top + 28.0), Anchor::Start, style, &advice));
    }
    shapes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::Table;

    fn texts(page: &Page) -> Vec<&str> {
        page.shapes
            .iter()
            .filter_map(|shape| if let Shape::Text { text, .. } = shape { Some(text.as_str()) } else { None })
            .collect()
    }

    #[test]
    fn at_any_length_no_page_is_nearly_empty_and_rows_keep_their_heading() {
        let fonts = Fonts::with_installed("", |_| {}).unwrap();
        let writer = PageWriter { fonts: &fonts, width: 515.0, height: 750.0 };
        for length in 1..130 {
            let table = Table::new(["Heading"], vec![vec!["row".into()]; 9]);
            let blocks = vec![
                Block::Bullets(vec!["A point.".into(); length]),
                Block::Heading("Section".into()),
                Block::Table(table),
                Block::Signature,
            ];
            let pages = pages(&Document { blocks, ..Document::default() }, &writer);
            for page in &pages {
                let count = |word| texts(page).iter().filter(|&&text| text == word).count();
                assert!(pages.len() == 1 || page.fill > 0.25, "{length} points fill {}", page.fill);
                assert_eq!(count("Heading") > 0, count("row") > 1, "{length} points");
                assert!(count("Section") <= count("Heading"), "{length} points");
            }
        }
    }
}
