//! The terminal interface: a stack of screens over the same calls that the command line makes.
//!
//! Start at `screen`, which says what a screen is; `route` lists them all, and `app` runs them.

mod app;
mod route;
mod router;
mod screen;
mod screens;
mod terminal;
mod theme;
mod widgets;

pub(crate) use route::Route;
pub(crate) use screen::Env;
pub(crate) use terminal::{require_terminal, restore};
pub(crate) use theme::{Glyphs, Theme, locale_is_utf8};

use crate::error::Result;

pub(crate) fn run(env: Env, start: Route, greeting: Option<String>) -> Result<()> {
    let offer = if matches!(start, Route::Patients) { screens::offers::at_start(&env)? } else { None };
    let first = router::build(start, &env)?;
    // An offer to resume says all that the note of a recovery would.
    let mut app = app::App::new(env, first, if offer.is_some() { None } else { greeting });
    if let Some(offer) = offer {
        app.follow(screen::Next::open(offer));
    }
    terminal::run(app)
}

#[cfg(test)]
pub(crate) mod tests;
