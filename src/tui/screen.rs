//! What every screen is: it draws, and it answers a key with what should happen next.

use std::path::PathBuf;
use std::time::Duration;

use crossterm::event::KeyEvent;
use ratatui::Frame;
use ratatui::layout::Rect;

use super::route::Route;
use super::theme::Theme;
use crate::config::Rig;
use crate::error::Result;
use crate::lab::Lab;
use crate::shutdown::Shutdown;

/// What screens work on.
pub(crate) struct Env {
    pub lab: Lab,
    pub theme: Theme,
    pub shutdown: Shutdown,
    /// The demo's emulator, offered before any saved rig.
    pub demo_rig: Option<Rig>,
    /// Where reports and exports are saved, and where files are looked for.
    pub folder: PathBuf,
    /// The details key has turned the technical view on.
    pub shows_details: bool,
}

impl Env {
    pub(crate) fn rig_names(&self) -> Vec<String> {
        self.demo_rig.iter().map(|rig| rig.name.clone()).chain(self.lab.config.rig_names()).collect()
    }

    /// The demo's emulator is on a new port at every start, so it is never saved.
    pub(crate) fn demo_rig_named(&self, name: &str) -> Option<Rig> {
        self.demo_rig.clone().filter(|rig| rig.name == name)
    }

    pub(crate) fn rig(&self, name: &str) -> Result<Rig> {
        match self.demo_rig_named(name) {
            Some(rig) => Ok(rig),
            None => Ok(self.lab.config.rig(name)?),
        }
    }
}

pub(crate) enum Next {
    Stay,
    Go(Route),
    /// Close this screen first, so that Esc will not come back to it.
    GoInstead(Route),
    /// A screen's own form or menu.
    Open(Box<dyn Screen>),
    Replace(Box<dyn Screen>),
    Back,
    /// Go back, and show this until the next key.
    BackSaying(String),
    /// Go back to the first screen, and show this.
    Home(String),
    Say(String),
    /// Put this on the clipboard of the user's own computer.
    Copy(String),
    /// Go back, with the settings read afresh.
    BackReconfigured,
}

impl Next {
    pub(crate) fn open(screen: impl Screen + 'static) -> Result<Self> {
        Ok(Self::Open(Box::new(screen)))
    }

    pub(crate) fn replace(screen: impl Screen + 'static) -> Result<Self> {
        Ok(Self::Replace(Box::new(screen)))
    }
}

/// A key, and what it does. The footer shows as many as fit, so the important ones come first.
pub(crate) type Keys = Vec<(&'static str, &'static str)>;

/// The status of a screen that shows stored results.
pub(crate) fn simulated_mark(is_simulated: bool) -> String {
    if is_simulated { "SIMULATED".into() } else { String::new() }
}

pub(crate) trait Screen {
    fn title(&self) -> String;

    /// The code and name of the patient whom it is about. They head its title, and those of the screens opened over it.
    fn patient(&self) -> Option<String> {
        None
    }

    /// Shown at the right of the title.
    fn status(&self) -> String {
        String::new()
    }

    fn keys(&self) -> Keys;

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env);

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next>;

    /// Pasted text goes into the field that is being typed in, if there is one. It is never taken for keys.
    fn paste(&mut self, _text: &str, _env: &Env) -> Result<()> {
        Ok(())
    }

    /// Whether it has a technical view, for the details key to show.
    fn has_details(&self) -> bool {
        false
    }

    /// Whether `?` is a character to type here, and not the help key.
    fn takes_text(&self) -> bool {
        false
    }

    /// How often the screen changes by itself. `None` if it never does.
    fn tick_interval(&self, _env: &Env) -> Option<Duration> {
        None
    }

    fn tick(&mut self, _env: &Env) -> Result<Next> {
        Ok(Next::Stay)
    }

    /// The screen above has closed, and may have changed what this one shows.
    fn reload(&mut self, _env: &Env) -> Result<()> {
        Ok(())
    }

    /// A cue that the patient must notice, if the screen shows one.
    fn cue(&self) -> Option<&str> {
        None
    }
}
