//! The one source of the date and the time of day. It is made at the start, passed in, and read when needed.

use chrono::{DateTime, FixedOffset, Local, NaiveDate};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Clock {
    System,
    #[cfg(test)]
    Stopped(DateTime<FixedOffset>),
}

impl Clock {
    #[expect(clippy::disallowed_methods, reason = "this is the one place")]
    pub(crate) fn now(self) -> DateTime<FixedOffset> {
        match self {
            Self::System => Local::now().fixed_offset(),
            #[cfg(test)]
            Self::Stopped(moment) => moment,
        }
    }

    pub(crate) fn today(self) -> NaiveDate {
        self.now().date_naive()
    }
}
