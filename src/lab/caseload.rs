//! Every patient at a glance: who is in care, who is due, and how they stand.

use std::cmp::Reverse;

use chrono::NaiveDate;
use strum::{Display, EnumIter, EnumString};

use super::digests::Digests;
use crate::error::Result;
use crate::store::{self, PatientId, Store, fold};
use crate::summary::day_to_day::RETEST_VERSION;
use crate::summary::standing::{SideRatio, Standing};

/// A review counts as due from this many days before it.
const DUE_WITHIN_DAYS: i64 = 7;

pub(crate) type CaseloadRow = store::CaseloadRow<Standing>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum CaseloadFilter {
    #[default]
    InCare,
    Due,
    Unfinished,
    Discharged,
    /// The archived too.
    Everyone,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum CaseloadOrder {
    /// The most overdue first.
    #[default]
    Review,
    /// The latest first.
    LastSeen,
    /// The weakest first.
    Ratio,
    Code,
    Name,
    Diagnosis,
}

impl CaseloadRow {
    /// The review that is still to be held. A visit on its day or later has held it.
    pub(crate) fn review_to_come(&self) -> Option<NaiveDate> {
        let is_in_care = self.episode.discharged.is_none() && !self.is_archived;
        self.episode.review.filter(|&review| is_in_care && self.last_seen < Some(review))
    }

    pub(crate) fn is_overdue(&self, today: NaiveDate) -> bool {
        self.review_to_come().is_some_and(|review| review < today)
    }

    pub(crate) fn is_unfinished(&self) -> bool {
        self.standing.as_ref().is_some_and(|standing| standing.is_unfinished)
    }

    pub(crate) fn ratio(&self) -> Option<&SideRatio> {
        self.standing.as_ref()?.ratio.as_ref()
    }

    fn passes(&self, filter: CaseloadFilter, today: NaiveDate) -> bool {
        match filter {
            CaseloadFilter::Everyone => true,
            _ if self.is_archived => false,
            CaseloadFilter::InCare => self.episode.discharged.is_none(),
            CaseloadFilter::Due => {
                self.review_to_come().is_some_and(|review| (review - today).num_days() <= DUE_WITHIN_DAYS)
            }
            CaseloadFilter::Unfinished => self.is_unfinished(),
            CaseloadFilter::Discharged => self.episode.discharged.is_some(),
        }
    }
}

/// How a row answers a search, best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    WholeCode,
    CodeOrName,
    Diagnosis,
}

pub(crate) struct Caseload {
    /// In order of code.
    pub rows: Vec<CaseloadRow>,
    pub today: NaiveDate,
}

impl Caseload {
    pub(super) fn read(store: &Store) -> Result<Self> {
        let mut rows: Vec<CaseloadRow> = store.caseload(RETEST_VERSION)?;
        for never_seen in rows.iter_mut().filter(|row| row.last_seen.is_none()) {
            never_seen.standing = Some(Standing::default());
        }
        Ok(Self { rows, today: store.clock.today() })
    }

    pub(crate) fn lacks_standings(&self) -> bool {
        self.rows.iter().any(|row| row.standing.is_none())
    }

    pub(super) fn work_out_standings(&mut self, store: &Store, most: usize) -> Result<()> {
        let mut lacking: Vec<&mut CaseloadRow> =
            self.rows.iter_mut().filter(|row| row.standing.is_none()).collect();
        lacking.sort_by_key(|row| Reverse(row.last_seen));
        let patients: Vec<PatientId> = lacking.iter().take(most).map(|row| row.patient).collect();
        let digests = Digests::work_out(store, &patients)?;
        digests.keep(store);
        for (row, digest) in lacking.into_iter().zip(digests.all) {
            row.standing = Some(digest.standing);
        }
        Ok(())
    }

    /// The positions of the rows to list. Each holds every word of `query` in its code, name or diagnosis.
    pub(crate) fn listed(&self, query: &str, filter: CaseloadFilter, order: CaseloadOrder) -> Vec<usize> {
        let mut rows: Vec<(usize, &CaseloadRow)> =
            self.rows.iter().enumerate().filter(|(_, row)| row.passes(filter, self.today)).collect();
        match order {
            CaseloadOrder::Review => {
                rows.sort_by_key(|(_, row)| row.review_to_come().unwrap_or(NaiveDate::MAX))
            }
            CaseloadOrder::LastSeen => rows.sort_by_key(|(_, row)| Reverse(row.last_seen)),
            CaseloadOrder::Ratio => {
                let pct = |row: &CaseloadRow| row.ratio().map_or(f64::INFINITY, |ratio| ratio.pct);
                rows.sort_by(|(_, one), (_, other)| pct(one).total_cmp(&pct(other)));
            }
            CaseloadOrder::Code => {}
            CaseloadOrder::Name => rows.sort_by_cached_key(|(_, row)| (row.name.is_empty(), fold(&row.name))),
            CaseloadOrder::Diagnosis => {
                rows.sort_by_cached_key(|(_, row)| {
                    (row.episode.diagnosis.is_empty(), fold(&row.episode.diagnosis))
                });
            }
        }
        let folded = fold(query);
        let words: Vec<&str> = folded.split_whitespace().collect();
        let mut found: Vec<(Match, usize)> = rows
            .into_iter()
            .filter_map(|(position, row)| Some((how_it_matches(row, query, &words)?, position)))
            .collect();
        found.sort_by(|one, other| one.0.cmp(&other.0));
        found.into_iter().map(|(_, position)| position).collect()
    }
}

fn how_it_matches(row: &CaseloadRow, query: &str, words: &[&str]) -> Option<Match> {
    let mut elsewhere = words.iter().filter(|word| !row.search_text.contains(**word)).peekable();
    if row.code.eq_ignore_ascii_case(query.trim()) {
        return Some(Match::WholeCode);
    }
    if elsewhere.peek().is_none() {
        return Some(Match::CodeOrName);
    }
    let diagnosis = fold(&row.episode.diagnosis);
    if elsewhere.all(|word| diagnosis.contains(word)) { Some(Match::Diagnosis) } else { None }
}
