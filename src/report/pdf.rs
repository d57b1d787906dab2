//! A report as PDF: text in an embedded font, and charts as vectors.

use krilla::color::rgb;
use krilla::geom::{PathBuilder, Point};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::{Fill, LineJoin, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::{Font, TextDirection};

use super::Report;
use super::pages::{self, Typeface};
use super::shapes::{Anchor, Colour, Shape};
use crate::error::{Error, Result};

pub(crate) fn render(report: &Report) -> Result<Vec<u8>> {
    let broken = || Error::render("the built-in font cannot be read");
    let files = [dejavu::sans::regular(), dejavu::sans::bold()];
    let fonts =
        files.iter().map(|&file| Font::new(file.into(), 0)).collect::<Option<Vec<_>>>().ok_or_else(broken)?;
    let typeface = Typeface::new(files).ok_or_else(broken)?;
    let (width, height) = report.paper.size_pt();
    let mut document = krilla::Document::new();
    document.set_metadata(
        Metadata::new().title(report.title.clone()).creator("ergograph".into()).language("en".into()),
    );
    for shapes in pages::lay_out(report, &typeface) {
        let mut page =
            document.start_page_with(PageSettings::from_wh(width as f32, height as f32).ok_or_else(broken)?);
        let mut surface = page.surface();
        shapes.iter().for_each(|shape| draw(&mut surface, shape, &fonts, &typeface));
        surface.finish();
        page.finish();
    }
    document.finish().map_err(|error| Error::render(format!("{error:?}")))
}

fn paint(Colour([red, green, blue]): Colour) -> krilla::paint::Paint {
    rgb::Color::new(red, green, blue).into()
}

fn draw(surface: &mut Surface<'_>, shape: &Shape, fonts: &[Font], typeface: &Typeface) {
    let (fill, stroke) = match *shape {
        Shape::Stroke { colour, width, dashes, .. } => {
            let dash = (!dashes.is_empty()).then(|| StrokeDash { array: dashes.into(), offset: 0.0 });
            (
                None,
                Some(Stroke {
                    paint: paint(colour),
                    width: width as f32,
                    line_join: LineJoin::Round,
                    dash,
                    ..Stroke::default()
                }),
            )
        }
        Shape::Area { colour, .. } | Shape::Text { colour, .. } => {
            (Some(Fill { paint: paint(colour), ..Fill::default() }), None)
        }
    };
    surface.set_fill(fill);
    surface.set_stroke(stroke);
    match shape {
        Shape::Stroke { points, .. } | Shape::Area { points, .. } => {
            let mut path = PathBuilder::new();
            for (index, &(x, y)) in points.iter().enumerate() {
                if index == 0 { path.move_to(x as f32, y as f32) } else { path.line_to(x as f32, y as f32) }
            }
            path.finish().inspect(|path| surface.draw_path(path));
        }
        Shape::Text { text, .. } if text.is_empty() => {}
        Shape::Text { x, y, size, anchor, bold, text, .. } => {
            let text = super::printable(text).replace('\n', " ");
            let behind = match anchor {
                Anchor::Start => 0.0,
                Anchor::Middle => 0.5,
                Anchor::End => 1.0,
            };
            let start = Point::from_xy((x - behind * typeface.width(&text, *size, *bold)) as f32, *y as f32);
            surface.draw_text(
                start,
                fonts[usize::from(*bold)].clone(),
                *size as f32,
                &text,
                false,
                TextDirection::LeftToRight,
            );
        }
    }
}
