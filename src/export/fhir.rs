//! A session's key figures as a FHIR R4 bundle.

use serde_json::{Value, json};

use super::contents::Contents;
use super::fhir_care;
use super::fhir_parts::{
    BundleType, OWN_CODES, body_site, coded, codings, entry, new_url, own_code, quantity, token,
    without_blanks,
};
use crate::session::SessionRecord;
use crate::signal::Hand;
use crate::store::{SessionOrigin, Status};
use crate::summary::{Caution, Figure, SessionVerdict};

fn notes(cautions: &[Caution], record: &SessionRecord) -> Vec<Value> {
    let mut sentences: Vec<String> = cautions.iter().map(|caution| format!("Caution: {caution}.")).collect();
    sentences
        .extend(record.setup.fitting.handle_setting().map(|handle| format!("Handle setting: {handle}.")));
    if !record.setup.condition.is_empty() {
        sentences.push(format!("Condition: {}.", record.setup.condition));
    }
    sentences.into_iter().map(|text| json!({ "text": text })).collect()
}

fn method(figure: &Figure, record: &SessionRecord) -> String {
    match figure.measure.manual_entry() {
        Some(typed) if record.is_from_a_dial() => {
            format!("Read from a dial and typed in: the {} of {}.", typed.score, figure.trials)
        }
        _ => figure.measure.definition().formula.clone(),
    }
}

/// What one observation says.
struct Finding {
    /// Its own among those of its hand.
    code: String,
    hand: Option<Hand>,
    cautions: Vec<Caution>,
    fields: Value,
}

fn measured(figure: &Figure, record: &SessionRecord, bundle_type: BundleType) -> Finding {
    let fields = json!({
        "code": { "coding": codings(figure, bundle_type), "text": figure.name() },
        "valueQuantity": quantity(figure),
        "method": { "text": method(figure, record) },
    });
    Finding { code: own_code(figure), hand: figure.hand, cautions: figure.cautions.clone(), fields }
}

fn verdict(fatigue: &SessionVerdict) -> Finding {
    const CODE: &str = "fatigue_verdict";
    let fields = json!({
        "code": { "coding": [coded(OWN_CODES, CODE)], "text": "Fatigue verdict" },
        "valueCodeableConcept": { "coding": [{ "system": OWN_CODES, "code": fatigue.verdict }], "text": fatigue.reason },
    });
    Finding { code: CODE.into(), hand: fatigue.hand, cautions: fatigue.cautions.clone(), fields }
}

/// A day alone where no time is known, and nothing in an anonymous export.
fn effective(Contents { record, anonymous_visit, .. }: &Contents<'_>) -> Option<String> {
    match anonymous_visit {
        Some(_) => None,
        None if record.has_a_time_of_day() => {
            Some(record.session.started_at.to_rfc3339_opts(chrono::SecondsFormat::Secs, false))
        }
        None => Some(record.session.day().to_string()),
    }
}

/// The patient's and the session's. An anonymous export has only the pseudonym to go by.
fn lasting_names(Contents { record, anonymous_visit, .. }: &Contents<'_>) -> [String; 2] {
    let session = &record.session;
    match anonymous_visit {
        Some(visit) => [session.patient.clone(), format!("{}.{visit}", session.patient)],
        None => [session.patient_id.0.to_string(), session.id.0.to_string()],
    }
}

pub(super) fn bundle(contents: &Contents<'_>, bundle_type: BundleType) -> Value {
    let Contents { record, summary, .. } = contents;
    let session = &record.session;
    let patient = &record.patient_details;
    let [patient_name, session_name] = lasting_names(contents);
    let patient_url = new_url();
    let device_url = new_url();
    let meta = if session.simulated {
        Some(json!({
            "security": [coded("http://terminology.hl7.org/CodeSystem/v3-ActReason", "HTEST")],
            "tag": [coded(OWN_CODES, "simulated")],
        }))
    } else {
        None
    };
    let observation = |Finding { code, hand, cautions, fields }| {
        let is_final = session.status == Status::Complete && cautions.is_empty();
        let mut resource = json!({
            "resourceType": "Observation",
            "meta": meta,
            "status": if is_final { "final" } else { "preliminary" },
            "category": [{ "coding": [coded("http://terminology.hl7.org/CodeSystem/observation-category", "exam")] }],
            "subject": { "reference": patient_url },
            "device": { "reference": device_url },
            "effectiveDateTime": effective(contents),
            "bodySite": hand.map(body_site),
            "note": notes(&cautions, record),
        });
        for (key, value) in fields.as_object().into_iter().flatten() {
            resource[key] = value.clone();
        }
        // It is named by which hand went first, so that correcting the hand corrects the same observation.
        let side = if hand.is_some() && hand != session.hand { ".second-hand" } else { "" };
        entry(&new_url(), resource, &format!("{session_name}.{code}{side}"), bundle_type)
    };
    let board = match &record.setup.source {
        Some(source) => &source.board,
        None if record.is_typed_but_no_force() => "typed in",
        None if session.origin == SessionOrigin::Typed => "a dial, read and typed in",
        None => "ergograph",
    };
    let person = json!({
        "resourceType": "Patient",
        "meta": meta,
        "identifier": [{ "value": patient.code }],
        "name": [{ "text": patient.name }],
        "gender": patient.sex,
        "birthDate": patient.born,
    });
    let device =
        json!({ "resourceType": "Device", "deviceName": [{ "name": board, "type": "user-friendly-name" }] });
    let mut entries = vec![
        entry(&patient_url, person, &patient_name, bundle_type),
        entry(&device_url, device, &token(format!("{board} {}", session.rig).trim()), bundle_type),
    ];
    let figures = summary.figures.iter().map(|figure| measured(figure, record, bundle_type));
    entries.extend(figures.chain(summary.fatigue.as_ref().map(verdict)).map(observation));
    if contents.anonymous_visit.is_none() {
        for (name, mut resource) in fhir_care::resources(contents, &patient_url, bundle_type) {
            resource["meta"] = json!(meta);
            entries.push(entry(&new_url(), resource, &format!("{patient_name}.{name}"), bundle_type));
        }
    }
    without_blanks(json!({ "resourceType": "Bundle", "meta": meta, "type": bundle_type, "entry": entries }))
        .unwrap_or_default()
}
