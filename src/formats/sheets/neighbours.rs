//! What a column of readings means in the light of those beside it: a further trial, a summary, or no trial at all.

use super::cells::{self, Contents};
use super::column::{CELLS_SAMPLED, Column, cells_in, each_by_itself};
use super::grid::Row;
use super::headings::Heading;
use super::meaning::{Meaning, NamedHand, NamedTest, Particulars, Role, WhyUnused};
use super::vocabulary::{Word, has_any, words};
use crate::measure::{ManualTest, Measure, Score};
use crate::signal::stats;

/// Two columns under one heading may be before and after, and a fourth may be a mean or a total.
const UNHEADED_TRIALS: usize = 3;
/// Trials of one hand are seldom further apart, unlike a reading and its pain, or the same one in two units.
const MOST_RATIO_OF_TRIALS: f64 = 1.5;

/// Whether, in most rows, these columns hold numbers that could be trials of one hand.
fn are_like_trials(rows: &[Row], positions: std::ops::Range<usize>) -> bool {
    let are_alike = |row: &Row| {
        let mut values = Vec::new();
        for position in positions.clone() {
            match cells::contents(row.cell(position), false) {
                Ok(Contents::Readings(more, _)) => values.extend(more),
                Ok(_) => {}
                Err(_) => return Some(false),
            }
        }
        let (lowest, highest) = stats::extent(values.iter().copied())?;
        (values.len() > 1).then_some(highest <= MOST_RATIO_OF_TRIALS * lowest)
    };
    let verdicts: Vec<bool> = rows.iter().take(CELLS_SAMPLED).filter_map(are_alike).collect();
    2 * verdicts.iter().filter(|&&are_alike| are_alike).count() >= verdicts.len()
}

/// CSV keeps a merged heading in its first cell only, as in `Right,,,Left,,`. It is spread again if every heading of
/// readings has three columns, and those hold like numbers.
fn spread_merged_headings(columns: &mut [Column], rows: &[Row]) {
    let is_unheaded = |&position: &usize| {
        columns[position].heading.parts.is_empty()
            && columns[position].meaning == Meaning::UNKNOWN
            && cells_in(rows, position).next().is_some()
    };
    let mut groups = Vec::new();
    for (position, column) in columns.iter().enumerate() {
        let Some(said) = column.meaning.readings() else { continue };
        if said.trial.is_some() || said.summary.is_some() {
            return;
        }
        groups.push(position..position + 1 + (position + 1..columns.len()).take_while(is_unheaded).count());
    }
    // After a lone `Right`, the other hand may only have lost its heading.
    let is_plain = groups.len() > 1 || columns.iter().any(|column| column.meaning.role() == Some(Role::Hand));
    if is_plain
        && groups.iter().all(|group| group.len() == UNHEADED_TRIALS && are_like_trials(rows, group.clone()))
    {
        for group in groups {
            let headed = columns[group.start].clone();
            columns[group].fill(headed);
        }
    }
}

/// `Tip II` to `Tip V` are fingers, and `Grip I` to `Grip V` are handle settings. Trials count from 1, and stop short of IV.
fn set_fingers_aside(columns: &mut [Column]) {
    let is_no_trial = |column: &Column| {
        let Some(said) = column.meaning.readings().filter(|said| said.trial.is_some()) else { return false };
        if words(&column.heading.words()).contains(&Word::Trial) {
            return false;
        }
        let series = || {
            columns.iter().filter_map(|other| Some((other, other.meaning.readings()?))).filter(
                |(_, other)| (other.test, other.hand) == (said.test, said.hand) && other.summary.is_none(),
            )
        };
        let is_a_pinch = match said.test {
            Some(NamedTest::Known(test)) => test.is_a_pinch(),
            other => other.is_some(),
        };
        let is_roman = has_any(&column.heading.words(), "i|ii|iii|iv|v");
        ((is_a_pinch || is_roman) && series().all(|(_, other)| other.trial > Some(1)))
            || (is_roman && series().any(|(other, _)| has_any(&other.heading.words(), "iv|v")))
    };
    let fingers: Vec<usize> =
        (0..columns.len()).filter(|&position| is_no_trial(&columns[position])).collect();
    for position in fingers {
        columns[position].meaning = Meaning::Unused(WhyUnused::NoTrial);
    }
}

/// In `Right 1 | 2 | 3` the first heading holds for the trials that follow.
fn continue_trials(columns: &mut [Column]) {
    for position in 1..columns.len() {
        let before = columns[position - 1].meaning.clone();
        let only_numbers = words(&columns[position].heading.words())
            .iter()
            .all(|word| matches!(word, Word::Trial | Word::Number(_) | Word::Unit(_)));
        let Meaning::Readings(own) = &columns[position].meaning else { continue };
        let is_a_later_trial = only_numbers && own.trial.is_some_and(|trial| trial > 1);
        columns[position].meaning = match before {
            Meaning::Readings(before) if is_a_later_trial => Meaning::Readings(own.clone().or(&before)),
            Meaning::Unused(reason @ (WhyUnused::OtherMeasure | WhyUnused::Unknown)) if is_a_later_trial => {
                Meaning::Unused(reason)
            }
            _ => continue,
        };
    }
}

/// A best or a mean is used only where the trials are not given, and it is the test's own score.
fn set_summaries_aside(columns: &mut [Column]) {
    let is_a_summary = |said: &Particulars| said.summary.is_some() && said.trial.is_none();
    let trials: Vec<Particulars> = columns
        .iter()
        .filter_map(|column| column.meaning.readings())
        .filter(|said| !is_a_summary(said))
        .cloned()
        .collect();
    for column in columns {
        let Some(said) = column.meaning.readings().filter(|said| is_a_summary(said)) else { continue };
        let is_of = |trial: &&Particulars| {
            (said.test.is_none() || trial.test.is_none() || trial.test == said.test)
                && (said.hand.is_none() || trial.hand.is_none() || trial.hand == said.hand)
        };
        let score = match said.test {
            Some(NamedTest::Known(ManualTest { manual_entry, .. })) => manual_entry.score,
            Some(NamedTest::Pinch) => Score::Mean,
            None => Score::Best,
        };
        let is_the_score = said.summary == Some(score);
        if is_the_score && !trials.iter().any(|trial| is_of(&trial)) {
            continue;
        }
        let its_trial = trials.iter().filter(is_of).find(|trial| {
            is_the_score && (trial.test, trial.hand, &trial.date) == (said.test, said.hand, &said.date)
        });
        column.stands_in_for = its_trial.map(|trial| Particulars { trial: None, ..said.clone().or(trial) });
        column.meaning = Meaning::Unused(WhyUnused::Derived);
    }
}

/// A `Result` after numbered trials is no further trial, and nor is the same reading in another unit.
fn set_repetitions_aside(columns: &mut [Column]) {
    let grip = ManualTest::of(Measure::PeakForce).map(NamedTest::Known);
    for position in 0..columns.len() {
        let Some(said) = columns[position].meaning.readings() else { continue };
        let is_alike = |earlier: &&Particulars| {
            (said.test.is_none() || said.test == earlier.test.or(grip))
                && (said.hand.is_none() || said.hand == earlier.hand)
                && (&said.date, &said.handle, &said.condition)
                    == (&earlier.date, &earlier.handle, &earlier.condition)
        };
        let is_in_another_unit = |earlier: &&Particulars| {
            earlier.unit.zip(said.unit).is_some_and(|(one, other)| one != other)
                && (said.trial, said.hand) == (earlier.trial, earlier.hand)
        };
        let its_block =
            columns[..position].iter().rev().take_while(|earlier| earlier.meaning.role().is_none());
        let mut alike = its_block.filter_map(|earlier| earlier.meaning.readings()).filter(is_alike);
        if let Some(earlier) = alike.clone().find(is_in_another_unit) {
            columns[position].stands_in_for = Some(said.clone().or(earlier));
            columns[position].meaning = Meaning::Unused(WhyUnused::OtherUnit);
        } else if said.trial.is_none() && alike.any(|earlier| earlier.trial == Some(1)) {
            columns[position].meaning = Meaning::Unused(WhyUnused::Derived);
        }
    }
}

/// A table's columns, with their meanings.
pub(super) fn columns(headings: &[Heading], rows: &[Row]) -> Vec<Column> {
    let mut columns = each_by_itself(headings, rows);
    spread_merged_headings(&mut columns, rows);
    continue_trials(&mut columns);
    set_fingers_aside(&mut columns);
    set_summaries_aside(&mut columns);
    set_repetitions_aside(&mut columns);
    let mut readings = columns.iter().filter_map(|column| column.meaning.readings()).peekable();
    // Such a column may then be of handedness.
    if readings.peek().is_some() && readings.all(|said| matches!(said.hand, Some(NamedHand::Plain(_)))) {
        for column in columns.iter_mut().filter(|column| column.meaning == Meaning::Role(Role::Hand)) {
            column.meaning = Meaning::Unused(WhyUnused::HandsAreNamed);
        }
    }
    columns
}
