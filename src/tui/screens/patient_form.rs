//! Adding and editing a patient, with their episode of care.

use chrono::NaiveDate;

use crate::error::{Error, Result};
use crate::signal::Hand;
use crate::store::{Episode, Patient, PatientDetails, Sex, Side, StoreError};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu, Values};

pub(super) const ABOUT_A_DATE_TO_COME: &str =
    "A date with the year first, or a time from today such as 10d or 2w.";
const MOST_ALIKE_LISTED: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Code,
    Name,
    Born,
    Sex,
    Hand,
    Affected,
    Diagnosis,
    Onset,
    Precautions,
    Referrer,
    Review,
    Goals,
    Notes,
}

fn fields(details: &PatientDetails, episode: &Episode) -> Vec<Field<Detail>> {
    vec![
        Field::text(Detail::Code, "Code", &details.code)
            .hint("The clinic's own code for this person. It is the only field you must fill in."),
        Field::text(Detail::Name, "Name", &details.name),
        Field::optional_text(Detail::Born, "Born", details.born).hint("Year first, as in 1960-04-03."),
        Field::optional_choice::<Sex>(Detail::Sex, "Sex", details.sex),
        Field::optional_choice::<Hand>(Detail::Hand, "Dominant hand", details.hand),
        Field::optional_choice::<Side>(Detail::Affected, "Affected side", episode.side),
        Field::text(Detail::Diagnosis, "Diagnosis", &episode.diagnosis),
        Field::optional_text(Detail::Onset, "Injury or surgery on", episode.onset)
            .hint("Year first. Reports count the weeks from it."),
        Field::text(Detail::Precautions, "Precautions", &episode.precautions)
            .hint("They are shown before every test."),
        Field::text(Detail::Referrer, "Referrer", &episode.referrer),
        Field::optional_text(Detail::Review, "Next review", episode.review).hint(ABOUT_A_DATE_TO_COME),
        Field::text(Detail::Goals, "Goals, in words", episode.details_then(details).goals)
            .hint("Press g on the patient for goals with a number."),
        Field::text(Detail::Notes, "Notes", &details.notes),
    ]
}

/// `known` has what the form does not show.
fn entered(values: &Values<'_, Detail>, known: PatientDetails) -> Result<PatientDetails> {
    Ok(PatientDetails {
        code: values.text(Detail::Code),
        name: values.text(Detail::Name),
        born: values.date(Detail::Born)?,
        sex: values.parsed(Detail::Sex),
        hand: values.parsed(Detail::Hand),
        affected: values.parsed(Detail::Affected),
        goals: values.text(Detail::Goals),
        notes: values.text(Detail::Notes),
        ..known
    })
}

/// `known` has what the form does not show.
fn entered_episode(values: &Values<'_, Detail>, known: Episode, env: &Env) -> Result<Episode> {
    Ok(Episode {
        side: values.parsed(Detail::Affected),
        goals: Some(values.text(Detail::Goals)),
        diagnosis: values.text(Detail::Diagnosis),
        onset: values.date(Detail::Onset)?,
        precautions: values.text(Detail::Precautions),
        referrer: values.text(Detail::Referrer),
        review: values.date_to_come(Detail::Review, env.lab.clock().today())?,
        ..known
    })
}

/// Gives the cursor to the field that the record refused.
fn refused(values: &Values<'_, Detail>, error: impl Into<Error>) -> Error {
    let error = error.into();
    let field = match &error {
        Error::Store(StoreError::CodeTaken(_) | StoreError::CodeLength(_) | StoreError::CodeCharacters) => {
            Detail::Code
        }
        Error::Store(StoreError::NameLength(_)) => Detail::Name,
        Error::Store(
            StoreError::BeforeBirth { day, .. } | StoreError::UnlikelyYear(day) | StoreError::FutureDate(day),
        ) if values.date(Detail::Onset).is_ok_and(|onset| onset == Some(*day)) => Detail::Onset,
        Error::Store(StoreError::DischargedTooEarly { .. }) => Detail::Onset,
        Error::Store(StoreError::UnlikelyYear(_)) => Detail::Review,
        Error::Store(StoreError::BirthDate(_) | StoreError::BeforeBirth { .. }) => Detail::Born,
        _ => return error,
    };
    values.refuse(field, error)
}

pub(crate) fn add(code: &str) -> Form<Detail> {
    adding(&PatientDetails { code: code.into(), ..PatientDetails::default() }, &Episode::default())
}

fn adding(draft: &PatientDetails, referral: &Episode) -> Form<Detail> {
    Form::new("New patient", fields(draft, referral), |values, env| {
        let details = entered(values, PatientDetails::default())?;
        let referral = entered_episode(values, Episode::default(), env)?;
        let today = env.lab.clock().today();
        details.check(today).and(referral.check(&details, today)).map_err(|error| refused(values, error))?;
        let alike = env.lab.patients().like(&details)?;
        if alike.is_empty() {
            add_now(&details, &referral, env)
        } else {
            Next::replace(ask_whether_known(details, referral, alike))
        }
    })
}

fn add_now(details: &PatientDetails, referral: &Episode, env: &Env) -> Result<Next> {
    Ok(Next::GoInstead(Route::Patient(env.lab.care().admit(details, referral)?.id)))
}

fn ask_whether_known(new: PatientDetails, referral: Episode, alike: Vec<Patient>) -> Menu {
    let mut menu = Menu::new("Is this patient in the record already?");
    for Patient { id, details, .. } in alike.into_iter().take(MOST_ALIKE_LISTED) {
        let born = details.born.map_or(String::new(), |born| format!(", born {born}"));
        let about = format!("{}{born}", details.name);
        menu = menu.item(format!("Yes, open {}", details.code), about, move |_| {
            Ok(Next::GoInstead(Route::Patient(id)))
        });
    }
    let draft = adding_again(new.clone(), referral.clone());
    menu.item(format!("No, add {}", new.code), "It is another person.", move |env| {
        add_now(&new, &referral, env)
    })
    .item("Back to the form", "", draft)
}

fn adding_again(draft: PatientDetails, referral: Episode) -> impl Fn(&Env) -> Result<Next> {
    move |_| Next::replace(adding(&draft, &referral))
}

pub(crate) fn edit(patient: &Patient, env: &Env) -> Result<Form<Detail>> {
    let episode = env.lab.care().episode(patient, None)?;
    let mut introduction = env.lab.patients().conflicts(patient.id)?;
    introduction.extend(episode.discharged.map(|day| {
        format!("This corrects the episode that ended on {day}. To begin another, press f on the patient.")
    }));
    let number = episode.number;
    let form = editing("Edit patient", patient, &episode, move |patient, _, env| {
        env.lab.care().episode(patient, Some(number))
    });
    Ok(form.introduced(introduction.join(" ")))
}

/// For a discharged patient who has come back.
pub(crate) fn begin_episode(patient: &Patient, env: &Env) -> Result<Form<Detail>> {
    let next = env.lab.care().open_episode(patient, None)?;
    let title = format!("Begin episode {}", next.number);
    let form =
        editing(&title, patient, &next, |patient, onset, env| env.lab.care().open_episode(patient, onset));
    Ok(form.starting_at(&Detail::Affected))
}

/// `find` gives the episode as it is stored when the form is confirmed, given the date of injury that was typed.
fn editing(
    title: &str,
    patient: &Patient,
    episode: &Episode,
    find: impl Fn(&Patient, Option<NaiveDate>, &Env) -> Result<Episode> + 'static,
) -> Form<Detail> {
    let id = patient.id;
    Form::new(title, fields(&patient.details, episode), move |values, env| {
        let patient = env.lab.patients().by_id(id)?;
        let details = entered(values, patient.details.clone())?;
        let episode = entered_episode(values, find(&patient, values.date(Detail::Onset)?, env)?, env)?;
        env.lab.care().save(&patient, &details, &episode).map_err(|error| refused(values, error))?;
        Ok(Next::Back)
    })
}
