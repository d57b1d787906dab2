//! The first steps from signal to figure: quality, then efforts. Stored trials and live screens share them.

use super::brief::Brief;
use super::hold::{self, Hold};
use super::meter::Measured;
use super::quality::force::CheckedForce;
use super::quality::{self, Effect, Fault, Finding, Limits};
use super::series::{self, Efforts};
use super::{Context, Contraction, SetAside, Task, contraction, rotation};

/// An effort's rise and release stir the EMG for about this long outside it.
const REST_MARGIN_S: f64 = 0.5;

/// A trial after the quality stage: unusable windows are set aside, and its efforts are known.
pub(crate) struct Screened {
    pub measured: Measured,
    pub force: Option<CheckedForce>,
    pub holds: Vec<Hold>,
    pub contractions: Vec<Contraction>,
    /// Which contraction the verdict is about.
    main: Option<usize>,
    /// If the trial is a series of brief efforts, those are judged together.
    pub series: Option<Efforts>,
    /// The whole seconds that the EMG is judged over.
    pub judged_seconds: Vec<usize>,
    /// Per EMG channel, whether it has a say in the verdict.
    pub has_a_say: Vec<bool>,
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

impl Screened {
    pub(crate) fn new(
        mut measured: Measured,
        brief: &Brief<'_>,
        context: &Context,
        limits: &Limits,
        focus: Focus,
    ) -> Self {
        let mut force = match &measured.force {
            Some(trace) if !brief.task.ignores_force() => {
                Some(quality::force::examine(trace, &measured.infos[trace.channel], brief, context.zero))
            }
            _ => None,
        };
        leave_out_unusable(&mut measured, force.as_mut(), brief);
        let holds = match &mut force {
            Some(force) if force.times_the_efforts() => holds_of_a_living_cell(force, &measured, brief),
            _ => Vec::new(),
        };
        let contractions = contraction::find(&measured, &holds, brief, context);
        let main = match focus {
            Focus::Principal => contraction::principal(&contractions, &holds),
            Focus::Latest => contractions.len().checked_sub(1),
            Focus::Current => contractions
                .iter()
                .position(|contraction| contraction.end_s > measured.duration_s() - REST_MARGIN_S),
        };
        let series = match focus {
            Focus::Principal => series::find(&measured, &contractions, brief, context),
            Focus::Latest | Focus::Current => None,
        };
        let judged_seconds = match (&series, main) {
            // Each movement has muscles of its own, so no one contraction speaks for a channel.
            _ if matches!(brief.task, Task::Movements { .. }) => Vec::new(),
            (Some(series), _) => series.seconds.clone(),
            (None, Some(main)) => contractions[main].windows().collect(),
            (None, None) => Vec::new(),
        };
        let names: Vec<&str> =
            measured.emg.iter().map(|track| measured.infos[track.channel].name.as_str()).collect();
        let has_a_say =
            names.iter().map(|name| rotation::has_a_say(name, &names, brief.task.direction())).collect();
        let mut screened = Self {
            measured,
            force,
            holds,
            contractions,
            main,
            series,
            judged_seconds,
            has_a_say,
            findings: Vec::new(),
        };
        screened.examine_emg(limits);
        screened.add_force_findings(brief);
        screened
    }

    pub(crate) fn main_hold(&self) -> Option<&Hold> {
        self.holds.get(self.main?)
    }

    pub(crate) fn main_contraction(&self) -> Option<Contraction> {
        self.contractions.get(self.main?).copied()
    }

    /// Those of the series that is judged, or else all.
    pub(crate) fn judged_holds(&self) -> &[Hold] {
        let Some(Efforts { series, .. }) = &self.series else { return &self.holds };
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

    /// Only a finished trial that gives a rate of force needs this.
    pub(super) fn look_for_smoothing(&mut self, brief: &Brief<'_>) {
        let (Some(force), Some(trace)) = (self.sound_force(), &self.measured.force) else { return };
        let peak = self.holds.iter().map(|hold| hold.peak).reduce(f64::max);
        if matches!(brief.task, Task::Mvc | Task::Free)
            && peak.is_some_and(|peak| quality::smoothing::is_there(&force.curve, peak))
        {
            let info = &self.measured.infos[trace.channel];
            self.findings.push(Finding::new(
                info,
                Fault::Smoothed,
                Effect::Caution,
                0.0..self.measured.duration_s(),
            ));
        }
    }

    fn examine_emg(&mut self, limits: &Limits) {
        let duration_s = self.measured.duration_s();
        let is_resting = |&second: &usize| {
            let start_s = second as f64 - REST_MARGIN_S;
            let following = self.contractions.partition_point(|contraction| contraction.end_s <= start_s);
            self.contractions
                .get(following)
                .is_none_or(|next| next.start_s >= start_s + 1.0 + 2.0 * REST_MARGIN_S)
        };
        let effort = quality::Effort {
            seconds: self.judged_seconds.clone(),
            resting: (0..duration_s as usize).filter(is_resting).collect(),
            is_timed_by_force: !self.holds.is_empty(),
        };
        for track in &mut self.measured.emg {
            let info = &self.measured.infos[track.channel];
            self.findings.extend(quality::emg::examine(track, info, &effort, limits, duration_s));
        }
    }

    fn add_force_findings(&mut self, brief: &Brief<'_>) {
        let Some(force) = &self.force else { return };
        if !brief.task.uses_force() {
            return;
        }
        if !force.is_idle() || brief.has_had_time_to_respond(self.measured.duration_s()) {
            self.findings.extend(force.findings.iter().cloned());
        }
    }
}

/// There are none if the cell died in one of them. Its force is then withheld, and the EMG times the efforts.
fn holds_of_a_living_cell(force: &mut CheckedForce, measured: &Measured, brief: &Brief<'_>) -> Vec<Hold> {
    let holds = hold::find(&force.curve, brief);
    match (quality::dropout::find(&force.curve, &holds, &measured.emg), &measured.force) {
        (Some(at_s), Some(trace)) => {
            force.withhold_from(at_s, &measured.infos[trace.channel]);
            Vec::new()
        }
        _ => holds,
    }
}

fn leave_out_unusable(measured: &mut Measured, force: Option<&mut CheckedForce>, brief: &Brief<'_>) {
    if let Some(CheckedForce { curve, .. }) = force {
        let stretches: Vec<_> = brief.unusable.iter().map(|seconds| curve.points(seconds)).collect();
        curve.blank(stretches);
    }
    for seconds in brief.unusable {
        for track in &mut measured.emg {
            for window in
                track.windows.iter_mut().take(seconds.end.ceil() as usize).skip(seconds.start as usize)
            {
                window.set_aside = Some(SetAside::Unusable);
            }
        }
    }
}
