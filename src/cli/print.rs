//! Results go to standard output and everything else to standard error. Neither can carry an escape code.

use std::fmt::Display;
use std::io::{self, BufRead, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::document::{Table, text};
use crate::error::{Error, Result};
use crate::plain_text::{acts_on_a_terminal, printable};
use crate::progress::Progress;

/// A terminal that claims fewer columns does not know its size.
const NARROWEST: usize = 40;
const WIDTH_WITHOUT_A_TERMINAL: usize = 120;

pub(crate) fn line(text: impl Display) -> Result<()> {
    writeln!(io::stdout(), "{}", printable(text.to_string().trim_end()))
        .map_err(|cause| Error::Write { path: "standard output".into(), cause })
}

/// JSON leaves a few control characters bare; escaping them changes no value.
pub(crate) fn json(value: &impl Serialize) -> Result<()> {
    let mut escaped = String::new();
    for letter in serde_json::to_string_pretty(value)?.chars() {
        if acts_on_a_terminal(letter) && letter != '\n' {
            escaped += &format!("\\u{:04x}", u32::from(letter));
        } else {
            escaped.push(letter);
        }
    }
    line(escaped)
}

pub(crate) fn note(text: impl Display) {
    // With standard error gone there is nowhere left to complain.
    let _ = writeln!(io::stderr(), "{}", printable(&text.to_string()));
}

pub(crate) fn warnings(warnings: &[String]) {
    for warning in warnings.iter() {
        note(format!("note: {warning}"));
    }
}

/// How wide text may be. Only a terminal sets a limit on tables.
pub(crate) fn width() -> usize {
    match rustix::termios::tcgetwinsize(io::stdout()) {
        Ok(size) if usize::from(size.ws_col) >= NARROWEST => size.ws_col.into(),
        _ => WIDTH_WITHOUT_A_TERMINAL,
    }
}

pub(crate) fn table(table: &Table) -> String {
    text::table(table, width())
}

/// Asks on standard error and reads a line. `None` at the end of input.
pub(crate) fn ask(question: &str) -> Option<String> {
    let _ = write!(io::stderr(), "{} ", printable(question));
    io::stdin().lock().lines().next()?.ok().map(|answer| answer.trim().to_owned())
}

/// Runs long work, showing a progress bar if standard error is a terminal.
pub(crate) fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::default();
    let (finished, waiting) = std::sync::mpsc::channel::<()>();
    let watched = progress.clone();
    let display = std::thread::spawn(move || {
        let style = ProgressStyle::with_template("{msg:12} {bar:40} {pos}/{len} {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::no_length().with_style(style);
        while waiting.recv_timeout(Duration::from_millis(150))
            == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
        {
            let stage = watched.stage();
            bar.set_length(stage.total as u64);
            bar.set_position(stage.done as u64);
            bar.set_message(stage.doing);
        }
        bar.finish_and_clear();
    });
    let outcome = work(&progress);
    drop(finished);
    let _ = display.join();
    outcome
}
