//! Saving a report or an export. Each gets a name of its own, in the folder where the program was started.

use strum::IntoEnumIterator;

use crate::document::Format;
use crate::error::Result;
use crate::export;
use crate::output::{Destination, printer};
use crate::report::{ReportLength, ReportSubject};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu};

#[derive(PartialEq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
enum Identity {
    Named,
    Anonymous,
}

fn save_report(subject: ReportSubject, format: Format, env: &Env) -> Result<Next> {
    let (path, warnings) = subject.save_in(&env.folder, format, &env.lab)?;
    Ok(Next::GoInstead(Route::Saved { path, warnings }))
}

pub(crate) fn menu(subject: ReportSubject, env: &Env) -> Result<Menu> {
    let mut menu = Menu::new(match subject {
        ReportSubject::Visit { .. } => "Save the visit as".into(),
        ReportSubject::Session(id) => format!("Save session {} as", env.lab.records().session(id)?.number),
        ReportSubject::Progress(_) => "Save the progress report as".into(),
        ReportSubject::Discharge { .. } => "Save the discharge summary as".into(),
        ReportSubject::Handout { .. } => "Save the handout as".into(),
        ReportSubject::Comparison(..) => "Save the comparison as".into(),
    });
    for format in Format::iter() {
        menu = menu.item(format!("Report, {format}"), format.purpose(), move |env| {
            save_report(subject, format, env)
        });
    }
    if let ReportSubject::Visit { .. } = subject {
        menu = menu.item("Full report, pdf", "With the technical tables and the glossary.", move |env| {
            save_report(subject.of_length(ReportLength::Full), Format::Pdf, env)
        });
    }
    menu = menu.item("Copy the note", "To the clipboard of your own computer.", move |env| {
        Ok(Next::Copy(subject.note_to_copy(&env.lab)?))
    });
    if printer::is_installed() {
        menu = menu.item("Print", "On this computer's default printer.", move |env| {
            Ok(Next::BackSaying(subject.print(&env.lab)?.join("\n")))
        });
    }
    let ReportSubject::Session(id) = subject else { return Ok(menu) };
    for format in export::Format::iter() {
        let stem = subject.file_stem(&env.lab)?;
        menu = menu.item(format!("Data, {format}"), format.purpose(), move |_| {
            Next::replace(identity_form(
                stem.clone(),
                format.extension(),
                move |env, anonymous, destination| {
                    export::export(&env.lab, env.lab.records().record(id)?, format, anonymous, destination)
                },
            ))
        });
    }
    Ok(menu)
}

/// Asks whether the file may identify anyone. An anonymous file's name says nothing either.
fn identity_form(
    stem: String,
    extension: &'static str,
    write: impl Fn(&Env, bool, &Destination) -> Result<()> + 'static,
) -> Form<()> {
    let field = Field::choice((), "Identity", [Identity::Named, Identity::Anonymous])
        .hint("Anonymous leaves out names, codes, birth dates, true dates and free text.");
    Form::new("Save data", vec![field], move |values, env| {
        let anonymous = values.parsed(()) == Some(Identity::Anonymous);
        let destination =
            Destination::unused(&env.folder, if anonymous { "anonymous" } else { &stem }, extension);
        write(env, anonymous, &destination)?;
        Ok(Next::GoInstead(Route::Saved { path: destination.path, warnings: Vec::new() }))
    })
}

pub(crate) fn table_form() -> Form<()> {
    identity_form("sessions".into(), "csv", |env, anonymous, destination| {
        export::table::write(&env.lab, anonymous, destination)
    })
}
