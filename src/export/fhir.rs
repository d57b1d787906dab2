//! A session's key figures as a FHIR R4 collection bundle.

use serde_json::{Value, json};

use super::contents::Contents;
use crate::plain_text::printable;
use crate::signal::Hand;
use crate::store::{SessionOrigin, Status};
use crate::summary::{Caution, Figure};

const LOINC: &str = "http://loinc.org";
const SNOMED: &str = "http://snomed.info/sct";
/// No standard codes exist for the fatigue measures.
const OWN_CODES: &str = "urn:ergograph:measure";

fn coded(system: &str, code: &str) -> Value {
    json!({ "system": system, "code": code })
}

fn new_url() -> String {
    format!("urn:uuid:{}", uuid::Uuid::new_v4())
}

/// FHIR allows no null, and no empty string, list or object.
fn without_blanks(value: Value) -> Option<Value> {
    let kept = match value {
        Value::String(text) => Value::String(printable(&text)),
        Value::Array(items) => items.into_iter().filter_map(without_blanks).collect(),
        Value::Object(fields) => {
            fields.into_iter().filter_map(|(key, value)| Some((key, without_blanks(value)?))).collect()
        }
        other => other,
    };
    let is_blank = match &kept {
        Value::Null => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(fields) => fields.is_empty(),
        Value::Bool(_) | Value::Number(_) => false,
    };
    if is_blank { None } else { Some(kept) }
}

fn notes(cautions: &[Caution]) -> Vec<Value> {
    cautions.iter().map(|caution| json!({ "text": format!("Caution: {caution}.") })).collect()
}

fn body_site(hand: Hand) -> Value {
    let code = if hand == Hand::Left { "85151006" } else { "78791008" };
    json!({ "coding": [coded(SNOMED, code)], "text": format!("{hand} hand") })
}

/// Only grip strength has standard codes.
fn codings(figure: &Figure) -> Vec<Value> {
    let mut codings = Vec::new();
    if figure.is_grip_strength() {
        match figure.hand {
            Some(Hand::Left) => codings.push(coded(LOINC, "83173-5")),
            Some(Hand::Right) => codings.push(coded(LOINC, "83174-3")),
            None => {}
        }
        codings.push(coded(SNOMED, "251433001"));
    }
    codings.push(coded(OWN_CODES, &figure.measure.to_string()));
    codings
}

fn measured(figure: &Figure) -> Value {
    let ucum = match figure.unit.to_string().as_str() {
        "" => "1".into(),
        unit => unit.replace('·', ".").replace("counts", "{counts}").replace("percentile", "{percentile}"),
    };
    json!({
        "code": { "coding": codings(figure), "text": figure.name() },
        "valueQuantity": {
            "value": (figure.value * 1e3).round() / 1e3,
            "comparator": figure.comparator,
            "unit": figure.unit,
            "system": "http://unitsofmeasure.org",
            "code": ucum,
        },
        "bodySite": figure.hand.map(body_site),
        "method": { "text": figure.measure.definition().formula },
        "note": notes(&figure.cautions),
    })
}

pub(super) fn bundle(Contents { record, summary, anonymous_visit, .. }: &Contents<'_>) -> Value {
    let session = &record.session;
    let patient = &record.patient_details;
    let patient_url = new_url();
    let device_url = new_url();
    let meta = if session.simulated {
        Some(
            json!({ "security": [coded("http://terminology.hl7.org/CodeSystem/v3-ActReason", "HTEST")], "tag": [coded(OWN_CODES, "simulated")] }),
        )
    } else {
        None
    };

    let verdict = summary.fatigue.as_ref().map(|fatigue| {
        let concept = json!({ "coding": [{ "system": OWN_CODES, "code": fatigue.verdict }], "text": fatigue.reason });
        json!({ "code": { "coding": [coded(OWN_CODES, "fatigue_verdict")], "text": "Fatigue verdict" }, "valueCodeableConcept": concept, "bodySite": fatigue.hand.map(body_site), "note": notes(&fatigue.cautions) })
    });
    let observation = |finding: Value| {
        let is_cautioned = finding["note"].as_array().is_some_and(|notes| !notes.is_empty());
        let is_final = session.status == Status::Complete && !is_cautioned;
        let mut resource = json!({
            "resourceType": "Observation",
            "meta": meta,
            "status": if is_final { "final" } else { "preliminary" },
            "category": [{ "coding": [coded("http://terminology.hl7.org/CodeSystem/observation-category", "exam")] }],
            "subject": { "reference": patient_url },
            "device": { "reference": device_url },
            "effectiveDateTime": anonymous_visit.is_none().then(|| session.started_at.to_rfc3339_opts(chrono::SecondsFormat::Secs, false)),
        });
        for (key, value) in finding.as_object().into_iter().flatten() {
            resource[key] = value.clone();
        }
        json!({ "fullUrl": new_url(), "resource": resource })
    };
    let board = match &record.setup.source {
        Some(source) => &source.board,
        None if session.origin == SessionOrigin::Typed => "a dial, read and typed in",
        None => "ergograph",
    };
    let person = json!({ "resourceType": "Patient", "meta": meta, "identifier": [{ "value": patient.code }], "name": [{ "text": patient.name }], "gender": patient.sex, "birthDate": patient.born });
    let mut entries = vec![
        json!({ "fullUrl": patient_url, "resource": person }),
        json!({ "fullUrl": device_url, "resource": { "resourceType": "Device", "deviceName": [{ "name": board, "type": "user-friendly-name" }] } }),
    ];
    entries.extend(summary.figures.iter().map(measured).chain(verdict).map(observation));
    without_blanks(json!({ "resourceType": "Bundle", "meta": meta, "type": "collection", "entry": entries }))
        .unwrap_or_default()
}
