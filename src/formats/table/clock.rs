//! From a column of times to a sample rate and the places where samples are missing.

use chrono::{NaiveDate, NaiveTime, Timelike};
use strum::{Display, EnumString};

use crate::formats::FormatError;
use crate::signal::stats;

/// Gaps may add this many samples, or as many as there are rows if that is more.
const MOST_MISSING_SAMPLES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString)]
#[strum(ascii_case_insensitive)]
pub(crate) enum TimeUnit {
    #[strum(
        to_string = "s",
        serialize = "sec",
        serialize = "secs",
        serialize = "second",
        serialize = "seconds"
    )]
    Second,
    #[strum(
        to_string = "ms",
        serialize = "msec",
        serialize = "millisec",
        serialize = "millis",
        serialize = "milliseconds"
    )]
    Millisecond,
    #[strum(
        to_string = "us",
        serialize = "µs",
        serialize = "μs",
        serialize = "usec",
        serialize = "micros",
        serialize = "microseconds"
    )]
    Microsecond,
    #[strum(to_string = "min", serialize = "minutes")]
    Minute,
}

impl TimeUnit {
    pub(crate) fn seconds(self) -> f64 {
        match self {
            Self::Second => 1.0,
            Self::Millisecond => 1e-3,
            Self::Microsecond => 1e-6,
            Self::Minute => 60.0,
        }
    }
}

/// Seconds for `12:00:01.250`, with or without an ISO date before it.
pub(crate) fn clock_seconds(cell: &str) -> Option<f64> {
    let cell = cell.contains(':').then(|| cell.trim_end_matches('Z').replace(',', "."))?;
    let (days, time) = match cell.split_once([' ', 'T']) {
        Some((date, time)) => {
            ((date.parse::<NaiveDate>().ok()? - NaiveDate::from_ymd_opt(2020, 1, 1)?).num_days(), time)
        }
        None => (0, cell.as_str()),
    };
    let time = NaiveTime::parse_from_str(time, "%H:%M:%S%.f").ok()?;
    Some(
        days as f64 * 86_400.0
            + f64::from(time.num_seconds_from_midnight())
            + f64::from(time.nanosecond()) * 1e-9,
    )
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Clock {
    /// Samples per unit of the times given.
    pub rate: f64,
    /// Before each of these rows, this many samples are missing.
    pub gaps: Vec<(usize, usize)>,
    pub warning: Option<String>,
}

impl Clock {
    /// `None` with fewer than two distinct times. A row without a time is taken to follow the one before.
    pub(crate) fn of(times: &[f64]) -> Result<Option<Self>, FormatError> {
        let known = || times.iter().copied().enumerate().filter(|(_, time)| !time.is_nan());
        let steps = || known().zip(known().skip(1)).map(|(a, b)| (b.0, b.0 - a.0, b.1 - a.1));
        if let Some((row, ..)) = steps().find(|(_, _, step)| *step < 0.0) {
            return Err(FormatError::Invalid(format!(
                "time runs backwards at data row {}. If the file holds several recordings, save each on its own",
                row + 1
            )));
        }
        let stride = (times.len() / 20_000) | 1;
        let sample: Vec<f64> = steps().step_by(stride).map(|(_, rows, step)| step / rows as f64).collect();
        let Some(widest) = stats::quantile(sample.iter().copied().filter(|&step| step > 0.0), 0.9) else {
            return Ok(None);
        };
        let typical = stats::quantile(sample.iter().copied(), 0.4).unwrap_or(widest);
        let stray = sample.iter().filter(|&&step| step < 0.7 * typical || step > 1.3 * typical).count();
        let regular = typical > 0.0 && (stray * 10 <= sample.len() || stray == 1);
        // Where times are rounded or stamped on arrival, only a long pause is surely a gap.
        let is_gap = |rows: usize, step: f64| {
            step > if regular { (rows as f64 + 0.5) * typical } else { 4.0 * rows as f64 * widest }
        };
        let (rows, span) = steps()
            .filter(|&(_, rows, step)| !is_gap(rows, step))
            .fold((0, 0.0), |sum, s| (sum.0 + s.1, sum.1 + s.2));
        let period = span / rows as f64;
        let missing = |(row, rows, step): (usize, usize, f64)| {
            (row, ((step / period).round() as usize).saturating_sub(rows))
        };
        let gaps: Vec<(usize, usize)> =
            steps().filter(|&(_, rows, step)| is_gap(rows, step)).map(missing).collect();
        let total = gaps.iter().fold(0usize, |total, gap| total.saturating_add(gap.1));
        if total > MOST_MISSING_SAMPLES.max(times.len()) {
            let row = gaps.iter().max_by_key(|gap| gap.1).map_or(0, |gap| gap.0) + 1;
            return Err(FormatError::Invalid(format!(
                "time jumps too far at data row {row} to be a gap. Split the file there"
            )));
        }
        let (first, last) = known().next().zip(known().next_back()).unwrap_or_default();
        let warning =
            "The times are uneven or rounded, so the average rate is used. If it is wrong, give --rate.";
        let rate = (last.0 - first.0 + total) as f64 / (last.1 - first.1);
        Ok(Some(Self { rate, gaps, warning: (!regular).then(|| warning.into()) }))
    }

    /// Takes the pauses of up to `most_missing` samples among these rows for no gaps.
    pub(crate) fn forgive(&mut self, most_missing: usize, rows: usize) {
        let steps = |gaps: &[(usize, usize)]| (rows - 1 + gaps.iter().map(|gap| gap.1).sum::<usize>()) as f64;
        let steps_before = steps(&self.gaps);
        self.gaps.retain(|gap| gap.1 > most_missing);
        self.rate *= steps(&self.gaps) / steps_before;
    }

    /// The rate in hertz, without the noise that decimal times leave in it.
    pub(crate) fn rate_hz(&self, unit: TimeUnit) -> f64 {
        let rate_hz = self.rate / unit.seconds();
        let scale = 10f64.powi(6 - rate_hz.log10().floor() as i32);
        (rate_hz * scale).round() / scale
    }

    /// Where each row lands once the gaps are filled in.
    pub(crate) fn positions(&self, rows: &[usize]) -> Vec<usize> {
        let (mut gaps, mut missing) = (self.gaps.iter().peekable(), 0);
        let position = |&row: &usize| {
            while let Some(gap) = gaps.next_if(|gap| gap.0 <= row) {
                missing += gap.1;
            }
            row + missing
        };
        rows.iter().map(position).collect()
    }

    pub(crate) fn fill_gaps(&self, values: Vec<f64>) -> Vec<f64> {
        if self.gaps.is_empty() {
            return values;
        }
        let (mut filled, mut copied) = (Vec::new(), 0);
        for &(row, missing) in self.gaps.iter().filter(|gap| gap.0 < values.len()) {
            filled.extend_from_slice(&values[copied..row]);
            filled.resize(filled.len() + missing, f64::NAN);
            copied = row;
        }
        filled.extend_from_slice(&values[copied..]);
        filled
    }
}
