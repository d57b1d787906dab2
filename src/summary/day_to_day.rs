//! How far a measure moves from visit to visit when nothing has changed, learned from a clinic's unaffected hands.

use serde::{Deserialize, Serialize};

use super::trend::{self, TrendPoint};
use super::{FigureUnit, SummarisedSession};
use crate::measure::Measure;
use crate::session::{Instrument, SessionRecord, TestKey};
use crate::signal::stats;
use crate::store::Side;

/// Raise it when the same records would give other changes or another standing, so that those which are kept are worked out again.
pub(crate) const RETEST_VERSION: u32 = 2;
pub(crate) const FEWEST_PAIRS: usize = 20;
pub(crate) const FEWEST_PATIENTS: usize = 10;
/// Over a longer time, a hand really changes.
const MOST_DAYS_BETWEEN: i64 = 365;
/// The spread is first judged by this quantile of the changes' sizes, which a fifth of wild ones cannot carry off.
const ROBUST_QUANTILE: f64 = 0.8;
/// That quantile of a normal variable's size, in standard deviations.
const ROBUST_QUANTILE_IN_SD: f64 = 1.2816;
/// A change of more standard deviations than this is a slip or an injury.
const WILD_SD: f64 = 3.5;

/// One measure, by one test, on one kind of instrument.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Procedure<M = Measure> {
    /// It is read back as its key, since it may be one of the clinic's own.
    pub measure: M,
    /// Its muscle and its direction, where it has them.
    pub qualifiers: Vec<String>,
    pub test: TestKey,
    pub is_on_a_dial: bool,
}

impl Procedure {
    pub(crate) fn of(point: &TrendPoint<'_>) -> Self {
        Self {
            measure: point.figure.measure,
            qualifiers: point.figure.qualifiers(),
            test: point.record.test(),
            is_on_a_dial: point.record.instrument() == Instrument::Dial,
        }
    }

    /// The least change that its instrument can show.
    fn step(&self) -> f64 {
        match self.measure.manual_entry() {
            Some(typed) if self.is_on_a_dial && typed.step > 0.0 => typed.step,
            _ => FigureUnit::of_followed(self.measure).step(),
        }
    }
}

/// The changes in a patient's unaffected hand from each visit to the next like it in one episode. `history` is oldest first.
pub(crate) fn retests(history: &[SessionRecord]) -> Vec<(Procedure, Vec<f64>)> {
    let of_a_person = history.iter().filter(|record| !record.session.simulated);
    let mut all: Vec<(Procedure, Vec<f64>)> = Vec::new();
    for trend in trend::trends(&of_a_person.map(SummarisedSession::of).collect::<Vec<_>>()) {
        let is_of_the_unaffected = |point: &&TrendPoint<'_>| {
            let affected = point.record.patient_details.affected.and_then(Side::hand);
            affected.is_some_and(|affected| point.figure.hand == Some(affected.other()))
        };
        let points: Vec<_> = trend
            .points
            .iter()
            .filter(is_of_the_unaffected)
            .map(|point| (point, Procedure::of(point)))
            .collect();
        for (position, (now, procedure)) in points.iter().enumerate() {
            let earlier = points[..position].iter().rfind(|(then, its_procedure)| {
                its_procedure == procedure
                    && then.record.episode.number == now.record.episode.number
                    && now.mismatches(then).is_empty()
                    && now.is_comparable_with(then)
            });
            let Some((then, _)) =
                earlier.filter(|(then, _)| (now.day - then.day).num_days() <= MOST_DAYS_BETWEEN)
            else {
                continue;
            };
            let change = now.figure.value - then.figure.value;
            match all.iter_mut().find(|(known, _)| known == procedure) {
                Some((_, changes)) => changes.push(change),
                None => all.push((procedure.clone(), vec![change])),
            }
        }
    }
    all
}

/// The change that 95 % of a clinic's unaffected hands stay within.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClinicLimit {
    /// In the measure's unit.
    pub size: f64,
    /// How many pairs were left out as wild.
    pub wild_pairs: usize,
}

impl ClinicLimit {
    /// From each patient's changes. `None` if there are too few.
    ///
    /// They are taken about zero and not about their mean, since a gain from practice is no recovery either.
    pub(crate) fn of(procedure: &Procedure, by_patient: &[Vec<f64>]) -> Option<Self> {
        let mut sizes: Vec<f64> = by_patient.iter().flatten().map(|change| change.abs()).collect();
        let pairs = sizes.len();
        if pairs < FEWEST_PAIRS || by_patient.len() < FEWEST_PATIENTS {
            return None;
        }
        let rough_sd = stats::quantile(sizes.iter().copied(), ROBUST_QUANTILE)? / ROBUST_QUANTILE_IN_SD;
        let wild_size = WILD_SD * rough_sd.max(procedure.step());
        sizes.retain(|&size| size <= wild_size);
        // Student's t widens it for how few they are.
        let size = stats::student_t_975(sizes.len()) * stats::mean_square(&sizes)?.sqrt();
        Some(Self { size: size.max(procedure.step()), wild_pairs: pairs - sizes.len() })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::{assert_close, noise};

    fn limit(is_on_a_dial: bool, changes: &[f64], pairs_a_patient: usize) -> Option<ClinicLimit> {
        let test = serde_json::from_value(json!({ "protocol": "grip", "is_of_movements": false })).unwrap();
        let procedure = Procedure { measure: Measure::PeakForce, qualifiers: Vec::new(), test, is_on_a_dial };
        ClinicLimit::of(&procedure, &changes.chunks(pairs_a_patient).map(Vec::from).collect::<Vec<_>>())
    }

    #[test]
    fn it_needs_20_pairs_from_10_patients_and_is_then_students_limit() {
        let changes = [30.0, -30.0].repeat(15);
        assert_eq!([limit(true, &changes[..19], 1), limit(true, &changes[..27], 3)], [None, None]);
        // t(20) is 2.086.
        assert_close(&[limit(true, &changes[..20], 2).unwrap().size], &[62.58], 1e-3);
    }

    #[test]
    fn a_few_wild_pairs_do_not_move_it_and_it_is_never_under_the_dials_step() {
        let changes = [[30.0, -30.0].repeat(10), vec![400.0, -250.0, 900.0]].concat();
        let found = limit(true, &changes, 1).unwrap();
        assert_close(&[found.size, found.wild_pairs as f64], &[62.58, 3.0], 1e-3);
        assert_eq!(
            [true, false].map(|on_a_dial| limit(on_a_dial, &[0.0; 20], 1).unwrap().size),
            [9.807, 1.0]
        );
    }

    #[test]
    fn one_new_pair_in_twenty_is_beyond_it_even_with_the_fewest_pairs() {
        let changes: Vec<f64> = noise(3, 21 * 4000).iter().map(|draw| 20.0 * draw).collect();
        let is_beyond = |clinic: &&[f64]| clinic[20].abs() > limit(false, &clinic[..20], 1).unwrap().size;
        let share = changes.chunks(21).filter(is_beyond).count() as f64 / 4000.0;
        assert!((0.04..0.06).contains(&share), "{share}");
    }
}
