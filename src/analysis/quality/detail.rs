//! The size of a fault, as a code with its numbers.

use std::fmt::{self, Display, Formatter};

use serde::{Deserialize, Serialize};

use crate::signal::{ForceUnit, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "code", rename_all = "snake_case")]
pub(crate) enum Detail {
    Frequency { hz: f64 },
    NewValues { per_s: f64 },
    Count { count: usize },
    Duration { total_s: f64 },
    DiedAt { at_s: f64 },
    NoGripFromRest,
    ZeroMoved { by: f64, unit: Unit },
    ZeroOff { by: f64, unit: Unit },
    Over { limit_n: f64 },
}

impl Display for Detail {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Frequency { hz } => write!(formatter, "{hz:.0} Hz"),
            Self::NewValues { per_s } => write!(formatter, "about {per_s:.0} new ones a second"),
            Self::Count { count } => write!(formatter, "{count}"),
            Self::Duration { total_s } => write!(formatter, "{total_s:.1} s"),
            Self::DiedAt { at_s } => write!(formatter, "from {at_s:.1} s, while the muscle worked on"),
            Self::NoGripFromRest => {
                formatter.write_str("it is not calibrated, and shows no grip that starts or ends at rest")
            }
            Self::ZeroMoved { by, unit } => write!(formatter, "it moved by {}", ForceUnit::N.show(by, unit)),
            Self::ZeroOff { by, unit } => write!(formatter, "by {}", ForceUnit::N.show(by, unit)),
            Self::Over { limit_n } => write!(formatter, "over {limit_n} N"),
        }
    }
}
