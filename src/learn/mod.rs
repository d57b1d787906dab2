//! Learning from rows of numbers. Nothing here knows what the numbers mean. Start at [`Classifier`].
//!
//! Settings are checked, fitting gives an immutable model, and all randomness is seeded.

mod bayes;
mod classes;
mod classifier;
mod discriminant;
mod error;
mod examples;
mod genetic;
mod gram;
mod kernel;
pub(crate) mod levenberg;
mod neighbours;
mod network;
pub(crate) mod outliers;
mod platt;
mod rows;
mod search;
mod smo;
mod svm;
mod svr;

pub use classes::Prediction;
pub(crate) use classifier::{Classifier, Model};
pub(crate) use error::{LearnError, require_positive};
pub(crate) use examples::{Example, training_set};
pub use kernel::Kernel;
pub(crate) use kernel::KernelKind;
pub(crate) use rows::{Rows, Scaler};
#[cfg(feature = "internals")]
pub(crate) use search::Search;
pub(crate) use svm::{Svm, SvmSettings};
pub(crate) use svr::{Svr, SvrSettings};
