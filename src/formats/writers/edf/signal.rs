//! One channel as an EDF signal: its label, its scale, its digital values and its gaps.

use std::io;
use std::ops::Range;

use super::header::{bound, field};
use super::{Annotation, GAP, PADDING};
use crate::signal::{ChannelInfo, ChannelKind, LazyChannel, Unit, stretches};

const LABEL_WIDTH: usize = 16;

const MILLIVOLTS_PER_VOLT: f64 = 1000.0;
/// A flat signal still needs two different bounds.
const LEAST_RANGE: f64 = 1e-6;
/// A rate that is out by this share drifts by under 40 ms in an hour.
pub(super) const RATE_TOLERANCE: f64 = 1e-5;

/// Eight characters cannot hold a small number of volts.
pub(crate) fn stored_unit(info: &ChannelInfo) -> Unit {
    if info.unit == Unit::Volt { Unit::Millivolt } else { info.unit }
}

/// The labels that channels get in the file. No two are the same, however alike their names begin.
pub(crate) fn labels(channels: &[LazyChannel<'_>]) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for (number, LazyChannel { info, .. }) in (1..).zip(channels) {
        let name =
            if info.kind == ChannelKind::Emg { format!("EMG {}", info.muscle()) } else { info.title() };
        let mut label = field(&name, LABEL_WIDTH).trim_end().to_owned();
        let mut copy = number;
        while labels.iter().any(|earlier| earlier.eq_ignore_ascii_case(&label)) {
            let ending = format!("~{copy}");
            label = field(&name, LABEL_WIDTH - ending.len()).trim_end().to_owned() + &ending;
            copy += 1;
        }
        labels.push(label);
    }
    labels
}

pub(super) struct Signal<'a> {
    /// At the rate that its records give it.
    channel: LazyChannel<'a>,
    pub label: String,
    pub per_record: usize,
    /// The values of the lowest and the highest code, as the header gives them.
    pub physical: [String; 2],
    top_code: i32,
    /// From the channel's unit to the stored one.
    factor: f64,
    gaps: Vec<Range<usize>>,
}

impl<'a> Signal<'a> {
    /// Whole numbers that fit are stored as they are; anything else is spread over the digital range.
    pub(super) fn new(
        channel: &LazyChannel<'a>,
        label: String,
        record_s: f64,
        top_code: i32,
    ) -> io::Result<Self> {
        let info = &channel.info;
        let per_record = ((info.rate_hz * record_s).round() as usize).max(1);
        let record_rate_hz = per_record as f64 / record_s;
        let fits_the_records = (record_rate_hz / info.rate_hz - 1.0).abs() < 10.0 * RATE_TOLERANCE;
        let factor = if stored_unit(info) == info.unit { 1.0 } else { MILLIVOLTS_PER_VOLT };
        let channel = if fits_the_records { channel.clone() } else { channel.at_rate(record_rate_hz)? };

        let mut low: f64 = 0.0;
        let mut high: f64 = 0.0;
        let mut is_whole = true;
        let mut gaps: Vec<Range<usize>> = Vec::new();
        for stretch in stretches(channel.length()) {
            for (position, value) in stretch.clone().zip(channel.read(stretch)?) {
                if !value.is_nan() {
                    low = low.min(value * factor);
                    high = high.max(value * factor);
                    is_whole &= (value * factor).fract() == 0.0;
                } else if let Some(gap) = gaps.last_mut().filter(|gap| gap.end == position) {
                    gap.end += 1;
                } else {
                    gaps.push(position..position + 1);
                }
            }
        }
        let bottom_code = -1 - top_code;
        let physical = if is_whole && low >= bottom_code.into() && high <= top_code.into() {
            [bottom_code.to_string(), top_code.to_string()]
        } else {
            [bound(low, f64::floor)?, bound(high.max(LEAST_RANGE), f64::ceil)?]
        };
        Ok(Self { channel, label, per_record, physical, top_code, factor, gaps })
    }

    pub(super) fn unit(&self) -> Unit {
        stored_unit(&self.channel.info)
    }

    pub(super) fn record_count(&self) -> usize {
        self.channel.length().div_ceil(self.per_record)
    }

    /// A gap, and the padding after the end, get the code for 0.
    pub(super) fn codes(&self, records: Range<usize>) -> io::Result<Vec<i32>> {
        let [low, high] = self.physical.each_ref().map(|text| text.parse().unwrap_or(0.0));
        let top = f64::from(self.top_code);
        let bottom = -1.0 - top;
        let code = |value: f64| {
            let stored = if value.is_nan() { 0.0 } else { value * self.factor };
            (bottom + (stored - low) / (high - low) * (top - bottom)).round() as i32
        };
        let samples = self.channel.read(records.start * self.per_record..records.end * self.per_record)?;
        Ok(samples.into_iter().map(code).collect())
    }

    /// Its gaps, and the padding up to the end of the file's records.
    pub(super) fn absences(&self, record_count: usize, record_s: f64) -> Vec<Annotation> {
        let rate_hz = self.channel.info.rate_hz;
        let absence = |text: &str, onset_s: f64, duration_s: f64| Annotation {
            onset_s,
            duration_s: Some(duration_s),
            text: text.into(),
        };
        let gap = |gap: &Range<usize>| absence(GAP, gap.start as f64 / rate_hz, gap.len() as f64 / rate_hz);
        let mut absences: Vec<Annotation> = self.gaps.iter().map(gap).collect();
        let padding = (record_count * self.per_record).saturating_sub(self.channel.length());
        if padding > 0 {
            absences.push(absence(
                PADDING,
                self.channel.duration_s(),
                padding as f64 * record_s / self.per_record as f64,
            ));
        }
        absences
    }
}
