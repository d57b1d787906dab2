//! The form for a trial's pain and effort, during a test or after it.

use crate::error::Result;
use crate::store::Ratings;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rating {
    Pain,
    Effort,
}

pub(super) fn form(trial_title: &str, keep: impl Fn(Ratings, &Env) -> Result<()> + 'static) -> Form<Rating> {
    let fields = vec![
        Field::text(Rating::Pain, "Pain, 0 to 10", "")
            .hint("0 is no pain, and 10 the worst imaginable. Leave it empty if you did not ask."),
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
