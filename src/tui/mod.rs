//! The terminal interface: a stack of screens over the same calls that the command line makes.

mod app;
mod look;
mod screen;
mod screens;
mod terminal;
mod widgets;

pub(crate) use look::{Glyphs, Look, locale_is_utf8};
pub(crate) use screen::Env;
pub(crate) use terminal::{require_terminal, restore};

use crate::error::Result;
use crate::session::Request;
use crate::store::SessionId;

/// Where the interface opens.
pub(crate) enum Start {
    Patients,
    Session(Box<Request>),
    Setup,
    Watch { session: Option<SessionId>, patient_view: bool },
}

pub(crate) fn run(env: Env, start: Start, greeting: Option<String>) -> Result<()> {
    let offer = if matches!(start, Start::Patients) { screens::offers::at_start(&env)? } else { None };
    let first: Box<dyn screen::Screen> = match start {
        Start::Patients => Box::new(screens::Patients::open(&env)?),
        Start::Session(request) => Box::new(screens::Briefing::new(*request)),
        Start::Setup => Box::new(screens::setup::board_form()),
        Start::Watch { session, patient_view } => Box::new(screens::Watch::new(session, patient_view)),
    };
    // An offer to resume says all that the note of a recovery would.
    let mut app = app::App::new(env, first, greeting.filter(|_| offer.is_none()));
    offer.into_iter().for_each(|offer| app.follow(screen::Next::open(offer)));
    terminal::run(app)
}

#[cfg(test)]
pub(crate) mod tests;
