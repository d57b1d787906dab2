//! Tells cued movements apart. Start at `scorer`.

pub(crate) mod model;
pub(crate) mod scorer;
mod single_channel;
