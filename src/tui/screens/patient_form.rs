//! Adding and editing a patient.

use strum::IntoEnumIterator;

use super::patient::PatientScreen;
use crate::error::Result;
use crate::formats::typed;
use crate::protocol::Hand;
use crate::store::{Patient, PatientDetails, Sex, Side};
use crate::tui::screen::Next;
use crate::tui::widgets::{Field, Form, Values};

/// A choice that may be left open.
pub(crate) fn optional<Choice: IntoEnumIterator + ToString>(label: &str, current: Option<Choice>) -> Field {
    Field::choice(
        label,
        ["not stated".to_owned()].into_iter().chain(Choice::iter().map(|choice| choice.to_string())),
    )
    .preset(current)
}

fn fields(details: &PatientDetails) -> Vec<Field> {
    vec![
        Field::text("Code", &details.code)
            .hint("The clinic's own code for this person. It is the only field you must fill in."),
        Field::text("Name", &details.name),
        Field::text("Born", details.born.map_or(String::new(), |born| born.to_string()))
            .hint("Year first, as in 1960-04-03."),
        optional::<Sex>("Sex", details.sex),
        optional::<Hand>("Dominant hand", details.hand),
        optional::<Side>("Affected side", details.affected),
        Field::text("Goals", &details.goals),
        Field::text("Notes", &details.notes),
    ]
}

fn entered(values: &Values<'_>) -> Result<PatientDetails> {
    Ok(PatientDetails {
        code: values.text(0).into(),
        name: values.text(1).into(),
        born: values.filled(2).map(|text| typed::date(text, None)).transpose()?,
        sex: values.parsed(3),
        hand: values.parsed(4),
        affected: values.parsed(5),
        goals: values.text(6).into(),
        notes: values.text(7).into(),
        archived: false,
    })
}

pub(crate) fn add(code: &str) -> Form {
    let blank = PatientDetails { code: code.into(), ..PatientDetails::default() };
    Form::new("New patient", fields(&blank), |values, env| {
        Next::replace(PatientScreen::open(env.lab.store.add_patient(&entered(values)?)?, env)?)
    })
}

pub(crate) fn edit(patient: &Patient) -> Form {
    let (id, archived) = (patient.id, patient.details.archived);
    Form::new("Edit patient", fields(&patient.details), move |values, env| {
        env.lab.store.update_patient(id, &PatientDetails { archived, ..entered(values)? })?;
        Ok(Next::Back)
    })
}
