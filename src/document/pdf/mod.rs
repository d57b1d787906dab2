//! A document as PDF. [`boxes`] sets its blocks, [`pages`] breaks them into pages, and this file draws those.

mod boxes;
mod fonts;
mod pages;
mod typesetting;

use krilla::color::rgb;
use krilla::geom::{PathBuilder, Point};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::{Fill, LineJoin, Paint, Stroke, StrokeDash};
use krilla::surface::Surface;
use krilla::text::TextDirection;

use self::fonts::Fonts;
use super::shapes::{Anchor, Colour, Shape, Style};
use super::{Document, text};
use crate::error::{Error, Result};

/// The file, and a warning if some of its letters have no font.
pub(super) fn render(document: &Document) -> Result<(Vec<u8>, Vec<String>)> {
    let fonts = Fonts::for_text(&text::render(document, usize::from(u16::MAX)))?;
    let (width, height) = document.paper.size_pt();
    let size =
        PageSettings::from_wh(width as f32, height as f32).ok_or(Error::render("the paper has no size"))?;
    let mut pdf = krilla::Document::new();
    pdf.set_metadata(
        Metadata::new().title(document.title.clone()).creator("ergograph".into()).language("en".into()),
    );
    for shapes in pages::lay_out(document, &fonts) {
        let mut page = pdf.start_page_with(size.clone());
        let mut surface = page.surface();
        for shape in &shapes {
            draw(&mut surface, shape, &fonts);
        }
        surface.finish();
        page.finish();
    }
    let bytes = pdf.finish().map_err(|error| Error::render(format!("{error:?}")))?;
    Ok((bytes, Vec::from_iter(fonts.advice())))
}

fn paint(Colour([red, green, blue]): Colour) -> Paint {
    rgb::Color::new(red, green, blue).into()
}

fn fill_with(surface: &mut Surface<'_>, colour: Colour) {
    surface.set_fill(Some(Fill { paint: paint(colour), ..Fill::default() }));
    surface.set_stroke(None);
}

fn draw(surface: &mut Surface<'_>, shape: &Shape, fonts: &Fonts) {
    match shape {
        Shape::Stroke { points, colour, width, dashes } => {
            surface.set_fill(None);
            surface.set_stroke(Some(Stroke {
                paint: paint(*colour),
                width: *width as f32,
                line_join: LineJoin::Round,
                dash: (!dashes.is_empty()).then(|| StrokeDash { array: dashes.to_vec(), offset: 0.0 }),
                ..Stroke::default()
            }));
            draw_path(surface, points);
        }
        Shape::Area { points, colour } => {
            fill_with(surface, *colour);
            draw_path(surface, points);
        }
        Shape::Text { x, y, anchor, style, text } => {
            let share_behind = match anchor {
                Anchor::Start => 0.0,
                Anchor::Middle => 0.5,
                Anchor::End => 1.0,
            };
            draw_text(
                surface,
                (x - share_behind * typesetting::width(text, *style, fonts), *y),
                *style,
                text,
                fonts,
            );
        }
    }
}

fn draw_path(surface: &mut Surface<'_>, points: &[(f64, f64)]) {
    let Some((&(x, y), rest)) = points.split_first() else { return };
    let mut path = PathBuilder::new();
    path.move_to(x as f32, y as f32);
    for &(x, y) in rest {
        path.line_to(x as f32, y as f32);
    }
    if let Some(path) = path.finish() {
        surface.draw_path(&path);
    }
}

fn draw_text(surface: &mut Surface<'_>, (mut x, y): (f64, f64), style: Style, text: &str, fonts: &Fonts) {
    fill_with(surface, style.colour);
    for run in typesetting::runs(text, style.bold, fonts) {
        let direction =
            if run.is_right_to_left { TextDirection::RightToLeft } else { TextDirection::LeftToRight };
        let start = Point::from_xy(x as f32, y as f32);
        surface.draw_text(start, run.font.embedded.clone(), style.size as f32, &run.text, false, direction);
        x += run.width_em() * style.size;
    }
}
