//! A session's key figures as a FHIR R4 collection bundle.

use serde_json::{Value, json};

use super::Contents;
use crate::plain_text::printable;
use crate::protocol::Hand;
use crate::store::{SessionOrigin, Status};
use crate::summary::{Caution, Figure};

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
    match value {
        Value::Null => None,
        Value::String(text) => {
            Some(printable(&text)).filter(|text| !text.trim().is_empty()).map(Value::String)
        }
        Value::Array(items) => Some(items.into_iter().filter_map(without_blanks).collect::<Vec<_>>())
            .filter(|items| !items.is_empty())
            .map(Value::Array),
        Value::Object(fields) => {
            let kept: serde_json::Map<_, _> =
                fields.into_iter().filter_map(|(key, value)| Some((key, without_blanks(value)?))).collect();
            (!kept.is_empty()).then(|| kept.into())
        }
        other => Some(other),
    }
}

fn notes(cautions: &[Caution]) -> Vec<Value> {
    cautions.iter().map(|caution| json!({ "text": format!("Caution: {caution}.") })).collect()
}

fn body_site(hand: Hand) -> Value {
    let code = if hand == Hand::Left { "85151006" } else { "78791008" };
    json!({ "coding": [coded(SNOMED, code)], "text": format!("{hand} hand") })
}

fn measured(figure: &Figure) -> Value {
    let (own, by_hand) = (coded(OWN_CODES, &figure.measure.to_string()), |left, right| {
        figure.hand.map(|hand| if hand == Hand::Left { left } else { right })
    });
    let is_strength = figure.is_grip_strength();
    let standard = [
        by_hand("83173-5", "83174-3").map(|code| coded("http://loinc.org", code)),
        Some(coded(SNOMED, "251433001")),
    ];
    let ucum = match figure.unit.to_string().as_str() {
        "" => "1".into(),
        unit => unit.replace('·', ".").replace("counts", "{counts}").replace("percentile", "{percentile}"),
    };
    json!({
        "code": { "coding": standard.into_iter().flatten().filter(|_| is_strength).chain([own]).collect::<Vec<_>>(), "text": figure.name() },
        "valueQuantity": {
            "value": (figure.value * 1e3).round() / 1e3,
            "comparator": figure.comparator,
            "unit": figure.unit,
            "system": "http://unitsofmeasure.org",
            "code": ucum,
        },
        "bodySite": figure.hand.map(body_site),
        "method": { "text": figure.measure.entry().formula },
        "note": notes(&figure.cautions),
    })
}

pub(super) fn bundle(Contents { record, summary, anonymous_visit, .. }: &Contents) -> Value {
    let (session, patient, patient_url, device_url) =
        (&record.session, &record.patient_details, new_url(), new_url());
    let meta = session.simulated.then(|| json!({ "security": [coded("http://terminology.hl7.org/CodeSystem/v3-ActReason", "HTEST")], "tag": [coded(OWN_CODES, "simulated")] }));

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
        finding.as_object().into_iter().flatten().for_each(|(key, value)| resource[key] = value.clone());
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
