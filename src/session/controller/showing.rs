//! What a screen is shown of the running session.

use crate::activity::{Action, PlannedTrial};
use crate::analysis::quality::Fault;
use crate::analysis::{EmgUse, Pattern};
use crate::session::quality_monitor::SignalState;
use crate::session::snapshot::Snapshot;
use crate::session::trial::RunningTrial;
use crate::session::{ForceGauge, SessionController};

impl SessionController {
    #[cfg(test)]
    pub(crate) fn view(&self) -> crate::protocol::View {
        self.runner.view()
    }

    /// The running step, or the next, and what the patient should be doing now.
    pub(crate) fn cue(&self) -> Option<(&PlannedTrial, Action)> {
        Some((self.runner.current_step()?, self.runner.view().action))
    }

    /// Brings the parts of a snapshot that follow the samples up to date.
    pub(crate) fn describe(&mut self, snapshot: &mut Snapshot) {
        snapshot.view = self.runner.view();
        let context = self.earlier_trials.context(snapshot.view.hand);
        let target = self.trial.as_ref().and_then(|trial| trial.task.requirements().target());
        let zero = self.trial.as_mut().map_or(context.zero, RunningTrial::zero);
        let turn = self.runner.steps().iter().find_map(|step| step.task.requirements().turn);
        self.monitor.judge(zero, turn);
        let mvc = self.trial.as_ref().map_or(context.mvc, |trial| context.mvc_for(trial.task.requirements()));
        let gauge = self.monitor.force(zero.unwrap_or_default());
        snapshot.force = gauge.map(|gauge| ForceGauge { mvc, target, ..gauge });
        let ignores_emg =
            self.runner.current_step().is_some_and(|step| step.task.requirements().emg == EmgUse::Ignored);
        snapshot.emg = if ignores_emg { Vec::new() } else { self.monitor.emg() };
        snapshot.pause = self.pause();
        snapshot.test_pain = self.test_pain;
        snapshot.lost_samples = self.lost_samples;
        snapshot.last_trial.clone_from(&self.last_trial);
        if let Some(trial) = &mut self.trial {
            trial.describe(snapshot, &self.pipeline);
        }
        for trace in &mut snapshot.emg {
            trace.state = self.standing_fault(&trace.name).unwrap_or(trace.state);
        }
        if let Some(gauge) = &mut snapshot.force {
            gauge.state = self.standing_fault(&gauge.name).unwrap_or(gauge.state);
        }
    }

    /// The last trial's fault stands while its result is on screen. A weak signal takes a whole
    /// effort to show, so that one stands through the next trial too.
    fn standing_fault(&self, channel: &str) -> Option<SignalState> {
        let state = SignalState::in_result(&self.last_trial.as_ref()?.result, channel);
        let stands = self.trial.as_ref().is_none_or(|trial| {
            trial.task.requirements().pattern != Pattern::Check && state.fault() == Some(Fault::Noise)
        });
        if stands && matches!(state, SignalState::Faulty(_)) { Some(state) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::emulator::Person;
    use crate::protocol::{BUILT_IN, Protocol, Runner};
    use crate::session::{EarlierTrials, SimulatedSession};
    use crate::signal::Hand;
    use crate::testing::pipeline;

    #[test]
    fn a_pronation_that_pulls_the_cell_is_no_reversed_sign() {
        let protocol = Protocol::parse(BUILT_IN[7]).unwrap();
        let mut steps = protocol.plan(Hand::Right, 1, None);
        for step in &mut steps {
            step.task.set_lever_arm(Some(0.1));
        }
        let mut simulated =
            SimulatedSession::new(Person::new(1), &protocol, Hand::Right, 1, pipeline(), false);
        let inputs = simulated.source.inputs.clone();
        let from_the_pronations = Runner::new(steps, 3, 1000.0, false);
        simulated.controller = SessionController::new(
            from_the_pronations,
            &inputs,
            Default::default(),
            pipeline(),
            EarlierTrials::default(),
            0,
        );
        let mut snapshot = Snapshot::default();
        for _ in 0..150 {
            simulated.advance();
            simulated.controller.describe(&mut snapshot);
            assert_ne!(snapshot.force.as_ref().unwrap().state.fault(), Some(Fault::Inverted));
        }
    }
}
