//! What a link delivers: blocks of samples, gaps, and news of its ports.

use std::ops::Range;

/// Raw numbers, one column per recorded channel. Lost samples are `NaN`.
#[derive(Clone, Debug)]
pub(crate) struct SampleBlock {
    pub columns: Vec<Vec<f64>>,
    pub corrupt_bytes: u64,
}

impl SampleBlock {
    pub(crate) fn frames(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    pub(super) fn split_off(&mut self, frame: usize) -> Self {
        Self {
            columns: self.columns.iter_mut().map(|column| column.split_off(frame)).collect(),
            corrupt_bytes: 0,
        }
    }

    /// The longest run of frames that are lost in every channel.
    pub(super) fn longest_gap(&self) -> Option<Range<usize>> {
        let mut longest = 0..0;
        let mut start = 0;
        for frame in 0..self.frames() {
            if !self.columns.iter().all(|column| column[frame].is_nan()) {
                start = frame + 1;
            } else if frame + 1 - start > longest.len() {
                longest = start..frame + 1;
            }
        }
        if !longest.is_empty() { Some(longest) } else { None }
    }
}

/// Which of a rig's ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum PortRole {
    Board,
    Dynamometer,
}

#[derive(Debug)]
pub(crate) enum LinkEvent {
    Samples(SampleBlock),
    /// The board's frames are missing for this long. `force` has a value for each, if its own port gave any.
    Gap {
        gap_s: f64,
        force: Vec<f64>,
    },
    /// A port is gone or silent, for this reason. The link keeps trying.
    Down(PortRole, String),
    Up(PortRole),
    /// A replayed recording has played to its end.
    Ended,
}
