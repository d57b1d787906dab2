//! A change between two figures, and the threshold that it is judged against.

use serde::Serialize;

use super::day_to_day::{ClinicLimit, Procedure};
use super::trend::TrendPoint;
use super::{Caution, Figure};
use crate::measure::{Better, Measure};
use crate::session::Instrument;
use crate::signal::NEWTONS_PER_KGF;

/// A change of grip is important from this share of the earlier one, so that a weak hand is held to a smaller change.
pub(crate) const IMPORTANT_SHARE: f64 = 0.2;
pub(crate) const LEAST_IMPORTANT_N: f64 = 2.0 * NEWTONS_PER_KGF;
/// A change of exactly the threshold must not be put on either side of it by a rounding in the units.
pub(super) const ROUNDING: f64 = 1e-9;

/// Where a threshold comes from. The first that applies is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Basis {
    /// The therapist set it for this patient.
    Patient,
    /// The day-to-day variation of this clinic's unaffected hands.
    Clinic,
    /// The rule for an important change of grip, or the size that a measure's definition gives.
    Important,
    /// A study's retest limits.
    Published,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Judged {
    Beyond,
    Below,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Threshold {
    /// In the figure's unit.
    pub size: f64,
    pub basis: Basis,
}

/// What a clinic judges changes by.
#[derive(Clone, Debug, Default)]
pub(crate) struct Thresholds {
    /// A change of grip is important from this size, however strong the hand.
    pub most_important_n: f64,
    pub clinic: Vec<(Procedure, ClinicLimit)>,
}

impl Thresholds {
    /// `None` if either is only a bound, or is not calibrated, or if their holds differ in length.
    pub(crate) fn judge(&self, then: &TrendPoint<'_>, now: &TrendPoint<'_>) -> Option<Change> {
        if !now.is_comparable_with(then) {
            return None;
        }
        let is_alike = now.test == then.test && now.mismatches(then).is_empty();
        Some(Change {
            then: then.figure.clone(),
            now: now.figure.clone(),
            threshold: if is_alike { self.threshold(then, now) } else { None },
            cautions: now.joint_cautions(then),
        })
    }

    fn threshold(&self, then: &TrendPoint<'_>, now: &TrendPoint<'_>) -> Option<Threshold> {
        let measure = now.figure.measure;
        if let Some(&size) = now.record.patient_details.thresholds.get(measure.key()) {
            return Some(Threshold { size, basis: Basis::Patient });
        }
        if let Some(limit) = self.clinic_limit(then, now) {
            return Some(Threshold { size: limit.size, basis: Basis::Clinic });
        }
        if measure == Measure::PeakForce {
            let size =
                (IMPORTANT_SHARE * then.figure.value).max(LEAST_IMPORTANT_N).min(self.most_important_n);
            return Some(Threshold { size, basis: Basis::Important });
        }
        let Some(limits) = &measure.definition().retest_limits else {
            let size = measure.definition().important_change.as_ref()?.size;
            return Some(Threshold { size, basis: Basis::Important });
        };
        if limits.need_one_tester && then.record.session.operator != now.record.session.operator {
            return None;
        }
        let size = if now.figure.value < then.figure.value { limits.fall } else { limits.rise };
        Some(Threshold { size, basis: Basis::Published })
    }

    fn clinic_limit(&self, then: &TrendPoint<'_>, now: &TrendPoint<'_>) -> Option<&ClinicLimit> {
        let procedure = Procedure::of(now);
        if now.record.instrument() == Instrument::Simulator || Procedure::of(then) != procedure {
            return None;
        }
        self.clinic.iter().find(|(known, _)| *known == procedure).map(|(_, limit)| limit)
    }
}

#[derive(Clone)]
pub(crate) struct Change {
    pub then: Figure,
    pub now: Figure,
    pub threshold: Option<Threshold>,
    pub cautions: Vec<Caution>,
}

impl Change {
    /// In the figure's unit.
    pub(crate) fn value(&self) -> f64 {
        self.now.value - self.then.value
    }

    /// As a share of the earlier value, if that was above zero.
    pub(crate) fn pct(&self) -> Option<f64> {
        if self.then.value > 0.0 { Some(100.0 * self.value() / self.then.value) } else { None }
    }

    /// `None` if nothing changed, or if neither way is better.
    pub(crate) fn is_better(&self) -> Option<bool> {
        let better = self.now.measure.definition().better?;
        if self.value().abs() < ROUNDING {
            None
        } else {
            Some((self.value() > 0.0) == (better == Better::Higher))
        }
    }

    /// By its measure's own figure, whichever threshold it is judged by.
    pub(crate) fn is_important(&self) -> bool {
        let important = self.now.measure.definition().important_change.as_ref();
        important.is_some_and(|important| self.value().abs() - important.size > -ROUNDING)
    }

    pub(crate) fn judged(&self) -> Judged {
        let Some(Threshold { size, basis }) = self.threshold else { return Judged::Unknown };
        let excess = self.value().abs() - size;
        let is_detectable =
            self.now.measure.definition().retest_limits.as_ref().is_some_and(|limits| limits.are_detectable);
        let is_beyond = match basis {
            Basis::Patient | Basis::Important => excess > -ROUNDING,
            Basis::Published if is_detectable => excess > -ROUNDING,
            // A limit of error is itself still error.
            Basis::Clinic | Basis::Published => excess > ROUNDING,
        };
        if is_beyond { Judged::Beyond } else { Judged::Below }
    }
}
