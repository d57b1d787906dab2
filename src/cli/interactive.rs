//! The commands that open the full-screen interface.

use clap::Args;

use super::arguments::{number_within, one_of};
use super::global::{Global, finish_interrupted_work};
use super::print;
use crate::config::Rig;
use crate::error::Result;
use crate::lab::Lab;
use crate::lab::demo::{self, DemoRig};
use crate::lab::maintenance::BackupThread;
use crate::shutdown::Shutdown;
use crate::tui::{self, Env, Glyphs, Route, Theme};

#[derive(Args)]
#[command(next_help_heading = "Display")]
pub(crate) struct Display {
    /// What charts are drawn with [default: by your locale and terminal]
    #[arg(long, global = true, env = "ERGOGRAPH_GLYPHS", value_name = "SET", value_parser = one_of::<Glyphs>())]
    glyphs: Option<Glyphs>,
    /// Draw with ASCII alone
    #[arg(long, global = true)]
    ascii: bool,
    /// Redraw less often, for a slow connection
    #[arg(long, global = true, env = "ERGOGRAPH_LOW_BANDWIDTH", value_parser = clap::builder::FalseyValueParser::new())]
    low_bandwidth: bool,
    /// Ring the terminal's bell on every cue
    #[arg(long, global = true, env = "ERGOGRAPH_BELL", value_parser = clap::builder::FalseyValueParser::new())]
    pub bell: bool,
}

impl Display {
    pub(crate) fn run(&self, lab: Lab, demo_rig: Option<Rig>, start: Route) -> Result<()> {
        let theme = Theme {
            glyphs: if self.ascii {
                Glyphs::Ascii
            } else {
                self.glyphs.unwrap_or_else(Glyphs::from_environment)
            },
            no_colour: std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()),
            low_bandwidth: self.low_bandwidth,
            bell: self.bell,
        };
        let only_watches = matches!(start, Route::Watch { .. });
        let notes = if only_watches {
            Vec::new()
        } else {
            [lab.config.encoding_warnings(), finish_interrupted_work(&lab)].concat()
        };
        let greeting = if notes.is_empty() { None } else { Some(notes.join("\n")) };
        let folder = std::env::current_dir().unwrap_or_default();
        let is_the_clinics = demo_rig.is_none() && !only_watches;
        let backup_thread =
            if is_the_clinics { Some(BackupThread::start(lab.database().into(), lab.clock())) } else { None };
        let shutdown = Shutdown::on_signals(tui::restore)?;
        let outcome =
            tui::run(Env { lab, theme, shutdown, demo_rig, folder, shows_details: false }, start, greeting);
        print::warnings(backup_thread.and_then(BackupThread::finish).as_slice());
        outcome
    }
}

pub(crate) fn open(global: &Global, display: &Display, start: Route) -> Result<()> {
    tui::require_terminal()?;
    display.run(Lab::open(&global.database()?, global.clock())?, None, start)
}

#[derive(Args)]
pub(crate) struct Demo {
    /// Run the emulated rig this many times faster than life
    #[arg(long, value_name = "X", default_value = "1", value_parser = number_within(0.1, 1000.0))]
    speed: f64,
}

impl Demo {
    pub(crate) fn run(self, global: &Global, display: &Display) -> Result<()> {
        tui::require_terminal()?;
        let lab = Lab::open(&demo::database_beside(&global.database()?), global.clock())?;
        print::note(format!("The demo keeps its own database: {}", lab.database().display()));
        demo::seed(&lab)?;
        let emulated = DemoRig::start(self.speed)?;
        display.run(lab, Some(emulated.rig.clone()), Route::Patients)
    }
}
