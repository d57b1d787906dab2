//! Letters five cells tall, readable from two metres.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::blocks;

const HEIGHT: u16 = 5;

/// Each glyph's rows, top first, as hexadecimal bit patterns; then its width.
#[rustfmt::skip]
const GLYPHS: [(char, u64, u16); 39] = [
    ('A', 0x06090F0909, 4), ('B', 0x0E090E090E, 4), ('C', 0x0708080807, 4), ('D', 0x0E0909090E, 4),
    ('E', 0x0F080E080F, 4), ('F', 0x0F080E0808, 4), ('G', 0x07080B0907, 4), ('H', 0x09090F0909, 4),
    ('I', 0x0702020207, 3), ('J', 0x0101010906, 4), ('K', 0x090A0C0A09, 4), ('L', 0x080808080F, 4),
    ('M', 0x111B151111, 5), ('N', 0x090D0B0909, 4), ('O', 0x0609090906, 4), ('P', 0x0E090E0808, 4),
    ('Q', 0x0C1212160D, 5), ('R', 0x0E090E0A09, 4), ('S', 0x070806010E, 4), ('T', 0x1F04040404, 5),
    ('U', 0x0909090906, 4), ('V', 0x1111110A04, 5), ('W', 0x1111151B11, 5), ('X', 0x110A040A11, 5),
    ('Y', 0x110A040404, 5), ('Z', 0x0F0106080F, 4), ('0', 0x0F0909090F, 4), ('1', 0x0206020207, 3),
    ('2', 0x0F010F080F, 4), ('3', 0x0F0107010F, 4), ('4', 0x09090F0101, 4), ('5', 0x0F080F010F, 4),
    ('6', 0x0F080F090F, 4), ('7', 0x0F01020404, 4), ('8', 0x0F090F090F, 4), ('9', 0x0F090F010F, 4),
    (':', 0x0001000100, 1), ('-', 0x0000070000, 3), (' ', 0x0000000000, 2),
];

/// As large as fits. Text in another script is shown in ordinary letters, spaced out.
pub(crate) fn draw(frame: &mut Frame<'_>, area: Rect, text: &str, style: Style) {
    let text = text.to_uppercase();
    match large_lines(&text, area) {
        Some(lines) => {
            let width = lines.first().map_or(0, |line| line.chars().count());
            blocks::draw(frame, centred(area, width as u16, lines.len() as u16), &lines, style);
        }
        None => {
            let spaced_out: String = text.chars().flat_map(|letter| [letter, ' ']).collect();
            frame.render_widget(Line::styled(spaced_out, style).centered(), centred(area, area.width, 1));
        }
    }
}

fn centred(area: Rect, width: u16, height: u16) -> Rect {
    let x = area.x + area.width.saturating_sub(width) / 2;
    let y = area.y + area.height.saturating_sub(height) / 2;
    Rect { x, y, width, height }.intersection(area)
}

/// `None` if a letter has no glyph, or they do not fit.
fn large_lines(text: &str, area: Rect) -> Option<Vec<String>> {
    let mut glyphs = Vec::new();
    for letter in text.chars() {
        glyphs.push(*GLYPHS.iter().find(|&&(drawn, ..)| drawn == letter)?);
    }
    let width = glyphs.iter().map(|&(_, _, width)| width + 1).sum::<u16>().max(1);
    if width > area.width + 1 || area.height < HEIGHT {
        return None;
    }
    let rows_per_dot = (area.height / HEIGHT).min((area.width / width).max(1));
    let cells_per_dot = (area.width / width).clamp(1, 2 * rows_per_dot);
    let mut lines = Vec::new();
    for row in 0..HEIGHT {
        let mut line = String::new();
        for &(_, rows, width) in &glyphs {
            // The added low bit is the space after the letter.
            let dots = (rows >> (8 * (HEIGHT - 1 - row)) & 0xFF) << 1;
            for bit in (0..=width).rev() {
                let block = if dots >> bit & 1 == 1 { '█' } else { ' ' };
                line.extend(std::iter::repeat_n(block, cells_per_dot.into()));
            }
        }
        lines.extend(vec![line; rows_per_dot.into()]);
    }
    Some(lines)
}
