//! Ending an episode, its summary, and beginning the next.

use crate::error::Result;
use crate::report::ReportSubject;
use crate::store::{Episode, PatientId};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu};

fn summary_of(patient: PatientId, episode: &Episode) -> impl Fn(&Env) -> Result<Next> + use<> {
    let subject = ReportSubject::Discharge { patient, episode: Some(episode.number) };
    move |_| Ok(Next::GoInstead(Route::Report(subject)))
}

pub(crate) fn menu(id: PatientId, env: &Env) -> Result<Menu> {
    let record = env.lab.records().of_patient(id)?;
    let current = record.current_episode();
    let has_visits =
        |episode: &Episode| record.sessions_in(episode).any(|session| session.exclusion().is_none());
    let has_a_summary = has_visits(&current);
    let mut menu = Menu::new(format!("Episode {}", current.number));
    if current.discharged.is_none() {
        menu = menu.item("Discharge", "End this episode, and open its summary.", move |_| {
            Next::replace(form(id, has_a_summary))
        });
    }
    if has_a_summary {
        menu =
            menu.item("Summary", "This episode from first to last, on one page.", summary_of(id, &current));
    }
    if current.discharged.is_some() {
        let patient = record.patient.clone();
        menu = menu.item("Begin another episode", "The patient has come back.", move |_| {
            Ok(Next::GoInstead(Route::BeginEpisode(patient.clone())))
        });
    }
    if env.lab.care().can_undo_discharge(&record.patient)? {
        menu = menu.item("Take the discharge back", "Any visits since then join that episode.", move |env| {
            env.lab.care().undo_discharge(&env.lab.patients().by_id(id)?)?;
            Ok(Next::Back)
        });
    }
    for earlier in record.episodes.iter().rev().skip(1).filter(|episode| has_visits(episode)) {
        menu = menu.item(
            format!("Episode {}: its summary", earlier.number),
            &earlier.diagnosis,
            summary_of(id, earlier),
        );
    }
    Ok(menu)
}

fn form(id: PatientId, has_a_summary: bool) -> Form<()> {
    let field =
        Field::text((), "Date, if not today", "").hint("Year first. Visits after it begin another episode.");
    let form = Form::new("Discharge", vec![field], move |values, env| {
        let episode = env.lab.care().discharge(&env.lab.patients().by_id(id)?, values.date(())?)?;
        if has_a_summary { summary_of(id, &episode)(env) } else { Ok(Next::Back) }
    });
    form.introduced("The summary has the latest assessment and plan as your words to the referrer. Press a on it to change them.")
}
