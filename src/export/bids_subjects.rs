//! Which folder of a BIDS dataset is a patient's.
//!
//! A label holds only letters and digits, so `1-23` and `12-3` would share one. The dataset therefore
//! keeps a list of whom each label was given to.

use std::path::Path;

use crate::error::Result;
use crate::formats::text;
use crate::lab::Lab;
use crate::output::Destination;
use crate::store::Patient;

/// Validators ignore the `code` folder.
const LIST: &str = "code/ergograph_subjects.tsv";
const HEADINGS: &str = "label\tkey\n";

pub(super) fn label(text: &str) -> String {
    text.chars().filter(char::is_ascii_alphanumeric).collect()
}

pub(super) struct Subject {
    pub label: String,
    /// The list with this patient added, if they are new to it.
    pub list: Option<(Destination, String)>,
}

pub(super) fn find(lab: &Lab, patient: &Patient, dataset: &Path) -> Result<Subject> {
    let path = dataset.join(LIST);
    let list = if path.exists() { text::read(&path)? } else { HEADINGS.into() };
    let rows: Vec<(&str, &str)> = list.lines().filter_map(|line| line.split_once('\t')).collect();
    let key = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(patient.id.0.to_string().as_bytes()));
    if let Some((known, _)) = rows.iter().find(|row| row.1 == key) {
        return Ok(Subject { label: label(known), list: None });
    }
    let mut plain = label(&patient.details.code);
    if plain.is_empty() {
        plain = key[..8].into();
    }
    let everyone = lab.patients().everyone()?;
    let is_shared = |wanted: &str| {
        everyone
            .iter()
            .any(|other| other.id != patient.id && label(&other.details.code).eq_ignore_ascii_case(wanted))
    };
    // A folder that is not on the list is taken for this patient's only if it can be nobody else's.
    let is_listed = rows.iter().any(|row| row.0.eq_ignore_ascii_case(&plain));
    let is_taken = is_listed || (dataset.join(format!("sub-{plain}")).exists() && is_shared(&plain));
    let label = if is_taken { format!("{plain}x{}", &key[..8]) } else { plain };
    let list = format!("{}\n{label}\t{key}\n", list.trim_end());
    Ok(Subject { label, list: Some((Destination { path, overwrite: true }, list)) })
}
