//! The terminal interface: a stack of screens over the same calls that the command line makes.

mod app;
mod look;
mod screen;
mod screens;
mod terminal;
mod widgets;

pub use look::{Glyphs, Look};
pub use screen::Env;
pub use terminal::{require_terminal, restore};

use crate::error::Result;
use crate::session::Request;

/// Where the interface opens.
pub enum Start {
    Patients,
    Session(Box<Request>),
}

pub fn run(env: Env, start: Start, greeting: Option<String>) -> Result<()> {
    let first: Box<dyn screen::Screen> = match start {
        Start::Patients => Box::new(screens::Patients::open(&env)?),
        Start::Session(request) => Box::new(screens::Briefing::new(*request)),
    };
    terminal::run(app::App::new(env, first, greeting))
}

#[cfg(test)]
pub mod tests;
