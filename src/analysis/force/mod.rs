//! The force curve, the holds in it, and their measures. Start at `hold`.

pub(crate) mod curve;
pub(crate) mod decay;
mod dips;
pub(crate) mod hold;
pub(crate) mod measures;
mod slack;
