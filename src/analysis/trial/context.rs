//! What the earlier trials of a session tell the later ones: the zero, the resting EMG and the best efforts.

use super::requirements::Requirements;
use crate::analysis::{ChannelWindow, Direction, Zero};

/// The first seconds of a maximal effort.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Opening {
    /// `None` for a grip.
    pub direction: Option<Direction>,
    /// Per EMG channel.
    pub windows: Vec<Vec<ChannelWindow>>,
}

/// What earlier trials of a session tell later ones.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SessionContext {
    /// The force reading at rest.
    pub zero: Option<Zero>,
    /// RMS at rest, per EMG channel.
    pub rest_rms: Vec<f64>,
    pub mvc: Option<f64>,
    /// The force of the best maximal turn, by [`Direction`].
    pub turn_mvc: [Option<f64>; 2],
    /// Of the latest maximal effort.
    pub opening: Option<Opening>,
}

impl SessionContext {
    pub(crate) fn absorb(&mut self, later: &Self) {
        let best = |one: Option<f64>, other: Option<f64>| one.into_iter().chain(other).reduce(f64::max);
        self.zero = later.zero.or(self.zero);
        self.mvc = best(self.mvc, later.mvc);
        self.turn_mvc = std::array::from_fn(|way| best(self.turn_mvc[way], later.turn_mvc[way]));
        if later.opening.is_some() {
            self.opening.clone_from(&later.opening);
        }
        if !later.rest_rms.is_empty() {
            self.rest_rms.clone_from(&later.rest_rms);
        }
    }

    /// The maximum of the same kind of effort.
    pub(crate) fn mvc_for(&self, requirements: Requirements) -> Option<f64> {
        match requirements.direction() {
            Some(direction) => self.turn_mvc[direction as usize],
            None => self.mvc,
        }
    }
}
