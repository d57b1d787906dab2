//! The variables of a MATLAB Level 4 file: matrices one after another, each behind five numbers and its name.

use super::mat_elements::{MOST_VARIABLES, Value, Variable, Workspace, name_in, rows_of_text};

const HEADER_BYTES: usize = 20;
const LONGEST_NAME: usize = 256;
/// Of a double, a single, an int32, an int16, a uint16 and a uint8.
const WIDTHS: [usize; 6] = [8, 4, 4, 2, 2, 1];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Numbers,
    Text,
    /// Sparse or complex.
    Unread,
}

pub(super) struct Matrix {
    name: String,
    kind: Kind,
    is_big_endian: bool,
    /// A position in [`WIDTHS`].
    precision: usize,
    rows: usize,
    /// Where its numbers are, from its own start.
    pub data: std::ops::Range<usize>,
}

impl Matrix {
    /// The one that the bytes begin with. Its numbers may be cut short.
    pub(super) fn at(bytes: &[u8]) -> Option<Self> {
        let words = bytes.first_chunk::<HEADER_BYTES>()?.as_chunks::<4>().0;
        // The first word is four decimal digits, of which the thousands give the order of the bytes.
        let is_big_endian = (1000..2000).contains(&u32::from_be_bytes(words[0]));
        let word = |index: usize| if is_big_endian { u32::from_be_bytes(words[index]) } else { u32::from_le_bytes(words[index]) } as usize;
        let [code, rows, columns, is_complex, name_bytes] = [0, 1, 2, 3, 4].map(word);
        let digits = if is_big_endian { code - 1000 } else { code };
        let kind = match (digits % 10, is_complex) {
            (0, 0) => Kind::Numbers,
            (1, 0) => Kind::Text,
            (0..=2, 0 | 1) => Kind::Unread,
            _ => return None,
        };
        let name = bytes.get(HEADER_BYTES..HEADER_BYTES + name_bytes.min(LONGEST_NAME))?;
        if name_bytes > LONGEST_NAME || !name.first()?.is_ascii_alphabetic() || !name.contains(&0) {
            return None;
        }
        let data_bytes =
            rows.checked_mul(columns)?.checked_mul(WIDTHS.get(digits / 10)? * (1 + is_complex))?;
        let start = HEADER_BYTES + name_bytes;
        Some(Self {
            name: name_in(name),
            kind,
            is_big_endian,
            precision: digits / 10,
            rows,
            data: start..start.checked_add(data_bytes)?,
        })
    }

    fn each<const N: usize>(&self, data: &[u8], value: fn([u8; N]) -> f64) -> Vec<f64> {
        let in_order = |mut bytes: [u8; N]| {
            if self.is_big_endian {
                bytes.reverse();
            }
            bytes
        };
        data.as_chunks().0.iter().map(|&bytes| value(in_order(bytes))).collect()
    }

    fn value(&self, data: &[u8]) -> Value {
        let values = match self.precision {
            0 => self.each(data, f64::from_le_bytes),
            1 => self.each(data, |bytes| f32::from_le_bytes(bytes).into()),
            2 => self.each(data, |bytes| i32::from_le_bytes(bytes).into()),
            3 => self.each(data, |bytes| i16::from_le_bytes(bytes).into()),
            4 => self.each(data, |bytes| u16::from_le_bytes(bytes).into()),
            _ => self.each(data, |bytes| u8::from_le_bytes(bytes).into()),
        };
        if self.kind == Kind::Text {
            let letters: Vec<char> =
                values.into_iter().map(|code| char::from_u32(code as u32).unwrap_or('?')).collect();
            return Value::Texts(rows_of_text(&letters, self.rows));
        }
        Value::Numbers { rows: self.rows, values }
    }
}

pub(super) fn read(mut bytes: &[u8]) -> Workspace {
    let mut workspace = Workspace::default();
    while !bytes.is_empty() && workspace.variables.len() < MOST_VARIABLES {
        let Some(matrix) = Matrix::at(bytes).filter(|matrix| matrix.data.end <= bytes.len()) else { break };
        if matrix.kind == Kind::Unread {
            workspace.has_unread = true;
        } else if !matrix.data.is_empty() {
            workspace
                .variables
                .push(Variable { value: matrix.value(&bytes[matrix.data.clone()]), name: matrix.name });
        }
        bytes = &bytes[matrix.data.end..];
    }
    workspace.is_cut_short = !bytes.is_empty();
    workspace
}
