//! A line of text in any script: its runs from left to right, its width, and where it may break.

use unicode_bidi::BidiInfo;
use unicode_script::{Script, UnicodeScript};

use super::fonts::{Font, Fonts};
use crate::document::shapes::Style;
use crate::plain_text::printable;

/// Letters of one script, font and direction, in the order in which they are read.
pub(super) struct Run<'a> {
    pub text: String,
    pub font: &'a Font,
    pub is_right_to_left: bool,
    script: Option<Script>,
}

impl Run<'_> {
    /// Letters change their shape and width beside one another, so this shapes them.
    pub(super) fn width_em(&self) -> f64 {
        let Some(face) = self.font.face().map(rustybuzz::Face::from_face) else { return 0.0 };
        let mut letters = rustybuzz::UnicodeBuffer::new();
        letters.push_str(&self.text);
        letters.guess_segment_properties();
        letters.set_direction(if self.is_right_to_left {
            rustybuzz::Direction::RightToLeft
        } else {
            rustybuzz::Direction::LeftToRight
        });
        let glyphs = rustybuzz::shape(&face, &[], letters);
        let advance: f64 = glyphs.glyph_positions().iter().map(|glyph| f64::from(glyph.x_advance)).sum();
        advance / f64::from(face.units_per_em())
    }
}

/// `None` for digits, signs and accents, which belong to whatever they stand beside.
fn script_of(letter: char) -> Option<Script> {
    Some(letter.script()).filter(|script| !matches!(script, Script::Common | Script::Inherited))
}

/// From left to right, as they are drawn.
pub(super) fn runs<'a>(line: &str, bold: bool, fonts: &'a Fonts) -> Vec<Run<'a>> {
    let line = printable(line).replace('\n', " ");
    let bidi = BidiInfo::new(&line, None);
    let mut all = Vec::new();
    for paragraph in &bidi.paragraphs {
        let (levels, stretches) = bidi.visual_runs(paragraph, paragraph.range.clone());
        for stretch in stretches {
            let is_right_to_left = levels[stretch.start].is_rtl();
            let mut runs = runs_of_one_direction(&line[stretch], is_right_to_left, bold, fonts);
            if is_right_to_left {
                runs.reverse();
            }
            all.extend(runs);
        }
    }
    all
}

fn runs_of_one_direction<'a>(
    text: &str,
    is_right_to_left: bool,
    bold: bool,
    fonts: &'a Fonts,
) -> Vec<Run<'a>> {
    let mut runs: Vec<Run<'a>> = Vec::new();
    for letter in text.chars() {
        let script = script_of(letter);
        let font = fonts.for_letter(letter, bold);
        let joins = |run: &Run<'_>| {
            let is_a_mark = letter.script() == Script::Inherited && run.font.has(letter);
            let shares_the_script = script.is_none() || run.script.is_none() || script == run.script;
            is_a_mark || (std::ptr::eq(run.font, font) && shares_the_script)
        };
        match runs.last_mut() {
            Some(run) if joins(run) => {
                run.text.push(letter);
                run.script = run.script.or(script);
            }
            _ => runs.push(Run { text: letter.into(), font, is_right_to_left, script }),
        }
    }
    runs
}

pub(super) fn width(line: &str, style: Style, fonts: &Fonts) -> f64 {
    let font = fonts.built_in(style.bold);
    let ascii_em: Option<f64> = line.chars().map(|letter| font.ascii_width_em(letter)).sum();
    style.size * ascii_em.unwrap_or_else(|| runs(line, style.bold, fonts).iter().map(Run::width_em).sum())
}

/// Breaks at spaces, and inside a word only if it is wider than the line. A number stays with its unit.
pub(super) fn wrap(text: &str, style: Style, line_width: f64, fonts: &Fonts) -> Vec<String> {
    const ROUNDING: f64 = 0.01;
    let width_of = |text: &str| width(text, style, fonts);
    let mut lines = Vec::new();
    for paragraph in text.split('\n') {
        let mut line = String::new();
        let mut used = 0.0;
        for word in words(paragraph) {
            let is_too_wide = width_of(word.trim_end()) > line_width + ROUNDING;
            let pieces: Vec<&str> =
                if is_too_wide { word.split_inclusive(|_| true).collect() } else { vec![&word] };
            for piece in pieces {
                if !line.is_empty() && used + width_of(piece.trim_end()) > line_width + ROUNDING {
                    lines.push(std::mem::take(&mut line).trim_end().to_owned());
                    used = 0.0;
                }
                line += piece;
                used += width_of(piece);
            }
        }
        lines.push(line.trim_end().to_owned());
    }
    lines
}

fn is_a_unit(word: &str) -> bool {
    let bare = word.trim_end_matches(|c: char| c.is_whitespace() || ".,;:)".contains(c));
    ["%", "s", "ms", "N", "kgf", "lbf", "g", "V", "Hz", "cm"].contains(&bare)
}

/// Each with the space after it.
fn words(paragraph: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for word in paragraph.split_inclusive(char::is_whitespace) {
        match words.last_mut() {
            Some(number) if is_a_unit(word) => *number += word,
            _ => words.push(word.into()),
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hebrew_and_arabic_run_from_the_right_and_arabic_letters_join() {
        let fonts = Fonts::with_installed("", |_| {}).unwrap();
        let order: Vec<(String, bool)> = runs("P1 שרה 12 לוי", false, &fonts)
            .into_iter()
            .map(|run| (run.text, run.is_right_to_left))
            .collect();
        let expected = [("P1 ", false), (" לוי", true), ("12", false), ("שרה ", true)];
        assert_eq!(order, expected.map(|(text, is_reversed)| (text.to_owned(), is_reversed)));

        let width_em = |text| runs(text, false, &fonts)[0].width_em();
        let apart_em = width_em("س") + width_em("ع") + width_em("ي") + width_em("د");
        assert!(width_em("سعيد") < 0.8 * apart_em);
    }
}
