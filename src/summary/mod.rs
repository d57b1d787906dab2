//! One summary of a session: which trials count, its figures, what is missing and why, and what to beware of.
//!
//! Lists, screens, reports and exports only display a [`Summary`], so they cannot disagree. Start at
//! [`Summary::of`].

mod course;
pub(crate) mod error;
mod figure;
pub(crate) mod glossary;
mod hand;
mod holds;
mod rotation;
mod sheet;
mod trials;

use serde::Serialize;

pub(crate) use figure::{Bound, Caution, Figure, FigureUnit, Missing, caution_text};
pub(crate) use glossary::Measure;
pub(crate) use trials::{Counted, counted, counts, lead_hold, replacement};

use self::sheet::Sheet;
use crate::analysis::norms::{Norm, Rank};
use crate::analysis::quality::{self, Effect, SignalCheck};
use crate::analysis::{Direction, METHOD_VERSION, Task, Verdict};
use crate::protocol::Hand;
use crate::session::SessionRecord;
use crate::signal::{Unit, channel_title};
use crate::store::PatientDetails;

pub(crate) const HANDS: [Option<Hand>; 3] = [Some(Hand::Right), Some(Hand::Left), None];

#[derive(Clone, Debug, Default)]
pub(crate) struct Summary {
    pub figures: Vec<Figure>,
    pub missing: Vec<Missing>,
    /// Where the best maximal grip stands for the patient's age and sex.
    pub standing: Option<Standing>,
    pub fatigue: Option<SessionVerdict>,
    /// Pain, stops, skipped and excluded trials, in sentences.
    pub course: Vec<String>,
    /// The signals' faults and other warnings, each told once, in sentences.
    pub warnings: Vec<String>,
    /// The cautions and withheld signals, in a few words each.
    pub flags: Vec<String>,
    pub highest_pain: Option<f64>,
    /// Its results were stored by an earlier method, and have not been recomputed.
    pub is_from_earlier_method: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Standing {
    pub rank: Rank,
    /// The norm's 20th and 80th percentiles.
    pub band_n: [f64; 2],
    pub cautions: Vec<Caution>,
}

/// The verdict of the lead hold, and how the others went.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct SessionVerdict {
    pub verdict: Verdict,
    pub reason: String,
    pub cautions: Vec<Caution>,
    pub hand: Option<Hand>,
    #[serde(skip)]
    pub title: String,
    /// `holds`, or `sets` of squeezes.
    #[serde(skip)]
    pub noun: &'static str,
    pub holds: usize,
    pub fatigued: usize,
    pub inconclusive: usize,
}

impl Summary {
    pub(crate) fn of(record: &SessionRecord) -> Self {
        let mut summary = Self {
            fatigue: verdict(record),
            course: course::sentences(record),
            warnings: warnings(record),
            highest_pain: record.trials.iter().filter_map(|own| own.trial.ratings.pain).reduce(f64::max),
            is_from_earlier_method: is_from_earlier_method(record),
            ..Self::default()
        };
        for hand in HANDS {
            for direction in [None, Some(Direction::Supination), Some(Direction::Pronation)] {
                let sheet = Sheet::filled(record, hand, direction);
                summary.figures.extend(sheet.figures);
                summary.missing.extend(sheet.missing);
            }
        }
        summary.compare_hands();
        summary.compare_with_norm(record);
        summary.flags = summary.short_flags(record);
        summary
    }

    pub(crate) fn get(&self, measure: Measure, hand: Option<Hand>) -> Option<&Figure> {
        self.figures
            .iter()
            .find(|figure| figure.measure == measure && figure.hand == hand && figure.direction.is_none())
    }

    /// This session's figure that can be set beside another's.
    pub(crate) fn like(&self, other: &Figure) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.measures_the_same(other) && figure.hand == other.hand)
    }

    pub(crate) fn all(&self, measure: Measure) -> impl Iterator<Item = &Figure> {
        self.figures.iter().filter(move |figure| figure.measure == measure)
    }

    /// Whether its peak force is a grip strength: calibrated, and from a test that asked for a maximum.
    pub(crate) fn has_grip_strength(&self) -> bool {
        self.best_grip().is_some()
    }

    fn best_grip(&self) -> Option<&Figure> {
        let is_strength =
            |peak: &&Figure| peak.is_maximal_grip && peak.unit == FigureUnit::Force(Unit::Newton);
        self.all(Measure::PeakForce).filter(is_strength).max_by(|a, b| a.value.total_cmp(&b.value))
    }

    fn lacks_a_peak(&self) -> bool {
        self.missing.iter().any(|missing| missing.measure == Measure::PeakForce)
    }

    fn compare_hands(&mut self) {
        let measure = Measure::LeftRightRatio;
        match [Hand::Left, Hand::Right].map(|hand| self.get(Measure::PeakForce, Some(hand))) {
            [Some(left), Some(right)] => {
                let ratio = Figure::new(measure, None, 100.0 * left.value / right.value, FigureUnit::Percent);
                self.figures.push(
                    ratio.with_cautions([left, right].into_iter().flat_map(|peak| peak.cautions.clone())),
                );
            }
            [Some(_), None] | [None, Some(_)] if self.lacks_a_peak() => {
                self.missing.push(Missing {
                    measure,
                    hand: None,
                    direction: None,
                    reason: "one hand has no peak force".into(),
                });
            }
            _ => {}
        }
    }

    fn compare_with_norm(&mut self, record: &SessionRecord) {
        let measure = Measure::Percentile;
        let Some(best) = self.best_grip().cloned() else {
            let had_grips = record.trials.iter().any(|own| own.trial.task == Task::Mvc);
            if had_grips && self.all(Measure::PeakForce).any(|peak| !peak.is_maximal_grip) {
                let reason = "the norms are for brief maximal grips, and none counts".into();
                self.missing.push(Missing { measure, hand: None, direction: None, reason });
            }
            return;
        };
        let missing =
            |reason: &str| Missing { measure, hand: best.hand, direction: None, reason: reason.into() };
        if self.lacks_a_peak() {
            return self
                .missing
                .push(missing("the norms are for the better hand, and one hand has no peak force"));
        }
        let Some(norm) = norm(&record.patient_details, record.session.started_at.date_naive()) else {
            return self
                .missing
                .push(missing("the norms need a birth date, an age of 5 or more, and female or male"));
        };
        let rank = norm.rank(best.value);
        let (comparator, percentile) = match rank {
            Rank::Below(percentile) => (Some(Bound::Under), percentile),
            Rank::At(percentile) => (None, percentile),
            Rank::Above(percentile) => (Some(Bound::Over), percentile),
        };
        let figure =
            Figure { comparator, ..Figure::new(measure, best.hand, percentile, FigureUnit::Percentile) };
        self.figures.push(figure.with_cautions(best.cautions.clone()));
        self.standing = Some(Standing { rank, band_n: norm.band_n(), cautions: best.cautions });
    }

    fn short_flags(&self, record: &SessionRecord) -> Vec<String> {
        let findings = tests(record).flat_map(|(_, result)| &result.quality);
        let withheld = findings.filter(|finding| finding.effect == Effect::Withheld).map(Caution::of);
        let of_figures = self.figures.iter().flat_map(|figure| figure.cautions.clone());
        let of_verdict = self.fatigue.iter().flat_map(|fatigue| fatigue.cautions.clone());
        let earlier = self.is_from_earlier_method.then_some(Caution::EarlierMethod);
        figure::distinct(
            withheld.chain(of_figures).chain(of_verdict).chain(earlier).map(|caution| caution.to_string()),
        )
    }
}

fn norm(patient: &PatientDetails, on: chrono::NaiveDate) -> Option<Norm> {
    Norm::of(&patient.sex?.to_string(), on.years_since(patient.born?)?)
}

pub(crate) fn is_from_earlier_method(record: &SessionRecord) -> bool {
    let results = record.trials.iter().filter_map(|own| own.result.as_ref());
    results.into_iter().any(|result| result.method_version < METHOD_VERSION)
}

/// The counted trials other than signal checks.
fn tests(record: &SessionRecord) -> impl Iterator<Item = Counted<'_>> {
    counted(record).filter(|(trial, _)| !matches!(trial.task, Task::SignalCheck { .. }))
}

pub(crate) fn last_signal_check(record: &SessionRecord) -> Option<&SignalCheck> {
    counted(record).filter_map(|(_, result)| result.signal_check.as_ref()).last()
}

fn verdict(record: &SessionRecord) -> Option<SessionVerdict> {
    let lead @ (trial, result) = lead_hold(counted(record))?;
    let holds = || counted(record).filter(|(trial, _)| trial.task.tests_fatigue());
    let count = |verdict| holds().filter(|(_, result)| result.fatigue.verdict == verdict).count();
    Some(SessionVerdict {
        verdict: result.fatigue.verdict,
        reason: result.fatigue.reason.clone(),
        cautions: trials::verdict_cautions(record, lead),
        hand: trial.hand,
        title: trial.title.clone(),
        noun: if trial.task == Task::Repeated { "sets" } else { "holds" },
        holds: holds().count(),
        fatigued: count(Verdict::Fatigued),
        inconclusive: count(Verdict::Inconclusive),
    })
}

fn warnings(record: &SessionRecord) -> Vec<String> {
    let names_trials = record.trials.len() > 1;
    let findings: Vec<_> = tests(record)
        .flat_map(|(trial, result)| {
            result.quality.iter().map(|finding| (names_trials.then_some(trial.number), finding))
        })
        .collect();
    let mut warnings = quality::sentences(findings.iter().copied());
    // A fault of the check that the tests showed too has been told already.
    if let Some(check) = last_signal_check(record) {
        let mut untold = Vec::new();
        for channel in &check.channels {
            for fault in &channel.faults {
                let is_told = findings
                    .iter()
                    .any(|(_, finding)| finding.channel == channel.name && finding.fault == fault.fault());
                if !is_told {
                    untold.push(format!("{}: {fault}", channel_title(&channel.name)));
                }
            }
        }
        if !untold.is_empty() {
            warnings.push(format!("The test went on after a failed signal check ({}).", untold.join("; ")));
        }
    }
    warnings.extend(tests(record).flat_map(|(_, result)| result.other_warnings()));
    if is_from_earlier_method(record) {
        warnings.push(
            "These results are from an earlier method, which did not check the signals for faults. \
             `ergograph session recompute --all` brings them up to date."
                .into(),
        );
    }
    figure::distinct(warnings)
}

#[cfg(test)]
mod tests;
