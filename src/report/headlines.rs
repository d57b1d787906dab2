//! A few words on a trial or a session, for a list.

use crate::analysis::quality::Effect;
use crate::analysis::{TrialResult, Verdict};
use crate::measure::Measure;
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::signal::ForceUnit;
use crate::store::{Session, SessionOrigin, Status};
use crate::summary::{self, Caution, Summary};

/// A trial's cautions and withheld signals, in a few words each.
pub(crate) fn flags(result: &TrialResult) -> Vec<String> {
    if result.signal_check.is_some() {
        return Vec::new();
    }
    let grave = result.quality.iter().filter(|finding| finding.effect > Effect::Corrected);
    distinct(grave.map(|finding| Caution::of(finding).to_string()))
}

pub(crate) fn session_title(session: &Session) -> String {
    format!("{} · {} · #{}", session.title, session.day(), session.number)
}

/// A few words on a session, for a list. A mark comes first, so that a narrow list cannot cut it off.
pub(crate) fn session_headline(record: &SessionRecord, summary: &Summary, unit: ForceUnit) -> String {
    if let Some(reason) = record.exclusion() {
        return format!("EXCLUDED, {reason}");
    }
    let mut parts = Vec::new();
    if record.session.status != Status::Complete {
        parts.push(record.session.status.to_string().to_uppercase());
    }
    let strengths = summary.figures.iter().filter(|figure| figure.measure.manual_entry().is_some());
    parts.extend(strengths.map(|figure| figure.without_spread().bare_text(unit)));
    parts.extend(record.why_unmeasured().map(|why| why.to_string()));
    if record.session.origin == SessionOrigin::Typed {
        parts.push("typed".into());
    }
    let first_of =
        |measure| summary.all(measure).next().map(|figure| figure.without_spread().bare_text(unit));
    for (measure, word) in
        [(Measure::PeakTorque, "torque"), (Measure::OnsetDelay, "onset"), (Measure::ForceLost, "lost")]
    {
        let values: Vec<String> =
            summary.all(measure).map(|figure| figure.without_spread().bare_text(unit)).collect();
        if !values.is_empty() {
            parts.push(format!("{word} {}", values.join(" / ")));
        }
    }
    if let Some(fatigue) = &summary.fatigue {
        parts.push(match (fatigue.verdict, first_of(Measure::TimeToFatigue)) {
            (Verdict::Fatigued, Some(time)) => format!("fatigued after {time}"),
            (verdict, _) => verdict.to_string(),
        });
    }
    if let Some(index) = first_of(Measure::DynamicFatigueIndex) {
        parts.push(format!("dynamic fatigue index {index}"));
    }
    let is_rotation = summary.all(Measure::OnsetDelay).next().is_some();
    let movements = summary::counted(record).filter(|(_, result)| result.movement.is_some() && !is_rotation);
    parts.extend(movements.map(|(trial, result)| trial.task.headline(result, unit)));
    parts.extend(summary.highest_pain.filter(|&pain| pain > 0.0).map(|pain| format!("pain {pain}/10")));
    parts.extend(summary.flags.iter().map(ToString::to_string));
    let mark = if summary.flags.is_empty() { "" } else { "(!) " };
    format!("{mark}{}", parts.join(", "))
}
