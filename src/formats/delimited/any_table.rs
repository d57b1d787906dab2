//! A table of text: some vendor's export if it begins like one, and otherwise an ordinary table.

use super::ordinary;
use crate::formats::{Draft, FormatError, ReadOptions, vendor};

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft, FormatError> {
    // Excel may put a line such as `sep=;` first.
    let without_hint = text.strip_prefix("sep=").and_then(|rest| rest.get(1..)).unwrap_or(text);
    vendor::read(without_hint, options).unwrap_or_else(|| ordinary::read(text, options))
}
