//! A report as one self-contained HTML file. The template escapes every value.

use askama::Template;

use super::shapes::{self, Shape};
use super::{Block, DISCLAIMER, Report, SIGNATURE, SIMULATED};
use crate::error::{Error, Result};

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
}

fn coordinates(points: &[(f64, f64)]) -> String {
    points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
}

fn spaced(lengths: &[f32]) -> String {
    lengths.iter().map(f32::to_string).collect::<Vec<_>>().join(" ")
}

pub(crate) fn render(report: &Report) -> Result<String> {
    Page { report }.render().map(|page| super::printable(&page)).map_err(Error::render)
}
