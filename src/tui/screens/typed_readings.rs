//! One form for all of a visit's typed values: dial readings, ranges of motion and questionnaire totals.

use strum::IntoEnumIterator;

use super::ratings;
use crate::error::{FormError, Result};
use crate::formats::typed;
use crate::lab::Readings;
use crate::measure::ManualTest;
use crate::plain_text::{capitalised, distinct};
use crate::report::{ReportLength, ReportSubject};
use crate::session::{SessionRecord, hands_in_order};
use crate::signal::{ForceUnit, Hand};
use crate::store::{Patient, Session, SessionId, Side};
use crate::summary::trend::{TrendPoint, place_of};
use crate::summary::visit::Sides;
use crate::summary::{Figure, FigureUnit, PatientRecord};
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

/// The tests that have been typed in, or have a goal, in the patient's current episode.
fn tests_in_use(record: &PatientRecord) -> Vec<ManualTest> {
    let episode = record.current_episode();
    let counted = record.sessions_in(&episode).rev().filter(|session| session.exclusion().is_none());
    let typed = distinct(counted.filter_map(|session| Some(session.observations.first()?.test)));
    if typed.is_empty() {
        return typed;
    }
    let is_on_a_rig = |test: ManualTest| {
        let mut trials = record.sessions_in(&episode).flat_map(|session| &session.trials);
        trials.any(|recorded| recorded.trial.task.strength_measure() == Some(test.measure))
    };
    let with_a_goal = record.goals.iter().filter(|goal| goal.episode == episode.number).map(|goal| goal.test);
    distinct(typed.into_iter().chain(with_a_goal.filter(|&test| !is_on_a_rig(test))))
}

/// After a day of several handle settings there is no one to go on with.
fn last_handle(history: &[SessionRecord]) -> String {
    let with_a_handle = || {
        history
            .iter()
            .rev()
            .filter(|record| record.is_from_a_dial() && !record.setup.fitting.handle.is_empty())
    };
    let last_day = with_a_handle().next().map(|record| record.session.day());
    let on_that_day = with_a_handle().filter(|record| Some(record.session.day()) == last_day);
    match distinct(on_that_day.map(|record| &record.setup.fitting.handle))[..] {
        [only] => only.clone(),
        _ => String::new(),
    }
}

fn cell(
    test: ManualTest,
    hand: Option<Hand>,
    sides: Sides,
    last: Option<&TrendPoint>,
    unit: ForceUnit,
) -> Field<ReadingField> {
    let typed = test.manual_entry;
    let figure_unit = FigureUnit::of_typed(test);
    let label = if typed.is_force() { test.title().into() } else { figure_unit.heading(test.title(), unit) };
    let heading = match hand {
        Some(hand) if sides.is_affected(hand) => capitalised(&format!("{hand}, affected")),
        Some(hand) => capitalised(&hand.to_string()),
        None => "Total".into(),
    };
    let [least, most] = typed.range.map(|end| Figure::new(test.measure, hand, end, figure_unit).digits(unit));
    let mut hint = if typed.is_force() {
        "Such as 31 32.5 30, or unable.".into()
    } else {
        format!("From {least} to {most}.")
    };
    let mut remark = String::new();
    if let Some(point) = last {
        let figure = point.figure.without_spread();
        let tags = if point.record.setup.condition.is_empty() {
            String::new()
        } else {
            format!(", {}", point.record.setup.condition)
        };
        let source = if point.record.observations.is_empty() { ", on a rig" } else { "" };
        hint += &format!(" It was {} on {}{source}{tags}.", figure.text(unit), point.day);
        remark = format!("was {}", figure.digits(unit));
    }
    Field::text(ReadingField::Readings(test, hand), label, "").in_column(heading, remark).hint(hint)
}

/// The unit and the handle start as they were for this patient's last readings.
pub(crate) fn form(patient: Patient, env: &Env) -> Result<Form<ReadingField>> {
    let record = env.lab.records().of_patient(patient.id)?;
    let episode = record.current_episode();
    let today = env.lab.records().day_of_todays_visit(patient.id)?;
    let last_unit = record.history.iter().rev().find_map(|session| session.setup.dial_unit);
    let unit = last_unit.unwrap_or(env.lab.config.settings.force_unit.likely_dial_unit());
    let trends = record.trends_in(&episode);
    let last_time = |test: ManualTest, hand| {
        let of_the_test = trends.iter().filter(|trend| {
            trend.measure == test.measure && trend.test.is_none() && !trend.unit.is_uncalibrated()
        });
        let earlier = of_the_test.flat_map(|trend| trend.of_hand(hand)).filter(|point| point.day < today);
        earlier.min_by_key(|point| std::cmp::Reverse(point.day))
    };

    let own_measures = env.lab.config.own_measures();
    let in_use = tests_in_use(&record);
    let own = own_measures.iter().flatten().filter_map(|&measure| ManualTest::of(measure));
    let mut tests = distinct(ManualTest::all().chain(own).chain(in_use.iter().copied()));
    tests.sort_by_key(|test| (!test.manual_entry.has_hand, place_of(test.measure)));
    let is_spare =
        |test: ManualTest| if in_use.is_empty() { test.is_passive() } else { !in_use.contains(&test) };
    let both_hands: Vec<Option<Hand>> =
        hands_in_order(Side::Both, &patient.details).into_iter().map(Some).collect();
    let mut cells = Vec::new();
    let mut fields = Vec::new();
    for &test in &tests {
        for &hand in if test.manual_entry.has_hand { &both_hands[..] } else { &[None] } {
            cells.push((test, hand));
            fields.push(
                cell(test, hand, Sides::of(&patient.details), last_time(test, hand), unit)
                    .spare(is_spare(test)),
            );
        }
    }
    fields.extend([
        Field::choice(ReadingField::Unit, "The dial reads", ForceUnit::iter())
            .preset(Some(unit))
            .hint(format!("Last time's forces are shown in {unit}.")),
        Field::text(ReadingField::Handle, "Handle setting", last_handle(&record.history)),
        Field::text(ReadingField::Condition, "Condition", "").hint(ABOUT_A_CONDITION),
        // A date written in here would be yesterday's in a form that was left open.
        Field::text(ReadingField::Date, "Date, if not today", "").hint("Year first."),
    ]);
    let mut warnings = Vec::from_iter(
        own_measures.err().map(|problem| format!("Your own measures are left out, since {problem}")),
    );
    if !episode.precautions.is_empty() {
        warnings.insert(0, format!("PRECAUTIONS: {}", episode.precautions));
    }
    let form = Form::new("Typed values", fields, move |values, env| save(values, &patient, &cells, env));
    Ok(form.introduced(warnings.join("\n")))
}

fn save(
    values: &Values<'_, ReadingField>,
    patient: &Patient,
    cells: &[(ManualTest, Option<Hand>)],
    env: &Env,
) -> Result<Next> {
    let mut sets = Vec::new();
    for &(test, hand) in cells {
        sets.extend(entered(values, patient, test, hand, env)?);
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
    let efforts =
        sessions.into_iter().zip(&sets).filter(|(_, readings)| readings.test.manual_entry.is_force());
    let efforts: Vec<Session> = efforts.map(|(session, _)| session).collect();
    if efforts.is_empty() {
        return Ok(Next::GoInstead(Route::Report(report)));
    }
    let pain_form = ratings::pain_form(&efforts, move || Next::GoInstead(Route::Report(report)));
    Next::replace(
        pain_form.introduced("The readings are saved. Ask: \"How much did each test hurt, from 0 to 10?\""),
    )
}

/// `None` if that test of that hand was left empty.
fn entered(
    values: &Values<'_, ReadingField>,
    patient: &Patient,
    test: ManualTest,
    hand: Option<Hand>,
    env: &Env,
) -> Result<Option<Readings>> {
    let field = ReadingField::Readings(test, hand);
    let Some(text) = values.filled(field) else { return Ok(None) };
    let today = env.lab.clock().today();
    let blank = Readings {
        patient: patient.clone(),
        test,
        hand,
        values: Vec::new(),
        unmeasured: None,
        unit: values.parsed(ReadingField::Unit).unwrap_or_default(),
        day: values.date(ReadingField::Date)?.unwrap_or(env.lab.records().day_of_todays_visit(patient.id)?),
        handle: if test.manual_entry.has_handle { values.text(ReadingField::Handle) } else { String::new() },
        // A splint or a tape bears on a hand, and not on a questionnaire.
        condition: if hand.is_some() { values.text(ReadingField::Condition) } else { String::new() },
        pain: None,
    };
    blank.check_day(today).map_err(|error| values.refuse(ReadingField::Date, error))?;
    if let Ok(why) = text.to_lowercase().parse() {
        return Ok(Some(Readings { unmeasured: Some(why), ..blank }));
    }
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
    let mut fields = vec![Field::text(field, former.name(), former.as_typed())];
    if former.test.manual_entry.is_force() {
        fields.push(
            Field::choice(ReadingField::Unit, "The dial reads", ForceUnit::iter()).preset(Some(former.unit)),
        );
    }
    Ok(Form::new("Correct the readings", fields, move |values, env| {
        let unit = values.parsed(ReadingField::Unit).unwrap_or(former.unit);
        let readings = with_numbers(Readings { unit, ..former.clone() }, &values.text(field))
            .map_err(|error| values.refuse(field, error))?;
        values.query(field, env.lab.importer().doubts(&readings)?)?;
        env.lab.importer().edit_readings(id, &readings.values)?;
        Ok(Next::Back)
    }))
}
