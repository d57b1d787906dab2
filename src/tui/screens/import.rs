//! Importing a recording for a patient.

use super::patient_form::optional;
use super::session::SessionScreen;
use crate::formats::{self, ReadOptions};
use crate::protocol::Hand;
use crate::session::Import;
use crate::store::Patient;
use crate::tui::screen::Next;
use crate::tui::widgets::{Field, Form};

pub fn form(patient: &Patient) -> Form {
    let patient = patient.id;
    Form::new("Import a recording", vec![Field::text("File", ""), optional::<Hand>("Hand", None)], move |values, env| {
        let (recording, warnings) = formats::read(&env.folder.join(values.text(0)), &ReadOptions::default())?;
        let import = Import { recording: &recording, warnings: &warnings, patient, hand: values.parsed(1) };
        Next::replace(SessionScreen::open(env.lab.import(&import, &env.lab.methods(None)?)?, env)?)
    })
}
