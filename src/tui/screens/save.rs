//! Saving reports and exports. Each gets a name of its own, and the screen says where it went.

use strum::IntoEnumIterator;

use crate::error::Result;
use crate::export::output::Destination;
use crate::report::Subject;
use crate::store::Session;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu, Pager};
use crate::{export, report};

fn saved(destination: &Destination) -> Result<Next> {
    Ok(Next::BackSaying(format!("Saved as\n{}", destination.path.display())))
}

pub(crate) fn read_report(subject: Subject, env: &Env) -> Result<Next> {
    let report = subject.report(&env.lab)?;
    Next::open(Pager::new(report.title.clone(), move |width| report::text::render(&report, width)))
}

pub(crate) fn reports_menu(title: String, subject: Subject, stem: &str) -> Menu {
    report::Format::iter().fold(Menu::new(title), |menu, format| {
        let stem = stem.to_owned();
        menu.item(format!("Report, {format}"), format.purpose(), move |env| {
            let destination = Destination::unused(&env.folder, &stem, format.extension());
            export::save_report(&env.lab, subject, format, &destination)?;
            if format != report::Format::Note {
                return saved(&destination);
            }
            let note = report::text::note(&subject.report(&env.lab)?);
            Next::replace(Pager::new(
                format!("Select to copy. Also saved as {}", destination.path.display()),
                move |width| report::text::wrap(&note, "", width),
            ))
        })
    })
}

/// Asks whether the file may identify anyone. An anonymous file's name says nothing either.
fn identity_form(
    stem: String,
    extension: &'static str,
    write: impl Fn(&Env, bool, &Destination) -> Result<()> + 'static,
) -> Result<Next> {
    let field = Field::choice("Identity", ["named", "anonymous"])
        .hint("Anonymous leaves out names, codes, birth dates, true dates and free text.");
    Next::replace(Form::new("Save data", vec![field], move |values, env| {
        let anonymous = values.chosen(0) == 1;
        let destination =
            Destination::unused(&env.folder, if anonymous { "anonymous" } else { &stem }, extension);
        write(env, anonymous, &destination).and_then(|()| saved(&destination))
    }))
}

pub(crate) fn session_menu(session: &Session) -> Menu {
    let id = session.id;
    let stem = format!("{} {} session {id}", session.patient, session.started_at.format("%Y-%m-%d"));
    export::Format::iter().fold(
        reports_menu(format!("Save session {id} as"), Subject::Session(id), &stem),
        |menu, format| {
            let stem = stem.clone();
            menu.item(format!("Data, {format}"), format.purpose(), move |_| {
                identity_form(stem.clone(), format.extension(), move |env, anonymous, destination| {
                    export::export(&env.lab, env.lab.record(id)?, format, anonymous, destination)
                })
            })
        },
    )
}

pub(crate) fn table_form() -> Result<Next> {
    identity_form("sessions".into(), "csv", |env, anonymous, destination| {
        export::table::write(&env.lab, env.lab.store.search_patients("", true, None)?, anonymous, destination)
    })
}
