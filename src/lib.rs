//! A muscle-fatigue lab in a terminal: guided grip and forearm tests with EMG and force.
//!
//! Most people want the `ergograph` program. The library offers its analysis to other programs:
//!
//! ```
//! use ergograph::{Channel, ChannelInfo, ChannelKind, Recording, Unit, Verdict};
//!
//! // A 300 N grip that starts to fade by 3 N a second after 10 s.
//! let force = (0..3000).map(|sample| 300.0 - 3.0 * (f64::from(sample) / 100.0 - 10.0).max(0.0));
//! let info = ChannelInfo::new("force_N", ChannelKind::Force, Unit::Newton, 100.0);
//! let result = ergograph::analyze(&Recording::new(vec![Channel::new(info, force.collect())]))?;
//!
//! assert_eq!(result.fatigue.verdict, Verdict::Fatigued);
//! assert_eq!(result.force.and_then(|force| force.drop_onset_s).map(f64::round), Some(20.0));
//! # Ok::<(), ergograph::Error>(())
//! ```
//!
//! [`read_recording`] reads a file, and [`extract_features`] computes wavelet and spectral features.
//! Each has a `_with` form that takes the command line's options. [`find_outliers`], [`Svr`] and [`Svm`] fit
//! and use the project's own solver. `examples/` has a program for each half.

mod activity;
mod analysis;
mod circumstance;
mod cli;
mod clock;
mod config;
mod database_files;
mod device;
mod document;
mod error;
mod export;
mod features;
mod formats;
mod lab;
mod learn;
mod library;
mod measure;
mod output;
mod plain_text;
mod progress;
mod protocol;
mod report;
mod session;
mod shutdown;
mod signal;
mod store;
mod study;
mod summary;
#[cfg(test)]
mod testing;
mod tui;

pub use analysis::force::measures::Measures;
pub use analysis::quality::{ChannelCheck, CheckFault, Effect, Fault, Finding, SignalCheck};
pub use analysis::{
    ChannelResult, Contraction, Decay, EmgFinding, Fatigue, ForceResult, Method, MovementResult, Repetition,
    Series, SingleChannel, Trend, TrialResult, Verdict,
};
pub use features::FeatureSet;
pub use features::table::FeatureTable;
pub use learn::{Kernel, Prediction};
#[cfg(feature = "internals")]
#[doc(hidden)]
pub use library::internals;
pub use library::{
    AnalysisOptions, Error, ErrorKind, ReadOptions, Svm, Svr, WindowOptions, analyze, analyze_with,
    extract_features, extract_features_with, find_outliers, read_recording, read_recording_with,
};
pub use signal::{Channel, ChannelInfo, ChannelKind, LabelRun, Mains, Recording, Unit};

/// Runs the `ergograph` program on this process's arguments.
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
