//! Adding and editing a patient.

use crate::error::{Error, Result};
use crate::signal::Hand;
use crate::store::{Patient, PatientDetails, Sex, Side, StoreError};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu, Values};

const MOST_ALIKE_LISTED: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    Code,
    Name,
    Born,
    Sex,
    Hand,
    Affected,
    Goals,
    Notes,
}

fn fields(details: &PatientDetails) -> Vec<Field<Detail>> {
    vec![
        Field::text(Detail::Code, "Code", &details.code)
            .hint("The clinic's own code for this person. It is the only field you must fill in."),
        Field::text(Detail::Name, "Name", &details.name),
        Field::optional_text(Detail::Born, "Born", details.born).hint("Year first, as in 1960-04-03."),
        Field::optional_choice::<Sex>(Detail::Sex, "Sex", details.sex),
        Field::optional_choice::<Hand>(Detail::Hand, "Dominant hand", details.hand),
        Field::optional_choice::<Side>(Detail::Affected, "Affected side", details.affected),
        Field::text(Detail::Goals, "Goals", &details.goals),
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

/// Gives the cursor to the field that the record refused.
fn refused(values: &Values<'_, Detail>, error: impl Into<Error>) -> Error {
    let error = error.into();
    let field = match &error {
        Error::Store(StoreError::CodeTaken(_) | StoreError::CodeLength(_) | StoreError::CodeCharacters) => {
            Detail::Code
        }
        Error::Store(StoreError::NameLength(_)) => Detail::Name,
        Error::Store(StoreError::BirthDate(_) | StoreError::BeforeBirth { .. }) => Detail::Born,
        _ => return error,
    };
    values.refuse(field, error)
}

pub(crate) fn add(code: &str) -> Form<Detail> {
    adding(&PatientDetails { code: code.into(), ..PatientDetails::default() })
}

fn adding(draft: &PatientDetails) -> Form<Detail> {
    Form::new("New patient", fields(draft), |values, env| {
        let details = entered(values, PatientDetails::default())?;
        details.check(env.lab.clock().today()).map_err(|error| refused(values, error))?;
        let alike = env.lab.patients().like(&details)?;
        if alike.is_empty() {
            add_now(&details, env)
        } else {
            Next::replace(ask_whether_known(details, alike))
        }
    })
}

fn add_now(details: &PatientDetails, env: &Env) -> Result<Next> {
    Ok(Next::GoInstead(Route::Patient(env.lab.patients().add(details)?.id)))
}

fn ask_whether_known(new: PatientDetails, alike: Vec<Patient>) -> Menu {
    let mut menu = Menu::new("Is this patient in the record already?");
    for Patient { id, details, .. } in alike.into_iter().take(MOST_ALIKE_LISTED) {
        let born = details.born.map_or(String::new(), |born| format!(", born {born}"));
        let about = format!("{}{born}", details.name);
        menu = menu.item(format!("Yes, open {}", details.code), about, move |_| {
            Ok(Next::GoInstead(Route::Patient(id)))
        });
    }
    let draft = new.clone();
    menu.item(format!("No, add {}", new.code), "It is another person.", move |env| add_now(&new, env)).item(
        "Back to the form",
        "",
        move |_| Next::replace(adding(&draft)),
    )
}

pub(crate) fn edit(patient: &Patient, env: &Env) -> Result<Form<Detail>> {
    let id = patient.id;
    let form = Form::new("Edit patient", fields(&patient.details), move |values, env| {
        let details = entered(values, env.lab.patients().by_id(id)?.details)?;
        env.lab.patients().update(id, &details).map_err(|error| refused(values, error))?;
        Ok(Next::Back)
    });
    Ok(form.introduced(env.lab.patients().conflicts(id)?.join(" ")))
}
