//! Puts the analyses together, according to what the trial was for.

use super::emg_fatigue::EmgCourse;
use super::fatigue_model::FatigueModel;
use super::force::{DROP_LINE, ForceCurve, Hold};
use super::measures::Measures;
use super::meter::{LEAST_SPECTRAL_RATE_HZ, Measured, Meter};
use super::movement::MovementJudge;
use super::quality::{self, Limits, Phases};
use super::window::WindowRecord;
use super::{
    BASELINE, ChannelResult, Context, Contraction, FATIGUED, FRESH, Fatigue, ForceResult, METHOD_VERSION,
    Task, TrialResult,
};
use super::{contraction, verdict};
use crate::signal::{ANALYSIS_RATE_HZ, Conditioner, LabelRun, Mains, Recording, Unit, same_rate};

/// The choices that results depend on.
#[derive(Clone, Debug)]
pub(crate) struct Methods {
    pub notch: Option<Mains>,
    pub limits: Limits,
    pub fatigue_model: FatigueModel,
}

impl Methods {
    /// The starter model, and the default limits.
    pub(crate) fn built_in(notch: Option<Mains>) -> Result<Self, serde_json::Error> {
        Ok(Self { notch, limits: Limits::default(), fatigue_model: FatigueModel::starter()? })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Assessment {
    pub result: TrialResult,
    pub windows: Vec<WindowRecord>,
    /// What the force rule calls each stretch.
    pub rule_labels: Vec<LabelRun>,
    /// What this trial adds to the session's [`Context`].
    pub carry: Context,
}

/// The efforts in a trial, and which of them is the main one.
pub(crate) struct Efforts {
    pub curve: Option<ForceCurve>,
    pub holds: Vec<Hold>,
    pub contractions: Vec<Contraction>,
    main: Option<usize>,
}

impl Efforts {
    pub(crate) fn find(measured: &Measured, task: &Task, context: &Context) -> Self {
        let curve = measured.force.as_ref().map(|trace| trace.curve(context.tare));
        let holds = curve.as_ref().map_or(Vec::new(), |curve| curve.holds(task.target(context)));
        let contractions = contraction::find(measured, &holds, context);
        Self { main: contraction::principal(&contractions, &holds), curve, holds, contractions }
    }

    pub(crate) fn main_hold(&self) -> Option<&Hold> {
        self.holds.get(self.main?)
    }

    pub(crate) fn main_contraction(&self) -> Option<Contraction> {
        self.contractions.get(self.main?).copied()
    }
}

impl Task {
    /// The force to hold, in a submaximal hold.
    pub(crate) fn target(&self, context: &Context) -> Option<f64> {
        match self {
            Self::Hold { target_share } => Some((*target_share)? * context.mvc?),
            _ => None,
        }
    }
}

/// Analyses a recording that stands alone, such as a file.
pub(crate) fn assess_recording(recording: &Recording, methods: &Methods) -> (Task, Assessment) {
    let task = Task::implied_by(&recording.labels);
    let measured = Meter::measure(recording, &task, methods.notch);
    let assessment = assess(&measured, &task, &recording.labels, &Context::default(), methods);
    (task, assessment)
}

/// `cues` say what the person was asked to do, and when.
pub(crate) fn assess(
    measured: &Measured,
    task: &Task,
    cues: &[LabelRun],
    context: &Context,
    methods: &Methods,
) -> Assessment {
    let phases = Phases::of(cues).filter(|_| matches!(task, Task::SignalCheck { .. }));
    let tare = phases
        .as_ref()
        .zip(measured.force.as_ref())
        .and_then(|(phases, trace)| trace.mean(phases.rest.0, phases.rest.1));
    let context = &Context { tare: tare.or(context.tare), ..context.clone() };
    let efforts = Efforts::find(measured, task, context);
    let mut course = EmgCourse::follow(measured, efforts.main_contraction(), context, &methods.fatigue_model);
    let tests_fatigue = task.tests_fatigue();
    let rule_labels = if tests_fatigue { rule_labels(&efforts, &course) } else { Vec::new() };
    course.reject_outliers(&rule_labels);

    let mut result = describe(measured, task, &efforts, &course, context);
    let mut carry = Context { tare, ..Context::default() };
    match task {
        Task::SignalCheck { needs_force } => {
            result.signal_check =
                phases.map(|phases| quality::check(measured, &phases, *needs_force, &methods.limits));
            let checked =
                result.signal_check.iter().flat_map(|check| &check.channels).take(measured.emg.len());
            carry.rest_rms = checked.map(|channel| channel.rest_rms.unwrap_or(0.0)).collect();
        }
        Task::Mvc => {
            carry.mvc = efforts.main_hold().and(efforts.curve.as_ref().and_then(ForceCurve::peak));
            carry.baseline = fresh_signs(measured, efforts.main_contraction());
        }
        Task::Movements { calibration_repetitions } => {
            let mut judge = MovementJudge::new(*calibration_repetitions);
            judge.catch_up(measured, cues);
            result.movement = Some(judge.result());
        }
        Task::Hold { .. } | Task::Repeated | Task::Free => {}
    }
    result.fatigue = match tests_fatigue {
        true => judge_fatigue(&efforts, &course, task, methods),
        false => Fatigue { reason: "This trial does not test fatigue.".into(), ..Fatigue::default() },
    };
    result.warnings = warnings(measured, task, &result);
    Assessment { result, windows: course.records.into_iter().flatten().collect(), rule_labels, carry }
}

fn judge_fatigue(efforts: &Efforts, course: &EmgCourse, task: &Task, methods: &Methods) -> Fatigue {
    let has_emg = efforts.main.is_some() && !course.records.is_empty();
    let model = (!course.probabilities().is_empty()).then(|| methods.fatigue_model.card.summary());
    let by_force = efforts.main_hold().map(|hold| verdict::by_force(hold, task));
    verdict::combine(by_force, has_emg.then(|| verdict::by_emg(course)), model)
}

fn describe(
    measured: &Measured,
    task: &Task,
    efforts: &Efforts,
    course: &EmgCourse,
    context: &Context,
) -> TrialResult {
    let lead = measured.emg.first().map_or(0, |track| track.channel);
    let tally = measured.tallies.get(lead).copied().unwrap_or_default();
    let channel_result = |(channel, info)| {
        let position = measured.emg.iter().position(|track| track.channel == channel);
        course.channel_result(info, position.map(|position| (position, measured.emg[position].rate_hz)))
    };
    let force = measured.force.as_ref().zip(efforts.curve.as_ref()).map(|(trace, curve)| {
        let (hold, peak) = (efforts.main_hold(), curve.peak());
        ForceResult {
            peak_n: peak.filter(|_| trace.unit == Unit::Newton),
            drop_onset_s: hold.and_then(|hold| hold.drop_onset_s),
            time_to_fatigue_s: hold.and_then(|hold| Some(hold.drop_onset_s? - hold.start_s)),
            unit: trace.unit,
            peak,
            reference: hold.map(|hold| hold.reference).filter(|&reference| reference > 0.0),
            tare: curve.tare,
            peak_pct_of_mvc: peak.zip(context.mvc).map(|(peak, mvc)| 100.0 * peak / mvc),
            measures: hold.map_or_else(Measures::default, |hold| match task {
                Task::Mvc => Measures::of_grip(curve, hold),
                Task::Repeated => Measures::of_grip(curve, hold).with_series(&efforts.holds),
                Task::Hold { target_share: None } => Measures::of_hold(curve, hold),
                Task::Free => Measures::of_hold(curve, hold).with_series(&efforts.holds),
                _ => Measures::default(),
            }),
        }
    });
    TrialResult {
        sample_rate_hz: measured.infos.get(lead).map_or(0.0, |info| info.rate_hz),
        samples: tally.present,
        lost_samples: tally.lost,
        duration_s: measured.duration_s(),
        channels: measured.infos.iter().enumerate().map(channel_result).collect(),
        force,
        contractions: efforts.contractions.clone(),
        main_contraction: efforts.main_contraction(),
        filters: Conditioner::describe(measured.notch),
        method_version: METHOD_VERSION,
        ..TrialResult::default()
    }
}

fn fresh_signs(measured: &Measured, contraction: Option<Contraction>) -> Vec<Vec<super::Signs>> {
    let span = contraction.map_or(0..0, |contraction| contraction.windows());
    let signs = |track: &super::EmgTrack| {
        let windows =
            track.windows.iter().take(span.end).skip(span.start).filter(|window| window.is_measured());
        windows.map(|window| window.signs).collect()
    };
    measured.emg.iter().map(signs).collect()
}

/// Steady windows before the drop are fresh; windows in it are fatigued.
fn rule_labels(efforts: &Efforts, course: &EmgCourse) -> Vec<LabelRun> {
    let (Some(curve), Some(hold), Some(contraction)) =
        (&efforts.curve, efforts.main_hold(), efforts.main_contraction())
    else {
        return Vec::new();
    };
    let Some(onset_s) = hold.drop_onset_s else { return Vec::new() };
    let mut runs: Vec<LabelRun> = Vec::new();
    for second in contraction.windows() {
        let (start_s, end_s) = (second as f64, second as f64 + 1.0);
        let mut forces = curve
            .smooth
            .iter()
            .take((end_s * curve.rate_hz) as usize)
            .skip((start_s * curve.rate_hz) as usize);
        let line = DROP_LINE * hold.reference;
        let label = match () {
            () if course.own_baseline.as_ref().is_some_and(|baseline| baseline.contains(&second)) => BASELINE,
            () if end_s <= onset_s && forces.clone().all(|&force| force > line) => FRESH,
            () if start_s >= onset_s && forces.all(|&force| force <= line) => FATIGUED,
            () => continue,
        };
        match runs.last_mut() {
            Some(run) if run.label == label && run.end_s == start_s => run.end_s = end_s,
            _ => runs.push(LabelRun { start_s, end_s, label: label.into(), repetition: None }),
        }
    }
    runs
}

fn warnings(measured: &Measured, task: &Task, result: &TrialResult) -> Vec<String> {
    let mut warnings = Vec::new();
    match measured.emg.iter().map(|track| track.rate_hz).reduce(f64::min) {
        Some(rate_hz) if rate_hz < LEAST_SPECTRAL_RATE_HZ => warnings.push(format!(
            "EMG at {rate_hz:.0} Hz is too slow to have a spectrum, or is only an envelope. No spectral results are given."
        )),
        Some(rate_hz) if !same_rate(rate_hz, ANALYSIS_RATE_HZ) => warnings.push(format!(
            "EMG at {rate_hz:.0} Hz shows nothing above {:.0} Hz. Spectral results are not comparable with 1000 Hz ones.",
            rate_hz / 2.0
        )),
        _ => {}
    }
    if result.lost_samples > 0 {
        warnings.push(format!("{} samples are missing. They are treated as gaps.", result.lost_samples));
    }
    for track in &measured.emg {
        let ChannelResult { name, windows_set_aside, .. } = &result.channels[track.channel];
        if track.is_envelope() {
            warnings.push(format!(
                "{name} looks like an envelope or slow drift, not raw EMG. No spectral results are given."
            ));
        } else if *windows_set_aside > 0 {
            warnings
                .push(format!("{name}: {windows_set_aside} s set aside for gaps, clipping or a flat line."));
        }
    }
    if let Some(force) = &result.force {
        if force.unit == Unit::Counts {
            warnings.push("Force is not calibrated, so it is given in counts.".into());
        }
        let is_maximal_hold = *task == Task::Hold { target_share: None };
        if let Some(pct) = force.peak_pct_of_mvc.filter(|&pct| is_maximal_hold && pct < 100.0 * DROP_LINE) {
            warnings.push(format!(
                "The hold reached only {pct:.0} % of MVC, so it may not have been a full effort."
            ));
        }
    }
    warnings
}

#[cfg(test)]
mod tests;
