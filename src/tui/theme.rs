//! Styles, and their fallbacks for plainer terminals.
//!
//! Text keeps the terminal's own colours, so light and dark backgrounds both work. Only the 16 basic
//! colours are used, and never as the only sign of anything.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const STRONG: Style = Style::new().add_modifier(Modifier::BOLD);
pub(crate) const SELECTED: Style = Style::new().add_modifier(Modifier::REVERSED);
pub(crate) const GOOD: Style = Style::new().fg(Color::Green);
pub(crate) const BAD: Style = STRONG.fg(Color::Red);
pub(crate) const ALARM: Style = BAD.add_modifier(Modifier::REVERSED);
pub(crate) const ACCENT: Style = Style::new().fg(Color::Cyan);
pub(crate) const SERIES: [Color; 4] = [Color::Cyan, Color::Magenta, Color::Green, Color::Red];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::EnumIter)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Glyphs {
    #[default]
    Braille,
    /// For fonts that show braille as boxes, such as the Linux console's.
    Blocks,
    Ascii,
}

pub(crate) fn locale_is_utf8() -> bool {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
    locale.is_some_and(|locale| locale.to_lowercase().replace('-', "").contains("utf8"))
}

impl Glyphs {
    pub(crate) fn from_environment() -> Self {
        match std::env::var("TERM").ok().as_deref() {
            _ if !locale_is_utf8() => Self::Ascii,
            Some("dumb" | "vt100" | "vt102" | "vt220") => Self::Ascii,
            Some("linux") => Self::Blocks,
            _ => Self::Braille,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Theme {
    pub glyphs: Glyphs,
    pub no_colour: bool,
    pub low_bandwidth: bool,
    pub bell: bool,
}

impl Theme {
    /// The last step of every frame, so that no widget can get round it.
    pub(crate) fn finish(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            let first = cell.symbol().chars().next().unwrap_or(' ');
            // A blank has no foreground, and leaving it plain spares escape codes.
            if self.no_colour || (first == ' ' && !cell.modifier.contains(Modifier::REVERSED)) {
                cell.fg = Color::Reset;
            }
            if first.is_ascii() && !first.is_control() && cell.symbol().len() == 1 {
                continue;
            }
            let is_unsafe = cell.symbol().contains(crate::plain_text::acts_on_a_terminal);
            match (self.glyphs, braille_halves(first)) {
                _ if is_unsafe => cell.set_char('?'),
                (Glyphs::Blocks, Some(halves)) => cell.set_char([' ', '▀', '▄', '█'][halves]),
                (Glyphs::Ascii, Some(halves)) => cell.set_char([' ', '\'', '.', ':'][halves]),
                (Glyphs::Ascii, None) => cell.set_char(ascii(first)),
                _ => continue,
            };
        }
    }
}

/// Which halves of a braille cell have dots: 1 for the upper, plus 2 for the lower.
fn braille_halves(symbol: char) -> Option<usize> {
    let dots = u32::from(symbol).checked_sub(0x2800).filter(|&dots| dots < 256)?;
    Some(usize::from(dots & 0x1B != 0) + 2 * usize::from(dots & 0xE4 != 0))
}

fn ascii(symbol: char) -> char {
    const LIKENESSES: [(&str, char); 15] = [
        ("─╌·", '-'),
        ("│", '|'),
        ("┌┐└┘├┤┬┴┼†‡", '+'),
        ("█▇▆▀", '#'),
        ("▁", '_'),
        ("▂░", '.'),
        ("▃", ':'),
        ("▄▅▒", '='),
        ("●•", '*'),
        ("→▸", '>'),
        ("←", '<'),
        ("↑▲", '^'),
        ("↓", 'v'),
        ("µ", 'u'),
        ("°", 'd'),
    ];
    let likeness = LIKENESSES.iter().find(|(symbols, _)| symbols.contains(symbol)).map(|(_, plain)| *plain);
    let unaccented =
        || unicode_normalization::UnicodeNormalization::nfkd(symbol).next().filter(char::is_ascii);
    likeness.or_else(unaccented).unwrap_or(if symbol == '±' { '~' } else { '?' })
}
