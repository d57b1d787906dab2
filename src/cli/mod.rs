//! The command line. Start at [`main`]; each other file holds a few related commands, with their arguments.

mod arguments;
mod board_flags;
mod calibrate;
mod caseload;
mod corrections;
mod database;
mod devices;
mod emulate;
mod episodes;
mod evaluate;
mod features;
mod file_flags;
mod files;
mod global;
mod goals;
mod history;
mod interactive;
mod models;
mod output_flags;
mod patients;
mod print;
mod readings;
mod record;
mod reports;
mod sheets;
mod shell;
mod visits;
mod watch;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use global::Global;

use crate::error::Error;
use crate::lab::maintenance;

/// A muscle-fatigue lab in a terminal. With no command, it opens the full-screen interface.
#[derive(Parser)]
#[command(name = "ergograph", version)]
struct Cli {
    #[command(flatten)]
    global: Global,
    #[command(flatten)]
    display: interactive::Display,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Try it: an emulated rig and example patients, in a database of their own
    Demo(interactive::Demo),
    /// Add, list, show, edit, discharge, archive and erase patients
    #[command(subcommand)]
    Patient(patients::Command),
    /// List who is in care, who is due, and how they stand
    Caseload(caseload::Caseload),
    /// Set and list a patient's goals
    #[command(subcommand)]
    Goal(goals::Command),
    /// Record a session
    Record(record::Record),
    /// Type in readings from a dial, ranges of motion and questionnaire totals, or import readings
    #[command(subcommand)]
    Measure(readings::Command),
    /// Follow a live session, read-only
    Watch(watch::Watch),
    /// List sessions
    Sessions(history::Sessions),
    /// Show one session's results
    Show(history::Show),
    /// Correct a stored session
    #[command(subcommand)]
    Session(corrections::Command),
    /// Write a visit's assessment and plan, or correct the whole visit
    #[command(subcommand)]
    Visit(visits::Command),
    /// Give a measure's formula, source and limits
    Explain(reports::Explain),
    /// Show who did what
    Audit(database::Audit),
    /// Write a report
    Report(reports::Report),
    /// Write a session's data for other programs
    Export(reports::Export),
    /// Say what a file holds
    Inspect(files::Inspect),
    /// Analyse a file, storing nothing
    #[command(alias = "analyse")]
    Analyze(files::Analyze),
    /// Store files as sessions
    Import(files::Import),
    /// List and undo imports of spreadsheets
    #[command(subcommand)]
    Imports(sheets::Command),
    /// Compute features of a file's EMG, as CSV
    Features(features::Features),
    /// Score a method on a dataset
    Evaluate(evaluate::Evaluate),
    /// Repeat one of the papers' studies on a dataset, or show this clinic's repeatability
    Study(evaluate::Study),
    /// Fit a fatigue model to the stored labels, and keep it if it is better
    Train(models::Train),
    /// List, compare and activate fatigue models
    Models(models::Models),
    /// Set up a rig, step by step
    Setup,
    /// List serial ports and saved rigs, and anything in their way
    Devices,
    /// Check this computer's set-up
    Doctor,
    /// Care of the database
    #[command(subcommand)]
    Db(database::Command),
    /// Calibrate a rig's force input with known weights
    Calibrate(calibrate::Calibrate),
    /// Play a board on a pseudo-terminal, and print its path
    Emulate(emulate::Emulate),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the man page, or write one per command into a folder
    Man { folder: Option<PathBuf> },
}

impl Command {
    fn adds_to_the_record(&self) -> bool {
        match self {
            Self::Record(_)
            | Self::Session(_)
            | Self::Visit(_)
            | Self::Goal(goals::Command::Add { .. } | goals::Command::Remove { .. })
            | Self::Db(database::Command::Merge { .. }) => true,
            Self::Patient(
                patients::Command::Add(_)
                | patients::Command::Edit { .. }
                | patients::Command::Discharge(_)
                | patients::Command::Threshold { .. },
            ) => true,
            Self::Import(import) => !import.dry_run,
            Self::Measure(command) => {
                !matches!(command, readings::Command::Import(sheet) if sheet.list.dry_run)
            }
            _ => false,
        }
    }
}

pub(crate) fn main() -> ExitCode {
    let Cli { global, display, command } = Cli::parse();
    if let Ok(database) = global.database() {
        crate::database_files::protect(&database);
    }
    let adds_to_the_record = command.as_ref().is_some_and(Command::adds_to_the_record);
    let outcome = match command {
        None => interactive::open(&global, &display, crate::tui::Route::Patients),
        Some(Command::Setup) => interactive::open(&global, &display, crate::tui::Route::RigBoard),
        Some(Command::Watch(command)) => command.run(&global, &display),
        Some(Command::Completions { shell }) => shell::completions(shell, Cli::command()),
        Some(Command::Man { folder }) => shell::manual(folder, Cli::command()),
        Some(Command::Doctor) => devices::examine(&global),
        Some(Command::Db(command)) => command.run(&global),
        Some(Command::Demo(command)) => command.run(&global, &display),
        Some(Command::Patient(command)) => command.run(&global),
        Some(Command::Caseload(command)) => command.run(&global),
        Some(Command::Goal(command)) => command.run(&global),
        Some(Command::Record(command)) => command.run(&global, &display),
        Some(Command::Measure(command)) => command.run(&global),
        Some(Command::Sessions(command)) => command.run(&global),
        Some(Command::Show(command)) => command.run(&global),
        Some(Command::Session(command)) => command.run(&global),
        Some(Command::Visit(command)) => command.run(&global),
        Some(Command::Explain(command)) => command.run(&global),
        Some(Command::Audit(command)) => command.run(&global),
        Some(Command::Report(command)) => command.run(&global),
        Some(Command::Export(command)) => command.run(&global),
        Some(Command::Inspect(command)) => command.run(&global),
        Some(Command::Analyze(command)) => command.run(&global),
        Some(Command::Import(command)) => command.run(&global),
        Some(Command::Imports(command)) => command.run(&global),
        Some(Command::Train(command)) => command.run(&global),
        Some(Command::Features(command)) => command.run(&global),
        Some(Command::Evaluate(command)) => command.run(&global),
        Some(Command::Study(command)) => command.run(&global),
        Some(Command::Models(command)) => command.run(&global),
        Some(Command::Devices) => devices::list(&global),
        Some(Command::Calibrate(command)) => command.run(&global),
        Some(Command::Emulate(command)) => command.run(&global),
    };
    if adds_to_the_record
        && outcome.is_ok()
        && let Ok(database) = global.database()
    {
        print::warnings(maintenance::back_up_if_due(&database, global.clock()).as_slice());
    }
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // A reader such as `head` has seen all it wants.
        Err(Error::Write { cause, .. }) if cause.kind() == std::io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            print::note(format!("error: {}", error.to_string().trim_end()));
            if let Some(flags) = error.wanted_flags() {
                print::note(format!(
                    "Fill in the capitals, and run:\n  {} {}",
                    shell::command_as_typed(),
                    flags.join(" ")
                ));
            }
            ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { 1 })
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_arguments_are_consistent() {
        <super::Cli as clap::CommandFactory>::command().debug_assert();
    }
}
