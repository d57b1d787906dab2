//! The codes, quantities and entries that a FHIR bundle is made of.

use serde::Serialize;
use serde_json::{Value, json};

use crate::plain_text::printable;
use crate::signal::{Hand, channel_title};
use crate::summary::{Figure, FigureUnit};

const LOINC: &str = "http://loinc.org";
const SNOMED: &str = "http://snomed.info/sct";
/// No standard codes exist for the fatigue measures.
pub(super) const OWN_CODES: &str = "urn:ergograph:measure";

/// The systems of the identifiers begin with this.
const OWN_NAMES: &str = "urn:ergograph";

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum BundleType {
    Collection,
    /// Each resource goes by an identifier that stays the same, so a server that gets it twice holds it once.
    Transaction,
}

pub(super) fn coded(system: &str, code: &str) -> Value {
    json!({ "system": system, "code": code })
}

pub(super) fn new_url() -> String {
    format!("urn:uuid:{}", uuid::Uuid::new_v4())
}

/// FHIR allows no null, and no empty string, list or object.
pub(super) fn without_blanks(value: Value) -> Option<Value> {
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

pub(super) fn body_site(hand: Hand) -> Value {
    let code = if hand == Hand::Left { "85151006" } else { "78791008" };
    json!({ "coding": [coded(SNOMED, code)], "text": format!("{hand} hand") })
}

/// Letters, digits and `_`, so that it needs no escaping in a code or a query. Other letters are given by number.
pub(super) fn token(text: &str) -> String {
    let spell = |letter: char| match letter {
        'a'..='z' | '0'..='9' => letter.to_string(),
        _ if letter.is_ascii() => "_".into(),
        _ => format!("u{:x}", u32::from(letter)),
    };
    text.to_lowercase().chars().map(spell).collect()
}

/// Such as `activation.supination.biceps`.
pub(super) fn own_code(figure: &Figure) -> String {
    let mut parts = vec![figure.measure.to_string()];
    parts.extend(figure.direction.map(|direction| direction.to_string()));
    parts.extend(figure.muscle.as_deref().map(|name| token(&channel_title(name))));
    parts.join(".")
}

/// Only grip strength has standard codes.
pub(super) fn codings(figure: &Figure, bundle_type: BundleType) -> Vec<Value> {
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

/// One entry of a bundle, whose resource goes by `name` in a transaction.
pub(super) fn entry(url: &str, mut resource: Value, name: &str, bundle_type: BundleType) -> Value {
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
    // What was corrected takes the place of the old one, but what a server knows of a patient is left as it is.
    let request = if kind != "Patient" && kind != "Device" {
        json!({ "method": "PUT", "url": format!("{kind}?{query}") })
    } else {
        json!({ "method": "POST", "url": kind, "ifNoneExist": query })
    };
    json!({ "fullUrl": url, "resource": resource, "request": request })
}

pub(super) fn quantity(figure: &Figure) -> Value {
    /// A clinic's unit is free text, and only these are known to mean the same in UCUM.
    const ALSO_UCUM: [&str; 9] = ["mm", "cm", "m", "s", "ms", "g", "kg", "mL", "%"];
    let ucum = match (figure.unit, figure.unit.to_string().as_str()) {
        (FigureUnit::Points { .. }, _) => Some("{score}".into()),
        (_, "") => Some("1".into()),
        (FigureUnit::Other(unit), _) if !ALSO_UCUM.contains(&unit) => None,
        (_, unit) => {
            Some(unit.replace('·', ".").replace("counts", "{counts}").replace("percentile", "{percentile}"))
        }
    };
    json!({
        "value": (figure.value * 1e3).round() / 1e3,
        "comparator": figure.comparator,
        "unit": figure.unit,
        "system": ucum.as_ref().map(|_| "http://unitsofmeasure.org"),
        "code": ucum,
    })
}
