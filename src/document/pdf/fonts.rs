//! The built-in font, and the installed ones that stand in for letters that it lacks.

use std::sync::Arc;

use rustybuzz::ttf_parser::Face;
use unicode_script::{Script, UnicodeScript};

use crate::error::{Error, Result};
use crate::plain_text::distinct;

/// Such fonts hold pictures, or one sign for every letter.
const UNFIT_FAMILIES: [&str; 2] = ["Color Emoji", "Last Resort"];

type Bytes = Arc<dyn AsRef<[u8]> + Send + Sync>;

pub(super) struct Font {
    bytes: Bytes,
    /// Its position in a collection.
    index: u32,
    pub embedded: krilla::text::Font,
    /// Measuring ASCII text needs no shaping.
    ascii_widths_em: Vec<Option<f64>>,
}

impl Font {
    fn new(bytes: Bytes, index: u32) -> Option<Self> {
        let face = Face::parse((*bytes).as_ref(), index).ok()?;
        let width_em = |letter: u8| {
            let advance = face.glyph_hor_advance(face.glyph_index(letter.into())?)?;
            Some(f64::from(advance) / f64::from(face.units_per_em()))
        };
        let ascii_widths_em = (0..128).map(width_em).collect();
        Some(Self {
            embedded: krilla::text::Font::new(bytes.clone().into(), index)?,
            bytes,
            index,
            ascii_widths_em,
        })
    }

    pub(super) fn face(&self) -> Option<Face<'_>> {
        Face::parse((*self.bytes).as_ref(), self.index).ok()
    }

    pub(super) fn ascii_width_em(&self, letter: char) -> Option<f64> {
        *self.ascii_widths_em.get(letter as usize)?
    }

    pub(super) fn has(&self, letter: char) -> bool {
        self.ascii_width_em(letter).is_some()
            || self.face().is_some_and(|face| face.glyph_index(letter).is_some())
    }
}

pub(super) struct Fonts {
    regular: Font,
    bold: Font,
    fallbacks: Vec<Font>,
    /// The letters that no font has.
    missing: Vec<char>,
}

/// Spaces, joiners and variation selectors are not drawn, so they need no font.
fn is_drawn(letter: char) -> bool {
    !letter.is_whitespace()
        && !letter.is_control()
        && !matches!(letter, '\u{200B}'..='\u{200F}' | '\u{FE00}'..='\u{FE0F}')
}

impl Fonts {
    /// The installed fonts are looked through only if the text needs them.
    pub(super) fn for_text(text: &str) -> Result<Self> {
        Self::with_installed(text, fontdb::Database::load_system_fonts)
    }

    pub(super) fn with_installed(text: &str, load: impl FnOnce(&mut fontdb::Database)) -> Result<Self> {
        let built_in = |bytes: &'static [u8]| {
            Font::new(Arc::new(bytes), 0).ok_or(Error::render("the built-in font cannot be read"))
        };
        let regular = built_in(dejavu::sans_condensed::regular())?;
        let mut missing: Vec<char> =
            text.chars().filter(|&letter| !letter.is_ascii() && is_drawn(letter)).collect();
        missing.sort_unstable();
        missing.dedup();
        missing.retain(|&letter| !regular.has(letter));
        let mut fonts =
            Self { regular, bold: built_in(dejavu::sans_condensed::bold())?, fallbacks: Vec::new(), missing };
        if !fonts.missing.is_empty() {
            let mut installed = fontdb::Database::new();
            load(&mut installed);
            fonts.fall_back_on(&installed);
        }
        Ok(fonts)
    }

    fn fall_back_on(&mut self, installed: &fontdb::Database) {
        let region = self.han_region();
        let mut faces: Vec<&fontdb::FaceInfo> = installed.faces().collect();
        faces.retain(|face| !UNFIT_FAMILIES.iter().any(|unfit| family(face).contains(unfit)));
        faces.sort_by_cached_key(|face| {
            let is_plain = face.style == fontdb::Style::Normal
                && face.weight == fontdb::Weight::NORMAL
                && !face.monospaced;
            let name = family(face);
            (
                !is_plain,
                !name.contains("Sans"),
                !name.ends_with(region),
                name.len(),
                face.post_script_name.clone(),
            )
        });
        for face in faces {
            let copy_if_useful = |bytes: &[u8], index: u32| {
                let parsed = Face::parse(bytes, index).ok()?;
                let is_useful = self.missing.iter().any(|&letter| parsed.glyph_index(letter).is_some());
                if is_useful { Font::new(Arc::new(bytes.to_vec()), index) } else { None }
            };
            if let Some(font) = installed.with_face_data(face.id, copy_if_useful).flatten() {
                self.missing.retain(|&letter| !font.has(letter));
                self.fallbacks.push(font);
            }
            if self.missing.is_empty() {
                return;
            }
        }
    }

    /// Chinese characters are drawn differently in each country. The other letters show which is meant.
    fn han_region(&self) -> &'static str {
        let has = |script| self.missing.iter().any(|letter| letter.script() == script);
        if has(Script::Hiragana) || has(Script::Katakana) {
            " JP"
        } else if has(Script::Hangul) {
            " KR"
        } else {
            " SC"
        }
    }

    pub(super) fn built_in(&self, bold: bool) -> &Font {
        if bold { &self.bold } else { &self.regular }
    }

    pub(super) fn for_letter(&self, letter: char, bold: bool) -> &Font {
        let mut candidates = [self.built_in(bold), &self.regular].into_iter().chain(&self.fallbacks);
        candidates.find(|font| font.has(letter)).unwrap_or(&self.regular)
    }

    /// What to install, if some letters would print as boxes.
    pub(super) fn advice(&self) -> Option<String> {
        if self.missing.is_empty() {
            return None;
        }
        let package = |letter: &char| match letter.script() {
            Script::Han | Script::Hiragana | Script::Katakana | Script::Hangul | Script::Bopomofo => {
                "fonts-noto-cjk"
            }
            Script::Common if matches!(letter, '\u{3000}'..='\u{30FF}' | '\u{FF00}'..='\u{FFEF}') => {
                "fonts-noto-cjk"
            }
            Script::Common if u32::from(*letter) >= 0x1F000 => "fonts-symbola",
            _ => "fonts-noto-core",
        };
        let packages = distinct(self.missing.iter().map(package)).join(" ");
        Some(format!(
            "Some letters print as boxes, since no installed font has them. To mend that: sudo apt install {packages}"
        ))
    }
}

fn family(face: &fontdb::FaceInfo) -> &str {
    face.families.first().map_or("", |(name, _)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_no_installed_font_the_advice_names_the_packages() {
        let advice = |text| Fonts::with_installed(text, |_| {}).unwrap().advice();
        assert_eq!(advice("Zoë محمد שרה Ольга"), None);
        assert!(advice("王芳").unwrap().ends_with("install fonts-noto-cjk"));
        assert!(advice("प्रिया 김").unwrap().ends_with("install fonts-noto-core fonts-noto-cjk"));
    }
}
