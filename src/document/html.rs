//! A document as one self-contained HTML file. The template escapes every value.

use askama::Template;

use super::shapes::{Picture, Shape};
use super::{Block, DISCLAIMER, Document, SIMULATED, Table, chart_shapes};
use crate::error::{Error, Result};
use crate::plain_text::printable;

/// The width that pictures are laid out for. The browser scales them.
const PICTURE_WIDTH: f64 = 560.0;

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    document: &'a Document,
}

fn pictures(block: &Block) -> Vec<Picture> {
    match block {
        Block::Charts(charts) => chart_shapes::rows(charts, PICTURE_WIDTH),
        Block::Norm(norm) => vec![norm.picture(PICTURE_WIDTH)],
        _ => Vec::new(),
    }
}

fn classes(table: &Table, column: &usize) -> String {
    let mut classes = Vec::new();
    if table.holds_numbers(*column) {
        classes.push("number");
    }
    if table.stressed == Some(*column) {
        classes.push("stressed");
    }
    classes.join(" ")
}

fn coordinates(points: &[(f64, f64)]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

fn spaced(lengths: &[f32]) -> String {
    lengths.iter().map(f32::to_string).collect::<Vec<_>>().join(" ")
}

pub(crate) fn render(document: &Document) -> Result<String> {
    Page { document }.render().map(|page| printable(&page)).map_err(Error::render)
}
