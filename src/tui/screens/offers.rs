//! What the program asks at the start: to resume a session, or to set up a first rig.

use super::{Briefing, setup};
use crate::error::Result;
use crate::store::SessionId;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::Menu;

pub(crate) fn at_start(env: &Env) -> Result<Option<Menu>> {
    if let Some((record, (_, step))) =
        env.lab.resumable()?.and_then(|record| record.next_step().map(|next| (record, next)))
    {
        let (session, id) = (&record.session, record.session.id);
        let title = format!(
            "{}: {} was interrupted at {}",
            session.patient,
            session.title,
            session.started_at.format("%H:%M")
        );
        let menu = Menu::new(title).item("Resume", format!("Carry on at {}.", step.name()), move |env| {
            resume(id, env).map(|briefing| Next::Replace(Box::new(briefing)))
        });
        return Ok(Some(menu.item("Leave it", "Everything recorded is kept as it is.", move |env| {
            env.lab.decline_to_resume(id).map(|()| Next::Back)
        })));
    }
    let is_first_run = env.demo_rig.is_none()
        && env.lab.config.rig_names().is_empty()
        && env.lab.store.search_patients("", true, Some(1))?.is_empty();
    Ok(is_first_run.then(|| {
        let menu = Menu::new("Welcome to ergograph").item(
            "Set up a rig",
            "Find the board, name its inputs, calibrate force.",
            |_| Next::replace(setup::board_form()),
        );
        menu.item("Not now", "Go to patients. `ergograph demo` needs no hardware.", |_| Ok(Next::Back))
    }))
}

/// The demo's emulator is on a new port at every start.
pub(crate) fn resume(id: SessionId, env: &Env) -> Result<Briefing> {
    let mut request = env.lab.resume_request(id)?;
    request.rig = env.demo_rig.clone().filter(|demo| demo.name == request.rig.name).unwrap_or(request.rig);
    Ok(Briefing::new(request))
}
