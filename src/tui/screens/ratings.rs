//! The forms for a trial's pain and effort, and for the pain of whole tests.

use crate::error::Result;
use crate::plain_text::or_dash;
use crate::store::{Ratings, Session};
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form};

const ABOUT_PAIN: &str = "0 is no pain, and 10 the worst imaginable. Leave it empty if you did not ask.";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rating {
    Pain,
    Effort,
}

pub(super) fn form(trial_title: &str, keep: impl Fn(Ratings, &Env) -> Result<()> + 'static) -> Form<Rating> {
    let fields = vec![
        Field::text(Rating::Pain, "Pain, 0 to 10", "").hint(ABOUT_PAIN),
        Field::text(Rating::Effort, "Effort, 0 to 10", "").hint("0 is no effort, and 10 all they had."),
    ];
    Form::new(format!("Ratings for {trial_title}"), fields, move |values, env| {
        let pain = values.number_within(Rating::Pain, 0.0, 10.0)?;
        let effort = values.number_within(Rating::Effort, 0.0, 10.0)?;
        if pain.is_some() || effort.is_some() {
            keep(Ratings { pain, effort }, env)?;
        }
        Ok(Next::Back)
    })
}

/// It has a field for each test, named by its position.
pub(super) fn pain_form(sessions: &[Session], then: impl Fn() -> Next + 'static) -> Form<usize> {
    let mut fields = Vec::new();
    for (position, session) in sessions.iter().enumerate() {
        let label = format!("{}, {}", session.title, or_dash(session.hand));
        fields.push(Field::optional_text(position, label, session.pain).hint(ABOUT_PAIN));
    }
    let sessions = sessions.to_vec();
    Form::new("Pain of each test, 0 to 10", fields, move |values, env| {
        let ratings: Vec<Option<f64>> = (0..sessions.len())
            .map(|position| values.number_within(position, 0.0, 10.0))
            .collect::<Result<_>>()?;
        for (session, rating) in sessions.iter().zip(ratings) {
            if let Some(pain) = rating.filter(|_| rating != session.pain) {
                env.lab.corrections().rate_pain(session.id, pain)?;
            }
        }
        Ok(then())
    })
}
