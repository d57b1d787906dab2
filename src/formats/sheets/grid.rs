//! A list that someone keeps by hand, as rows of cells of text. Nothing is made of them yet.

use std::path::Path;

use calamine::Dimensions;
use encoding_rs::Encoding;

use super::account::Account;
use super::meaning::Meaning;
use crate::formats::binary::workbook::{self, Cell, Contents, Value, Worksheet};
use crate::formats::error::excerpt;
use crate::formats::table::{Dialect, MAX_COLUMNS, lines};
use crate::formats::{FileError, FormatError, source, text};

const MOST_BYTES: u64 = 16 << 20;
const MOST_CELLS: usize = 2_000_000;
const LINES_SAMPLED: usize = 60;

/// One that holds something.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Row {
    /// As a spreadsheet numbers it.
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub(crate) fn cell(&self, position: usize) -> &str {
        self.cells.get(position).map_or("", String::as_str)
    }

    /// Each with its position. A merged cell counts once.
    pub(super) fn filled(&self) -> Vec<(usize, &str)> {
        let mut filled: Vec<_> =
            self.cells.iter().map(String::as_str).enumerate().filter(|(_, cell)| !cell.is_empty()).collect();
        let is_one_wide_cell = filled.windows(2).all(|pair| pair[1] == (pair[0].0 + 1, pair[0].1));
        if is_one_wide_cell && filled.first().is_some_and(|(_, cell)| cell.contains(char::is_alphabetic)) {
            filled.truncate(1);
        }
        filled
    }

    pub(crate) fn text(&self) -> String {
        self.filled().iter().map(|(_, cell)| *cell).collect::<Vec<_>>().join(" ")
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sheet {
    /// Empty for a file of text.
    pub name: String,
    pub is_hidden: bool,
    pub rows: Vec<Row>,
}

impl Sheet {
    pub(crate) fn place(&self) -> String {
        if self.name.is_empty() { "the file".into() } else { format!("sheet {}", excerpt(&self.name)) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// Those that hold something.
    pub sheets: Vec<Sheet>,
    /// That the encoding had to be assumed.
    pub warning: Option<String>,
}

/// `A` for 0, and `AA` for 26.
pub(crate) fn column_letter(position: usize) -> String {
    let last = char::from(b'A' + (position % 26) as u8);
    if position < 26 { last.into() } else { format!("{}{last}", column_letter(position / 26 - 1)) }
}

#[derive(Default)]
struct Rows {
    rows: Vec<Row>,
    cell_count: usize,
    text_bytes: u64,
}

impl Rows {
    fn put(&mut self, line: usize, position: usize, text: String) -> Result<(), FormatError> {
        if self.rows.last().is_none_or(|last| last.line != line) {
            self.rows.push(Row { line, cells: Vec::new() });
        }
        self.put_in(self.rows.len() - 1, position, text)
    }

    fn put_in(&mut self, index: usize, position: usize, text: String) -> Result<(), FormatError> {
        let cells = &mut self.rows[index].cells;
        self.cell_count += (position + 1).saturating_sub(cells.len()).max(1);
        self.text_bytes += text.len() as u64;
        if self.cell_count > MOST_CELLS || self.text_bytes > MOST_BYTES || position >= MAX_COLUMNS {
            return Err(FormatError::TooLargeForAList);
        }
        cells.resize(cells.len().max(position + 1), String::new());
        cells[position] = if text.is_ascii() { text } else { text.replace(['\u{A0}', '\u{202F}'], " ") };
        Ok(())
    }

    /// Words hold for every cell that they cover. A number is one reading, however wide its cell.
    fn spread(&mut self, Dimensions { start, end }: Dimensions) -> Result<(), FormatError> {
        let [first_line, last_line] = [start.0, end.0].map(|row| row as usize + 1);
        let first = self.rows.partition_point(|row| row.line < first_line);
        let words = match self.rows.get(first) {
            Some(row) if row.line == first_line => row.cell(start.1 as usize).to_owned(),
            _ => return Ok(()),
        };
        if words.is_empty() || words.parse::<f64>().is_ok() {
            return Ok(());
        }
        for index in first..self.rows.partition_point(|row| row.line <= last_line) {
            for position in start.1 as usize..=(end.1 as usize).min(MAX_COLUMNS - 1) {
                self.put_in(index, position, words.clone())?;
            }
        }
        Ok(())
    }

    /// Without the rows that are only ruled.
    fn finish(mut self) -> Vec<Row> {
        self.rows.retain(|row| row.cells.iter().any(|cell| cell.contains(char::is_alphanumeric)));
        self.rows
    }
}

impl Contents for Rows {
    const MOST_BYTES: (u64, &'static str) = (128 << 20, "128 MiB for a list");
    const WANTS_MERGED_CELLS: bool = true;

    fn add(&mut self, Cell { row, column, value }: Cell) -> Result<(), FormatError> {
        let text = match value {
            Value::Text(text) => text.replace(['\n', '\r', '\t'], " ").trim().into(),
            // A formula leaves noise in the last digits.
            Value::Number(number) => ((number * 1e6).round() / 1e6).to_string(),
            Value::Moment(moment) => moment.to_string().trim_end_matches(" 00:00:00").into(),
        };
        if text.is_empty() { Ok(()) } else { self.put(row + 1, column, text) }
    }
}

impl Grid {
    pub(crate) fn read(path: &Path, encoding: Option<&'static Encoding>) -> Result<Self, FileError> {
        let read = || {
            Self::of(&source::read_small(path, MOST_BYTES)?.ok_or(FormatError::TooLargeForAList)?, encoding)
        };
        read().map_err(|cause| FileError::new(path, cause))
    }

    pub(crate) fn of(bytes: &[u8], encoding: Option<&'static Encoding>) -> Result<Self, FormatError> {
        if workbook::format_of(bytes).is_none() {
            let decoded = text::decode(bytes, encoding)?;
            let rows = rows_of_text(&with_cells_on_one_line(&decoded.text.replace('\0', ""))?)?;
            return Ok(Self { sheets: vec![Sheet { rows, ..Sheet::default() }], warning: decoded.warning() });
        }
        let mut sheets = Vec::new();
        for Worksheet { name, is_hidden, mut contents, merged_cells } in workbook::read::<Rows>(bytes)? {
            for area in merged_cells {
                contents.spread(area)?;
            }
            sheets.push(Sheet { name, is_hidden, rows: contents.finish() });
        }
        sheets.retain(|sheet| !sheet.rows.is_empty());
        Ok(Self { sheets, warning: None })
    }

    /// The one that is named, or else those that are not hidden. The others are entered as left out.
    pub(crate) fn sheets_to_read(&self, wanted: Option<&str>, account: &mut Account) -> Vec<&Sheet> {
        account.warnings.extend(self.warning.clone());
        let mut chosen = Vec::new();
        for sheet in &self.sheets {
            match wanted {
                Some(name) if sheet.name.trim().to_lowercase() != name.trim().to_lowercase() => {
                    account.leave_out(sheet.place(), "another sheet was asked for")
                }
                None if sheet.is_hidden => account.leave_out(sheet.place(), "it is hidden"),
                _ => chosen.push(sheet),
            }
        }
        if let Some(name) = wanted
            && chosen.is_empty()
        {
            account.stop(format!("it has no sheet {} with anything in it", excerpt(name)), None);
        }
        chosen
    }
}

/// The one that finds the most headings in a line, or else parts the most lines.
fn dialect_of(text: &str) -> Dialect {
    let sample: Vec<&str> = lines(text, 0..text.len())
        .filter(|line| !line.is_blank())
        .take(LINES_SAMPLED)
        .map(|line| line.text)
        .collect();
    let merit = |dialect: &Dialect| {
        let headings_in = |line: &&str| {
            let is_a_heading =
                |cell: &str| cell.contains(char::is_alphabetic) && Meaning::of(cell) != Meaning::UNKNOWN;
            dialect.cells(line).take(MAX_COLUMNS).filter(|cell| is_a_heading(cell)).count()
        };
        let most_headings = sample.iter().map(headings_in).filter(|&count| count > 1).max();
        (most_headings, sample.iter().filter(|line| dialect.cells(line).nth(1).is_some()).count())
    };
    // Of equals the last is taken, and a comma may be a decimal mark.
    [b',', b'|', b';', b'\t']
        .map(Dialect::with_points)
        .into_iter()
        .max_by_key(merit)
        .unwrap_or(Dialect::with_points(b','))
}

fn rows_of_text(text: &str) -> Result<Vec<Row>, FormatError> {
    let dialect = dialect_of(text);
    let mut rows = Rows::default();
    // Excel may put a line such as `sep=;` first.
    for (number, line) in
        (1..).zip(lines(text, 0..text.len())).filter(|(_, line)| !line.text.starts_with("sep="))
    {
        for (position, cell) in dialect.cells(line.text).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            rows.put(number, position, cell.into_owned())?;
        }
    }
    Ok(rows.finish())
}

/// A spreadsheet quotes a cell that holds line breaks. They become spaces.
fn with_cells_on_one_line(table: &str) -> Result<String, FormatError> {
    let mut is_quoted = false;
    let mut may_open = true;
    let flatten = |letter: char| {
        let toggles = letter == '"' && (is_quoted || may_open);
        is_quoted ^= toggles;
        may_open = toggles || ",;\t|\r\n".contains(letter) || (may_open && letter == ' ');
        if is_quoted && "\r\n".contains(letter) { ' ' } else { letter }
    };
    let flat = table.chars().map(flatten).collect();
    if is_quoted {
        Err(FormatError::Invalid("a quotation mark is never closed. Save the list again".into()))
    } else {
        Ok(flat)
    }
}
