//! The figures of one direction of forearm rotation: torque, onset, and how the muscles share the work.

use super::hand_figures::{HandFigures, Outcome, sound_force};
use super::missing::WhyMissing;
use super::trials::cautions;
use super::{Caution, CountedTrial, Figure, FigureUnit, counted};
use crate::activity::Task;
use crate::analysis::quality::{Effect, Fault};
use crate::analysis::{Direction, ForceResult, Repetition, TrialResult};
use crate::measure::Measure;
use crate::signal::{ChannelKind, stats};

/// Nobody answers a cue this fast.
const QUICKEST_REACTION_S: f64 = 0.1;
/// Under this an antagonist is lost in noise, and a ratio to it would have no bound.
const LEAST_ANTAGONIST_PCT: f64 = 1.0;

/// One muscle in each repetition, as a percentage of its own maximum.
struct Activations<'a> {
    name: &'a str,
    pct: Vec<Option<f64>>,
}

/// Whether a channel's amplitude can be believed.
fn has_amplitude(result: &TrialResult, name: &str) -> bool {
    let mut of_the_channel = result.quality.iter().filter(|finding| finding.channel == name);
    !of_the_channel.any(|finding| finding.effect == Effect::Withheld)
}

impl<'a> HandFigures<'a> {
    pub(super) fn torque(&mut self) {
        if self.was_tried(|trial| trial.task.strength_measure() == Some(Measure::PeakTorque)) {
            self.enter(Measure::PeakTorque, self.best_torque());
        }
    }

    fn best_torque(&self) -> Outcome<Figure> {
        let pushes = |inverted: bool| {
            let has_sign = |force: &ForceResult| force.peak.is_some() && force.inverted == inverted;
            self.trials
                .iter()
                .find(|(_, result)| result.force.as_ref().is_some_and(has_sign))
                .map(|(trial, _)| trial.number)
        };
        if let (Some(one), Some(other)) = (pushes(false), pushes(true)) {
            return Err(WhyMissing::OppositeWays { first: one.min(other), second: one.max(other) });
        }
        let mut sources = Vec::new();
        let mut torques_nm = Vec::new();
        let mut reason = WhyMissing::NoTurn;
        for &turn in
            self.trials.iter().filter(|(trial, _)| trial.task.strength_measure() == Some(Measure::PeakTorque))
        {
            // The best of the others would be less than the turn that the sensor could not measure.
            if turn.1.withheld_for(ChannelKind::Force) == Some(Fault::Saturated) {
                return Err(WhyMissing::CellSaturated { trial: turn.0.number });
            }
            match sound_force(turn).map(|force| force.peak_torque_nm) {
                Ok(Some(torque_nm)) => {
                    sources.push(turn);
                    torques_nm.push(torque_nm);
                }
                Ok(None) => reason = WhyMissing::CellNotCalibrated,
                Err(why) => reason = why,
            }
        }
        let mean = Figure::mean_of(Measure::PeakTorque, self.hand, &torques_nm, FigureUnit::NewtonMetres)
            .ok_or(reason)?;
        let best = Figure { value: torques_nm.into_iter().fold(0.0, f64::max), margin: None, ..mean };
        Ok(best.with_cautions(self.force_cautions(&sources)))
    }

    fn of_this_hand(&self) -> impl Iterator<Item = CountedTrial<'a>> {
        counted(self.record).filter(|(trial, _)| trial.hand == self.hand)
    }

    pub(super) fn cued_turns(&mut self, direction: Direction) {
        let is_this_way = |repetition: &&Repetition| repetition.cue.parse() == Ok(direction);
        let repetitions_in = |result: &'a TrialResult| -> Vec<&'a Repetition> {
            result.movement.iter().flat_map(|movement| &movement.repetitions).filter(is_this_way).collect()
        };
        let Some(trial) = self.of_this_hand().find(|(_, result)| !repetitions_in(result).is_empty()) else {
            return;
        };
        let repetitions: Vec<&Repetition> =
            repetitions_in(trial.1).into_iter().filter(|repetition| repetition.moved).collect();
        let mut cautions = cautions(self.record, trial, ChannelKind::Emg);

        let delays_s = repetitions.iter().filter_map(|repetition| repetition.onset_delay_s);
        let delays_ms: Vec<f64> = delays_s
            .filter(|&delay_s| delay_s >= QUICKEST_REACTION_S)
            .map(|delay_s| 1000.0 * delay_s)
            .collect();
        let onset = Figure::mean_of(Measure::OnsetDelay, self.hand, &delays_ms, FigureUnit::Milliseconds);
        let mut onset_cautions = cautions.clone();
        if 2 * delays_ms.len() < repetitions_in(trial.1).len() {
            onset_cautions.push(Caution::FewRepetitions);
        }
        let no_onset = if repetitions.iter().any(|repetition| repetition.onset_delay_s.is_some()) {
            WhyMissing::Anticipated
        } else {
            WhyMissing::NoOnset
        };
        self.enter(
            Measure::OnsetDelay,
            onset.map(|onset| onset.with_cautions(onset_cautions)).ok_or(no_onset),
        );

        cautions.extend(self.cautions_of_the_maxima());
        let muscles = self.activations(trial.1, &repetitions);
        if muscles.is_empty() {
            let reason = match trial.1.fatigue.method {
                Some(_) => WhyMissing::NoMuscleMoved,
                None => WhyMissing::EarlierMethod,
            };
            return self.enter(Measure::Activation, Err(reason));
        }
        for muscle in &muscles {
            let values: Vec<f64> = muscle.pct.iter().flatten().copied().collect();
            if let Some(figure) =
                Figure::mean_of(Measure::Activation, self.hand, &values, FigureUnit::Percent)
            {
                let figure = Figure { muscle: Some(muscle.name.into()), ..figure };
                self.enter(Measure::Activation, Ok(figure.with_cautions(cautions.clone())));
            }
        }
        let channels = trial.1.channels.iter().filter(|channel| channel.kind == ChannelKind::Emg);
        if channels.count() > muscles.len() {
            self.enter(Measure::Activation, Err(WhyMissing::MuscleWithheld));
        }
        self.balance(direction, &muscles, &cautions);
    }

    fn cautions_of_the_maxima(&self) -> Vec<Caution> {
        let is_maximal = |(trial, result): &CountedTrial<'_>| {
            trial.task.strength_measure() == Some(Measure::PeakTorque) && result.main_contraction.is_some()
        };
        let turns: Vec<CountedTrial<'_>> = self.of_this_hand().filter(is_maximal).collect();
        let mut all: Vec<Caution> =
            turns.iter().flat_map(|&turn| cautions(self.record, turn, ChannelKind::Emg)).collect();
        let has_turn = |direction| {
            turns.iter().any(|(trial, _)| trial.task.requirements().direction() == Some(direction))
        };
        if !has_turn(Direction::Supination) || !has_turn(Direction::Pronation) {
            all.push(Caution::NoMaximalTurn);
        }
        all
    }

    /// `None` if the turns that should show it could not: nothing gentler may stand in for them.
    fn maximum(&self, name: &str) -> Option<f64> {
        let is_its_turn = |task: &Task| {
            task.strength_measure() == Some(Measure::PeakTorque)
                && Direction::made_by(name).is_none_or(|made| Some(made) == task.requirements().direction())
        };
        let turns: Vec<&TrialResult> = self
            .of_this_hand()
            .filter(|(trial, _)| is_its_turn(&trial.task))
            .map(|(_, result)| result)
            .collect();
        let has_clipped = |result: &&TrialResult| {
            result.quality.iter().any(|finding| {
                finding.channel == name
                    && finding.fault == Fault::Clipped
                    && finding.effect == Effect::Withheld
            })
        };
        if turns.iter().any(has_clipped)
            || (!turns.is_empty() && !turns.iter().any(|result| has_amplitude(result, name)))
        {
            return None;
        }
        let sound = self.of_this_hand().filter(|(_, result)| has_amplitude(result, name));
        let channels = sound.flat_map(|(_, result)| &result.channels).filter(|channel| channel.name == name);
        channels.filter_map(|channel| channel.peak_rms).reduce(f64::max).filter(|&rms| rms > 0.0)
    }

    fn activations(&self, result: &'a TrialResult, repetitions: &[&Repetition]) -> Vec<Activations<'a>> {
        let mut muscles = Vec::new();
        for (position, channel) in
            result.channels.iter().filter(|channel| channel.kind == ChannelKind::Emg).enumerate()
        {
            let Some(maximum) = self.maximum(&channel.name).filter(|_| has_amplitude(result, &channel.name))
            else {
                continue;
            };
            let in_pct = |repetition: &&Repetition| Some(100.0 * (*repetition.rms.get(position)?)? / maximum);
            let pct: Vec<Option<f64>> = repetitions.iter().map(in_pct).collect();
            if pct.iter().any(Option::is_some) {
                muscles.push(Activations { name: &channel.name, pct });
            }
        }
        muscles
    }

    fn balance(&mut self, direction: Direction, muscles: &[Activations<'_>], cautions: &[Caution]) {
        let group_pct = |way: Direction, repetition: usize| {
            let group = muscles.iter().filter(|muscle| Direction::made_by(muscle.name) == Some(way));
            stats::mean(group.filter_map(|muscle| muscle.pct[repetition]))
        };
        let mut ratios = Vec::new();
        let mut shared_pct = Vec::new();
        for repetition in 0..muscles[0].pct.len() {
            let pair = group_pct(direction, repetition).zip(group_pct(direction.opposite(), repetition));
            if let Some((agonist, antagonist)) =
                pair.filter(|(agonist, antagonist)| agonist + antagonist > 0.0)
            {
                ratios.push(agonist / antagonist.max(LEAST_ANTAGONIST_PCT));
                shared_pct.push(200.0 * agonist.min(antagonist) / (agonist + antagonist));
            }
        }
        for (measure, values, unit) in [
            (Measure::AgonistRatio, ratios, FigureUnit::Ratio),
            (Measure::CoContraction, shared_pct, FigureUnit::Percent),
        ] {
            let figure = Figure::mean_of(measure, self.hand, &values, unit)
                .map(|figure| figure.with_cautions(cautions.to_vec()));
            self.enter(measure, figure.ok_or(WhyMissing::NoMusclePair));
        }
    }
}
