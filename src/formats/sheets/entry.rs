//! One hand's readings of one test on one day, as a sheet gives them.

use chrono::NaiveDate;

use super::meaning::{NamedHand, NamedTest};
pub(crate) use super::remarks::Remark;
pub(crate) use super::row_context::Person;
use crate::measure::Unmeasured;
use crate::signal::ForceUnit;

/// Which readings belong together. `None` is what neither the row nor a title says.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Occasion {
    pub person: Person,
    pub day: Option<NaiveDate>,
    pub test: Option<NamedTest>,
    pub hand: Option<NamedHand>,
    pub handle: String,
    pub condition: String,
}

/// One hand's readings of one test on one day.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    /// Of its first row.
    pub line: usize,
    pub occasion: Occasion,
    pub values: Vec<(f64, Option<ForceUnit>)>,
    pub unmeasured: Option<Unmeasured>,
    pub pain: Option<f64>,
    /// Something beside it is no grip, so with no test named it may be none either.
    pub may_be_no_grip: bool,
    pub remark: Option<Remark>,
    pub(super) trials: Vec<u32>,
    /// Of the last column that it has a cell from.
    pub(super) position: usize,
    /// The row's cells that are not imported, but could tell two occasions apart.
    pub(super) details: Vec<String>,
}

impl Entry {
    pub(super) fn shares_a_trial_with(&self, other: &Self) -> bool {
        other.trials.iter().any(|trial| self.trials.contains(trial))
    }

    pub(super) fn is_in_another_unit_than(&self, other: &Self) -> bool {
        self.values
            .first()
            .zip(other.values.first())
            .is_some_and(|((_, one), (_, other))| one.is_some() && other.is_some() && one != other)
    }

    pub(super) fn add(&mut self, more: Self) {
        self.values.extend(more.values);
        self.trials.extend(more.trials);
        self.position = more.position;
        self.unmeasured = self.unmeasured.into_iter().chain(more.unmeasured).min();
        self.pain = self.pain.into_iter().chain(more.pain).reduce(f64::max);
    }
}
