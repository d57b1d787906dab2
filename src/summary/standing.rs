//! What the caseload shows of a patient's results.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::change::Thresholds;
use super::progress::HandProgress;
use super::visit::Sides;
use super::{Inability, PatientRecord};
use crate::measure::Better;
use crate::session::PlanProgress;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Standing {
    pub ratio: Option<SideRatio>,
    /// Their last visit on a rig broke off, and nobody has finished it or chosen to leave it.
    pub is_unfinished: bool,
}

/// The affected side as a share of the other, in the current episode.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SideRatio {
    pub pct: f64,
    /// Of the grip if there is one, or else of the first measure that has a ratio.
    pub of: String,
    /// Of the grip under no particular handle or condition.
    pub is_of_grip: bool,
    pub date: NaiveDate,
    pub cautions: Vec<String>,
    pub simulated: bool,
}

impl Standing {
    pub(crate) fn of(record: &PatientRecord) -> Self {
        let last_day = record.history.iter().map(|session| session.session.day()).max();
        let last_on_a_rig = record.history.iter().rfind(|session| session.setup.protocol.is_some());
        let is_unfinished = last_on_a_rig.is_some_and(|last| {
            Some(last.session.day()) == last_day
                && PlanProgress::of(last, &record.history).awaits_a_decision()
        });
        Self { ratio: ratio(record), is_unfinished }
    }
}

fn ratio(record: &PatientRecord) -> Option<SideRatio> {
    let episode = record.current_episode();
    let sides = Sides::of(&record.details_in(&episode));
    if !sides.has_an_unaffected_hand() {
        return None;
    }
    let mut trends = record.trends_in(&episode);
    trends.retain(|trend| trend.test.is_none() && trend.measure.definition().better == Some(Better::Higher));
    let mut all = HandProgress::of_all(&trends, sides, &Thresholds::default());
    for unable in Inability::among(record.sessions_in(&episode)) {
        all.retain(|progress| {
            progress.trend.measure != unable.test.measure
                || progress.latest.figure.hand != unable.hand
                || progress.latest.day >= unable.day
        });
    }
    let with_a_ratio = || all.iter().filter_map(|progress| Some((progress, progress.ratio()?.0)));
    // Under a condition or at another handle, the same measure may have a later value than in its plainest trend.
    let measure = with_a_ratio().next()?.0.trend.measure;
    let of_the_measure = with_a_ratio().filter(|(progress, _)| progress.trend.measure == measure);
    let (progress, ratio) =
        of_the_measure.min_by_key(|(progress, _)| std::cmp::Reverse(progress.latest.day))?;
    Some(SideRatio {
        pct: ratio.pct,
        of: progress.trend.name_among(&trends),
        is_of_grip: progress.trend.is_grip_strength() && progress.trend.tags().is_empty(),
        date: progress.latest.day,
        cautions: ratio.cautions.iter().map(ToString::to_string).collect(),
        simulated: progress.latest.record.session.simulated,
    })
}
