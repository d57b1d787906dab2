//! An Excel workbook. One sheet is turned into text, and read like any other table.

use std::fmt::Write;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, ExcelDateTime, ExcelDateTimeType, Reader, Xlsx};

use super::damaged;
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
    let mut archive =
        zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error.to_string()))?;
    if !archive.file_names().flatten().any(|name| name.starts_with("xl/")) {
        return Err(FormatError::Invalid(
            "it is a ZIP archive, not an .xlsx workbook. Unpack it, or save the table as CSV".into(),
        ));
    }
    let mut left = [MOST_OTHER_BYTES, source::MAX_BYTES];
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(&error.to_string()))?;
        let left = &mut left[usize::from(part.name().is_ok_and(|name| name.starts_with("xl/worksheets/")))];
        let size = if part.size() > *left {
            part.size()
        } else {
            io::copy(&mut part.take(*left + 1), &mut io::sink())
                .map_err(|error| damaged(&error.to_string()))?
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
    let unreadable = |error: calamine::XlsxError| damaged(&error.to_string());
    let (mut workbook, mut sheets) = (Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?, Vec::new());
    for name in workbook.sheet_names() {
        let Ok(mut cells) = workbook.worksheet_cells_reader(&name) else { continue };
        let (mut text, mut at) = (String::new(), (0, 0));
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let (row, column) = cell.get_position();
            if matches!(cell.get_value(), DataRef::Empty) {
                continue;
            } else if column as usize >= MAX_COLUMNS || text.len() as u64 > source::MAX_BYTES {
                return Err(FormatError::OverLimit("its sheet".into(), "256 channels and 2 GiB"));
            }
            text.extend((row != at.0).then_some('\n'));
            text.extend((if row == at.0 { at.1 } else { 0 }..column).map(|_| '\t'));
            at = (row, column);
            write_cell(&mut text, cell.get_value()).map_err(|_| FormatError::Unknown)?;
        }
        sheets.extend((!text.is_empty()).then(|| text + "\n"));
    }
    Ok(sheets)
}

fn write_cell(text: &mut String, value: &DataRef<'_>) -> std::fmt::Result {
    let mut words =
        |words: &str| write!(text, "\"{}\"", words.replace('"', "\"\"").replace(['\n', '\r', '\t'], " "));
    match value {
        DataRef::String(own) | DataRef::DateTimeIso(own) | DataRef::DurationIso(own) => words(own),
        DataRef::SharedString(own) => words(own),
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
    let read_sheet = |position: usize| {
        crate::formats::parse_text(&sheets[position], &ReadOptions { block: None, ..options.clone() })
    };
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
                let (count, number) = (sheets.len(), position + 1);
                draft.warnings.push(format!("The file holds {count} sheets, and only sheet {number} was read. Choose another with --block."));
                return Ok(draft);
            }
            Err(FormatError::Empty) => {}
            Err(error) => return Err(error),
        }
    }
    Err(FormatError::Empty)
}
