//! The first steps from signal to figure: quality, then efforts. Stored trials and live screens share them.

use super::contraction;
use super::series::{self, EffortSeries};
use crate::analysis::force::hold::{self, Hold};
use crate::analysis::quality::force::CheckedForce;
use crate::analysis::quality::{self, Finding, QualityLimits};
use crate::analysis::trial::rotation;
use crate::analysis::{
    Contraction, ForceUse, Instructions, MeasuredTrial, Pattern, Requirements, SessionContext, SetAside,
};

/// An effort's rise and release stir the EMG for about this long outside it.
const REST_MARGIN_S: f64 = 0.5;

/// A trial after the quality stage: unusable windows are set aside, and its efforts are known.
pub(crate) struct ScreenedTrial {
    pub measured: MeasuredTrial,
    pub force: Option<CheckedForce>,
    pub holds: Vec<Hold>,
    pub contractions: Vec<Contraction>,
    /// Which contraction the verdict is about.
    main: Option<usize>,
    /// If the trial is a series of brief efforts, those are judged together.
    pub series: Option<EffortSeries>,
    /// The whole seconds that the EMG is judged over.
    pub judged_seconds: Vec<usize>,
    /// Per EMG channel, whether it counts towards the verdict.
    pub is_counted: Vec<bool>,
    pub findings: Vec<Finding>,
}

/// Which contraction the EMG is judged over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Focus {
    Principal,
    Latest,
    /// The one under way, if there is one.
    Current,
}

impl ScreenedTrial {
    pub(crate) fn new(
        mut measured: MeasuredTrial,
        instructions: &Instructions<'_>,
        context: &SessionContext,
        limits: &QualityLimits,
        focus: Focus,
    ) -> Self {
        let mut force = match &measured.force {
            Some(trace) if instructions.requirements.force != ForceUse::Ignored => Some(
                quality::force::examine(trace, &measured.infos[trace.channel], instructions, context.zero),
            ),
            _ => None,
        };
        leave_out_unusable(&mut measured, force.as_mut(), instructions);
        let holds = match &mut force {
            Some(force) if force.shows_effort_timing() => {
                holds_of_a_living_cell(force, &measured, instructions)
            }
            _ => Vec::new(),
        };
        let contractions = contraction::find(&measured, &holds, instructions, context);
        let main = match focus {
            Focus::Principal => contraction::principal(&contractions, &holds),
            Focus::Latest => contractions.len().checked_sub(1),
            Focus::Current => contractions
                .iter()
                .position(|contraction| contraction.end_s > measured.duration_s() - REST_MARGIN_S),
        };
        let series = match focus {
            Focus::Principal => series::find(&measured, &contractions, instructions, context),
            Focus::Latest | Focus::Current => None,
        };
        let judged_seconds = match (&series, main) {
            // Each movement has muscles of its own, so no one contraction speaks for a channel.
            _ if instructions.requirements.pattern == Pattern::Movements => Vec::new(),
            (Some(series), _) => series.seconds.clone(),
            (None, Some(main)) => contractions[main].windows().collect(),
            (None, None) => Vec::new(),
        };
        let names: Vec<&str> =
            measured.emg.iter().map(|track| measured.infos[track.channel].name.as_str()).collect();
        let is_counted = names
            .iter()
            .map(|name| rotation::is_counted(name, &names, instructions.requirements.direction()))
            .collect();
        let mut screened = Self {
            measured,
            force,
            holds,
            contractions,
            main,
            series,
            judged_seconds,
            is_counted,
            findings: Vec::new(),
        };
        screened.examine_emg(limits);
        screened.add_force_findings(instructions);
        screened
    }

    /// A recording that stands alone, with no cues and no earlier trials.
    pub(crate) fn uncued(measured: MeasuredTrial, limits: &QualityLimits) -> Self {
        let instructions = Instructions::new(Requirements::UNCUED, &[]);
        Self::new(measured, &instructions, &SessionContext::default(), limits, Focus::Principal)
    }

    pub(crate) fn main_hold(&self) -> Option<&Hold> {
        self.holds.get(self.main?)
    }

    pub(crate) fn main_contraction(&self) -> Option<Contraction> {
        self.contractions.get(self.main?).copied()
    }

    /// Those of the series that is judged, or else all.
    pub(crate) fn judged_holds(&self) -> &[Hold] {
        let Some(EffortSeries { series, .. }) = &self.series else { return &self.holds };
        let first = self.holds.partition_point(|hold| hold.start_s < series.start_s);
        &self.holds[first..self.holds.partition_point(|hold| hold.start_s < series.end_s).max(first)]
    }

    pub(crate) fn judged_from_s(&self) -> f64 {
        match &self.series {
            Some(efforts) => efforts.series.start_s,
            None => self.main_contraction().map_or(0.0, |contraction| contraction.start_s),
        }
    }

    pub(crate) fn judged_until_s(&self) -> f64 {
        match &self.series {
            Some(efforts) => efforts.series.end_s,
            None => self.main_contraction().map_or(0.0, |contraction| contraction.end_s),
        }
    }

    /// The force, unless its figures are withheld.
    pub(crate) fn sound_force(&self) -> Option<&CheckedForce> {
        self.force.as_ref().filter(|force| force.withheld_for().is_none())
    }

    /// The main hold, unless force is withheld.
    pub(crate) fn sound_hold(&self) -> Option<&Hold> {
        self.sound_force().and(self.main_hold())
    }

    fn examine_emg(&mut self, limits: &QualityLimits) {
        let duration_s = self.measured.duration_s();
        let is_resting = |&second: &usize| {
            let start_s = second as f64 - REST_MARGIN_S;
            let following = self.contractions.partition_point(|contraction| contraction.end_s <= start_s);
            self.contractions
                .get(following)
                .is_none_or(|next| next.start_s >= start_s + 1.0 + 2.0 * REST_MARGIN_S)
        };
        let effort = quality::EffortSeconds {
            seconds: self.judged_seconds.clone(),
            resting: (0..duration_s as usize).filter(is_resting).collect(),
            is_timed_by_force: !self.holds.is_empty(),
        };
        for track in &mut self.measured.emg {
            let info = &self.measured.infos[track.channel];
            self.findings.extend(quality::emg::examine(track, info, &effort, limits, duration_s));
        }
    }

    fn add_force_findings(&mut self, instructions: &Instructions<'_>) {
        let Some(force) = &self.force else { return };
        if instructions.requirements.force != ForceUse::Analysed {
            return;
        }
        if !force.is_idle() || instructions.has_had_time_to_respond(self.measured.duration_s()) {
            self.findings.extend(force.findings.iter().cloned());
        }
    }
}

/// There are none if the cell died in one of them. Its force is then withheld, and the EMG times the efforts.
fn holds_of_a_living_cell(
    force: &mut CheckedForce,
    measured: &MeasuredTrial,
    instructions: &Instructions<'_>,
) -> Vec<Hold> {
    let holds = hold::find(&force.curve, instructions);
    match (quality::force::dropout::find(&force.curve, &holds, &measured.emg), &measured.force) {
        (Some(at_s), Some(trace)) => {
            force.withhold_from(at_s, &measured.infos[trace.channel]);
            Vec::new()
        }
        _ => holds,
    }
}

fn leave_out_unusable(
    measured: &mut MeasuredTrial,
    force: Option<&mut CheckedForce>,
    instructions: &Instructions<'_>,
) {
    if let Some(CheckedForce { curve, .. }) = force {
        let stretches: Vec<_> = instructions.unusable.iter().map(|seconds| curve.points(seconds)).collect();
        curve.blank(stretches);
    }
    for seconds in instructions.unusable {
        for track in &mut measured.emg {
            for window in
                track.windows.iter_mut().take(seconds.end.ceil() as usize).skip(seconds.start as usize)
            {
                window.set_aside = Some(SetAside::Unusable);
            }
        }
    }
}
