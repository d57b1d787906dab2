//! Fatigue models in plain words.

use super::Table;
use crate::analysis::fatigue_model::ModelCard;
use crate::session::ModelUse;

/// How the one technical sentence of a description begins.
pub(crate) const METHOD: &str = "Method: ";

pub(crate) fn table(models: &[(ModelCard, ModelUse)]) -> Table {
    let row = |(card, usage): &(ModelCard, ModelUse)| {
        let state = match usage {
            ModelUse::InUse => "in use".into(),
            ModelUse::UnderMethod(method) => format!("for {method}"),
            ModelUse::Idle => String::new(),
        };
        vec![
            card.name.clone(),
            state,
            format!("{:.1} %", card.new_person_accuracy_pct),
            card.people.to_string(),
            card.trained_on.clone(),
        ]
    };
    Table::new(["Model", "State", "New people", "People", "Trained on"], models.iter().map(row))
}

pub(crate) fn describe(card: &ModelCard) -> Vec<String> {
    let ModelCard { trained_on, people, windows, new_person_accuracy_pct, method, channels, rate_hz, .. } =
        card;
    let mut points = vec![
        format!("It was trained on {trained_on}: {windows} seconds from {people} people."),
        format!(
            "On people left out of its training it judged {new_person_accuracy_pct:.1} % of seconds rightly, where guessing gives 50 %."
        ),
        format!("{METHOD}{method}."),
        format!("It needs {channels} at {rate_hz} Hz or faster. Slower recordings are never given to it."),
    ];
    points.extend((card.name.starts_with("starter")).then(|| {
        "It has not been tested on maximal grips to fatigue, so force decides wherever there is force.".into()
    }));
    points
}
