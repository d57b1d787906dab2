//! The one reader of delimited text, as spreadsheets and other programs really save it.
//!
//! [`Layout`] finds its dialect and where its numbers begin, [`Body`] reads them, and [`SampleClock`] makes sense of its times.

mod body;
mod cells;
mod clock;
mod heading;
mod inline_units;
mod last_line;
mod layout;
mod time_units;

pub(crate) use body::Body;
pub(crate) use cells::{Dialect, Line, Role, lines, past_line_ending};
pub(crate) use clock::{ClockReader, SampleClock};
pub(crate) use heading::Heading;
pub(crate) use inline_units::{CHANGE_OF_UNIT, InlineUnits};
pub(crate) use last_line::TAIL_BYTES;
pub(crate) use layout::{Layout, MAX_COLUMNS, may_use_decimal_commas};
pub(crate) use time_units::TimeUnit;
