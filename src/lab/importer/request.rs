//! Whose files are being imported, and what is known of them besides what they say.

use crate::analysis::Method;
use crate::formats::ReadOptions;
use crate::signal::{Hand, Mains};
use crate::store::Patient;

pub(crate) struct Batch {
    pub patient: Patient,
    pub hand: Option<Hand>,
    pub notch: Option<Mains>,
    pub method: Option<Method>,
    pub intent: crate::analysis::Intent,
    pub options: ReadOptions,
    /// For files that state no date of their own, or an impossible one.
    pub date: Option<chrono::NaiveDate>,
    pub dry_run: bool,
    /// Import a recording even if it is stored already.
    pub again: bool,
}
