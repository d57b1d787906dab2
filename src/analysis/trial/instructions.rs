//! What the patient was asked to do in a trial, and how the trial ended.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::requirements::{Pattern, Requirements};
use crate::analysis::result::codes::Shortfall;
use crate::analysis::{REST, SQUEEZE};
use crate::signal::LabelRun;

/// People anticipate a cue, and the rise belongs to the effort.
const HEAD_START_S: f64 = 0.5;
/// A trial that ended sooner after SQUEEZE says nothing of whether the dynamometer responds.
const TIME_TO_RESPOND_S: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Completion {
    /// It ran its course, or is still running.
    Complete,
    Stopped,
    Interrupted,
}

/// What is known of a file's efforts. Those of a guided trial are known from its requirements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Intent {
    #[default]
    Unknown,
    /// They were all-out.
    Maximal,
}

impl Intent {
    pub(crate) fn maximal_if(is_maximal: bool) -> Self {
        if is_maximal { Self::Maximal } else { Self::Unknown }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instructions<'a> {
    pub requirements: Requirements,
    /// The cues that are over, in order; or a file's labels.
    pub cues: &'a [LabelRun],
    /// Stretches that a clinician has marked as not to be used.
    pub unusable: &'a [Range<f64>],
    pub completion: Completion,
    pub intent: Intent,
}

impl<'a> Instructions<'a> {
    pub(crate) fn new(requirements: Requirements, cues: &'a [LabelRun]) -> Self {
        Self { requirements, cues, unusable: &[], completion: Completion::Complete, intent: Intent::Unknown }
    }

    pub(crate) fn is_cued(&self) -> bool {
        self.requirements.is_cued()
    }

    fn guiding_cues(&self) -> &'a [LabelRun] {
        if self.is_cued() { self.cues } else { &[] }
    }

    pub(crate) fn opening_rest(&self) -> Option<Range<f64>> {
        self.guiding_cues().first().filter(|cue| cue.label == REST).map(LabelRun::span)
    }

    /// The RELAX that follows the last squeeze.
    pub(crate) fn closing_rest(&self) -> Option<Range<f64>> {
        match self.guiding_cues() {
            [.., effort, rest] if effort.label == SQUEEZE && rest.label == REST => Some(rest.span()),
            _ => None,
        }
    }

    pub(crate) fn squeezes(&self) -> impl Iterator<Item = Range<f64>> + use<'a> {
        self.guiding_cues().iter().filter(|cue| cue.label == SQUEEZE).map(LabelRun::span)
    }

    /// The stretches in which effort is measured. Nothing after RELAX is.
    pub(crate) fn efforts(&self) -> Vec<Range<f64>> {
        let mut efforts: Vec<Range<f64>> =
            self.squeezes().map(|cue| cue.start - HEAD_START_S..cue.end).collect();
        if !self.is_cued() {
            efforts.push(0.0..f64::INFINITY);
        } else if efforts.is_empty()
            && let Some(countdown) = self.opening_rest()
        {
            // The squeeze is still under way, or was when the program died.
            efforts.push(countdown.end - HEAD_START_S..f64::INFINITY);
        }
        efforts
    }

    pub(crate) fn has_had_time_to_respond(&self, at_s: f64) -> bool {
        !self.is_cued()
            || self.opening_rest().is_some_and(|countdown| at_s > countdown.end + TIME_TO_RESPOND_S)
    }

    /// Why the effort did not run its course, if it did not. A trial that ended during its last RELAX did.
    pub(crate) fn cut_short(&self) -> Option<Shortfall> {
        let has_one_effort = matches!(self.requirements.pattern, Pattern::Brief | Pattern::Hold);
        match self.completion {
            Completion::Complete => None,
            _ if has_one_effort && self.closing_rest().is_some() => None,
            Completion::Stopped => Some(Shortfall::Stopped),
            Completion::Interrupted => Some(Shortfall::Interrupted),
        }
    }
}
