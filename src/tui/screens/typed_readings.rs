//! Typing in a visit's readings from a dial dynamometer or a pinch gauge.

use strum::IntoEnumIterator;

use crate::error::{FormError, Result};
use crate::formats::typed;
use crate::lab::Readings;
use crate::measure::ManualTest;
use crate::report::{ReportLength, ReportSubject};
use crate::session::hands_in_order;
use crate::signal::{ForceUnit, Hand};
use crate::store::{Patient, Session, Side};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ReadingField {
    Readings(ManualTest, Hand),
    Unit,
    Handle,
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
        let field = Field::text(ReadingField::Readings(test, hand), format!("{}, {hand}", test.title()), "");
        fields.push(field.hint("Such as 31 32.5 30. Leave out what you did not test."));
    }
    fields.extend([
        Field::choice(ReadingField::Unit, "The dial reads", ForceUnit::iter()).preset(Some(preset_unit)),
        Field::optional_text(ReadingField::Handle, "Handle setting", last_handle),
        Field::text(ReadingField::Date, "Date", env.lab.clock().today()).hint("Year first."),
    ]);
    Ok(Form::new(format!("{} · Readings from a dial", patient.details.code), fields, move |values, env| {
        let unit: ForceUnit = values.parsed(ReadingField::Unit).unwrap_or(preset_unit);
        let day = values.date(ReadingField::Date)?.unwrap_or(env.lab.clock().today());
        let mut sets = Vec::new();
        for &(test, hand) in &tests {
            let Some(text) = values.filled(ReadingField::Readings(test, hand)) else { continue };
            let numbers = typed::readings(&text)?
                .into_iter()
                .map(|value| test.manual_entry.in_stored_unit(value, unit))
                .collect();
            let handle =
                if test.manual_entry.has_handle { values.text(ReadingField::Handle) } else { String::new() };
            sets.push(Readings { patient: patient.clone(), test, hand, values: numbers, unit, day, handle });
        }
        if sets.is_empty() {
            return Err(FormError::NoReadings.into());
        }
        let stored = env.lab.importer().add_readings(&sets)?;
        Ok(Next::GoInstead(Route::Report(ReportSubject::Visit {
            patient: patient.id,
            day: stored.sessions.first().map(Session::day),
            length: ReportLength::FirstPage,
        })))
    }))
}
