//! Putting a session or a visit under the right hand, day or patient, with a warning if that replaces another result.

use chrono::NaiveDate;

use crate::error::{FormError, Result};
use crate::lab::Refiling;
use crate::store::SessionId;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu};

/// Does it and goes back, or first asks.
pub(super) fn refile(sessions: &[SessionId], refiling: Refiling, env: &Env) -> Result<Next> {
    let replaced = env.lab.corrections().replaced_if_refiled(sessions, refiling)?;
    let sessions = sessions.to_vec();
    let carry_out = move |env: &Env| env.lab.corrections().refile(&sessions, refiling).map(|()| Next::Back);
    if replaced.is_empty() {
        return carry_out(env);
    }
    let menu = Menu::new("That would replace another result")
        .item("Leave it", "Nothing is changed.", |_| Ok(Next::Back));
    Next::replace(menu.item("Go on", replaced.join(" "), carry_out))
}

pub(super) fn date_form(title: &str, sessions: Vec<SessionId>, day: NaiveDate) -> Form<()> {
    Form::new(title, vec![Field::text((), "Date", day).hint("Year first.")], move |values, env| {
        let refiling = Refiling::Day(values.date(())?.ok_or(FormError::NoDate)?);
        values.query((), env.lab.corrections().replaced_if_refiled(&sessions, refiling)?)?;
        env.lab.corrections().refile(&sessions, refiling)?;
        Ok(Next::Back)
    })
}
