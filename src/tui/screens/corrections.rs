//! Putting a session right. Nothing here deletes anything.

use chrono::NaiveDate;

use super::refiling::{date_form, refile};
use super::{ratings, typed_readings};
use crate::error::{FormError, Result};
use crate::lab::{Misfiled, Refiling};
use crate::session::{SessionRecord, TrialOrReading};
use crate::signal::Hand;
use crate::store::SessionId;
use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu, Working};

const KEPT: &str = "It is kept, but no longer counts.";

pub(crate) fn note_form(session: SessionId, trial: Option<usize>, at_s: Option<f64>) -> Form<()> {
    let field = Field::text((), "Note", "").hint("It appears in the reports of the session and its visit.");
    Form::new("Add a note", vec![field], move |values, env| {
        if let Some(detail) = values.filled(()) {
            env.lab.corrections().add_note(session, trial, at_s, detail)?;
        }
        Ok(Next::Back)
    })
}

fn exclusion_form(title: String, exclude: impl Fn(&str, &Env) -> Result<()> + 'static) -> Form<()> {
    Form::new(title, vec![Field::text((), "Reason", "")], move |values, env| {
        exclude(&values.filled(()).ok_or(FormError::NoReason)?, env)?;
        Ok(Next::Back)
    })
}

pub(crate) fn menu(id: SessionId, selected_trial: Option<usize>, env: &Env) -> Result<Menu> {
    let record = env.lab.records().record(id)?;
    let number = record.session.number;
    let mut menu = Menu::new(format!("Correct session {number}"));
    if let Some(trial) =
        record.trials_and_readings().into_iter().find(|trial| Some(trial.number) == selected_trial)
    {
        menu = with_trial_items(menu, id, trial);
    }
    if !record.observations.is_empty() {
        menu = menu.item("Correct the readings", "A note keeps what they were.", move |env| {
            Next::replace(typed_readings::edit_form(id, env)?)
        });
    }
    let session = record.session.clone();
    menu = menu.item("Pain of the whole test", "The patient's rating, 0 to 10.", move |_| {
        Next::replace(ratings::pain_form(std::slice::from_ref(&session), || Next::Back))
    });
    let day = record.session.day();
    menu = menu.item("Date", "For a session filed under the wrong day.", move |_| {
        Next::replace(date_form("Correct the date", Misfiled::Session(id), day))
    });
    menu = with_hand_items(menu, &record);
    menu = menu.item("Move to another patient", "For a session filed under the wrong one.", move |_| {
        Ok(Next::GoInstead(Route::Move(Misfiled::Session(id))))
    });
    menu = if record.exclusion().is_some() {
        menu.item("Whole session: include", "Count it again.", move |env| {
            refile(Misfiled::Session(id), Refiling::Included, env)
        })
    } else {
        menu.item("Whole session: exclude", KEPT, move |_| {
            Next::replace(exclusion_form(format!("Exclude session {number}"), move |reason, env| {
                env.lab.corrections().exclude_session(id, reason)
            }))
        })
    };
    menu = with_visit_items(menu, env.lab.records().sessions_on(record.session.patient_id, day)?, day);
    Ok(menu.item("Recompute", "With today's model. Earlier results are kept.", move |env| {
        Next::replace(Working::start("Recomputing", env, move |lab, _| {
            lab.corrections().recompute(id, None)?;
            Ok("Recomputed. The report lists the earlier verdicts.".into())
        }))
    }))
}

fn with_trial_items(menu: Menu, id: SessionId, trial: TrialOrReading<'_>) -> Menu {
    let TrialOrReading { number, title, excluded, .. } = trial;
    let menu = if excluded.is_some() {
        menu.item(format!("Include trial {number}"), "Count it again.", move |env| {
            env.lab.corrections().set_exclusion(id, number, None)?;
            Ok(Next::Back)
        })
    } else {
        menu.item(format!("Exclude trial {number}"), KEPT, move |_| {
            Next::replace(exclusion_form(format!("Exclude trial {number}"), move |reason, env| {
                env.lab.corrections().set_exclusion(id, number, Some(reason))
            }))
        })
    };
    menu.item(format!("Pain and effort of trial {number}"), "The patient's ratings, 0 to 10.", move |_| {
        Next::replace(ratings::form(&title, move |ratings, env| {
            env.lab.corrections().rate(id, number, ratings)
        }))
    })
}

fn with_hand_items(mut menu: Menu, record: &SessionRecord) -> Menu {
    let id = record.session.id;
    let alternates = record.hands().len() > 1;
    for hand in [Hand::Right, Hand::Left].into_iter().filter(|&hand| Some(hand) != record.session.hand) {
        let name = if alternates { "Hands: swap them".into() } else { format!("Hand: it was the {hand}") };
        menu = menu.item(name, "For a session filed under the wrong hand.", move |env| {
            refile(Misfiled::Session(id), Refiling::Hand(hand), env)
        });
    }
    menu
}

fn with_visit_items(menu: Menu, sessions: Vec<SessionId>, day: NaiveDate) -> Menu {
    let about = "For all its sessions, and your words on it.";
    let visit = Misfiled::Visit(sessions);
    let [to_swap, to_move] = [visit.clone(), visit.clone()];
    menu.item("Visit: swap its hands", about, move |env| refile(to_swap.clone(), Refiling::OtherHand, env))
        .item("Visit: move to another patient", about, move |_| {
            Ok(Next::GoInstead(Route::Move(to_move.clone())))
        })
        .item("Visit: correct its date", about, move |_| {
            Next::replace(date_form("Correct the visit's date", visit.clone(), day))
        })
}
