//! Condenses samples into one-second windows as they arrive. Start at `meter`.

pub(crate) mod meter;
pub(crate) mod set_aside;
pub(crate) mod window;
pub(crate) mod window_record;
