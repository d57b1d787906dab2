//! A session's key figures as a FHIR R4 bundle.

use serde::Serialize;
use serde_json::{Value, json};

use super::contents::Contents;
use crate::plain_text::printable;
use crate::session::SessionRecord;
use crate::signal::{Hand, channel_title};
use crate::store::{SessionOrigin, Status};
use crate::summary::{Caution, Figure, SessionVerdict};

const LOINC: &str = "http://loinc.org";
const SNOMED: &str = "http://snomed.info/sct";
/// No standard codes exist for the fatigue measures.
const OWN_CODES: &str = "urn:ergograph:measure";

/// The systems of the identifiers begin with this.
const OWN_NAMES: &str = "urn:ergograph";

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum BundleType {
    Collection,
    /// Each resource goes by an identifier that stays the same, so a server that gets it twice holds it once.
    Transaction,
}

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

fn notes(cautions: &[Caution], record: &SessionRecord) -> Vec<Value> {
    let mut sentences: Vec<String> = cautions.iter().map(|caution| format!("Caution: {caution}.")).collect();
    sentences
        .extend(record.setup.fitting.handle_setting().map(|handle| format!("Handle setting: {handle}.")));
    if !record.setup.condition.is_empty() {
        sentences.push(format!("Condition: {}.", record.setup.condition));
    }
    sentences.into_iter().map(|text| json!({ "text": text })).collect()
}

fn body_site(hand: Hand) -> Value {
    let code = if hand == Hand::Left { "85151006" } else { "78791008" };
    json!({ "coding": [coded(SNOMED, code)], "text": format!("{hand} hand") })
}

/// Letters, digits and `_`, so that it needs no escaping in a code or a query. Other letters are given by number.
fn token(text: &str) -> String {
    let spell = |letter: char| match letter {
        'a'..='z' | '0'..='9' => letter.to_string(),
        _ if letter.is_ascii() => "_".into(),
        _ => format!("u{:x}", u32::from(letter)),
    };
    text.to_lowercase().chars().map(spell).collect()
}

/// Such as `activation.supination.biceps`.
fn own_code(figure: &Figure) -> String {
    let mut parts = vec![figure.measure.to_string()];
    parts.extend(figure.direction.map(|direction| direction.to_string()));
    parts.extend(figure.muscle.as_deref().map(|name| token(&channel_title(name))));
    parts.join(".")
}

/// Only grip strength has standard codes.
fn codings(figure: &Figure, bundle_type: BundleType) -> Vec<Value> {
    let mut codings = Vec::new();
    if figure.is_grip_strength() {
        match figure.hand {
            Some(Hand::Left) => codings.push(coded(LOINC, "83173-5")),
            Some(Hand::Right) => codings.push(coded(LOINC, "83174-3")),
            None => {}
        }
        codings.push(coded(SNOMED, "251433001"));
    }
    // A collection's readers know a figure by its measure alone.
    if bundle_type == BundleType::Collection {
        codings.push(coded(OWN_CODES, figure.measure.key()));
    }
    codings.push(coded(OWN_CODES, &own_code(figure)));
    codings.dedup();
    codings
}

fn method(figure: &Figure, record: &SessionRecord) -> String {
    match figure.measure.manual_entry() {
        Some(typed) if record.session.origin == SessionOrigin::Typed => {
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
    let ucum = match figure.unit.to_string().as_str() {
        "" => "1".into(),
        unit => unit.replace('·', ".").replace("counts", "{counts}").replace("percentile", "{percentile}"),
    };
    let fields = json!({
        "code": { "coding": codings(figure, bundle_type), "text": figure.name() },
        "valueQuantity": {
            "value": (figure.value * 1e3).round() / 1e3,
            "comparator": figure.comparator,
            "unit": figure.unit,
            "system": "http://unitsofmeasure.org",
            "code": ucum,
        },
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

/// One entry of a bundle, whose resource goes by `name` in a transaction.
fn entry(url: &str, mut resource: Value, name: &str, bundle_type: BundleType) -> Value {
    if bundle_type == BundleType::Collection {
        return json!({ "fullUrl": url, "resource": resource });
    }
    let kind = resource["resourceType"].as_str().unwrap_or_default().to_owned();
    let system = format!("{OWN_NAMES}:{}", kind.to_lowercase());
    let mut identifiers = vec![json!({ "system": system, "value": name })];
    if let Some(code) = resource["identifier"][0]["value"].as_str() {
        identifiers.push(json!({ "system": format!("{OWN_NAMES}:clinic-code"), "value": code }));
    }
    resource["identifier"] = identifiers.into();
    let query = format!("identifier={system}%7C{name}");
    // A corrected figure takes the place of the old one, but what a server knows of a patient is left as it is.
    let request = if kind == "Observation" {
        json!({ "method": "PUT", "url": format!("{kind}?{query}") })
    } else {
        json!({ "method": "POST", "url": kind, "ifNoneExist": query })
    };
    json!({ "fullUrl": url, "resource": resource, "request": request })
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
    without_blanks(json!({ "resourceType": "Bundle", "meta": meta, "type": bundle_type, "entry": entries }))
        .unwrap_or_default()
}
