//! How the EMG spectrum changes over one contraction, window by window.

use std::ops::Range;

use super::fatigue_model::{BASELINE_WINDOWS, FatigueModel, change_from_baseline};
use super::meter::{EmgTrack, Measured};
use super::window::{BANDS, ChannelWindow, SetAside, WindowRecord};
use super::{ChannelResult, Context, Contraction, Trend};
use crate::learn::{Rows, outliers};
use crate::signal::stats::{self, Line};
use crate::signal::{ChannelInfo, LabelRun, same_rate};

/// Every EMG window of a trial, with the model's view of those in the main contraction.
pub(crate) struct EmgCourse {
    /// Per EMG channel, per second.
    pub records: Vec<Vec<WindowRecord>>,
    contraction: Option<Contraction>,
    span: Range<usize>,
    /// The windows that served as the baseline, when earlier trials gave none.
    pub own_baseline: Option<Range<usize>>,
}

impl EmgCourse {
    pub(crate) fn follow(
        measured: &Measured,
        contraction: Option<Contraction>,
        context: &Context,
        model: &FatigueModel,
    ) -> Self {
        let span = contraction.map_or(0..0, |contraction| contraction.windows());
        let mut own_baseline = None;
        let follow_track = |(position, track): (usize, &EmgTrack)| {
            let record = |(second, window): (usize, &ChannelWindow)| WindowRecord {
                channel: track.channel,
                start_s: second as u32,
                window: *window,
                ..WindowRecord::default()
            };
            let mut records: Vec<WindowRecord> = track.windows.iter().enumerate().map(record).collect();
            let mut usable = span
                .clone()
                .filter(|&second| track.windows.get(second).is_some_and(ChannelWindow::is_measured));
            let mut baseline = context.baseline.get(position).cloned().unwrap_or_default();
            if baseline.len() < BASELINE_WINDOWS {
                let seconds: Vec<usize> = usable.by_ref().take(BASELINE_WINDOWS).collect();
                baseline = seconds.iter().map(|&second| track.windows[second].signs).collect();
                own_baseline = own_baseline.take().or(seconds.last().map(|last| span.start..last + 1));
            }
            for second in usable.filter(|_| same_rate(track.rate_hz, model.card.rate_hz)) {
                let change = change_from_baseline(&baseline, &track.windows[span.start..=second]);
                records[second].fatigue_probability = Some(model.probability(&change));
                records[second].change = Some(change);
            }
            records
        };
        let records = measured.emg.iter().enumerate().map(follow_track).collect();
        Self { records, contraction, span, own_baseline }
    }

    /// Marks each channel's outliers, judging each class of window on its own.
    pub(crate) fn reject_outliers(&mut self, labels: &[LabelRun]) {
        for records in &mut self.records {
            let inside = records.iter_mut().take(self.span.end).skip(self.span.start);
            let mut candidates: Vec<&mut WindowRecord> =
                inside.filter(|record| record.window.is_measured()).collect();
            let rows: Rows = candidates.iter().map(|record| record.window.log_ratios()).collect();
            let class = |start_s: u32| {
                labels.iter().find(|run| run.contains(f64::from(start_s) + 0.5)).map(|run| &run.label)
            };
            let flags =
                outliers::abnormal_within(&rows, candidates.iter().map(|record| class(record.start_s)));
            for (record, _) in candidates.iter_mut().zip(flags).filter(|(_, abnormal)| *abnormal) {
                record.window.set_aside = Some(SetAside::Outlier);
            }
        }
    }

    fn inside<'a>(
        &self,
        records: &'a [WindowRecord],
    ) -> impl Iterator<Item = &'a WindowRecord> + Clone + use<'a> {
        records.iter().take(self.span.end).skip(self.span.start)
    }

    /// The probability of fatigue in each judged second, averaged over muscles.
    pub(crate) fn probabilities(&self) -> Vec<(usize, f64)> {
        let at = |second: usize| {
            self.records.iter().filter_map(move |records| records.get(second)?.fatigue_probability)
        };
        self.span.clone().filter_map(|second| Some((second, stats::mean(at(second))?))).collect()
    }

    /// A measure as a percentage of its first three seconds, averaged over muscles.
    pub(crate) fn relative_pct(
        &self,
        measure: fn(&ChannelWindow) -> f64,
        with_outliers: bool,
    ) -> Vec<(f64, f64)> {
        let kept = |record: &&WindowRecord| {
            record.window.set_aside.is_none() || (with_outliers && record.window.is_measured())
        };
        let start =
            |records| stats::mean(self.inside(records).filter(kept).take(3).map(|r| measure(&r.window)));
        let starts: Vec<Option<f64>> = self.records.iter().map(|records| start(records)).collect();
        let percent_at = |second: usize| {
            stats::mean(self.records.iter().zip(&starts).filter_map(|(records, start)| {
                Some(
                    100.0 * measure(&records.get(second).filter(kept)?.window)
                        / start.filter(|&value| value > 0.0)?,
                )
            }))
        };
        self.span.clone().filter_map(|second| Some((second as f64 + 0.5, percent_at(second)?))).collect()
    }

    /// `track` is the channel's position among the EMG channels, and its analysis rate.
    pub(crate) fn channel_result(&self, info: &ChannelInfo, track: Option<(usize, f64)>) -> ChannelResult {
        let inside = self
            .inside(track.and_then(|(position, _)| self.records.get(position)).map_or(&[], Vec::as_slice));
        let used: Vec<&WindowRecord> =
            inside.clone().filter(|record| record.window.set_aside.is_none()).collect();
        let origin_s = self.contraction.map_or(0.0, |contraction| contraction.start_s);
        let trend = |value: &dyn Fn(&ChannelWindow) -> f64| {
            let point =
                |record: &&WindowRecord| (f64::from(record.start_s) + 0.5 - origin_s, value(&record.window));
            Trend::of(Line::fit(&used.iter().map(point).collect::<Vec<_>>())?)
        };
        let band_means =
            |records: &[&WindowRecord], bands: fn(&ChannelWindow) -> &[f32; BANDS]| -> Option<Vec<f64>> {
                (0..BANDS)
                    .map(|band| stats::mean(records.iter().map(|record| bands(&record.window)[band].into())))
                    .collect()
            };
        let first_index = stats::mean(used.iter().take(3).map(|record| record.window.indices.fi_nsm5));
        let (mdf, quarter) = (trend(&|window| window.indices.mdf_hz), used.len().div_ceil(4));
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
