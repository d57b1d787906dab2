//! What the program asks at the start: to resume a visit, or to set the clinic and a first rig up.

use super::setup::rigs::ABOUT_SETTING_UP;
use crate::error::Result;
use crate::session::SessionRecord;
use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::Menu;

pub(crate) fn at_start(env: &Env) -> Result<Option<Menu>> {
    if let Some((record, point)) = env.lab.recorder().resumable(None)? {
        return Ok(Some(to_resume(&record, &point)));
    }
    let is_first_start = env.rig_names().is_empty() && env.lab.patients().are_none()?;
    Ok(is_first_start.then(welcome))
}

fn to_resume(record: &SessionRecord, point: &str) -> Menu {
    let session = &record.session;
    let id = session.id;
    let began = session.started_at.format("%H:%M");
    Menu::new(format!(
        "{}: a visit was interrupted ({}, {began})",
        record.patient_details.code_and_name(),
        session.title
    ))
    .item("Resume", format!("Carry on at {point}."), move |_| Ok(Next::GoInstead(Route::Resume(id))))
    .item("Leave it", "Everything recorded is kept as it is.", move |env| {
        env.lab.recorder().decline_to_resume(id)?;
        Ok(Next::Back)
    })
}

fn welcome() -> Menu {
    Menu::new("Welcome to ergograph")
        .link("Clinic settings", "Your clinic's name, units, paper and thresholds.", || Route::Settings)
        .item("Set up a rig", ABOUT_SETTING_UP, |_| Ok(Next::GoInstead(Route::RigBoard)))
        .item(
            "Go to patients",
            "Readings from a dial need no rig. `ergograph demo` needs no patient.",
            |_| Ok(Next::Back),
        )
}
