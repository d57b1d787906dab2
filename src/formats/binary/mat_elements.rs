//! The variables of a MATLAB file, versions 5 to 7. Structures and cells are flattened into dotted names.

use std::io::Read;

use super::bytes::{array_at, damaged, header_text};
use crate::formats::FormatError;

const HEADER_BYTES: usize = 128;
const VERSION_5: u16 = 0x0100;
const MOST_INFLATED_BYTES: u64 = 1 << 30;
const MOST_VALUES: usize = 1 << 27;
pub(super) const MOST_VARIABLES: usize = 10_000;
const DEEPEST: usize = 6;

// Types of element.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
// Classes of array.
const CELL: u8 = 1;
const STRUCTURE: u8 = 2;
const CHARACTERS: u8 = 4;
const NUMERIC: std::ops::RangeInclusive<u8> = 6..=15;
const COMPLEX_FLAG: u32 = 0x800;

pub(super) enum Value {
    /// Column after column.
    Numbers { rows: usize, values: Vec<f64> },
    /// One for each row of characters, or each cell.
    Texts(Vec<String>),
}

pub(super) struct Variable {
    pub name: String,
    pub value: Value,
}

#[derive(Default)]
pub(super) struct Workspace {
    pub variables: Vec<Variable>,
    /// It also holds tables, objects, or complex, sparse or many-dimensional arrays.
    pub has_unread: bool,
    pub is_cut_short: bool,
    is_big_endian: bool,
    values_read: usize,
}

/// The opening text is free, so version 5 is known by the four bytes after it.
pub(super) fn is_mat(bytes: &[u8]) -> bool {
    match bytes.get(HEADER_BYTES - 4..HEADER_BYTES) {
        Some(b"\x00\x01IM" | b"\x01\x00MI") => true,
        Some([_, _, b'I', b'M'] | [_, _, b'M', b'I']) => bytes.starts_with(b"MATLAB "),
        _ => false,
    }
}

/// A name may be padded with NULs, and with anything after the first.
pub(super) fn name_in(padded: &[u8]) -> String {
    header_text(padded.split(|&byte| byte == 0).next().unwrap_or_default())
}

/// The letters come column after column.
pub(super) fn rows_of_text(letters: &[char], rows: usize) -> Vec<String> {
    let rows = rows.clamp(1, letters.len().clamp(1, MOST_VARIABLES));
    let row = |row: usize| {
        letters
            .iter()
            .skip(row)
            .step_by(rows)
            .take_while(|&&letter| letter != '\0')
            .collect::<String>()
            .trim()
            .to_owned()
    };
    (0..rows).map(row).collect()
}

struct Element<'a> {
    kind: u32,
    data: &'a [u8],
}

fn too_large() -> FormatError {
    FormatError::OverLimit("its unpacked size".into(), "1 GiB, or 10,000 variables")
}

impl Workspace {
    pub(super) fn read(bytes: &[u8]) -> Result<Self, FormatError> {
        let mut workspace =
            Self { is_big_endian: bytes.get(HEADER_BYTES - 2) == Some(&b'M'), ..Self::default() };
        if u16::from_le_bytes(workspace.in_order(array_at(bytes, HEADER_BYTES - 4)?)) != VERSION_5 {
            return Err(FormatError::Invalid(
                "it is a MATLAB v7.3 file, which is HDF5 and is not read. In MATLAB, load it and save it again with save('name.mat', '-v7')".into(),
            ));
        }
        let mut rest = &bytes[HEADER_BYTES..];
        let mut inflatable = MOST_INFLATED_BYTES;
        while !rest.is_empty() {
            let element = match workspace.take(&mut rest) {
                Ok(element) => element,
                Err(error) if workspace.variables.is_empty() => return Err(error),
                Err(_) => return Ok(Self { is_cut_short: true, ..workspace }),
            };
            if element.kind == COMPRESSED {
                let mut inflated = Vec::new();
                let mut decoder = flate2::read::ZlibDecoder::new(element.data).take(inflatable + 1);
                decoder.read_to_end(&mut inflated).map_err(damaged)?;
                inflatable = inflatable.checked_sub(inflated.len() as u64).ok_or_else(too_large)?;
                workspace.add(&workspace.take(&mut inflated.as_slice())?, None, 0)?;
            } else {
                workspace.add(&element, None, 0)?;
            }
        }
        Ok(workspace)
    }

    /// As little-endian bytes.
    fn in_order<const N: usize>(&self, mut bytes: [u8; N]) -> [u8; N] {
        if self.is_big_endian {
            bytes.reverse();
        }
        bytes
    }

    fn word(&self, bytes: &[u8], offset: usize) -> Result<u32, FormatError> {
        Ok(u32::from_le_bytes(self.in_order(array_at(bytes, offset)?)))
    }

    /// Takes one element off the front. One of up to four bytes shares its tag's eight.
    fn take<'a>(&self, rest: &mut &'a [u8]) -> Result<Element<'a>, FormatError> {
        let tag = self.word(rest, 0)?;
        let (kind, start, length) = match tag >> 16 {
            0 => (tag, 8, self.word(rest, 4)? as usize),
            small => (tag & 0xFFFF, 4, small.min(4) as usize),
        };
        let data = rest.get(start..start + length).ok_or_else(|| damaged("a variable runs past its end"))?;
        let end = if kind == COMPRESSED { start + length } else { (start + length).next_multiple_of(8) };
        *rest = rest.get(end..).unwrap_or_default();
        Ok(Element { kind, data })
    }

    fn each<const N: usize>(&self, data: &[u8], value: fn([u8; N]) -> f64) -> Vec<f64> {
        data.as_chunks().0.iter().map(|&bytes| value(self.in_order(bytes))).collect()
    }

    /// Whatever an array's class, its numbers are stored in the smallest type that holds them.
    fn numbers(&mut self, Element { kind, data }: &Element<'_>) -> Result<Vec<f64>, FormatError> {
        let width = match kind {
            1 | 2 => 1,
            3 | 4 | 17 => 2,
            5..=7 | 18 => 4,
            _ => 8,
        };
        self.values_read += data.len() / width;
        if self.values_read > MOST_VALUES {
            return Err(too_large());
        }
        Ok(match kind {
            1 => self.each(data, |bytes| i8::from_le_bytes(bytes).into()),
            2 => self.each(data, |bytes| u8::from_le_bytes(bytes).into()),
            3 => self.each(data, |bytes| i16::from_le_bytes(bytes).into()),
            4 | 17 => self.each(data, |bytes| u16::from_le_bytes(bytes).into()),
            5 => self.each(data, |bytes| i32::from_le_bytes(bytes).into()),
            6 | 18 => self.each(data, |bytes| u32::from_le_bytes(bytes).into()),
            7 => self.each(data, |bytes| f32::from_le_bytes(bytes).into()),
            9 => self.each(data, f64::from_le_bytes),
            12 => self.each(data, |bytes| i64::from_le_bytes(bytes) as f64),
            13 => self.each(data, |bytes| u64::from_le_bytes(bytes) as f64),
            _ => return Err(damaged("a variable's numbers are of no known type")),
        })
    }

    /// An array inside another has no name of its own, and is `called`.
    fn add(
        &mut self,
        element: &Element<'_>,
        called: Option<String>,
        depth: usize,
    ) -> Result<(), FormatError> {
        let mut rest = element.data;
        if element.kind != MATRIX || rest.is_empty() {
            return Ok(());
        }
        let flags = self.word(self.take(&mut rest)?.data, 0)?;
        let class = flags as u8;
        let is_known = NUMERIC.contains(&class) || [CELL, STRUCTURE, CHARACTERS].contains(&class);
        if !is_known || flags & COMPLEX_FLAG != 0 || depth > DEEPEST {
            self.has_unread = true;
            return Ok(());
        }
        if self.variables.len() >= MOST_VARIABLES {
            return Err(too_large());
        }
        let dimensions = self.numbers(&self.take(&mut rest)?)?;
        let own_name = name_in(self.take(&mut rest)?.data);
        let name = called.unwrap_or(own_name);
        let long: Vec<usize> =
            dimensions.iter().map(|&length| length as usize).filter(|&length| length != 1).collect();
        let count = long.iter().fold(1usize, |count, &length| count.saturating_mul(length));
        match class {
            // MATLAB keeps the insides of its objects in an array with no name.
            _ if name.is_empty() || count == 0 => Ok(()),
            CELL => self.add_cells(rest, &name, depth),
            STRUCTURE => self.add_fields(rest, &name, count, depth),
            CHARACTERS => {
                let texts =
                    self.texts(&self.take(&mut rest)?, dimensions.first().map_or(1, |&rows| rows as usize))?;
                self.variables.push(Variable { name, value: Value::Texts(texts) });
                Ok(())
            }
            _ if long.len() > 2 => {
                self.has_unread = true;
                Ok(())
            }
            _ => {
                let values = self.numbers(&self.take(&mut rest)?)?;
                if values.len() != count {
                    return Err(damaged("a variable has not as many numbers as it says"));
                }
                self.variables.push(Variable {
                    name,
                    value: Value::Numbers { rows: long.first().copied().unwrap_or(1), values },
                });
                Ok(())
            }
        }
    }

    fn texts(&mut self, element: &Element<'_>, rows: usize) -> Result<Vec<String>, FormatError> {
        let letters: Vec<char> = if element.kind == UTF8 {
            String::from_utf8_lossy(element.data).chars().collect()
        } else {
            self.numbers(element)?
                .into_iter()
                .map(|code| char::from_u32(code as u32).unwrap_or('?'))
                .collect()
        };
        Ok(rows_of_text(&letters, rows))
    }

    /// Cells that all hold text become one list.
    fn add_cells(&mut self, mut rest: &[u8], name: &str, depth: usize) -> Result<(), FormatError> {
        let first = self.variables.len();
        let mut number = 0;
        while !rest.is_empty() {
            number += 1;
            self.add(&self.take(&mut rest)?, Some(format!("{name}{{{number}}}")), depth + 1)?;
        }
        let texts: Option<Vec<String>> = self.variables[first..]
            .iter()
            .map(|variable| match &variable.value {
                Value::Texts(texts) => Some(texts.concat()),
                Value::Numbers { .. } => None,
            })
            .collect();
        if let Some(texts) = texts {
            self.variables.truncate(first);
            self.variables.push(Variable { name: name.into(), value: Value::Texts(texts) });
        }
        Ok(())
    }

    fn add_fields(
        &mut self,
        mut rest: &[u8],
        name: &str,
        count: usize,
        depth: usize,
    ) -> Result<(), FormatError> {
        let name_bytes = (self.word(self.take(&mut rest)?.data, 0)? as usize).max(1);

        let fields: Vec<String> = self.take(&mut rest)?.data.chunks(name_bytes).map(name_in).collect();
        for (position, field) in fields.iter().cycle().enumerate().take(count.saturating_mul(fields.len())) {
            let called = match count {
                1 => format!("{name}.{field}"),
                _ => format!("{name}({}).{field}", position / fields.len() + 1),
            };
            self.add(&self.take(&mut rest)?, Some(called.chars().take(200).collect()), depth + 1)?;
        }
        Ok(())
    }
}
