//! Fatigue models in plain words.

use crate::analysis::fatigue::model::ModelCard;
use crate::document::Table;
use crate::lab::ModelStatus;

pub(crate) fn table(models: &[(ModelCard, ModelStatus)]) -> Table {
    let row = |(card, usage): &(ModelCard, ModelStatus)| {
        let state = match usage {
            ModelStatus::InUse => "in use".into(),
            ModelStatus::UnderMethod(method) => format!("for {method}"),
            ModelStatus::Idle => String::new(),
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

pub(crate) fn describe(card: &ModelCard, with_method: bool) -> Vec<String> {
    let ModelCard { trained_on, people, windows, new_person_accuracy_pct, method, channels, rate_hz, .. } =
        card;
    let mut points = vec![
        format!("It was trained on {trained_on}: {windows} seconds from {people} people."),
        format!(
            "On people left out of its training it judged {new_person_accuracy_pct:.1} % of seconds rightly, where guessing gives 50 %."
        ),
        format!("It needs {channels} at {rate_hz} Hz or faster. Slower recordings are never given to it."),
    ];
    if card.is_built_in() {
        points.push(
            "It has not been tested on maximal grips to fatigue, so force decides wherever there is force."
                .into(),
        );
    }
    if with_method {
        points.push(format!("Method: {method}."));
    }
    points
}
