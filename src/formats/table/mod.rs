//! The one reader of delimited text, as spreadsheets and other programs really save it.

mod body;
mod cells;
mod clock;
mod heading;
mod layout;

pub(crate) use body::{Body, Role};
pub(crate) use cells::{Dialect, Line, lines};
pub(crate) use clock::{Clock, TimeUnit};
pub(crate) use heading::Heading;
pub(crate) use layout::{Layout, MAX_COLUMNS};
