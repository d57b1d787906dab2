//! What the analysis says about a trial. These types are the JSON of `analyze` and `show`.

pub(crate) mod codes;
pub(crate) mod movement;
pub(crate) mod trial;
mod wording;
