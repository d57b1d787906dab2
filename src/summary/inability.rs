//! The days on which a patient could not do a test at all. That is a result too.

use chrono::NaiveDate;

use crate::measure::{ManualTest, Unmeasured};
use crate::session::SessionRecord;
use crate::signal::Hand;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Inability {
    pub day: NaiveDate,
    pub test: ManualTest,
    pub hand: Option<Hand>,
}

impl Inability {
    /// Those under no particular condition, in the order of the sessions.
    pub(crate) fn among<'a>(sessions: impl IntoIterator<Item = &'a SessionRecord>) -> Vec<Self> {
        let is_one = |record: &&SessionRecord| {
            record.why_unmeasured() == Some(Unmeasured::Unable) && record.setup.condition.is_empty()
        };
        let inability = |record: &SessionRecord| {
            Some(Self {
                day: record.session.day(),
                test: record.observations.first()?.test,
                hand: record.session.hand,
            })
        };
        sessions.into_iter().filter(is_one).filter_map(inability).collect()
    }
}
