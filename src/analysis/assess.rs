//! Puts the analyses together, according to what the trial was for.

use super::brief::{Brief, Intent};
use super::case::Case;
use super::context::Opening;
use super::emg_fatigue::EmgCourse;
use super::emg_trends::{EmgEvidence, EmgTrends};
use super::fatigue_model::FatigueModel;
use super::hold::Hold;
use super::measures::{EARLY_STOP_S, Measures, TEST_HOLD_S};
use super::meter::{Measured, Meter};
use super::movement::MovementJudge;
use super::quality::force::CheckedForce;
use super::quality::{self, Effect, Limits};
use super::screening::{Focus, Screened};
use super::{
    ChannelResult, Context, Fatigue, ForceResult, METHOD_VERSION, Method, Task, TrialResult, Verdict,
    WindowRecord, onset,
};
use super::{rule_labels, verdict};
use crate::ChannelInfo;
use crate::signal::{
    ANALYSIS_RATE_HZ, ChannelKind, Conditioner, LEAST_SPECTRAL_RATE_HZ, LabelRun, Mains, Recording, Unit,
    same_rate,
};

const NO_TEST_OF_FATIGUE: &str = "This trial does not test fatigue.";

/// The choices that results depend on.
#[derive(Clone, Debug)]
pub(crate) struct Methods {
    pub notch: Option<Mains>,
    pub limits: Limits,
    pub method: Method,
    pub fatigue_model: FatigueModel,
}

impl Methods {
    /// The starter model, and the default limits.
    pub(crate) fn built_in(method: Method, notch: Option<Mains>) -> Result<Self, serde_json::Error> {
        Ok(Self { notch, limits: Limits::default(), method, fatigue_model: FatigueModel::starter(method)? })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Assessment {
    pub result: TrialResult,
    pub windows: Vec<WindowRecord>,
    /// What the force rule calls each stretch.
    pub rule_labels: Vec<LabelRun>,
    /// What this trial adds to the session's [`Context`].
    pub for_later_trials: Context,
}

/// Analyses a recording that stands alone, such as a file.
pub(crate) fn assess_recording(
    recording: &Recording,
    intent: Intent,
    methods: &Methods,
) -> (Task, Assessment) {
    let mut assessor = FileAssessor::new(&recording.infos(), &recording.labels, methods);
    assessor.push(&recording.channels.iter().map(|channel| &channel.samples[..]).collect::<Vec<_>>());
    assessor.finish(intent)
}

/// The same for samples that come a block at a time.
pub(crate) struct FileAssessor<'a> {
    task: Task,
    labels: &'a [LabelRun],
    methods: &'a Methods,
    meter: Meter,
}

impl<'a> FileAssessor<'a> {
    pub(crate) fn new(infos: &[ChannelInfo], labels: &'a [LabelRun], methods: &'a Methods) -> Self {
        let task = Task::implied_by(labels, infos.iter().any(|info| info.kind == ChannelKind::Emg));
        Self { meter: Meter::new(infos, &task, methods.notch), task, labels, methods }
    }

    /// The next stretch of every channel.
    pub(crate) fn push(&mut self, block: &[&[f64]]) {
        for (channel, values) in block.iter().enumerate() {
            self.meter.push(channel, values);
        }
    }

    pub(crate) fn finish(self, intent: Intent) -> (Task, Assessment) {
        let brief = Brief { intent, ..Brief::new(&self.task, self.labels) };
        let assessment = assess(self.meter.finish(), &brief, &Context::default(), self.methods);
        (self.task, assessment)
    }
}

pub(crate) fn assess(
    mut measured: Measured,
    brief: &Brief<'_>,
    context: &Context,
    methods: &Methods,
) -> Assessment {
    if let Task::Reading { force_n, .. } = brief.task {
        return of_reading(*force_n);
    }
    if brief.task.ignores_emg() {
        measured.emg.clear();
    }
    let mut screened = Screened::new(measured, brief, context, &methods.limits, Focus::Principal);
    screened.look_for_smoothing(brief);
    let measured = &screened.measured;
    let case = Case { screened: &screened, brief, mvc: context.mvc_for(brief.task) };
    let mut course = EmgCourse::follow(&screened, &methods.fatigue_model);
    let mut for_later_trials = Context::default();
    if brief.task.is_one_maximal_effort() && case.shortfall().is_none() {
        let direction = brief.task.direction();
        if let Some(earlier) = context.opening.as_ref().filter(|earlier| earlier.direction == direction) {
            course.compare_opening_with(&earlier.windows);
        }
        for_later_trials.opening = course.opening().map(|windows| Opening { direction, windows });
    }
    let rule_labels = rule_labels::of(&case, &course);

    let mut result = describe(&case, &course);
    // A reversed cell still shows its zero when it saturates, but a dead one shows nothing.
    if let Some(force) = &screened.force
        && force.times_the_efforts()
        && brief.is_guided()
        && brief.task.turn().is_none()
    {
        for_later_trials.zero = Some(force.curve.zero);
    }
    match brief.task {
        Task::SignalCheck { needs_force } => {
            let check =
                quality::check::check(measured, brief, &screened.findings, *needs_force, &methods.limits);
            if let Some(check) = &check {
                let muscles = check.channels.iter().take(measured.emg.len());
                for_later_trials.rest_rms = muscles.map(|channel| channel.rest_rms.unwrap_or(0.0)).collect();
                // The clinic's limits have had the last word on these.
                result
                    .quality
                    .retain(|finding| finding.effect == Effect::Corrected || check.has_told_of(finding));
            }
            result.signal_check = check;
        }
        Task::Mvc if result.shortfall.is_none() => {
            for_later_trials.mvc = result.force.as_ref().and_then(|force| force.peak);
        }
        Task::MaximalTurn(turn) if result.shortfall.is_none() => {
            for_later_trials.turn_mvc[turn.direction as usize] =
                result.force.as_ref().and_then(|force| force.peak);
        }
        Task::Movements { calibration_repetitions } => {
            let mut judge = MovementJudge::new(*calibration_repetitions, methods.method);
            judge.catch_up(measured, brief.cues);
            result.movement = Some(judge.result());
        }
        _ => {}
    }
    if brief.task.tests_fatigue() {
        judge_fatigue(&case, &course, methods, &mut result);
    } else {
        result.fatigue.reason = NO_TEST_OF_FATIGUE.into();
    }
    result.fatigue.method = Some(methods.method);
    result.warnings = warnings(&case, &result);
    Assessment {
        result,
        windows: course.records.into_iter().flatten().collect(),
        rule_labels,
        for_later_trials,
    }
}

/// Those of a recording that stands alone and has no force, for a study to weigh in several ways.
pub(crate) fn emg_trends(measured: Measured, methods: &Methods) -> Option<EmgTrends> {
    let brief = Brief::new(&Task::Free, &[]);
    let screened = Screened::new(measured, &brief, &Context::default(), &methods.limits, Focus::Principal);
    EmgCourse::follow(&screened, &methods.fatigue_model).trends(screened.judged_until_s())
}

fn judge_fatigue(case: &Case<'_>, course: &EmgCourse, methods: &Methods, result: &mut TrialResult) {
    let is_valid = result.shortfall.is_none();
    let evidence_until = |until_s: f64| {
        let trends = if is_valid { course.trends(until_s)? } else { return None };
        Some(trends.weigh(&methods.fatigue_model, &methods.limits.tuning, case.is_known_to_be_maximal()))
    };
    let end_s = case.screened.judged_until_s();
    let whole = evidence_until(end_s);
    result.fatigue = verdict::judge(case, course, whole.as_ref());
    if !course.probabilities().is_empty() {
        result.fatigue.model = Some(methods.fatigue_model.card.summary());
    }
    result.emg_fatigue_index_pct = whole.as_ref().map(|evidence| evidence.slowing.pct());
    result.emg_fatigue_index_over_s = whole.as_ref().map(|evidence| evidence.slowing.span_s);
    if !result.maximal || !case.is_one_effort_from_its_start() {
        return;
    }
    // A hold that ended at about 15 s has one figure, and not two that differ by a fraction of a second.
    let is_the_test = |evidence: &EmgEvidence| (evidence.slowing.span_s - TEST_HOLD_S).abs() <= EARLY_STOP_S;
    let test_end_s = end_s.min(case.screened.judged_from_s() + TEST_HOLD_S);
    if let Some(test) = whole.filter(is_the_test).or_else(|| evidence_until(test_end_s).filter(is_the_test)) {
        result.emg_slowing_15s_pct = Some(test.slowing.pct());
        result.emg_finding_15s = test.model_probability.map(|_| test.finding);
    }
}

/// A typed reading is its own result.
pub(crate) fn of_reading(force_n: f64) -> Assessment {
    let force = ForceResult {
        peak_n: Some(force_n),
        peak_torque_nm: None,
        drop_onset_s: None,
        time_to_fatigue_s: None,
        unit: Unit::Newton,
        peak: Some(force_n),
        reference: None,
        tare: 0.0,
        inverted: false,
        peak_pct_of_mvc: None,
        measures: Measures::default(),
    };
    let result = TrialResult {
        force: Some(force),
        fatigue: Fatigue { reason: NO_TEST_OF_FATIGUE.into(), ..Fatigue::default() },
        method_version: METHOD_VERSION,
        ..TrialResult::default()
    };
    Assessment { result, ..Assessment::default() }
}

fn describe(case: &Case<'_>, course: &EmgCourse) -> TrialResult {
    let Screened { measured, force, contractions, findings, .. } = case.screened;
    let lead = measured.emg.first().map_or(0, |track| track.channel);
    let tally = measured.tallies.get(lead).copied().unwrap_or_default();
    let channel_result = |(channel, info)| {
        let position = measured.emg.iter().position(|track| track.channel == channel);
        ChannelResult {
            peak_rms: position.and_then(|position| onset::strongest_second(&measured.emg[position])),
            ..course.channel_result(info, position.map(|position| (position, measured.emg[position].rate_hz)))
        }
    };
    let unit = measured.force.as_ref().map(|trace| trace.unit);
    TrialResult {
        sample_rate_hz: measured.infos.get(lead).map_or(0.0, |info| info.rate_hz),
        samples: tally.present,
        lost_samples: tally.lost,
        duration_s: measured.duration_s(),
        channels: measured.infos.iter().enumerate().map(channel_result).collect(),
        force: force.as_ref().zip(unit).map(|(force, unit)| describe_force(case, force, unit)),
        contractions: contractions.clone(),
        main_contraction: case.screened.main_contraction(),
        series: case.screened.series.as_ref().map(|efforts| efforts.series),
        quality: findings.clone(),
        shortfall: case.shortfall(),
        maximal: case.is_known_to_be_maximal(),
        filters: format!(
            "{}; mains hum, heartbeats and a noise floor subtracted where found",
            Conditioner::describe(measured.notch)
        ),
        method_version: METHOD_VERSION,
        ..TrialResult::default()
    }
}

fn describe_force(case: &Case<'_>, force: &CheckedForce, unit: Unit) -> ForceResult {
    let hold = case.sound_hold();
    let peak = match hold {
        Some(_) => case.screened.holds.iter().map(|hold| hold.peak).reduce(f64::max),
        None => None,
    };
    let peak_n = if unit == Unit::Newton { peak } else { None };
    let lever_arm_m = case.brief.task.turn().and_then(|turn| turn.lever_arm_m);
    ForceResult {
        peak_n,
        peak_torque_nm: peak_n.zip(lever_arm_m).map(|(force_n, arm_m)| force_n * arm_m),
        drop_onset_s: hold.and_then(|hold| hold.drop_onset_s),
        time_to_fatigue_s: case.fatigued_hold().map(|(hold, onset_s)| onset_s - hold.start_s),
        unit,
        peak,
        reference: hold.and_then(|hold| hold.reference),
        tare: force.curve.zero.level,
        inverted: force.curve.zero.inverted,
        peak_pct_of_mvc: peak.zip(case.mvc).map(|(peak, mvc)| 100.0 * peak / mvc),
        measures: match hold {
            Some(hold) if case.shortfall().is_none() => measures(case, force, hold),
            _ => Measures::default(),
        },
    }
}

fn measures(case: &Case<'_>, force: &CheckedForce, hold: &Hold) -> Measures {
    let curve = &force.curve;
    let holds = case.screened.judged_holds();
    match case.brief.task {
        Task::Mvc | Task::MaximalTurn(_) => Measures::of_grip(curve, hold),
        // With a squeeze missing, the last three found are not the last three asked for.
        Task::Repeated if holds.len() < case.brief.squeezes().count() => Measures::of_grip(curve, hold),
        Task::Repeated => Measures::of_grip(curve, hold).with_series(holds),
        Task::Hold { target: Some(target), .. } => Measures::of_target(curve, hold, *target),
        Task::Hold { target_share: None, .. } => Measures::of_hold(curve, hold),
        Task::Free => Measures::of_hold(curve, hold).with_series(holds),
        _ => Measures::default(),
    }
}

/// The faults that were not simply corrected, then whatever else a reader should know.
fn warnings(case: &Case<'_>, result: &TrialResult) -> Vec<String> {
    let measured = &case.screened.measured;
    let mut warnings = result.quality_warnings();
    let slowest_hz = measured.emg.iter().map(|track| track.rate_hz).reduce(f64::min);
    if let Some(rate_hz) = slowest_hz
        && rate_hz >= LEAST_SPECTRAL_RATE_HZ
        && !same_rate(rate_hz, ANALYSIS_RATE_HZ)
    {
        warnings.push(format!(
            "EMG at {rate_hz:.0} Hz shows nothing above {:.0} Hz. Spectral results are not comparable with 1000 Hz ones.",
            rate_hz / 2.0
        ));
    }
    if let Some(trace) = &measured.force
        && !case.brief.task.ignores_force()
    {
        match trace.unit {
            Unit::Counts => warnings.push("Force is not calibrated, so it is given in counts.".into()),
            Unit::Volt => warnings.push("Force is not calibrated, so it is given in volts.".into()),
            _ => {}
        }
        if measured.infos.iter().filter(|info| info.kind == ChannelKind::Force).count() > 1 {
            let name = &measured.infos[trace.channel].name;
            warnings.push(format!("There are several force channels. The figures are from {name}."));
        }
    }
    if case.screened.series.as_ref().is_some_and(|efforts| efforts.has_later_sets) {
        warnings.push("There are several sets of efforts, and only the first was judged.".into());
    }
    // An inconclusive hold has this as its reason already.
    if result.fatigue.verdict == Verdict::Fatigued
        && let Some(pct) = case.half_hearted_pct()
    {
        warnings
            .push(format!("The hold reached only {pct:.0} % of MVC, so it may not have been a full effort."));
    }
    warnings
}

#[cfg(test)]
mod tests;
