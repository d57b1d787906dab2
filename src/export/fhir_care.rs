//! A session's episode, its goals and its visit's words as FHIR R4 resources. Only what has been entered is given.

use serde_json::{Value, json};

use super::contents::Contents;
use super::fhir_parts::{BundleType, coded, codings, quantity, token};
use crate::measure::Measure;
use crate::plain_text::or_empty;
use crate::store::{Episode, Side};
use crate::summary::Figure;
use crate::summary::goals::GoalProgress;

/// Each with a name that is its own among those of the patient.
pub(super) fn resources(
    contents: &Contents<'_>,
    patient_url: &str,
    bundle_type: BundleType,
) -> Vec<(String, Value)> {
    let episode = &contents.record.episode;
    let subject = json!({ "reference": patient_url });
    let of_the_episode = |what: &str| format!("episode-{}.{what}", episode.number);
    let mut resources = Vec::new();
    if !episode.diagnosis.is_empty() {
        resources.push((of_the_episode("diagnosis"), condition(episode, &subject)));
    }
    if !episode.diagnosis.is_empty() || !episode.referrer.is_empty() || episode.discharged.is_some() {
        resources.push((of_the_episode("care"), episode_of_care(episode, &subject)));
    }
    if !episode.precautions.is_empty() {
        let flag = json!({
            "resourceType": "Flag",
            "status": if episode.discharged.is_some() { "inactive" } else { "active" },
            "code": { "text": episode.precautions },
            "subject": subject,
        });
        resources.push((of_the_episode("precautions"), flag));
    }
    for progress in &contents.goals {
        let name = format!(
            "goal.{}.{}.{}",
            progress.goal.test.measure,
            or_empty(progress.goal.hand),
            token(&progress.goal.target.to_string())
        );
        resources.push((of_the_episode(&name), goal(progress, episode, &subject, bundle_type)));
    }
    let Some(note) = &contents.note else { return resources };
    if !note.assessment.is_empty() {
        let impression = json!({
            "resourceType": "ClinicalImpression",
            "status": "completed",
            "subject": subject,
            "effectiveDateTime": note.day,
            "summary": note.assessment,
        });
        resources.push((format!("{}.assessment", note.day), impression));
    }
    if !note.plan.is_empty() {
        let plan = json!({
            "resourceType": "CarePlan",
            "status": "unknown",
            "intent": "plan",
            "subject": subject,
            "created": note.day,
            "description": note.plan,
        });
        resources.push((format!("{}.plan", note.day), plan));
    }
    resources
}

fn condition(episode: &Episode, subject: &Value) -> Value {
    json!({
        "resourceType": "Condition",
        "code": { "text": episode.diagnosis },
        "bodySite": [episode.side.and_then(Side::hand).map(|hand| json!({ "text": format!("{hand} side") }))],
        "subject": subject,
        "onsetDateTime": episode.onset,
    })
}

fn episode_of_care(episode: &Episode, subject: &Value) -> Value {
    json!({
        "resourceType": "EpisodeOfCare",
        "status": if episode.discharged.is_some() { "finished" } else { "active" },
        "patient": subject,
        "period": { "end": episode.discharged },
        "referralRequest": [{ "display": episode.referrer }],
    })
}

fn goal(progress: &GoalProgress<'_>, episode: &Episode, subject: &Value, bundle_type: BundleType) -> Value {
    let target = progress.target();
    let mut amount = quantity(&target);
    amount["comparator"] = json!(if progress.is_a_ceiling() { "<=" } else { ">=" });
    let (lifecycle, achievement) = match (progress.is_met(), episode.discharged) {
        (true, Some(_)) => ("completed", "achieved"),
        (true, None) => ("active", "achieved"),
        (false, Some(_)) => ("cancelled", "not-achieved"),
        (false, None) => ("active", "in-progress"),
    };
    let side = target.hand.map_or(String::new(), |hand| format!(", {hand} hand"));
    let as_a_result = Figure { is_maximal_grip: target.measure == Measure::PeakForce, ..target };
    json!({
        "resourceType": "Goal",
        "lifecycleStatus": lifecycle,
        "achievementStatus": { "coding": [coded("http://terminology.hl7.org/CodeSystem/goal-achievement", achievement)] },
        "description": { "text": format!("{}{side}", progress.goal.test.title()) },
        "subject": subject,
        "target": [{ "measure": { "coding": codings(&as_a_result, bundle_type) }, "detailQuantity": amount, "dueDate": progress.goal.due }],
    })
}
