//! From a column of times to a sample rate and the places where samples are missing.

use super::TimeUnit;
use crate::formats::FormatError;
use crate::signal::stats;

/// Gaps may add this many samples, or as many as there are rows if that is more.
const MOST_MISSING_SAMPLES: usize = 4_000_000;
/// Enough to judge the pace by.
const STEPS_SAMPLED: usize = 20_000;
/// A step that is out by more than this share is no rounding of a regular one.
const MOST_JITTER: f64 = 0.3;
const LEAST_PAUSE_IN_WIDE_STEPS: f64 = 4.0;
const UNEVEN: &str =
    "The times are uneven or rounded, so the average rate is used. If it is wrong, give --rate.";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Clock {
    /// Samples per unit of the times given.
    pub rate: f64,
    /// Before each of these rows, this many samples are missing.
    pub gaps: Vec<(usize, usize)>,
    pub warning: Option<String>,
}

/// How far apart a column's times usually are.
#[derive(Clone, Copy, Debug)]
struct Pace {
    typical_step: f64,
    /// Nine steps in ten are no wider.
    wide_step: f64,
    /// The times are neither rounded nor stamped on arrival.
    is_regular: bool,
}

/// From one row that has a time to the next.
#[derive(Clone, Copy, Debug)]
struct Step {
    to_row: usize,
    rows: usize,
    length: f64,
}

impl Pace {
    /// `None` with fewer than two distinct times.
    fn of(times: &[f64]) -> Option<Self> {
        let known = || times.iter().enumerate().filter(|(_, time)| !time.is_nan());
        // An odd stride cannot fall in step with times that come in pairs.
        let stride = (times.len() / STEPS_SAMPLED) | 1;
        let pairs = known().zip(known().skip(1)).step_by(stride);
        let steps: Vec<f64> =
            pairs.map(|((row, time), (next_row, next))| (next - time) / (next_row - row) as f64).collect();
        let wide_step = stats::quantile(steps.iter().copied().filter(|&step| step > 0.0), 0.9)?;
        let typical_step = stats::quantile(steps.iter().copied(), 0.4)?;
        let pace = Self { typical_step, wide_step, is_regular: false };
        let strays = steps.iter().filter(|&&step| pace.is_stray(step)).count();
        Some(Self { is_regular: pace.is_kept(strays, steps.len()), ..pace })
    }

    fn is_stray(self, step: f64) -> bool {
        (step - self.typical_step).abs() > MOST_JITTER * self.typical_step
    }

    fn is_kept(self, strays: usize, steps: usize) -> bool {
        self.typical_step > 0.0 && (10 * strays <= steps || strays == 1)
    }

    /// Where times are rounded or stamped on arrival, only a long pause is surely a gap.
    fn is_a_gap(self, step: Step) -> bool {
        if self.is_regular {
            step.length > (step.rows as f64 + 0.5) * self.typical_step
        } else {
            step.length > LEAST_PAUSE_IN_WIDE_STEPS * step.rows as f64 * self.wide_step
        }
    }
}

/// Works a [`Clock`] out from times that come a block at a time.
pub(crate) struct ClockReader {
    pace: Pace,
    rows_seen: usize,
    /// Rows with their times.
    first: Option<(usize, f64)>,
    last: Option<(usize, f64)>,
    strays: usize,
    pauses: Vec<Step>,
}

impl ClockReader {
    /// It takes its pace from `opening`, and is `None` if that has none.
    pub(crate) fn paced_by(opening: &[f64]) -> Option<Self> {
        Some(Self {
            pace: Pace::of(opening)?,
            rows_seen: 0,
            first: None,
            last: None,
            strays: 0,
            pauses: Vec::new(),
        })
    }

    /// A row without a time is taken to follow the one before.
    pub(crate) fn push(&mut self, times: &[f64]) -> Result<(), FormatError> {
        for (row, &time) in (self.rows_seen..).zip(times).filter(|(_, time)| !time.is_nan()) {
            let Some((last_row, last_time)) = self.last.replace((row, time)) else {
                self.first = self.last;
                continue;
            };
            let step = Step { to_row: row, rows: row - last_row, length: time - last_time };
            if step.length < 0.0 {
                return Err(runs_backwards(row));
            }
            self.strays += usize::from(step.rows == 1 && self.pace.is_stray(step.length));
            if self.pace.is_a_gap(step) {
                self.pauses.push(step);
            }
        }
        self.rows_seen += times.len();
        Ok(())
    }

    /// Whether the times as a whole are as regular, or as irregular, as the opening was.
    pub(crate) fn has_kept_its_pace(&self) -> bool {
        self.pace.is_kept(self.strays, self.rows_seen) == self.pace.is_regular
    }

    pub(crate) fn finish(self) -> Result<Clock, FormatError> {
        let (first_row, first_time) = self.first.unwrap_or_default();
        let (last_row, last_time) = self.last.unwrap_or_default();
        let rows = last_row - first_row;
        let span = last_time - first_time;
        let paused_rows: usize = self.pauses.iter().map(|pause| pause.rows).sum();
        let paused_span: f64 = self.pauses.iter().map(|pause| pause.length).sum();
        let period = (span - paused_span) / (rows - paused_rows) as f64;
        let gap = |pause: &Step| {
            (pause.to_row, ((pause.length / period).round() as usize).saturating_sub(pause.rows))
        };
        let gaps: Vec<(usize, usize)> = self.pauses.iter().map(gap).collect();
        let missing = gaps.iter().map(|&(_, missing)| missing).fold(0, usize::saturating_add);
        if missing > MOST_MISSING_SAMPLES.max(self.rows_seen) {
            let row = gaps.iter().max_by_key(|&&(_, missing)| missing).map_or(0, |&(row, _)| row) + 1;
            return Err(FormatError::Invalid(format!(
                "time jumps too far at data row {row} to be a gap. Split the file there"
            )));
        }
        let warning = if self.pace.is_regular { None } else { Some(UNEVEN.into()) };
        Ok(Clock { rate: (rows + missing) as f64 / span, gaps, warning })
    }
}

fn runs_backwards(row: usize) -> FormatError {
    FormatError::Invalid(format!(
        "time runs backwards at data row {}. If the file holds several recordings, save each on its own",
        row + 1
    ))
}

impl Clock {
    /// `None` with fewer than two distinct times.
    pub(crate) fn of(times: &[f64]) -> Result<Option<Self>, FormatError> {
        let Some(mut reader) = ClockReader::paced_by(times) else {
            let known = || times.iter().enumerate().filter(|(_, time)| !time.is_nan());
            return match known().zip(known().skip(1)).find(|((_, time), (_, next))| next < time) {
                Some((_, (row, _))) => Err(runs_backwards(row)),
                None => Ok(None),
            };
        };
        reader.push(times)?;
        reader.finish().map(Some)
    }

    pub(crate) fn missing_samples(&self) -> usize {
        self.gaps.iter().map(|&(_, missing)| missing).sum()
    }

    /// Takes the pauses of up to `most_missing` samples among these rows for no gaps.
    pub(crate) fn forgive(&mut self, most_missing: usize, rows: usize) {
        let steps_before = rows - 1 + self.missing_samples();
        self.gaps.retain(|&(_, missing)| missing > most_missing);
        self.rate *= (rows - 1 + self.missing_samples()) as f64 / steps_before as f64;
    }

    /// The rate in hertz, without the noise that decimal times leave in it.
    pub(crate) fn rate_hz(&self, unit: TimeUnit) -> f64 {
        let rate_hz = self.rate / unit.seconds();
        let scale = 10f64.powi(6 - rate_hz.log10().floor() as i32);
        (rate_hz * scale).round() / scale
    }

    /// Where each row lands once the gaps are filled in.
    pub(crate) fn positions(&self, rows: &[usize]) -> Vec<usize> {
        let mut gaps = self.gaps.iter().peekable();
        let mut missing = 0;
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
        let mut filled = Vec::new();
        let mut copied = 0;
        for &(row, missing) in self.gaps.iter().filter(|gap| gap.0 < values.len()) {
            filled.extend_from_slice(&values[copied..row]);
            filled.resize(filled.len() + missing, f64::NAN);
            copied = row;
        }
        filled.extend_from_slice(&values[copied..]);
        filled
    }
}
