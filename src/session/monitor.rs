//! The last few seconds of every channel, for the screen. It runs between trials too.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::analysis::{RawCondition, SetAside};
use crate::signal::{ChannelInfo, ChannelKind, Conditioner, Slicer, Unit, stats};

const STEP_S: f64 = 0.05;
const BAR_SMOOTHING_S: f64 = 0.02;
const EMG_STEPS: usize = 200;
const FORCE_STEPS: usize = 600;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct EmgTrace {
    pub title: String,
    pub unit: Unit,
    /// RMS every 50 ms, oldest first; `None` in a gap.
    pub levels: Vec<Option<f32>>,
    /// How many levels there have ever been.
    pub steps: usize,
    /// The level that fills the trace.
    pub full_scale: f32,
    /// What is wrong with the last second, if anything.
    pub fault: Option<SetAside>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ForceGauge {
    /// The level to hold, in a submaximal hold.
    pub target: Option<f64>,
    pub unit: Unit,
    pub now: f64,
    /// Every 50 ms, oldest first; `None` in a gap.
    pub trace: Vec<Option<f32>>,
    pub highest: f64,
    pub mvc: Option<f64>,
    /// The level whose crossing ends the hold.
    pub line: Option<f64>,
    pub below_for_s: Option<f64>,
}

impl ForceGauge {
    pub(crate) const STEP_S: f64 = STEP_S;
}

struct Lane {
    channel: usize,
    info: ChannelInfo,
    conditioner: Option<Conditioner>,
    steps: Slicer,
    raw_seconds: Slicer,
    levels: VecDeque<f64>,
    latest: f64,
    /// Force, lightly smoothed. The bar shows it, and so need not wait for a step to end.
    recent: Option<f64>,
    steps_seen: usize,
    highest: f64,
    fault: Option<SetAside>,
}

pub(crate) struct Monitor {
    lanes: Vec<Lane>,
    conditioned: Vec<f64>,
}

impl Monitor {
    pub(crate) fn new(infos: &[ChannelInfo]) -> Self {
        let lane = |(channel, info): (usize, &ChannelInfo)| {
            let conditioner = (info.kind == ChannelKind::Emg).then(|| Conditioner::new(info, None));
            Lane {
                channel,
                info: info.clone(),
                steps: Slicer::new(STEP_S * conditioner.as_ref().map_or(info.rate_hz, Conditioner::rate_hz)),
                raw_seconds: Slicer::new(info.rate_hz),
                conditioner,
                levels: VecDeque::new(),
                latest: 0.0,
                recent: None,
                steps_seen: 0,
                highest: f64::NEG_INFINITY,
                fault: None,
            }
        };
        Self { lanes: infos.iter().enumerate().map(lane).collect(), conditioned: Vec::new() }
    }

    /// `values` are in the channel's own unit.
    pub(crate) fn push(&mut self, channel: usize, values: &[f64]) {
        let Some(lane) = self.lanes.iter_mut().find(|lane| lane.channel == channel) else { return };
        lane.latest = values.last().copied().unwrap_or(lane.latest);
        let present = |step: &[f64], term: fn(f64) -> f64| {
            stats::mean(step.iter().copied().filter(|v| !v.is_nan()).map(term))
        };
        let mut keep = |level: Option<f64>, most: usize| {
            lane.highest = level.map_or(lane.highest, |level| level.max(lane.highest));
            lane.steps_seen += 1;
            lane.levels.push_back(level.unwrap_or(f64::NAN));
            lane.levels.drain(..lane.levels.len().saturating_sub(most));
        };
        if let Some(conditioner) = &mut lane.conditioner {
            self.conditioned.clear();
            conditioner.push(values, &mut self.conditioned);
            lane.steps
                .push(&self.conditioned, |step| keep(present(step, |v| v * v).map(f64::sqrt), EMG_STEPS));
            lane.raw_seconds.push(values, |second| lane.fault = RawCondition::of(second).fault());
        } else {
            let factor = lane.info.standard_unit().1;
            lane.steps.push(values, |step| keep(present(step, |v| v).map(|mean| mean * factor), FORCE_STEPS));
            let pull = (1.0 / (BAR_SMOOTHING_S * lane.info.rate_hz)).min(1.0);
            for force in values.iter().filter(|value| !value.is_nan()).map(|value| value * factor) {
                lane.recent = Some(lane.recent.map_or(force, |recent| recent + pull * (force - recent)));
            }
        }
    }

    pub(crate) fn emg(&self) -> Vec<EmgTrace> {
        let trace = |lane: &Lane| {
            let unit = lane.info.standard_unit().0;
            // Resting noise should look small before the first contraction has set the scale.
            let least_scale = if unit == Unit::Millivolt { 0.1 } else { 20.0 };
            // It grows in steps, since each change redraws the whole trace.
            let full_scale = ((2.0 * lane.highest.max(least_scale).log2()).ceil() / 2.0).exp2() as f32;
            EmgTrace {
                title: lane.info.title(),
                unit,
                levels: lane.shown(0.0),
                steps: lane.steps_seen,
                full_scale,
                fault: lane.fault,
            }
        };
        self.lanes.iter().filter(|lane| lane.conditioner.is_some()).map(trace).collect()
    }

    /// For an input whose use is not yet known: its latest raw value, and how much it has stirred lately.
    pub(crate) fn activity(&self, channel: usize, columns: usize) -> (f64, Vec<Option<f64>>) {
        let Some(lane) = self.lanes.get(channel) else { return (0.0, Vec::new()) };
        let (low, high) = stats::extent(lane.levels.iter().copied()).unwrap_or_default();
        let share = |level: &f64| {
            (!level.is_nan()).then(|| (level - low) / (high - low).max(low.abs()).max(f64::MIN_POSITIVE))
        };
        (lane.latest, lane.levels.iter().rev().step_by(2).take(columns).rev().map(share).collect())
    }

    pub(crate) fn force(&self, tare: f64) -> Option<ForceGauge> {
        let lane = self.lanes.iter().find(|lane| lane.info.kind == ChannelKind::Force)?;
        let now = lane.recent.map_or(0.0, |force| force - tare);
        let (unit, highest) = (lane.info.standard_unit().0, (lane.highest - tare).max(0.0));
        Some(ForceGauge {
            unit,
            now,
            trace: lane.shown(tare),
            highest,
            mvc: None,
            target: None,
            line: None,
            below_for_s: None,
        })
    }
}

impl Lane {
    fn shown(&self, zero: f64) -> Vec<Option<f32>> {
        self.levels.iter().map(|level| (!level.is_nan()).then_some((level - zero) as f32)).collect()
    }
}
