//! The one reader of delimited text, as spreadsheets and other programs really save it.

mod body;
mod cells;
mod clock;
mod heading;
mod layout;

pub use body::{Body, Role};
pub use cells::{Dialect, Line, lines};
pub use clock::{Clock, TimeUnit};
pub use heading::Heading;
pub use layout::{Layout, MAX_COLUMNS};
