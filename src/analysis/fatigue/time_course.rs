//! How the EMG changes over the effort that is judged, window by window.

use std::ops::Range;

use super::change::{BASELINE_WINDOWS, Baseline, RECENT_WINDOWS};
use super::model::FatigueModel;
use super::slowing::{FEWEST_WINDOWS, MuscleSeconds, Trace, mean_fall};
use super::trends::EmgTrends;
use crate::analysis::efforts::series::Pace;
use crate::analysis::{
    BANDS, ChannelResult, ChannelWindow, EmgTrack, ScreenedTrial, SetAside, Trend, WindowRecord,
};
use crate::signal::stats::{self, Line};
use crate::signal::{ANALYSIS_RATE_HZ, ChannelInfo, same_rate};

/// Every EMG window of a trial, with the model's view of those that are judged.
pub(crate) struct EmgTimeCourse {
    /// Per EMG channel, per second.
    pub records: Vec<Vec<WindowRecord>>,
    /// Per EMG channel and judged second: the probability of fatigue, from the windows that were kept.
    decisions: Vec<Vec<Option<f64>>>,
    /// Per EMG channel: its rate, and how far the correction for noise moved its slowing.
    rates_and_corrections: Vec<(f64, f64)>,
    is_counted: Vec<bool>,
    /// `None` unless the effort is a series.
    pace: Option<Pace>,
    seconds: Vec<usize>,
    origin_s: f64,
    /// The seconds that served as the baseline.
    pub baseline: Range<usize>,
    /// Whether those seconds have themselves been compared with an earlier effort's.
    pub has_an_earlier_baseline: bool,
}

impl EmgTimeCourse {
    pub(crate) fn follow(screened: &ScreenedTrial, model: &FatigueModel) -> Self {
        let mut course = Self {
            records: Vec::new(),
            decisions: Vec::new(),
            rates_and_corrections: Vec::new(),
            is_counted: screened.is_counted.clone(),
            pace: screened.series.as_ref().map(|efforts| efforts.pace),
            seconds: screened.judged_seconds.clone(),
            origin_s: screened.judged_from_s(),
            baseline: 0..0,
            has_an_earlier_baseline: false,
        };
        for track in &screened.measured.emg {
            course.add_muscle(track, model);
        }
        course
    }

    fn add_muscle(&mut self, track: &EmgTrack, model: &FatigueModel) {
        let record = |(start_s, window): (u32, &ChannelWindow)| WindowRecord {
            channel: track.channel,
            start_s,
            window: *window,
            ..WindowRecord::default()
        };
        let mut records: Vec<WindowRecord> = (0..).zip(&track.windows).map(record).collect();
        let windows: Vec<ChannelWindow> =
            self.seconds.iter().map_while(|&second| track.windows.get(second).copied()).collect();
        let mut usable = (0..windows.len()).filter(|&position| windows[position].is_measured());
        let baseline_end = usable.by_ref().take(BASELINE_WINDOWS).last().map_or(0, |last| last + 1);
        if self.baseline.is_empty() && baseline_end > 0 {
            self.baseline = self.seconds[0]..self.seconds[baseline_end - 1] + 1;
        }
        let baseline = Baseline::of(&windows[..baseline_end]);
        let mut has_voted = baseline.is_kept.clone();
        has_voted.resize(windows.len(), false);
        let mut changes = vec![None; windows.len()];
        for position in usable {
            let first = (position + 1).saturating_sub(RECENT_WINDOWS);
            let comparison = baseline.compare(&windows[first..=position]);
            for (voted, is_kept) in has_voted[first..].iter_mut().zip(comparison.is_kept) {
                *voted |= is_kept;
            }
            if same_rate(track.rate_hz, model.card.rate_hz) {
                changes[position] = comparison.change;
            }
        }
        let decisions: Vec<Option<f64>> =
            changes.iter().map(|change| model.probability(change.as_ref()?)).collect();
        for position in (0..windows.len()).filter(|&position| windows[position].is_measured()) {
            let record = &mut records[self.seconds[position]];
            if has_voted[position] {
                record.change = changes[position];
                record.fatigue_probability = decisions[position];
            } else {
                record.window.set_aside = Some(SetAside::Outlier);
            }
        }
        self.records.push(records);
        self.decisions.push(decisions);
        self.rates_and_corrections.push((track.rate_hz, track.noise_correction_nats));
    }

    /// Per EMG channel, the windows of the baseline that were kept. `None` if there are none.
    pub(crate) fn opening(&self) -> Option<Vec<Vec<ChannelWindow>>> {
        let kept = |records: &Vec<WindowRecord>| -> Vec<ChannelWindow> {
            let opening =
                self.inside(records).filter(|record| self.baseline.contains(&(record.start_s as usize)));
            opening.map(|record| record.window).filter(|window| window.set_aside.is_none()).collect()
        };
        let opening: Vec<Vec<ChannelWindow>> = self.records.iter().map(kept).collect();
        if opening.iter().all(Vec::is_empty) { None } else { Some(opening) }
    }

    /// Gives the baseline's own seconds a change, from an earlier effort's opening, so that they can train a model.
    pub(crate) fn compare_opening_with(&mut self, earlier: &[Vec<ChannelWindow>]) {
        for ((records, earlier), &(rate_hz, _)) in
            self.records.iter_mut().zip(earlier).zip(&self.rates_and_corrections)
        {
            let baseline = Baseline::of(earlier);
            let mut so_far = Vec::new();
            for record in records.iter_mut().take(self.baseline.end).skip(self.baseline.start) {
                if record.window.set_aside.is_none() && same_rate(rate_hz, ANALYSIS_RATE_HZ) {
                    so_far.push(record.window);
                    record.change = baseline.compare(&so_far).change;
                    self.has_an_earlier_baseline |= record.change.is_some();
                }
            }
        }
    }

    fn counted<'a, T>(&'a self, per_muscle: &'a [T]) -> impl Iterator<Item = &'a T> {
        per_muscle.iter().zip(&self.is_counted).filter(|(_, is_counted)| **is_counted).map(|(value, _)| value)
    }

    fn inside<'a>(&'a self, records: &'a [WindowRecord]) -> impl Iterator<Item = &'a WindowRecord> + Clone {
        self.seconds.iter().filter_map(|&second| records.get(second))
    }

    /// Per muscle, the judged windows that were neither set aside nor rejected.
    fn kept(&self) -> impl Iterator<Item = Vec<&WindowRecord>> {
        let is_kept = |record: &&WindowRecord| record.window.set_aside.is_none();
        self.counted(&self.records).map(move |records| self.inside(records).filter(is_kept).collect())
    }

    /// Those of the muscle that has most.
    pub(crate) fn clean_seconds(&self) -> usize {
        self.kept().map(|kept| kept.len()).max().unwrap_or(0)
    }

    /// The muscles that have enough seconds for a trend by this time.
    fn muscles(&self, until_s: f64) -> Vec<MuscleSeconds<'_>> {
        let mut muscles = Vec::new();
        for (mut kept, &(rate_hz, noise_correction_nats)) in
            self.kept().zip(self.counted(&self.rates_and_corrections))
        {
            kept.retain(|record| f64::from(record.start_s + 1) <= until_s);
            if kept.len() >= FEWEST_WINDOWS {
                muscles.push(MuscleSeconds {
                    kept,
                    rate_hz,
                    noise_correction_nats,
                    pace: self.pace.unwrap_or(Pace::Steady),
                });
            }
        }
        muscles
    }

    /// From the start of the effort until this time. `None` if that has too few clean seconds.
    pub(crate) fn trends(&self, until_s: f64) -> Option<EmgTrends> {
        let muscles = self.muscles(until_s);
        // Windows leave out the part seconds at an effort's edges, so the line is carried on over those.
        let judged_until_s = until_s.floor().min(*self.seconds.last()? as f64 + 1.0);
        let edges_s = until_s - self.origin_s - (judged_until_s - *self.seconds.first()? as f64);
        let fall = |trace: fn(&MuscleSeconds<'_>) -> Trace| {
            let fall = mean_fall(&muscles.iter().map(trace).collect::<Vec<_>>())?;
            Some(fall.over(fall.span_s + edges_s))
        };
        Some(EmgTrends {
            slowing: fall(|muscle| muscle.ln_centroids())?,
            fading: fall(|muscle| muscle.ln_sizes())?,
            noise_correction_nats: stats::mean(muscles.iter().map(|muscle| muscle.noise_correction_nats))?,
            lasting_fall_pct: self.lasting_fall_pct(until_s),
            slopes: muscles.iter().filter_map(MuscleSeconds::feature_slopes).collect(),
            clean_s: self.clean_seconds(),
        })
    }

    /// Outliers count here: a return to fresh is just what they would hide.
    fn lasting_fall_pct(&self, until_s: f64) -> Option<f64> {
        if self.pace.is_some() {
            return None;
        }
        let &(rate_hz, _) = self.rates_and_corrections.first()?;
        let mut points = self.relative_pct(|window| window.ln_centroid(rate_hz).exp());
        points.retain(|&(middle_s, _)| middle_s + 0.5 <= until_s);
        let best = |half: &[(f64, f64)]| {
            let span = (points.len() / 10).clamp(2, 5);
            half.windows(span)
                .filter_map(|run| stats::mean(run.iter().map(|point| point.1)))
                .fold(0.0, f64::max)
        };
        let (first, second) = points.split_at(points.len() / 2);
        Some(best(first) - best(second))
    }

    /// The probability of fatigue in each judged second, averaged over muscles.
    pub(crate) fn probabilities(&self) -> Vec<(usize, f64)> {
        let mean_at = |position: usize| {
            stats::mean(self.counted(&self.decisions).filter_map(|decisions| *decisions.get(position)?))
        };
        let seconds = self.seconds.iter().enumerate();
        seconds.filter_map(|(position, &second)| Some((second, mean_at(position)?))).collect()
    }

    /// A measure as a percentage of its first three seconds, averaged over muscles. Outliers count.
    pub(crate) fn relative_pct(&self, measure: impl Fn(&ChannelWindow) -> f64) -> Vec<(f64, f64)> {
        let kept = |record: &&WindowRecord| record.window.is_measured();
        let start = |records| {
            stats::mean(
                self.inside(records)
                    .filter(kept)
                    .take(BASELINE_WINDOWS)
                    .map(|record| measure(&record.window)),
            )
        };
        let starts: Vec<Option<f64>> = self.counted(&self.records).map(|records| start(records)).collect();
        let percent_at = |second: usize| {
            stats::mean(self.counted(&self.records).zip(&starts).filter_map(|(records, start)| {
                Some(
                    100.0 * measure(&records.get(second).filter(kept)?.window)
                        / start.filter(|&value| value > 0.0)?,
                )
            }))
        };
        self.seconds.iter().filter_map(|&second| Some((second as f64 + 0.5, percent_at(second)?))).collect()
    }

    /// `track` is the channel's position among the EMG channels, and its analysis rate.
    pub(crate) fn channel_result(&self, info: &ChannelInfo, track: Option<(usize, f64)>) -> ChannelResult {
        let inside = self
            .inside(track.and_then(|(position, _)| self.records.get(position)).map_or(&[], Vec::as_slice));
        let used: Vec<&WindowRecord> =
            inside.clone().filter(|record| record.window.set_aside.is_none()).collect();
        let trend = |value: &dyn Fn(&ChannelWindow) -> f64| {
            let point = |record: &&WindowRecord| {
                (f64::from(record.start_s) + 0.5 - self.origin_s, value(&record.window))
            };
            Trend::of(Line::fit(&used.iter().map(point).collect::<Vec<_>>())?)
        };
        let band_means =
            |records: &[&WindowRecord], bands: fn(&ChannelWindow) -> &[f32; BANDS]| -> Option<Vec<f64>> {
                (0..BANDS)
                    .map(|band| stats::mean(records.iter().map(|record| bands(&record.window)[band].into())))
                    .collect()
            };
        let first_index =
            stats::mean(used.iter().take(BASELINE_WINDOWS).map(|record| record.window.indices.fi_nsm5));
        let mdf = trend(&|window| window.indices.mdf_hz);
        let quarter = used.len().div_ceil(4);
        ChannelResult {
            name: info.name.clone(),
            kind: info.kind,
            unit: info.standard_unit().0,
            mdf_start_hz: mdf.map(|trend| trend.start),
            mdf_slope_hz_per_s: mdf.map(|trend| trend.slope_per_s),
            rms: stats::mean(used.iter().map(|record| record.window.rms.powi(2))).map(f64::sqrt),
            mdf,
            mnf: trend(&|window| window.indices.mnf_hz),
            fi_nsm5: first_index.and_then(|first| trend(&|window| window.indices.fi_nsm5 / first)),
            peak_rms: None,
            band_width_hz: track.map(|(_, rate_hz)| rate_hz / 2.0 / BANDS as f64),
            band_shares_start: band_means(&used[..quarter], |window| &window.band_shares),
            band_shares_end: band_means(&used[used.len() - quarter..], |window| &window.band_shares),
            wce: band_means(&used, |window| &window.wce),
            windows_used: used.len(),
            windows_set_aside: inside.clone().filter(|record| !record.window.is_measured()).count(),
            windows_rejected: inside
                .filter(|record| record.window.set_aside == Some(SetAside::Outlier))
                .count(),
        }
    }
}
