//! A recording in a workbook. One sheet is turned into text, and read like any other table.

use std::fmt::Write;

use super::workbook::{self, Cell, Contents, Value};
use crate::formats::delimited::any_table;
use crate::formats::{Draft, FormatError, ReadOptions, source};

const LONGEST_NOTES: usize = 50;
/// No spreadsheet has more.
const MOST_ROWS: usize = 1 << 20;

/// A sheet's cells between tabs. An empty row stays one, since it may be a gap.
#[derive(Default)]
struct SheetText {
    text: String,
    row: usize,
    column: usize,
}

impl Contents for SheetText {
    const MOST_BYTES: (u64, &'static str) = (source::MAX_BYTES, "2 GiB");
    const WANTS_MERGED_CELLS: bool = false;

    fn add(&mut self, Cell { row, column, value }: Cell) -> Result<(), FormatError> {
        if row >= MOST_ROWS || self.text.len() as u64 > source::MAX_BYTES {
            return Err(FormatError::OverLimit("its sheet".into(), "1,048,576 rows and 2 GiB"));
        }
        if row != self.row && !self.text.is_empty() {
            self.text.push('\n');
            self.text.extend((self.row + 1..row).map(|_| "\t\n"));
            self.column = 0;
        }
        self.text.extend((self.column..column).map(|_| '\t'));
        self.row = row;
        self.column = column;
        let written = match value {
            Value::Text(words) => {
                write!(self.text, "\"{}\"", words.replace('"', "\"\"").replace(['\n', '\r', '\t'], " "))
            }
            Value::Number(number) => write!(self.text, "{number}"),
            Value::Moment(moment) => write!(self.text, "{moment}"),
        };
        written.map_err(|_| FormatError::Unknown)
    }
}

pub(crate) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft, FormatError> {
    let mut filled = workbook::read::<SheetText>(bytes)?;
    filled.retain(|sheet| !sheet.contents.text.is_empty());
    let are_hidden: Vec<bool> = filled.iter().map(|sheet| sheet.is_hidden).collect();
    let sheets: Vec<String> = filled.into_iter().map(|sheet| sheet.contents.text + "\n").collect();
    let read_sheet =
        |position: usize| any_table::read(&sheets[position], &ReadOptions { block: None, ..options.clone() });
    if options.block.is_some() || sheets.len() < 2 {
        return read_sheet(Draft::default().choose_block(sheets.len(), options)?);
    }
    // Notes and summaries often come first, and are far shorter than a recording.
    let lines = |sheet: &String| sheet.lines().count();
    let visible = || (0..sheets.len()).filter(|&position| !are_hidden[position]);
    let longest = visible().map(|position| lines(&sheets[position])).max().unwrap_or(0);
    let is_notes = |sheet: &String| lines(sheet) < LONGEST_NOTES.min(longest / 2);
    for position in visible().filter(|&position| !is_notes(&sheets[position])) {
        match read_sheet(position) {
            Ok(mut draft) => {
                let count = sheets.len();
                draft.block_count = count;
                let number = position + 1;
                draft.warnings.push(format!("The file holds {count} sheets, and only sheet {number} was read. Choose another with --block."));
                return Ok(draft);
            }
            Err(FormatError::Empty) => {}
            Err(error) => return Err(error),
        }
    }
    Err(FormatError::Empty)
}
