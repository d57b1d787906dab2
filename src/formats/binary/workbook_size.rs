//! The sheets of an `.xls` or `.ods` file are each held in memory as one rectangle. A tiny file can ask for a vast one,
//! so they are measured first.

use std::io::{Cursor, Read};

use super::bytes::{damaged, u16_at};
use crate::formats::FormatError;

const MOST_CELLS: u64 = 6_000_000;
const MOST_TEXT_BYTES: u64 = 128 << 20;

const BEGINNING_OF_A_SHEET: usize = 0x809;
const SEVERAL_NUMBERS: usize = 0x0BD;
/// The records that begin with a row and a column: a formula, several numbers, three kinds of text, two of number, and a truth.
const CELL_RECORDS: [usize; 8] = [0x006, SEVERAL_NUMBERS, 0x0D6, 0x0FD, 0x204, 0x203, 0x27E, 0x205];

/// The rectangles of all the sheets so far.
#[derive(Default)]
struct Extent {
    earlier_cells: u64,
    rows: u64,
    columns: u64,
}

impl Extent {
    fn cells(&self) -> u64 {
        self.earlier_cells.saturating_add(self.rows.saturating_mul(self.columns))
    }

    fn begin_a_sheet(&mut self) {
        *self = Self { earlier_cells: self.cells(), ..Self::default() };
    }

    fn reach(&mut self, rows: u64, columns: u64) -> Result<(), FormatError> {
        self.rows = self.rows.max(rows);
        self.columns = self.columns.max(columns);
        if self.cells() > MOST_CELLS {
            return Err(FormatError::OverLimit(
                "the area from its first cell to its last".into(),
                "six million cells",
            ));
        }
        Ok(())
    }
}

pub(super) fn check_xls(bytes: &[u8]) -> Result<(), FormatError> {
    let mut container = cfb::CompoundFile::open(Cursor::new(bytes)).map_err(damaged)?;
    let Some(name) = ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name)) else {
        return Err(FormatError::Invalid(
            "it is no workbook, or has a password. Save the table as CSV".into(),
        ));
    };
    let mut records = Vec::new();
    container
        .open_stream(name)
        .map_err(damaged)?
        .take(bytes.len() as u64)
        .read_to_end(&mut records)
        .map_err(damaged)?;
    let mut extent = Extent::default();
    let mut start = 0;
    while let (Ok(kind), Ok(length)) = (u16_at(&records, start), u16_at(&records, start + 2)) {
        if kind == BEGINNING_OF_A_SHEET {
            extent.begin_a_sheet();
        } else if CELL_RECORDS.contains(&kind) {
            let [row, column] =
                [u16_at(&records, start + 4)?, u16_at(&records, start + 6)?].map(|index| index as u64);
            // Each further number of a run takes six bytes.
            let width = if kind == SEVERAL_NUMBERS { length as u64 / 6 } else { 1 };
            extent.reach(row + 1, column + width)?;
        }
        start += 4 + length;
    }
    Ok(())
}

/// How often a row or a cell is repeated, by its opening tag.
fn repeats(tag: &str) -> u64 {
    let Some((_, after)) = tag.split_once("-repeated") else { return 1 };
    after.split(['"', '\'']).nth(1).and_then(|count| count.trim().parse().ok()).unwrap_or(1)
}

pub(super) fn check_ods(bytes: &[u8]) -> Result<(), FormatError> {
    let mut xml = Vec::new();
    zip::ZipArchive::new(Cursor::new(bytes))
        .map_err(damaged)?
        .by_name("content.xml")
        .map_err(damaged)?
        .read_to_end(&mut xml)
        .map_err(damaged)?;
    let mut extent = Extent::default();
    let [mut rows, mut columns, mut row_repeats, mut copies, mut text_bytes] = [0u64; 5];
    for element in String::from_utf8_lossy(&xml).split('<') {
        let (tag, text) = element.split_once('>').unwrap_or((element, ""));
        match tag.split(|letter: char| letter.is_whitespace() || letter == '/').next() {
            Some("table:table") => {
                extent.begin_a_sheet();
                rows = 0;
            }
            Some("table:table-row") => {
                row_repeats = repeats(tag);
                rows = rows.saturating_add(row_repeats);
                columns = 0;
            }
            Some("table:table-cell" | "table:covered-table-cell") => {
                columns = columns.saturating_add(repeats(tag));
                copies = row_repeats.saturating_mul(repeats(tag));
                if tag.contains("office:") || tag.contains("formula") || !tag.ends_with('/') {
                    extent.reach(rows, columns)?;
                }
            }
            _ => {}
        }
        text_bytes = text_bytes.saturating_add(copies.saturating_mul(text.trim().len() as u64));
    }
    if text_bytes > MOST_TEXT_BYTES {
        Err(FormatError::OverLimit("its text".into(), "128 MiB"))
    } else {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_small_file_that_asks_for_a_vast_sheet_is_refused_but_empty_padding_is_not() {
        let with_cell = |cell: &str| {
            let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
            archive.start_file("content.xml", zip::write::SimpleFileOptions::default()).unwrap();
            let row = "<table:table><table:table-row table:number-rows-repeated=\"9000\">";
            write!(archive, "{row}<table:table-cell table:number-columns-repeated=\"9000\"{cell}/>").unwrap();
            check_ods(&archive.finish().unwrap().into_inner())
        };
        assert!(with_cell("").is_ok() && with_cell(" office:value=\"1\"").is_err());

        let mut xls = include_bytes!("../../../fixtures/readings.xls").to_vec();
        assert!(check_xls(&xls).is_ok());
        let text_cell = memchr::memmem::find(&xls, &[0xFD, 0, 10, 0]).unwrap();
        xls[text_cell + 4..text_cell + 8].copy_from_slice(&[255, 255, 255, 0]);
        assert!(check_xls(&xls).unwrap_err().to_string().contains("six million cells"));
    }
}
