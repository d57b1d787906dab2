//! The therapist's assessment and plan for one visit, and the next review.

use chrono::NaiveDate;

use super::patient_form::ABOUT_A_DATE_TO_COME;
use crate::error::Result;
use crate::store::{Episode, NotePart, PatientId};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NoteField {
    Words(NotePart),
    Review,
}

pub(super) fn ask_which_visit(patient: PatientId, earlier: &[NaiveDate], today: NaiveDate) -> Menu {
    let form_for = |day| move |_: &Env| Ok(Next::GoInstead(Route::VisitNote(patient, day)));
    let mut menu = Menu::new("Write on which visit?");
    for &day in earlier {
        menu = menu.item(format!("That of {day}"), "", form_for(day));
    }
    menu.item("Today's", "It need have no tests.", form_for(today))
}

pub(crate) fn form(id: PatientId, day: NaiveDate, env: &Env) -> Result<Form<NoteField>> {
    let record = env.lab.records().of_patient(id)?;
    let episode = record.episode_on(day);
    let note = record.note_on(day).cloned().unwrap_or_default();
    let last_plan = record.notes_in(&episode).rfind(|earlier| earlier.day < day && !earlier.plan.is_empty());
    let about_the_plan =
        last_plan.map_or(String::new(), |earlier| format!(" That of {} was: {}", earlier.day, earlier.plan));
    let mut fields = vec![
        Field::text(NoteField::Words(NotePart::Assessment), "Assessment", &note.assessment)
            .hint("It goes into the visit's report and note. Earlier wordings are kept."),
        Field::text(NoteField::Words(NotePart::Plan), "Plan", &note.plan)
            .hint(format!("The patient's handout has it too.{about_the_plan}")),
    ];
    let sets_the_review = episode.discharged.is_none() && record.latest_visit() <= Some(day);
    let review_shown = episode.review.filter(|&review| review > day);
    if sets_the_review {
        fields.push(
            Field::optional_text(NoteField::Review, "Next review", review_shown).hint(ABOUT_A_DATE_TO_COME),
        );
    }
    Ok(Form::new(format!("Assessment and plan · {day}"), fields, move |values, env| {
        let patient = env.lab.patients().by_id(id)?;
        let review = values.date_to_come(NoteField::Review, env.lab.clock().today())?;
        if sets_the_review && review != review_shown {
            let changed = Episode { review, ..env.lab.care().episode(&patient, Some(episode.number))? };
            env.lab
                .care()
                .save(&patient, &patient.details, &changed)
                .map_err(|error| values.refuse(NoteField::Review, error))?;
        }
        // A part that was not touched must not undo what someone else has written meanwhile.
        let typed = note.parts().map(|(part, shown)| (part, values.text(NoteField::Words(part)), shown));
        let changed: Vec<_> = typed
            .into_iter()
            .filter(|(_, text, shown)| text != shown)
            .map(|(part, text, _)| (part, text))
            .collect();
        env.lab.care().write_note(&patient, day, &changed)?;
        Ok(Next::Back)
    }))
}
