//! The last few seconds of every channel, for the screen. It runs between trials too.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::quality_monitor::{QualityMonitor, SignalState};
use crate::analysis::quality::QualityLimits;
use crate::analysis::{Turn, Zero};
use crate::signal::{ChannelInfo, ChannelKind, Conditioner, Slicer, Unit, stats};

const STEP_S: f64 = 0.05;
/// Enough to still the noise, and too little for the patient to notice a lag.
const BAR_SMOOTHING_S: f64 = 0.02;
/// How much is kept: as much as a wide screen shows.
const EMG_STEPS: usize = 200;
const FORCE_STEPS: usize = 600;
/// The scale follows the median of this many steps, so that a wild reading cannot stretch it.
const SCALE_STEPS: usize = 9;
/// Resting noise should look small before the first contraction has set the scale.
const LEAST_SCALE_MV: f64 = 0.1;
const LEAST_SCALE_COUNTS: f64 = 20.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct EmgTrace {
    pub name: String,
    pub title: String,
    pub unit: Unit,
    /// RMS every 50 ms, oldest first; `None` in a gap.
    pub levels: Vec<Option<f32>>,
    /// How many levels there have ever been.
    pub steps: usize,
    /// The level that fills the trace.
    pub full_scale: f32,
    pub state: SignalState,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ForceGauge {
    pub name: String,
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
    pub state: SignalState,
}

impl ForceGauge {
    pub(crate) const STEP_S: f64 = STEP_S;
}

struct Lane {
    info: ChannelInfo,
    conditioner: Option<Conditioner>,
    steps: Slicer,
    levels: VecDeque<f64>,
    last_raw: f64,
    /// Force, lightly smoothed. The bar shows it, and so need not wait for a step to end.
    smoothed_force: Option<f64>,
    steps_seen: usize,
    /// The lowest and the highest level that has lasted.
    extent: Option<(f64, f64)>,
}

pub(crate) struct SignalMonitor {
    lanes: Vec<Lane>,
    conditioned: Vec<f64>,
    quality_monitor: QualityMonitor,
}

impl SignalMonitor {
    pub(crate) fn new(infos: &[ChannelInfo], limits: QualityLimits) -> Self {
        let lane = |info: &ChannelInfo| {
            let conditioner =
                if info.kind == ChannelKind::Emg { Some(Conditioner::new(info, None)) } else { None };
            Lane {
                info: info.clone(),
                steps: Slicer::new(STEP_S * conditioner.as_ref().map_or(info.rate_hz, Conditioner::rate_hz)),
                conditioner,
                levels: VecDeque::new(),
                last_raw: 0.0,
                smoothed_force: None,
                steps_seen: 0,
                extent: None,
            }
        };
        Self {
            lanes: infos.iter().map(lane).collect(),
            conditioned: Vec::new(),
            quality_monitor: QualityMonitor::new(infos, limits),
        }
    }

    /// `values` are in the channel's own unit.
    pub(crate) fn push(&mut self, channel: usize, values: &[f64]) {
        let Some(lane) = self.lanes.get_mut(channel) else { return };
        self.quality_monitor.push(channel, values);
        lane.last_raw = values.last().copied().unwrap_or(lane.last_raw);
        let mut keep = |level: Option<f64>, most: usize| {
            lane.steps_seen += 1;
            lane.levels.push_back(level.unwrap_or(f64::NAN));
            lane.levels.drain(..lane.levels.len().saturating_sub(most));
            if let Some(lasting) = stats::median(lane.levels.iter().rev().take(SCALE_STEPS).copied()) {
                let (low, high) = lane.extent.unwrap_or((lasting, lasting));
                lane.extent = Some((low.min(lasting), high.max(lasting)));
            }
        };
        if let Some(conditioner) = &mut lane.conditioner {
            self.conditioned.clear();
            conditioner.push(values, &mut self.conditioned);
            lane.steps
                .push(&self.conditioned, |step| keep(stats::mean_square(step).map(f64::sqrt), EMG_STEPS));
        } else {
            let factor = lane.info.standard_unit().1;
            lane.steps.push(values, |step| {
                let mean = stats::mean(step.iter().copied().filter(|value| !value.is_nan()));
                keep(mean.map(|mean| mean * factor), FORCE_STEPS);
            });
            let smoothing_factor = (1.0 / (BAR_SMOOTHING_S * lane.info.rate_hz)).min(1.0);
            for force in values.iter().filter(|value| !value.is_nan()).map(|value| value * factor) {
                lane.smoothed_force = Some(lane.smoothed_force.map_or(force, |smoothed_force| {
                    smoothed_force + smoothing_factor * (force - smoothed_force)
                }));
            }
        }
    }

    /// Brings each channel's state up to date, if a second has passed. `zero` is the session's, once it has one.
    pub(crate) fn judge(&mut self, zero: Option<Zero>, turn: Option<Turn>) {
        self.quality_monitor.judge(zero, turn);
    }

    pub(crate) fn emg(&self) -> Vec<EmgTrace> {
        let trace = |(channel, lane): (usize, &Lane)| {
            let unit = lane.info.standard_unit().0;
            let least_scale = if unit == Unit::Millivolt { LEAST_SCALE_MV } else { LEAST_SCALE_COUNTS };
            let highest = lane.extent.map_or(least_scale, |(_, high)| (1.2 * high).max(least_scale));
            EmgTrace {
                name: lane.info.name.clone(),
                title: lane.info.title(),
                unit,
                levels: lane.shown(Zero::default()),
                steps: lane.steps_seen,
                // It grows in steps, since each change redraws the whole trace.
                full_scale: ((2.0 * highest.log2()).ceil() / 2.0).exp2() as f32,
                state: self.quality_monitor.state(channel),
            }
        };
        self.lanes.iter().enumerate().filter(|(_, lane)| lane.conditioner.is_some()).map(trace).collect()
    }

    /// For an input whose use is not yet known: its latest raw value, and how much it has stirred lately.
    pub(crate) fn raw_preview(&self, channel: usize, columns: usize) -> (f64, Vec<Option<f64>>) {
        let Some(lane) = self.lanes.get(channel) else { return (0.0, Vec::new()) };
        let (low, high) = stats::extent(lane.levels.iter().copied()).unwrap_or_default();
        let share = |level: &f64| {
            (!level.is_nan()).then(|| (level - low) / (high - low).max(low.abs()).max(f64::MIN_POSITIVE))
        };
        (lane.last_raw, lane.levels.iter().rev().step_by(2).take(columns).rev().map(share).collect())
    }

    pub(crate) fn force(&self, zero: Zero) -> Option<ForceGauge> {
        let (channel, lane) =
            self.lanes.iter().enumerate().find(|(_, lane)| lane.info.kind == ChannelKind::Force)?;
        let highest = lane.extent.map_or(0.0, |(low, high)| zero.force(low).max(zero.force(high)));
        Some(ForceGauge {
            name: lane.info.name.clone(),
            unit: lane.info.standard_unit().0,
            now: lane.smoothed_force.map_or(0.0, |reading| zero.force(reading)),
            trace: lane.shown(zero),
            highest: highest.max(0.0),
            mvc: None,
            target: None,
            line: None,
            below_for_s: None,
            state: self.quality_monitor.state(channel),
        })
    }
}

impl Lane {
    fn shown(&self, zero: Zero) -> Vec<Option<f32>> {
        self.levels.iter().map(|&level| (!level.is_nan()).then_some(zero.force(level) as f32)).collect()
    }
}
