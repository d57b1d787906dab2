//! Lines, cells and numbers.

use std::borrow::Cow;

use crate::formats::FormatError;

const MAX_LINE_BYTES: usize = 1 << 20;

/// What a column's cells are read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Number,
    /// A time of day such as `12:00:01.250`, read as seconds.
    Clock,
    Text,
    Skip,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Line<'a> {
    pub text: &'a str,
    /// Where it starts in the whole text.
    pub offset: usize,
}

impl Line<'_> {
    /// Nothing but separators, as a spreadsheet saves an empty row.
    pub(crate) fn is_blank(&self) -> bool {
        self.text.bytes().all(|byte| b" \t,;|\"\x1A\0".contains(&byte))
    }

    pub(crate) fn holds_data(&self) -> bool {
        !self.is_blank() && !self.is_a_comment()
    }

    /// A row may begin with a spreadsheet's `#N/A`, or with an error such as `#DIV/0!`.
    fn is_a_comment(&self) -> bool {
        let Some(rest) = self.text.strip_prefix('#') else { return false };
        let word = rest.split([' ', '\t', ',', ';', '|']).next().unwrap_or_default();
        let is_in_capitals = word.contains(char::is_uppercase) && !word.contains(char::is_lowercase);
        !(is_in_capitals && (word.starts_with('N') || word.ends_with(['!', '?'])))
    }

    /// An error that names this line of `text`.
    pub(crate) fn error(&self, text: &str, problem: String) -> FormatError {
        let before = &text[..self.offset];
        FormatError::Line {
            line: 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count(),
            problem,
        }
    }

    pub(crate) fn check_length(&self) -> Result<(), FormatError> {
        match self.text.len() {
            0..=MAX_LINE_BYTES => Ok(()),
            bytes => Err(FormatError::OverLimit(format!("a line of {bytes} bytes"), "1 MiB a line")),
        }
    }
}

/// Where the next line starts, given where a line's ending does.
pub(crate) fn past_line_ending(bytes: &[u8], ending: usize) -> usize {
    ending + if bytes[ending..].starts_with(b"\r\n") { 2 } else { 1 }
}

/// The lines in part of a text, whatever mix of endings they have. Empty ones are included.
pub(crate) fn lines(text: &str, range: std::ops::Range<usize>) -> impl Iterator<Item = Line<'_>> + Clone {
    let bytes = &text.as_bytes()[..range.end];
    let mut offset = range.start;
    std::iter::from_fn(move || {
        let rest = bytes.get(offset..).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let line = Line { text: &text[offset..offset + length], offset };
        offset = past_line_ending(bytes, offset + length);
        Some(line)
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dialect {
    /// A space stands for any run of spaces.
    pub delimiter: u8,
    pub decimal_comma: bool,
}

impl Dialect {
    pub(crate) const fn with_points(delimiter: u8) -> Self {
        Self { delimiter, decimal_comma: false }
    }

    /// The cells of a line, unquoted and trimmed.
    pub(crate) fn cells(self, line: &str) -> impl Iterator<Item = Cow<'_, str>> {
        let mut rest = Some(if self.delimiter == b' ' { line.trim() } else { line });
        std::iter::from_fn(move || {
            let (cell, after) = self.first_cell(rest?);
            rest = after;
            Some(cell)
        })
    }

    /// The first cell of `text`, and what follows its delimiter, if it has one.
    pub(super) fn first_cell(self, text: &str) -> (Cow<'_, str>, Option<&str>) {
        let text = text.trim_start_matches(' ');
        let mut quoted = false;
        let ends_cell = |byte: u8| {
            quoted ^= byte == b'"' && text.starts_with('"');
            byte == self.delimiter && !quoted
        };
        let (cell, rest) = match text.bytes().position(ends_cell) {
            Some(end) => (&text[..end], Some(&text[end + 1..])),
            None => (text, None),
        };
        let cell =
            cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\x1A'));
        let cell = match cell.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')) {
            Some(inner) if inner.contains("\"\"") => inner.trim().replace("\"\"", "\"").into(),
            Some(inner) => inner.trim().into(),
            None => cell.into(),
        };
        (cell, rest)
    }

    /// A cell's number, `NaN` if it marks a missing value, or `None` if it is something else.
    pub(crate) fn number(self, cell: &str) -> Option<f64> {
        if !(self.decimal_comma && cell.contains('.'))
            && let Ok(value) = fast_float2::parse::<f64, _>(cell)
        {
            return Some(if value.is_finite() { value } else { f64::NAN });
        }
        const MISSING: [&str; 10] = ["", "na", "n/a", "#n/a", "null", "none", "-", "--", "ovf", "#nv"];
        if MISSING.iter().any(|mark| cell.eq_ignore_ascii_case(mark)) {
            return Some(f64::NAN);
        }
        let (decimal, thousands) = if self.decimal_comma { (',', '.') } else { ('.', ',') };
        let cell = cell.replace(['\u{2212}', '\u{2013}'], "-");
        let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, "0"));
        let mut groups = whole.split([thousands, ' ', '\'', '\u{2019}', '\u{A0}', '\u{202F}']);
        let lead = groups.next()?.trim_start_matches(['-', '+']);
        let well_grouped = groups.clone().next().is_none()
            || ((1..=3).contains(&lead.len())
                && !lead.starts_with('0')
                && groups.all(|group| group.len() == 3));
        let digits: String = whole
            .chars()
            .filter(|&c| c != thousands && !c.is_whitespace() && !"'\u{2019}".contains(c))
            .collect();
        if !well_grouped {
            return None;
        }
        fast_float2::parse(format!("{digits}.{fraction}")).ok()
    }

    /// The plain decimal at the start of `bytes`: its value, and the bytes it used.
    ///
    /// Nearly every cell is one. With at most 15 digits the single division rounds correctly.
    #[inline(always)]
    pub(super) fn leading_decimal(self, bytes: &[u8]) -> Option<(f64, usize)> {
        const POWERS: [f64; 16] =
            [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
        let is_negative = bytes.first() == Some(&b'-');
        let mut used = usize::from(is_negative);
        let mut mantissa = 0u64;
        let mut take_digits = |used: &mut usize| {
            let start = *used;
            while let Some(digit @ 0..=9) = bytes.get(*used).map(|byte| byte.wrapping_sub(b'0')) {
                mantissa = mantissa.wrapping_mul(10).wrapping_add(digit.into());
                *used += 1;
            }
            *used - start
        };
        let whole_digits = take_digits(&mut used);
        let mark = if self.decimal_comma { b',' } else { b'.' };
        let mut decimals = 0;
        if mark != self.delimiter && bytes.get(used) == Some(&mark) {
            used += 1;
            decimals = take_digits(&mut used);
        }
        if !(1..POWERS.len()).contains(&(whole_digits + decimals)) {
            return None;
        }
        // EMG changes sign at random, so a branch on it would be mispredicted half the time.
        let signed_power = f64::from_bits(POWERS[decimals].to_bits() | u64::from(is_negative) << 63);
        Some((mantissa as i64 as f64 / signed_power, used))
    }
}
