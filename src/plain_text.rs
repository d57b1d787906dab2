//! Text that is safe to show, and the small chores of writing sentences.

/// Text as it may be sent to a terminal: a control character shows as a mark and does nothing.
pub(crate) fn printable(text: &str) -> String {
    text.chars().map(|c| if acts_on_a_terminal(c) && c != '\n' { '\u{FFFD}' } else { c }).collect()
}

/// A control character, or one that reorders the text round it.
pub(crate) fn acts_on_a_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A message, such as an error's, as a sentence of its own.
pub(crate) fn as_sentence(message: impl ToString) -> String {
    format!("{}.", capitalised(message.to_string().trim_end().trim_end_matches('.')))
}

/// `1 session`, `2 sessions`.
pub(crate) fn count_of(count: usize, noun: &str) -> String {
    if count == 1 { format!("1 {noun}") } else { format!("{count} {noun}s") }
}

/// A value's text, or nothing.
pub(crate) fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// A value's text, or a dash for a table's cell.
pub(crate) fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

/// The items in their order, each once.
pub(crate) fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

pub(crate) fn means_a_full_disk(error: &std::io::Error) -> bool {
    matches!(error.kind(), std::io::ErrorKind::StorageFull | std::io::ErrorKind::QuotaExceeded)
}

/// Why a file could not be written, and what to do.
pub(crate) fn why_not_written(cause: &std::io::Error) -> String {
    if means_a_full_disk(cause) {
        "the disk is full. Free some space, then try again".into()
    } else {
        format!("{cause}. Check the folder and its permissions")
    }
}

/// A name as it stands inside a sentence. An abbreviation keeps its capitals.
pub(crate) fn in_a_sentence(name: &str) -> String {
    let mut letters = name.chars();
    let has_inner_capitals =
        letters.clone().skip(1).take_while(|&letter| letter != ' ').any(char::is_uppercase);
    match (letters.next(), letters.clone().next()) {
        (Some(first), Some(second)) if second.is_lowercase() && !has_inner_capitals => {
            first.to_lowercase().chain(letters).collect()
        }
        _ => name.into(),
    }
}
