//! The reasons for which a second of EMG is left out.

use serde::{Deserialize, Serialize};
use strum::{Display, EnumString};

/// Why a window takes no part in a fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display, EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(crate) enum SetAside {
    Gap,
    Clipped,
    Flat,
    /// The channel carries only the smoothed amplitude, which has no spectrum.
    Envelope,
    Rectified,
    Motion,
    /// A fault spoils the whole contraction, or is all that this second holds.
    Withheld,
    /// A clinician says so.
    Unusable,
    Outlier,
}
