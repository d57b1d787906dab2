//! Puts the analyses together, according to what the trial was for.

use super::efforts::attempt::Attempt;
use super::efforts::onset;
use super::efforts::screening::{Focus, ScreenedTrial};
use super::fatigue::model::FatigueModel;
use super::fatigue::rule_labels;
use super::fatigue::time_course::EmgTimeCourse;
use super::fatigue::trends::{EmgEvidence, EmgTrends};
use super::force::hold::Hold;
use super::force::measures::{EARLY_STOP_S, Measures, TEST_HOLD_S};
use super::metering::meter::{MeasuredTrial, Meter};
use super::movement::scorer::MovementScorer;
use super::quality::force::CheckedForce;
use super::quality::{self, Effect, QualityLimits};
use super::trial::context::Opening;
use super::trial::instructions::{Instructions, Intent};
use super::verdict::combined;
use super::{
    ChannelResult, Fatigue, ForceResult, METHOD_VERSION, Method, SessionContext, Task, TrialResult, Verdict,
    WindowRecord,
};
use crate::ChannelInfo;
use crate::signal::{
    ANALYSIS_RATE_HZ, ChannelKind, Conditioner, LEAST_SPECTRAL_RATE_HZ, LabelRun, Mains, Recording, Unit,
    same_rate,
};

const NO_TEST_OF_FATIGUE: &str = "This trial does not test fatigue.";

/// The choices that results depend on.
#[derive(Clone, Debug)]
pub(crate) struct Pipeline {
    pub notch: Option<Mains>,
    pub limits: QualityLimits,
    pub method: Method,
    pub fatigue_model: FatigueModel,
}

impl Pipeline {
    /// The starter model, and the default limits.
    pub(crate) fn built_in(method: Method, notch: Option<Mains>) -> Result<Self, serde_json::Error> {
        Ok(Self {
            notch,
            limits: QualityLimits::default(),
            method,
            fatigue_model: FatigueModel::starter(method)?,
        })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Assessment {
    pub result: TrialResult,
    pub windows: Vec<WindowRecord>,
    /// What the force rule calls each stretch.
    pub rule_labels: Vec<LabelRun>,
    /// What this trial adds to the session's [`SessionContext`].
    pub for_later_trials: SessionContext,
}

/// Analyses a recording that stands alone, such as a file.
pub(crate) fn assess_recording(
    recording: &Recording,
    intent: Intent,
    pipeline: &Pipeline,
) -> (Task, Assessment) {
    let mut assessor = FileAssessor::new(&recording.infos(), &recording.labels, pipeline);
    assessor.push(&recording.channels.iter().map(|channel| &channel.samples[..]).collect::<Vec<_>>());
    assessor.finish(intent)
}

/// The same for samples that come a block at a time.
pub(crate) struct FileAssessor<'a> {
    task: Task,
    labels: &'a [LabelRun],
    pipeline: &'a Pipeline,
    meter: Meter,
}

impl<'a> FileAssessor<'a> {
    pub(crate) fn new(infos: &[ChannelInfo], labels: &'a [LabelRun], pipeline: &'a Pipeline) -> Self {
        let task = Task::implied_by(labels, infos.iter().any(|info| info.kind == ChannelKind::Emg));
        Self { meter: Meter::new(infos, &task, pipeline.notch), task, labels, pipeline }
    }

    /// The next stretch of every channel.
    pub(crate) fn push(&mut self, block: &[&[f64]]) {
        for (channel, values) in block.iter().enumerate() {
            self.meter.push(channel, values);
        }
    }

    pub(crate) fn finish(self, intent: Intent) -> (Task, Assessment) {
        let instructions = Instructions { intent, ..Instructions::new(&self.task, self.labels) };
        let assessment =
            assess(self.meter.finish(), &instructions, &SessionContext::default(), self.pipeline);
        (self.task, assessment)
    }
}

pub(crate) fn assess(
    mut measured: MeasuredTrial,
    instructions: &Instructions<'_>,
    context: &SessionContext,
    pipeline: &Pipeline,
) -> Assessment {
    if let Task::Reading { force_n, .. } = instructions.task {
        return of_reading(*force_n);
    }
    if instructions.task.ignores_emg() {
        measured.emg.clear();
    }
    let mut screened =
        ScreenedTrial::new(measured, instructions, context, &pipeline.limits, Focus::Principal);
    screened.look_for_smoothing(instructions);
    let measured = &screened.measured;
    let attempt = Attempt { screened: &screened, instructions, mvc: context.mvc_for(instructions.task) };
    let mut course = EmgTimeCourse::follow(&screened, &pipeline.fatigue_model);
    let mut for_later_trials = SessionContext::default();
    if instructions.task.is_one_maximal_effort() && attempt.shortfall().is_none() {
        let direction = instructions.task.direction();
        if let Some(earlier) = context.opening.as_ref().filter(|earlier| earlier.direction == direction) {
            course.compare_opening_with(&earlier.windows);
        }
        for_later_trials.opening = course.opening().map(|windows| Opening { direction, windows });
    }
    let rule_labels = rule_labels::of(&attempt, &course);

    let mut result = describe(&attempt, &course);
    // A reversed cell still shows its zero when it saturates, but a dead one shows nothing.
    if let Some(force) = &screened.force
        && force.times_the_efforts()
        && instructions.is_guided()
        && instructions.task.turn().is_none()
    {
        for_later_trials.zero = Some(force.curve.zero);
    }
    match instructions.task {
        Task::SignalCheck { needs_force } => {
            let check = quality::check::check(
                measured,
                instructions,
                &screened.findings,
                *needs_force,
                &pipeline.limits,
            );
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
            let mut judge = MovementScorer::new(*calibration_repetitions, pipeline.method);
            judge.catch_up(measured, instructions.cues);
            result.movement = Some(judge.result());
        }
        _ => {}
    }
    if instructions.task.tests_fatigue() {
        judge_fatigue(&attempt, &course, pipeline, &mut result);
    } else {
        result.fatigue.reason = NO_TEST_OF_FATIGUE.into();
    }
    result.fatigue.method = Some(pipeline.method);
    result.warnings = warnings(&attempt, &result);
    Assessment {
        result,
        windows: course.records.into_iter().flatten().collect(),
        rule_labels,
        for_later_trials,
    }
}

/// Those of a recording that stands alone and has no force, for a study to weigh in several ways.
pub(crate) fn emg_trends(measured: MeasuredTrial, pipeline: &Pipeline) -> Option<EmgTrends> {
    let instructions = Instructions::new(&Task::Free, &[]);
    let screened = ScreenedTrial::new(
        measured,
        &instructions,
        &SessionContext::default(),
        &pipeline.limits,
        Focus::Principal,
    );
    EmgTimeCourse::follow(&screened, &pipeline.fatigue_model).trends(screened.judged_until_s())
}

fn judge_fatigue(
    attempt: &Attempt<'_>,
    course: &EmgTimeCourse,
    pipeline: &Pipeline,
    result: &mut TrialResult,
) {
    let is_valid = result.shortfall.is_none();
    let evidence_until = |until_s: f64| {
        let trends = if is_valid { course.trends(until_s)? } else { return None };
        Some(trends.weigh(&pipeline.fatigue_model, &pipeline.limits.tuning, attempt.is_known_to_be_maximal()))
    };
    let end_s = attempt.screened.judged_until_s();
    let whole = evidence_until(end_s);
    result.fatigue = combined::judge(attempt, course, whole.as_ref());
    if !course.probabilities().is_empty() {
        result.fatigue.model = Some(pipeline.fatigue_model.card.summary());
    }
    result.emg_fatigue_index_pct = whole.as_ref().map(|evidence| evidence.slowing.pct());
    result.emg_fatigue_index_over_s = whole.as_ref().map(|evidence| evidence.slowing.span_s);
    if !result.maximal || !attempt.is_one_effort_from_its_start() {
        return;
    }
    // A hold that ended at about 15 s has one figure, and not two that differ by a fraction of a second.
    let is_the_test = |evidence: &EmgEvidence| (evidence.slowing.span_s - TEST_HOLD_S).abs() <= EARLY_STOP_S;
    let test_end_s = end_s.min(attempt.screened.judged_from_s() + TEST_HOLD_S);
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

fn describe(attempt: &Attempt<'_>, course: &EmgTimeCourse) -> TrialResult {
    let ScreenedTrial { measured, force, contractions, findings, .. } = attempt.screened;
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
        force: force.as_ref().zip(unit).map(|(force, unit)| describe_force(attempt, force, unit)),
        contractions: contractions.clone(),
        main_contraction: attempt.screened.main_contraction(),
        series: attempt.screened.series.as_ref().map(|efforts| efforts.series),
        quality: findings.clone(),
        shortfall: attempt.shortfall(),
        maximal: attempt.is_known_to_be_maximal(),
        filters: format!(
            "{}; mains hum, heartbeats and a noise floor subtracted where found",
            Conditioner::describe(measured.notch)
        ),
        method_version: METHOD_VERSION,
        ..TrialResult::default()
    }
}

fn describe_force(attempt: &Attempt<'_>, force: &CheckedForce, unit: Unit) -> ForceResult {
    let hold = attempt.sound_hold();
    let peak = match hold {
        Some(_) => attempt.screened.holds.iter().map(|hold| hold.peak).reduce(f64::max),
        None => None,
    };
    let peak_n = if unit == Unit::Newton { peak } else { None };
    let lever_arm_m = attempt.instructions.task.turn().and_then(|turn| turn.lever_arm_m);
    ForceResult {
        peak_n,
        peak_torque_nm: peak_n.zip(lever_arm_m).map(|(force_n, arm_m)| force_n * arm_m),
        drop_onset_s: hold.and_then(|hold| hold.drop_onset_s),
        time_to_fatigue_s: attempt.fatigued_hold().map(|(hold, onset_s)| onset_s - hold.start_s),
        unit,
        peak,
        reference: hold.and_then(|hold| hold.reference),
        tare: force.curve.zero.level,
        inverted: force.curve.zero.inverted,
        peak_pct_of_mvc: peak.zip(attempt.mvc).map(|(peak, mvc)| 100.0 * peak / mvc),
        measures: match hold {
            Some(hold) if attempt.shortfall().is_none() => measures(attempt, force, hold),
            _ => Measures::default(),
        },
    }
}

fn measures(attempt: &Attempt<'_>, force: &CheckedForce, hold: &Hold) -> Measures {
    let curve = &force.curve;
    let holds = attempt.screened.judged_holds();
    match attempt.instructions.task {
        Task::Mvc | Task::MaximalTurn(_) => Measures::of_grip(curve, hold),
        // With a squeeze missing, the last three found are not the last three asked for.
        Task::Repeated if holds.len() < attempt.instructions.squeezes().count() => {
            Measures::of_grip(curve, hold)
        }
        Task::Repeated => Measures::of_grip(curve, hold).with_series(holds),
        Task::Hold { target: Some(target), .. } => Measures::of_target(curve, hold, *target),
        Task::Hold { target_share: None, .. } => Measures::of_hold(curve, hold),
        Task::Free => Measures::of_hold(curve, hold).with_series(holds),
        _ => Measures::default(),
    }
}

/// The faults that were not simply corrected, then whatever else a reader should know.
fn warnings(attempt: &Attempt<'_>, result: &TrialResult) -> Vec<String> {
    let measured = &attempt.screened.measured;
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
        && !attempt.instructions.task.ignores_force()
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
    if attempt.screened.series.as_ref().is_some_and(|efforts| efforts.has_later_sets) {
        warnings.push("There are several sets of efforts, and only the first was judged.".into());
    }
    // An inconclusive hold has this as its reason already.
    if result.fatigue.verdict == Verdict::Fatigued
        && let Some(pct) = attempt.half_hearted_pct()
    {
        warnings
            .push(format!("The hold reached only {pct:.0} % of MVC, so it may not have been a full effort."));
    }
    warnings
}

#[cfg(test)]
mod tests;
