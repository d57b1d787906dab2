//! Putting a session or a visit under the right hand, day or patient, with a warning if that replaces another result.

use chrono::NaiveDate;

use crate::error::{FormError, Result};
use crate::lab::{Misfiled, Refiling};
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu};

/// Does it and goes back, or first asks.
pub(super) fn refile(misfiled: Misfiled, refiling: Refiling, env: &Env) -> Result<Next> {
    let replaced = env.lab.corrections().replaced_if_refiled(&misfiled, refiling)?;
    let carry_out = move |env: &Env| env.lab.corrections().refile(&misfiled, refiling).map(|()| Next::Back);
    if replaced.is_empty() {
        return carry_out(env);
    }
    let menu = Menu::new("That would replace another result")
        .item("Leave it", "Nothing is changed.", |_| Ok(Next::Back));
    Next::replace(menu.item("Go on", replaced.join(" "), carry_out))
}

pub(super) fn date_form(title: &str, misfiled: Misfiled, day: NaiveDate) -> Form<()> {
    Form::new(title, vec![Field::text((), "Date", day).hint("Year first.")], move |values, env| {
        let refiling = Refiling::Day(values.date(())?.ok_or(FormError::NoDate)?);
        values.query((), env.lab.corrections().replaced_if_refiled(&misfiled, refiling)?)?;
        env.lab.corrections().refile(&misfiled, refiling)?;
        Ok(Next::Back)
    })
}
