//! Fatigue models in plain words.

use super::Table;
use crate::analysis::fatigue_model::ModelCard;

pub(crate) fn table(models: &[(ModelCard, bool)]) -> Table {
    let row = |(card, active): &(ModelCard, bool)| {
        let state = if *active { "in use" } else { "" };
        vec![
            card.name.clone(),
            state.into(),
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
        format!("Method: {method}."),
        format!("It needs {channels} at {rate_hz} Hz or faster. Slower recordings are never given to it."),
    ];
    points.extend((card.name == "starter").then(|| {
        "It has not been tested on maximal grips to fatigue, so force decides wherever there is force.".into()
    }));
    points
}
