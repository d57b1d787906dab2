//! `completions` and `man`, and the command line as it was typed.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::output::Destination;

fn standard_output() -> Destination {
    Destination { path: "-".into(), overwrite: false }
}

pub(crate) fn completions(shell: clap_complete::Shell, mut program: clap::Command) -> Result<()> {
    // The generator panics on a write error, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "ergograph", &mut script);
    standard_output().write(&script)
}

pub(crate) fn manual(folder: Option<PathBuf>, program: clap::Command) -> Result<()> {
    match folder {
        Some(path) => clap_mangen::generate_to(program, &path).map_err(|cause| Error::Write { path, cause }),
        None => standard_output().stream(|output| clap_mangen::Man::new(program).render(output)),
    }
}

/// As one word for a shell.
pub(crate) fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./,=:+@".contains(c)) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}

/// This process's own command line, quoted for a shell.
pub(crate) fn command_as_typed() -> String {
    let words: Vec<String> =
        std::env::args_os().skip(1).map(|word| quoted(&word.to_string_lossy())).collect();
    format!("ergograph {}", words.join(" "))
}
