//! What a reader found in a file, before the user's flags answer what the file leaves open.

mod assumptions;
pub(crate) mod channel;
mod force_choice;
pub(crate) mod recording;
