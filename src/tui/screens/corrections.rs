//! The forms that put a session or a patient right.

use crate::error::{Error, Result};
use crate::formats::typed;
use crate::store::{Event, EventKind, Patient, PatientDetails, Ratings, SessionId, Trial};
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu, Working};

pub(crate) fn note_form(session: SessionId, trial: Option<usize>, at_s: Option<f64>) -> Form {
    Form::new(
        "Add a note",
        vec![Field::text("Note", "").hint("It appears in the session's report.")],
        move |values, env| {
            if let Some(text) = values.filled(0) {
                env.lab
                    .store
                    .add_event(session, &Event { kind: EventKind::Note, trial, at_s, detail: text.into() })?;
            }
            Ok(Next::Back)
        },
    )
}

pub(crate) fn ratings_form(trial_title: &str, keep: impl Fn(Ratings, &Env) -> Result<()> + 'static) -> Form {
    let fields = vec![
        Field::text("Pain, 0 to 10", "")
            .hint("0 is no pain, and 10 the worst imaginable. Leave it empty if you did not ask."),
        Field::text("Effort, 0 to 10", "").hint("0 is no effort, and 10 all they had."),
    ];
    Form::new(format!("Ratings for {trial_title}"), fields, move |values, env| {
        let rating = |field: usize| match values.filled(field).map(typed::number).transpose()? {
            Some(number) if !(0.0..=10.0).contains(&number) => {
                Err(Error::Refused(format!("{number} is not from 0 to 10")))
            }
            rating => Ok(rating),
        };
        keep(Ratings { pain: rating(0)?, effort: rating(1)? }, env).map(|()| Next::Back)
    })
}

pub(crate) fn session_menu(id: SessionId, selected: Option<&Trial>) -> Menu {
    let mut menu = Menu::new(format!("Correct session {id}"));
    if let Some(Trial { id: trial, number, title, excluded, .. }) = selected.cloned() {
        menu = match excluded {
            Some(_) => menu.item(format!("Include trial {number}"), "Count it again.", move |env| {
                env.lab.exclude(id, number, None).map(|()| Next::Back)
            }),
            None => {
                menu.item(format!("Exclude trial {number}"), "It is kept, but no longer counts.", move |_| {
                    Next::replace(Form::new(
                        format!("Exclude trial {number}"),
                        vec![Field::text("Reason", "")],
                        move |values, env| {
                            env.lab
                                .exclude(
                                    id,
                                    number,
                                    Some(values.filled(0).ok_or(Error::Refused("give a reason".into()))?),
                                )
                                .map(|()| Next::Back)
                        },
                    ))
                })
            }
        };
        menu = menu.item(
            format!("Pain and effort of trial {number}"),
            "The patient's ratings, 0 to 10.",
            move |_| {
                Next::replace(ratings_form(&title, move |ratings, env| {
                    Ok(env.lab.store.rate_trial(trial, ratings)?)
                }))
            },
        );
    }
    let menu = menu.item("Move to another patient", "For a session filed under the wrong one.", move |_| {
        Next::replace(Form::new(
            format!("Move session {id}"),
            vec![Field::text("Patient's code", "")],
            move |values, env| {
                let patient = env.lab.store.patient(values.text(0))?;
                env.lab.store.move_session(id, patient.id)?;
                Ok(Next::BackSaying(format!(
                    "Session {id} is now filed under {} {}.",
                    patient.details.code, patient.details.name
                )))
            },
        ))
    });
    menu.item("Recompute", "With today's model. Earlier results are kept.", move |env| {
        Next::replace(Working::start("Recomputing", env, move |lab, _| {
            lab.recompute(id, None).map(|()| "Recomputed. The report lists the earlier verdicts.".into())
        }))
    })
}

pub(crate) fn patient_menu(patient: &Patient) -> Menu {
    let (archiving, erasing) = (patient.clone(), patient.clone());
    let action = if patient.details.archived { "Bring back from the archive" } else { "Archive" };
    let menu = Menu::new(patient.details.code.clone()).item(
        action,
        "Archived patients are found only by searching.",
        move |env| {
            env.lab.store.update_patient(
                archiving.id,
                &PatientDetails { archived: !archiving.details.archived, ..archiving.details.clone() },
            )?;
            Ok(Next::Back)
        },
    );
    menu.item("Erase", "Remove the person and every session, for good.", move |_| {
        let patient = erasing.clone();
        let warning = format!(
            "This removes {} and every recording of them. It cannot be undone.",
            patient.details.code
        );
        let form =
            Form::new("Erase a patient", vec![Field::text("Type their code", "")], move |values, env| {
                match values.text(0) == patient.details.code {
                    true => Ok(Next::Home(env.lab.store.erase_patient(&patient)?.sentences().join("\n"))),
                    false => Err(Error::Refused("that is not their code. Esc cancels".into())),
                }
            });
        Next::replace(form.introduced(warning))
    })
}
