//! Puts the stages of the analysis together for one finished trial.

use super::describe::{describe, remarks};
use super::efforts::attempt::{Attempt, shortfall};
use super::fatigue::model::FatigueModel;
use super::fatigue::rule_labels;
use super::fatigue::trends::EmgEvidence;
use super::force::curve::ForceCurve;
use super::force::hold::Hold;
use super::force::measures::{EARLY_STOP_S, Measures};
use super::quality::{self, Effect, Fault, Finding, QualityLimits};
use super::result::codes::{Reason, ReasonCodes};
use super::trial::context::Opening;
use super::verdict::combined;
use super::{
    EmgTimeCourse, EmgTrends, EmgUse, Focus, Instructions, MeasuredTrial, Method, Pattern, ScreenedTrial,
    SessionContext, TEST_HOLD_S, TrialResult, WindowRecord,
};
use crate::signal::{LabelRun, Mains};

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

/// A finished trial under analysis. Its activity asks for the scores that it needs, and then finishes it.
pub(crate) struct TrialAnalysis<'a> {
    pub screened: ScreenedTrial,
    pub instructions: Instructions<'a>,
    pub pipeline: &'a Pipeline,
    /// The best of the session's earlier efforts of the same kind.
    mvc: Option<f64>,
    course: EmgTimeCourse,
    pub result: TrialResult,
    pub reason_codes: ReasonCodes,
    pub for_later_trials: SessionContext,
}

impl<'a> TrialAnalysis<'a> {
    /// Does what every trial needs: quality, efforts, and each channel's description.
    pub(crate) fn new(
        mut measured: MeasuredTrial,
        instructions: Instructions<'a>,
        context: &SessionContext,
        pipeline: &'a Pipeline,
    ) -> Self {
        let requirements = instructions.requirements;
        if requirements.emg == EmgUse::Ignored {
            measured.emg.clear();
        }
        let screened =
            ScreenedTrial::new(measured, &instructions, context, &pipeline.limits, Focus::Principal);
        let mvc = context.mvc_for(requirements);
        let shortfall = shortfall(&screened, &instructions);
        let attempt = Attempt { screened: &screened, instructions: &instructions, mvc, shortfall };
        let mut course = EmgTimeCourse::follow(&screened, &pipeline.fatigue_model);
        let mut for_later_trials = SessionContext::default();
        if (requirements.is_maximal(Pattern::Brief) || requirements.is_maximal(Pattern::Hold))
            && shortfall.is_none()
        {
            let direction = requirements.direction();
            if let Some(earlier) = context.opening.as_ref().filter(|earlier| earlier.direction == direction) {
                course.compare_opening_with(&earlier.windows);
            }
            for_later_trials.opening = course.opening().map(|windows| Opening { direction, windows });
        }
        // A reversed cell still shows its zero when it saturates, but a dead one shows nothing.
        if let Some(force) = &screened.force
            && force.shows_effort_timing()
            && requirements.is_cued()
            && requirements.turn.is_none()
        {
            for_later_trials.zero = Some(force.curve.zero);
        }
        let result = describe(&attempt, &course);
        let reason_codes = ReasonCodes {
            reasons: vec![Reason::NoTest],
            shortfall,
            notch: screened.measured.notch,
            ..ReasonCodes::default()
        };
        Self { screened, instructions, pipeline, mvc, course, result, reason_codes, for_later_trials }
    }

    fn attempt(&self) -> Attempt<'_> {
        let shortfall = self.reason_codes.shortfall;
        Attempt { screened: &self.screened, instructions: &self.instructions, mvc: self.mvc, shortfall }
    }

    /// `None` unless the effort was the one asked for.
    pub(crate) fn valid_peak(&self) -> Option<f64> {
        if self.reason_codes.shortfall.is_some() { None } else { self.result.force.as_ref()?.peak }
    }

    /// `measure` is given the curve, its main hold and all that are judged, if force and the effort are sound.
    pub(crate) fn measure_force(&mut self, measure: impl FnOnce(&ForceCurve, &Hold, &[Hold]) -> Measures) {
        if self.reason_codes.shortfall.is_none()
            && let (Some(force), Some(hold)) = (self.screened.sound_force(), self.screened.main_hold())
            && let Some(result) = &mut self.result.force
        {
            result.measures = measure(&force.curve, hold, self.screened.judged_holds());
        }
    }

    /// Only a trial that gives a rate of force needs this.
    pub(crate) fn look_for_smoothing(&mut self) {
        let measured = &self.screened.measured;
        let (Some(force), Some(trace)) = (self.screened.sound_force(), &measured.force) else { return };
        let peak = self.screened.holds.iter().map(|hold| hold.peak).reduce(f64::max);
        if peak.is_some_and(|peak| quality::force::smoothing::is_there(&force.curve, peak)) {
            let info = &measured.infos[trace.channel];
            self.result.quality.push(Finding::new(
                info,
                Fault::Smoothed,
                Effect::Caution,
                0.0..measured.duration_s(),
            ));
        }
    }

    /// What the EMG shows from the start of the effort until this time. `None` unless it was the one asked for.
    fn evidence_until(&self, until_s: f64) -> Option<EmgEvidence> {
        if self.reason_codes.shortfall.is_some() {
            return None;
        }
        let Pipeline { fatigue_model, limits, .. } = self.pipeline;
        let is_maximal = self.attempt().is_known_to_be_maximal();
        Some(self.course.trends(until_s)?.weigh(fatigue_model, &limits.tuning, is_maximal))
    }

    pub(crate) fn judge_fatigue(&mut self) {
        let end_s = self.screened.judged_until_s();
        let whole = self.evidence_until(end_s);
        (self.result.fatigue, self.reason_codes.reasons) =
            combined::judge(&self.attempt(), &self.course, whole.as_ref());
        if !self.course.probabilities().is_empty() {
            self.result.fatigue.model = Some(self.pipeline.fatigue_model.card.summary());
        }
        self.result.emg_fatigue_index_pct = whole.as_ref().map(|evidence| evidence.slowing.pct());
        self.result.emg_fatigue_index_over_s = whole.as_ref().map(|evidence| evidence.slowing.span_s);
        if !self.result.maximal || !self.attempt().is_one_effort_from_its_start() {
            return;
        }
        // A hold that ended at about 15 s has one figure, and not two that differ by a fraction of a second.
        let is_the_test =
            |evidence: &EmgEvidence| (evidence.slowing.span_s - TEST_HOLD_S).abs() <= EARLY_STOP_S;
        let test_end_s = end_s.min(self.screened.judged_from_s() + TEST_HOLD_S);
        if let Some(test) =
            whole.filter(is_the_test).or_else(|| self.evidence_until(test_end_s).filter(is_the_test))
        {
            self.result.emg_slowing_15s_pct = Some(test.slowing.pct());
            self.result.emg_finding_15s = test.model_probability.map(|_| test.finding);
        }
    }

    pub(crate) fn finish(mut self) -> Assessment {
        let rule_labels = rule_labels::of(&self.attempt(), &self.course);
        self.reason_codes.remarks = remarks(&self.attempt(), self.result.fatigue.verdict);
        self.result.fatigue.method = Some(self.pipeline.method);
        Assessment {
            result: TrialResult { reason_codes: Some(self.reason_codes), ..self.result }.with_words(),
            windows: self.course.records.into_iter().flatten().collect(),
            rule_labels,
            for_later_trials: self.for_later_trials,
        }
    }
}

/// Those of a recording that stands alone and has no force, for a study to weigh in several ways.
pub(crate) fn emg_trends(measured: MeasuredTrial, pipeline: &Pipeline) -> Option<EmgTrends> {
    let screened = ScreenedTrial::uncued(measured, &pipeline.limits);
    EmgTimeCourse::follow(&screened, &pipeline.fatigue_model).trends(screened.judged_until_s())
}

#[cfg(test)]
mod tests;
