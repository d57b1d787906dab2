//! EDF+ annotations, and those of our own that mark where there are no samples.

const MICROSECONDS: f64 = 1e6;
/// The control characters that EDF+ puts before a duration, and round a text.
const BEFORE_DURATION: char = '\x15';
const ROUND_TEXT: char = '\x14';
/// Every record has room for the longest list, so one long text would swell them all.
const MOST_TEXT_CHARS: usize = 120;

/// Annotations of stretches that hold no samples.
pub(crate) const GAP: &str = "gap";

pub(crate) const PADDING: &str = "padding";

/// EDF+ binds an annotation to one signal by this, and then its label.
pub(crate) const OF_SIGNAL: &str = "@@";

#[derive(PartialEq)]
pub(crate) struct Annotation {
    pub onset_s: f64,
    pub duration_s: Option<f64>,
    pub text: String,
}

/// A label's text, which must not pass for one of our own annotations.
pub(crate) fn escape_label(text: &str) -> String {
    if text.starts_with(GAP) || text.starts_with(PADDING) { format!("label: {text}") } else { text.into() }
}

/// Per record: its time stamp, then an even share of the annotations.
pub(super) fn annotation_lists(
    mut annotations: Vec<Annotation>,
    records: usize,
    record_s: f64,
) -> Vec<Vec<u8>> {
    annotations.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
    let seconds = |value: f64| (value * MICROSECONDS).round() / MICROSECONDS;
    let mut shares = annotations.chunks(annotations.len().div_ceil(records).max(1));
    let list = |record: usize| {
        let mut list = format!("+{}{ROUND_TEXT}{ROUND_TEXT}\0", seconds(record as f64 * record_s));
        for Annotation { onset_s, duration_s, text } in shares.next().unwrap_or_default() {
            let text: String =
                text.chars().map(|c| if c.is_control() { ' ' } else { c }).take(MOST_TEXT_CHARS).collect();
            list += &format!("+{}", seconds(*onset_s));
            if let Some(duration_s) = duration_s {
                list += &format!("{BEFORE_DURATION}{}", seconds(*duration_s));
            }
            list += &format!("{ROUND_TEXT}{text}{ROUND_TEXT}\0");
        }
        list.into_bytes()
    };
    (0..records).map(list).collect()
}
