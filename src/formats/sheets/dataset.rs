//! A dataset: a folder of plain recordings with an `index.csv` that names each file's subject.

use std::path::{Path, PathBuf};

use crate::formats::table::{Dialect, lines};
use crate::formats::writers::plain;
use crate::formats::{FileError, FormatError, text};
use crate::plain_text::or_empty;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct IndexRow {
    pub path: PathBuf,
    pub subject: String,
    /// A label for the whole recording, where the index gives one.
    pub label: Option<String>,
    /// Which arm; empty if the index does not say.
    pub side: String,
}

pub(crate) fn entries(folder: &Path) -> Result<Vec<IndexRow>, FileError> {
    let path = folder.join("index.csv");
    let invalid = |cause| FileError::new(&path, cause);
    let rows = named_rows(&text::read(&path)?, &["file", "subject", plain::LABEL, "side|hand|arm"], 2)
        .map_err(invalid)?;
    let entry = |(line, cells): (usize, Vec<String>)| match cells.as_slice() {
        [file, subject, label, side] if !file.is_empty() && !subject.is_empty() => Ok(IndexRow {
            path: folder.join(file.replace('\\', "/")),
            subject: subject.clone(),
            side: side.to_lowercase(),
            label: Some(plain::parse_label(label)).filter(|label| !label.is_empty()),
        }),
        _ => Err(invalid(FormatError::Line { line, problem: "it needs both a file and a subject".into() })),
    };
    rows.into_iter().map(entry).collect()
}

/// The cells under the wanted headings, with each row's line number. The first `required` must exist.
/// `|` separates the headings that one column may have.
pub(crate) fn named_rows(
    text: &str,
    wanted: &[&str],
    required: usize,
) -> Result<Vec<(usize, Vec<String>)>, FormatError> {
    let mut rows = (1..)
        .zip(lines(text, 0..text.len()))
        .filter(|(_, line)| !line.is_blank() && !line.text.starts_with('#'));
    let header = rows.by_ref().take(50).find_map(|(_, line)| {
        [b',', b';', b'\t', b'|'].map(Dialect::with_points).into_iter().find_map(|dialect| {
            let headings: Vec<String> =
                dialect.cells(line.text).map(|cell| plain::parse_label(&cell)).collect();
            let columns: Vec<Option<usize>> = wanted
                .iter()
                .map(|name| headings.iter().position(|h| name.split('|').any(|alternative| h == alternative)))
                .collect();
            columns[..required].iter().all(Option::is_some).then_some((dialect, columns))
        })
    });
    let missing = || {
        FormatError::Invalid(format!(
            "it has no row of headings with {}. Add one",
            wanted[..required].join(" and ").replace('|', " or ")
        ))
    };
    let (dialect, columns) = header.ok_or_else(missing)?;
    let pick = |(number, line): (usize, crate::formats::table::Line)| {
        let cells: Vec<_> = dialect.cells(line.text).collect();
        (number, columns.iter().map(|column| or_empty(column.and_then(|c| cells.get(c)))).collect())
    };
    Ok(rows.map(pick).collect())
}
