//! The cells of a workbook: Excel's `.xlsx` and `.xls`, or OpenDocument's `.ods`.

use std::io::{self, Cursor, Read};
use std::panic::{self, UnwindSafe};
use std::sync::Once;

use calamine::{
    Data, Dimensions, ExcelDateTime, ExcelDateTimeType, Ods, Range, Reader, SheetVisible, Xls, Xlsx,
};
use chrono::NaiveDateTime;

use super::bytes::damaged;
use super::workbook_size::{check_ods, check_xls};
use crate::formats::table::MAX_COLUMNS;
use crate::formats::{FormatError, typed};

/// Everything but the sheets of an `.xlsx` is held in memory whole.
const MOST_OTHER_BYTES: u64 = 64 << 20;
/// From the first day of the 1900 date system to that of the 1904 one, which old Macs use.
const DAYS_TO_1904: f64 = 1462.0;

pub(crate) enum Value {
    Text(String),
    Number(f64),
    Moment(NaiveDateTime),
}

/// One that holds something. Rows and columns count from 0.
pub(crate) struct Cell {
    pub row: usize,
    pub column: usize,
    pub value: Value,
}

/// What a sheet's cells are gathered into, row by row.
pub(crate) trait Contents: Default {
    /// A limit on what the sheets of an `.xlsx` may unpack to, and its words.
    const MOST_BYTES: (u64, &'static str);
    /// Finding them takes a second pass.
    const WANTS_MERGED_CELLS: bool;

    fn add(&mut self, cell: Cell) -> Result<(), FormatError>;
}

pub(crate) struct Worksheet<T> {
    pub name: String,
    pub is_hidden: bool,
    pub contents: T,
    pub merged_cells: Vec<Dimensions>,
}

/// The name of its format, if it may be a workbook.
pub(crate) fn format_of(bytes: &[u8]) -> Option<&'static str> {
    if bytes.starts_with(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1") {
        return Some("xls");
    }
    if !bytes.starts_with(b"PK\x03\x04") {
        return None;
    }
    let is_open_document = zip::ZipArchive::new(Cursor::new(bytes))
        .is_ok_and(|mut archive| archive.by_name("content.xml").is_ok());
    Some(if is_open_document { "ods" } else { "xlsx" })
}

/// Unpacks every part without keeping it, which finds damage and the true sizes.
fn check_archive(bytes: &[u8], (most_bytes, limit): (u64, &'static str)) -> Result<(), FormatError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if !archive.file_names().flatten().any(|name| name.starts_with("xl/") || name == "content.xml") {
        return Err(FormatError::Invalid(
            "it is a ZIP archive, not an .xlsx workbook. Unpack it, or save the table as CSV".into(),
        ));
    }
    let mut left_for_sheets = most_bytes;
    let mut left_for_others = MOST_OTHER_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let is_a_sheet = part.name().is_ok_and(|name| name.starts_with("xl/worksheets/"));
        let (left, limit) =
            if is_a_sheet { (&mut left_for_sheets, limit) } else { (&mut left_for_others, "64 MiB") };
        let size = if part.size() > *left {
            part.size()
        } else {
            io::copy(&mut part.take(*left + 1), &mut io::sink()).map_err(damaged)?
        };
        *left = left.checked_sub(size).ok_or(FormatError::OverLimit("its unpacked size".into(), limit))?;
    }
    Ok(())
}

fn value_of(data: Data) -> Option<Value> {
    match data {
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => Some(Value::Text(text)),
        Data::Float(number) => Some(Value::Number(number)),
        Data::Int(number) => Some(Value::Number(number as f64)),
        Data::Bool(truth) => Some(Value::Text(truth.to_string())),
        Data::DateTime(moment) => {
            let kinds = [ExcelDateTimeType::DateTime, ExcelDateTimeType::TimeDelta];
            let is_1904 =
                kinds.into_iter().any(|kind| moment == ExcelDateTime::new(moment.as_f64(), kind, true));
            let days = moment.as_f64() + if is_1904 { DAYS_TO_1904 } else { 0.0 };
            typed::spreadsheet_moment(days).map(Value::Moment)
        }
        Data::Error(_) | Data::Empty => None,
    }
}

fn add(contents: &mut impl Contents, row: usize, column: usize, data: Data) -> Result<(), FormatError> {
    match value_of(data) {
        Some(_) if column >= MAX_COLUMNS => Err(FormatError::OverLimit("its sheet".into(), "1,024 columns")),
        Some(value) => contents.add(Cell { row, column, value }),
        None => Ok(()),
    }
}

/// Each sheet that the workbook lists, with nothing in it yet.
fn listed<'a, T: Contents>(workbook: &impl Reader<Cursor<&'a [u8]>>) -> Vec<Worksheet<T>> {
    let blank = |sheet: &calamine::Sheet| Worksheet {
        name: sheet.name.clone(),
        is_hidden: sheet.visible != SheetVisible::Visible,
        contents: T::default(),
        merged_cells: Vec::new(),
    };
    workbook.sheets_metadata().iter().map(blank).collect()
}

fn fill(contents: &mut impl Contents, range: &Range<Data>) -> Result<(), FormatError> {
    let (first_row, first_column) = range.start().unwrap_or_default();
    for (row, column, data) in range.used_cells() {
        add(contents, first_row as usize + row, first_column as usize + column, data.clone())?;
    }
    Ok(())
}

fn read_xlsx<T: Contents>(bytes: &[u8]) -> Result<Vec<Worksheet<T>>, FormatError> {
    check_archive(bytes, T::MOST_BYTES)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = listed::<T>(&workbook);
    for sheet in &mut sheets {
        if T::WANTS_MERGED_CELLS {
            sheet.merged_cells = workbook.merge_cells_by_sheet_name(&sheet.name).unwrap_or_default();
        }
        // A sheet that is a chart has no cells.
        let Ok(mut cells) = workbook.worksheet_cells_reader(&sheet.name) else { continue };
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            let (row, column) = cell.get_position();
            add(&mut sheet.contents, row as usize, column as usize, cell.get_value().clone().into())?;
        }
    }
    Ok(sheets)
}

fn read_xls<T: Contents>(bytes: &[u8]) -> Result<Vec<Worksheet<T>>, FormatError> {
    check_xls(bytes)?;
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = listed::<T>(&workbook);
    for sheet in &mut sheets {
        let Ok(range) = workbook.worksheet_range(&sheet.name) else { continue };
        fill(&mut sheet.contents, &range)?;
        sheet.merged_cells = workbook.merge_cells_by_sheet_name(&sheet.name).unwrap_or_default();
    }
    Ok(sheets)
}

fn read_ods<T: Contents>(bytes: &[u8]) -> Result<Vec<Worksheet<T>>, FormatError> {
    check_archive(bytes, T::MOST_BYTES)?;
    check_ods(bytes)?;
    let mut workbook = Ods::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut sheets = listed::<T>(&workbook);
    for sheet in &mut sheets {
        fill(&mut sheet.contents, &workbook.worksheet_range(&sheet.name).map_err(damaged)?)?;
    }
    Ok(sheets)
}

/// The reader of `.xls` panics on some damaged files. That becomes an error, and no panic is reported.
fn without_panicking<T>(
    read: impl FnOnce() -> Result<T, FormatError> + UnwindSafe,
) -> Result<T, FormatError> {
    thread_local! { static IS_READING: std::cell::Cell<bool> = const { std::cell::Cell::new(false) }; }
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |details| {
            if !IS_READING.get() {
                report(details);
            }
        }));
    });
    IS_READING.set(true);
    let outcome = panic::catch_unwind(read);
    IS_READING.set(false);
    outcome.unwrap_or_else(|_| Err(damaged("its records do not fit together")))
}

pub(crate) fn read<T: Contents>(bytes: &[u8]) -> Result<Vec<Worksheet<T>>, FormatError> {
    match format_of(bytes) {
        Some("xls") => without_panicking(|| read_xls(bytes)),
        Some("ods") => read_ods(bytes),
        _ => read_xlsx(bytes),
    }
}
