//! Archiving or erasing a patient.

use crate::error::FormError;
use crate::store::Patient;
use crate::tui::screen::Next;
use crate::tui::widgets::{Field, Form, Menu};

pub(crate) fn menu(patient: Patient) -> Menu {
    let is_archived = patient.details.archived;
    let archiving = if is_archived { "Bring back from the archive" } else { "Archive" };
    let to_archive = patient.clone();
    Menu::new("Archive or erase")
        .item(archiving, "Archived patients are found only by searching.", move |env| {
            env.lab.patients().set_archived(&to_archive, !is_archived)?;
            Ok(Next::Back)
        })
        .item("Erase", "Remove the person and every session, for good.", move |_| {
            Next::replace(erasing_form(patient.clone()))
        })
}

fn erasing_form(patient: Patient) -> Form<()> {
    let warning = format!(
        "This removes {} and every recording of them. It cannot be undone.",
        patient.details.code_and_name()
    );
    let form =
        Form::new("Erase a patient", vec![Field::text((), "Type their code", "")], move |values, env| {
            if values.text(()) != patient.details.code {
                return Err(FormError::WrongCode.into());
            }
            Ok(Next::Home(env.lab.patients().erase(&patient)?.sentences().join("\n")))
        });
    form.introduced(warning)
}
