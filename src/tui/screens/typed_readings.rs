//! Typing in a visit's readings from a dial dynamometer or a pinch gauge.

use strum::IntoEnumIterator;

use super::ratings;
use crate::error::{FormError, Result};
use crate::formats::typed;
use crate::lab::Readings;
use crate::measure::ManualTest;
use crate::report::{ReportLength, ReportSubject};
use crate::session::hands_in_order;
use crate::signal::{ForceUnit, Hand};
use crate::store::{Patient, Session, SessionId, Side};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Values};

pub(super) const ABOUT_A_CONDITION: &str =
    "Such as after treatment. Tests that differ in it stand side by side.";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ReadingField {
    Readings(ManualTest, Option<Hand>),
    Unit,
    Handle,
    Condition,
    Date,
}

/// The unit and the handle start as they were for this patient's last readings.
pub(crate) fn form(patient: Patient, env: &Env) -> Result<Form<ReadingField>> {
    let history = env.lab.records().history(patient.id)?;
    let latest_typed =
        || history.iter().rev().map(|record| &record.setup).filter(|setup| setup.dial_unit.is_some());
    let last_unit = latest_typed().find_map(|setup| setup.dial_unit);
    let preset_unit = last_unit.unwrap_or(env.lab.config.settings.force_unit.likely_dial_unit());
    let last_handle = latest_typed().map(|setup| &setup.fitting.handle).find(|handle| !handle.is_empty());

    let hands = hands_in_order(Side::Both, &patient.details);
    let tests: Vec<(ManualTest, Hand)> =
        ManualTest::all().flat_map(|test| hands.iter().map(move |&hand| (test, hand))).collect();
    let mut fields = Vec::new();
    for &(test, hand) in &tests {
        let field =
            Field::text(ReadingField::Readings(test, Some(hand)), format!("{}, {hand}", test.title()), "");
        fields.push(field.hint("Such as 31 32.5 30. Leave out what you did not test."));
    }
    fields.extend([
        Field::choice(ReadingField::Unit, "The dial reads", ForceUnit::iter()).preset(Some(preset_unit)),
        Field::optional_text(ReadingField::Handle, "Handle setting", last_handle),
        Field::text(ReadingField::Condition, "Condition", "").hint(ABOUT_A_CONDITION),
        // A date written in here would be yesterday's in a form that was left open.
        Field::text(ReadingField::Date, "Date, if not today", "").hint("Year first."),
    ]);
    Ok(Form::new("Readings from a dial", fields, move |values, env| {
        let mut sets = Vec::new();
        for &(test, hand) in &tests {
            sets.extend(entered(values, &patient, test, hand, env)?);
        }
        if sets.is_empty() {
            return Err(FormError::NoReadings.into());
        }
        for readings in &sets {
            let field = ReadingField::Readings(readings.test, readings.hand);
            values.query(field, env.lab.importer().doubts(readings)?)?;
            values.query(field, env.lab.importer().replaced_by(readings)?)?;
        }
        let sessions = env.lab.importer().add_readings(&sets)?.sessions;
        let report = ReportSubject::Visit {
            patient: patient.id,
            day: sessions.first().map(Session::day),
            length: ReportLength::FirstPage,
        };
        let pain_form = ratings::pain_form(&sessions, move || Next::GoInstead(Route::Report(report)));
        Next::replace(
            pain_form
                .introduced("The readings are saved. Ask: \"How much did each test hurt, from 0 to 10?\""),
        )
    }))
}

/// `None` if that test of that hand was left empty.
fn entered(
    values: &Values<'_, ReadingField>,
    patient: &Patient,
    test: ManualTest,
    hand: Hand,
    env: &Env,
) -> Result<Option<Readings>> {
    let field = ReadingField::Readings(test, Some(hand));
    let Some(text) = values.filled(field) else { return Ok(None) };
    let today = env.lab.clock().today();
    let blank = Readings {
        patient: patient.clone(),
        test,
        hand: Some(hand),
        values: Vec::new(),
        unmeasured: None,
        unit: values.parsed(ReadingField::Unit).unwrap_or_default(),
        day: values.date(ReadingField::Date)?.unwrap_or(env.lab.records().day_of_todays_visit(patient.id)?),
        handle: if test.manual_entry.has_handle { values.text(ReadingField::Handle) } else { String::new() },
        condition: values.text(ReadingField::Condition),
        pain: None,
    };
    blank.check_day(today).map_err(|error| values.refuse(ReadingField::Date, error))?;
    with_numbers(blank, &text).map(Some).map_err(|error| values.refuse(field, error))
}

fn with_numbers(readings: Readings, text: &str) -> Result<Readings> {
    let in_stored_unit = |number| readings.test.manual_entry.in_stored_unit(number, readings.unit);
    let readings =
        Readings { values: typed::readings(text)?.into_iter().map(in_stored_unit).collect(), ..readings };
    readings.check_values()?;
    Ok(readings)
}

pub(super) fn edit_form(id: SessionId, env: &Env) -> Result<Form<ReadingField>> {
    let former = env.lab.importer().readings_in(id)?;
    let field = ReadingField::Readings(former.test, former.hand);
    let fields = vec![
        Field::text(field, former.name(), former.as_typed()),
        Field::choice(ReadingField::Unit, "The dial reads", ForceUnit::iter()).preset(Some(former.unit)),
    ];
    Ok(Form::new("Correct the readings", fields, move |values, env| {
        let unit = values.parsed(ReadingField::Unit).unwrap_or(former.unit);
        let readings = with_numbers(Readings { unit, ..former.clone() }, &values.text(field))
            .map_err(|error| values.refuse(field, error))?;
        values.query(field, env.lab.importer().doubts(&readings)?)?;
        env.lab.importer().edit_readings(id, &readings.values)?;
        Ok(Next::Back)
    }))
}
