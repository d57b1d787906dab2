//! Which rows of a sheet are a table's headings, and what stands over each column.

use super::cells::{is_a_date, is_a_value};
use super::grid::Row;
use super::meaning::{Meaning, Particulars, Role, WhyUnused};
use super::title::{label, labels_a_date_or_a_side};
use super::vocabulary::{Word, tokens, words};

const MOST_HEADING_ROWS: usize = 4;

/// What stands over one column, from the top down.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Heading {
    pub parts: Vec<String>,
}

impl Heading {
    pub(crate) fn text(&self) -> String {
        self.parts.join(" ")
    }

    /// In any case or spacing. Its lowest part will do.
    pub(super) fn is_called(&self, name: &str) -> bool {
        let same = |text: &str| {
            text.eq_ignore_ascii_case(name) || (!tokens(name).is_empty() && tokens(text) == tokens(name))
        };
        same(&self.text()) || self.parts.last().is_some_and(|lowest| same(lowest))
    }

    pub(super) fn date(&self) -> Option<&String> {
        self.parts.iter().find(|part| is_a_date(part))
    }

    /// All but its date.
    pub(super) fn words(&self) -> String {
        self.parts.iter().filter(|part| !is_a_date(part)).cloned().collect::<Vec<_>>().join(" ")
    }
}

/// `Patient 1` is someone, but `Date 1` is a heading.
pub(super) fn role_of(cell: &str) -> Option<Role> {
    let role = Meaning::of(cell).role()?;
    if role == Role::Date || !cell.contains(char::is_numeric) { Some(role) } else { None }
}

/// It holds no readings. Its only numbers, if any, count trials from 1.
fn is_all_words(row: &Row) -> bool {
    let mut last_trial = 0;
    for cell in row.cells.iter().filter(|cell| cell.contains(char::is_numeric) || is_a_value(cell)) {
        match cell.parse::<u32>() {
            Ok(trial) if trial == 1 || (trial > 0 && (last_trial..=last_trial + 1).contains(&trial)) => {
                last_trial = trial
            }
            _ if is_a_value(cell) => return false,
            _ => last_trial = Meaning::of(cell).readings().and_then(|said| said.trial).unwrap_or(last_trial),
        }
    }
    true
}

pub(super) fn names_a_role(row: &Row) -> bool {
    is_all_words(row) && row.filled().len() > 1 && row.cells.iter().any(|cell| role_of(cell).is_some())
}

/// Labels and their values take turns, as in `Name | Ng | Born | 1960-04-03`.
pub(super) fn states_facts(row: &Row) -> bool {
    let cells: Vec<&str> = row.filled().into_iter().map(|(_, cell)| cell).collect();
    let is_a_fact = |pair: &[&str]| match (label(pair[0]), pair.get(1)) {
        (None, _) | (_, None) => false,
        (Some(Meaning::Role(Role::Hand | Role::AffectedSide | Role::DominantHand)), Some(value)) => {
            matches!(words(value)[..], [Word::Side(_)])
        }
        (Some(_), Some(value)) => {
            is_a_date(value) || is_a_value(value) || Meaning::of(value) == Meaning::UNKNOWN
        }
    };
    let Some((first, others)) = cells.split_first() else { return true };
    // In `Patient: P2 | Right | Left` the label is only a corner.
    let heads_groups = || {
        others.iter().all(|cell| Meaning::of(cell).readings().is_some())
            && Particulars::of(&words(&others.join(" "))).is_err()
    };
    (first.split_once(':').is_some_and(|(name, _)| label(name).is_some()) && !heads_groups())
        || cells.chunks(2).all(is_a_fact)
}

/// Whether one row groups the headings of the next, and is no title.
fn stands_over(upper: &Row, lower: &Row) -> bool {
    if !is_all_words(lower) || states_facts(upper) || labels_a_date_or_a_side(upper) {
        return false;
    }
    let filled = upper.filled();
    let opens_a_section = matches!(lower.filled()[..], [(0, cell)] if role_of(cell).is_none());
    if opens_a_section && filled.iter().any(|(_, cell)| is_a_date(cell)) {
        return false;
    }
    let roles: Vec<usize> =
        filled.iter().filter(|(_, cell)| role_of(cell).is_some()).map(|&(position, _)| position).collect();
    if !roles.is_empty() {
        let is_a_hint = |cell: &str| {
            !cell.contains(char::is_numeric) && words(cell).iter().all(|word| matches!(word, Word::Order(_)))
        };
        return roles.iter().all(|&position| {
            lower.cell(position) == upper.cell(position) || is_a_hint(lower.cell(position))
        });
    }

    let groups = |cell: &str| {
        is_a_date(cell)
            || !matches!(Meaning::of(cell), Meaning::Unused(WhyUnused::Unknown | WhyUnused::Remarks))
    };
    let below = lower.filled();
    let repeats = below
        .iter()
        .enumerate()
        .any(|(index, (_, cell))| below[..index].iter().any(|(_, earlier)| earlier == cell));
    repeats || filled.iter().any(|(_, cell)| groups(cell))
}

/// How many of the first rows are headings, if any are.
pub(super) fn height(rows: &[Row]) -> Option<usize> {
    let first = rows.first().filter(|first| is_all_words(first))?;
    let mut height = 1;
    let is_a_lone_first_cell = matches!(first.filled()[..], [(0, _)]);
    // A last row is no heading, whatever it looks like.
    while !is_a_lone_first_cell
        && height < MOST_HEADING_ROWS
        && height + 1 < rows.len()
        && stands_over(&rows[height - 1], &rows[height])
    {
        height += 1;
    }
    let is_over_other_headings =
        rows.get(height).is_some_and(|next| names_a_role(next) && !states_facts(next));
    let is_a_title = height == 1
        && first.filled().len() == 1
        && rows.get(1).is_none_or(|next| next.filled().len() > 1 || is_all_words(next));
    if is_over_other_headings || is_a_title { None } else { Some(height) }
}

/// A heading over a group holds until the next one, or until a column that belongs to no group.
pub(super) fn of(rows: &[Row]) -> Vec<Heading> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let mut groups: Vec<&str> = vec![""; rows.len()];
    let mut headings = Vec::new();
    for position in 0..width {
        let own: Vec<&str> = rows.iter().map(|row| row.cell(position)).collect();
        let Some(lowest) = own.iter().rposition(|cell| !cell.is_empty()) else {
            headings.push(Heading::default());
            continue;
        };
        if let Some(highest) = own.iter().position(|cell| !cell.is_empty()) {
            groups[highest..].copy_from_slice(&own[highest..]);
        }
        let mut parts: Vec<&str> = match own
            .iter()
            .rfind(|cell| role_of(cell).is_some_and(|role| role != Role::Trial))
        {
            Some(role) => own
                .iter()
                .copied()
                .filter(|cell| cell == role || words(cell).iter().any(|word| matches!(word, Word::Order(_))))
                .collect(),
            None => groups[..=lowest].to_vec(),
        };
        // A column such as the date, with nothing under its heading, groups no other.
        if lowest + 1 < rows.len() && own.iter().any(|cell| role_of(cell).is_some()) {
            groups.fill("");
        }
        parts.retain(|part| !part.is_empty() && (*part == own[lowest] || !names_a_visit(part)));
        parts.dedup();
        headings.push(Heading { parts: parts.into_iter().map(String::from).collect() });
    }
    headings
}

/// `Visit 2` says nothing of the readings under it, which must still get a date.
pub(super) fn names_a_visit(text: &str) -> bool {
    matches!(words(text)[..], [Word::Visit, Word::Number(_)])
}
