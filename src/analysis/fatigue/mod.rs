//! How the EMG changes through an effort, and what the SVM makes of that. Start at `time_course`.

pub(crate) mod change;
pub(crate) mod model;
pub(crate) mod rule_labels;
pub(crate) mod slowing;
pub(crate) mod time_course;
pub(crate) mod trends;
pub(crate) mod tuning;
