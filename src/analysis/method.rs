//! The version of the analysis, and the two sets of features that a session can decide by.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumIter, EnumString};

/// Stored with every result. Raise it whenever the same samples would give other numbers.
pub(crate) const METHOD_VERSION: u32 = 3;

/// Which features SVR rejection passes to the SVM.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, Display, EnumString, EnumIter,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Wavelet packet energies and WCE, with two further signs of slowing or the pattern across muscles.
    #[default]
    Default,
    /// Wavelet packet energies and WCE alone.
    Wavelets,
}

impl Method {
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Default => {
                "wavelet packet energies and WCE with further signs, then SVR rejection, then an SVM"
            }
            Self::Wavelets => "wavelet packet energies and WCE alone, then SVR rejection, then an SVM",
        }
    }
}
