//! An Excel workbook. One sheet is turned into text, and read like any other table.

use std::fmt::Write;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, ExcelDateTimeType, Reader, Xlsx};

use super::bytes::damaged;
use crate::formats::delimited::any_table;
use crate::formats::table::MAX_COLUMNS;
use crate::formats::{Draft, FormatError, ReadOptions, source, typed};

/// Everything but the sheets is held in memory whole.
const MOST_OTHER_BYTES: u64 = 64 << 20;

const LONGEST_NOTES: usize = 50;
/// From the first day of the 1900 date system to that of the 1904 one, which old Macs use.
const DAYS_TO_1904: f64 = 1462.0;

pub(crate) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// Unpacks every part without keeping it, which finds damage and the true sizes.
fn check_archive(bytes: &[u8]) -> Result<(), FormatError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if !archive.file_names().flatten().any(|name| name.starts_with("xl/")) {
        return Err(FormatError::Invalid(
            "it is a ZIP archive, not an .xlsx workbook. Unpack it, or save the table as CSV".into(),
        ));
    }
    let mut left_for_sheets = source::MAX_BYTES;
    let mut left_for_others = MOST_OTHER_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let is_a_sheet = part.name().is_ok_and(|name| name.starts_with("xl/worksheets/"));
        let left = if is_a_sheet { &mut left_for_sheets } else { &mut left_for_others };
        let size = if part.size() > *left {
            part.size()
        } else {
            io::copy(&mut part.take(*left + 1), &mut io::sink()).map_err(damaged)?
        };
        *left = left.checked_sub(size).ok_or(FormatError::OverLimit(
            "its unpacked size".into(),
            "2 GiB, or 64 MiB besides the sheets",
        ))?;
    }
    Ok(())
}

/// Each sheet's cells between tabs, for the sheets that hold something.
pub(crate) fn sheets(bytes: &[u8]) -> Result<Vec<String>, FormatError> {
    check_archive(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = Vec::new();
    for name in workbook.sheet_names() {
        let Ok(mut cells) = workbook.worksheet_cells_reader(&name) else { continue };
        let mut text = String::new();
        let mut last_row = 0;
        let mut last_column = 0;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            if matches!(cell.get_value(), DataRef::Empty) {
                continue;
            } else if column as usize >= MAX_COLUMNS || text.len() as u64 > source::MAX_BYTES {
                return Err(FormatError::OverLimit("its sheet".into(), "256 channels and 2 GiB"));
            }
            if row != last_row {
                text.push('\n');
                last_column = 0;
            }
            text.extend((last_column..column).map(|_| '\t'));
            last_row = row;
            last_column = column;
            write_cell(&mut text, cell.get_value()).map_err(|_| FormatError::Unknown)?;
        }
        if !text.is_empty() {
            sheets.push(text + "\n");
        }
    }
    Ok(sheets)
}

fn write_cell(text: &mut String, value: &DataRef<'_>) -> std::fmt::Result {
    let mut words =
        |words: &str| write!(text, "\"{}\"", words.replace('"', "\"\"").replace(['\n', '\r', '\t'], " "));
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => words(text),
        DataRef::SharedString(text) => words(text),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Bool(truth) => write!(text, "{truth}"),
        DataRef::DateTime(moment) => {
            let kinds = [ExcelDateTimeType::DateTime, ExcelDateTimeType::TimeDelta];
            let is_1904 =
                kinds.into_iter().any(|kind| *moment == ExcelDateTime::new(moment.as_f64(), kind, true));
            let days = moment.as_f64() + if is_1904 { DAYS_TO_1904 } else { 0.0 };
            typed::spreadsheet_moment(days).map_or(Ok(()), |moment| write!(text, "{moment}"))
        }
        DataRef::Error(_) | DataRef::Empty => Ok(()),
    }
}

pub(crate) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Draft, FormatError> {
    let sheets = sheets(bytes)?;
    let read_sheet =
        |position: usize| any_table::read(&sheets[position], &ReadOptions { block: None, ..options.clone() });
    if options.block.is_some() || sheets.len() < 2 {
        return read_sheet(Draft::default().choose_block(sheets.len(), options)?);
    }
    // Notes and summaries often come first, and are far shorter than a recording.
    let lines = |sheet: &String| sheet.lines().count();
    let longest = sheets.iter().map(lines).max().unwrap_or(0);
    let is_notes = |sheet: &String| lines(sheet) < LONGEST_NOTES.min(longest / 2);
    for position in (0..sheets.len()).filter(|&position| !is_notes(&sheets[position])) {
        match read_sheet(position) {
            Ok(mut draft) => {
                let count = sheets.len();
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
