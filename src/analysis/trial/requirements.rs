//! What a trial asks of the patient and of the rig. This is all that the analysis knows of an activity.

use super::rotation::{Direction, Turn};

/// How the efforts lie in time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    /// Rest and a squeeze, which test the rig and not the patient.
    Check,
    Brief,
    Hold,
    Series,
    Movements,
    /// Nothing says when to work. It is taken for a hold, unless it turns out to be a series.
    Uncued,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Load {
    Maximal,
    /// A share of the maximal grip, and the force that this came to, in newtons or counts.
    Target {
        share: f64,
        force: Option<f64>,
    },
    Unstated,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ForceUse {
    Analysed,
    /// It may time the efforts, but its faults are of no concern.
    Incidental,
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EmgUse {
    /// As one-second windows.
    Windows,
    /// The cleaned samples are kept too.
    Samples,
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Requirements {
    pub pattern: Pattern,
    pub load: Load,
    /// `None` for a grip.
    pub turn: Option<Turn>,
    pub force: ForceUse,
    pub emg: EmgUse,
}

impl Requirements {
    pub(crate) const UNCUED: Self = Self::grip(Pattern::Uncued, Load::Unstated);
    pub(crate) const MOVEMENTS: Self = Self {
        force: ForceUse::Incidental,
        emg: EmgUse::Samples,
        ..Self::grip(Pattern::Movements, Load::Unstated)
    };

    pub(crate) const fn grip(pattern: Pattern, load: Load) -> Self {
        Self { pattern, load, turn: None, force: ForceUse::Analysed, emg: EmgUse::Windows }
    }

    /// With no lever arm, the rig's dynamometer is for gripping and says nothing of a turn.
    pub(crate) fn turn(pattern: Pattern, turn: Turn) -> Self {
        let force = if turn.lever_arm_m.is_some() { ForceUse::Analysed } else { ForceUse::Ignored };
        Self { turn: Some(turn), force, ..Self::grip(pattern, Load::Maximal) }
    }

    /// Whether cues say when to squeeze. A file's labels do not count.
    pub(crate) fn is_cued(self) -> bool {
        !matches!(self.pattern, Pattern::Uncued | Pattern::Movements)
    }

    pub(crate) fn is_a_hold(self) -> bool {
        matches!(self.pattern, Pattern::Hold | Pattern::Uncued)
    }

    pub(crate) fn tests_fatigue(self) -> bool {
        self.is_a_hold() || self.pattern == Pattern::Series
    }

    pub(crate) fn is_maximal(self, pattern: Pattern) -> bool {
        self.pattern == pattern && self.load == Load::Maximal
    }

    pub(crate) fn direction(self) -> Option<Direction> {
        self.turn.map(|turn| turn.direction)
    }

    pub(crate) fn target_share(self) -> Option<f64> {
        if let Load::Target { share, .. } = self.load { Some(share) } else { None }
    }

    /// The force to hold.
    pub(crate) fn target(self) -> Option<f64> {
        if let Load::Target { force, .. } = self.load { force } else { None }
    }

    /// Whether both ask for the same effort, whatever force its target came to.
    pub(crate) fn is_like(self, other: Self) -> bool {
        self.pattern == other.pattern
            && self.target_share() == other.target_share()
            && self.turn == other.turn
    }
}
