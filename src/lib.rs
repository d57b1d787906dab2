//! A muscle-fatigue lab in a terminal: guided grip and forearm tests with EMG and force.

mod analysis;
mod cli;
mod config;
mod device;
mod error;
mod export;
mod features;
mod formats;
mod learn;
mod progress;
mod protocol;
mod report;
mod session;
mod shutdown;
mod signal;
mod store;
mod study;
#[cfg(test)]
mod testing;
mod tui;

/// Runs the `ergograph` program on this process's arguments.
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
