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
/// An opening's wide step stands for the whole file's if they differ by less than this factor.
const WIDE_STEP_TOLERANCE: f64 = 1.1;
const ROWS_BETWEEN_CHECKPOINTS: usize = 100;
/// No one rate fits times that stray from it by this share of their span, and by this many wide steps.
const MOST_DRIFT_SHARE: f64 = 0.02;
const MOST_DRIFT_IN_WIDE_STEPS: f64 = 10.0;
const FEWEST_REGULAR_SKIPS: usize = 8;
const LONGEST_PACKET_ROWS: f64 = 200.0;

const UNEVEN: &str =
    "The times are uneven or rounded, so the average rate is used. If it is wrong, give --rate.";

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SampleClock {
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
#[derive(Clone, Copy, Debug, Default)]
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
        Some(Self { is_regular: pace.is_regular(strays, steps.len()), ..pace })
    }

    fn is_stray(self, step: f64) -> bool {
        (step - self.typical_step).abs() > MOST_JITTER * self.typical_step
    }

    fn is_short(self, step: Step) -> bool {
        step.length < (1.0 - MOST_JITTER) * step.rows as f64 * self.typical_step
    }

    /// How much longer than usual a step is, in typical steps. It is negative for a short one.
    fn excess(self, step: Step) -> f64 {
        step.length / self.typical_step - step.rows as f64
    }

    /// Times written to few digits stand still and then leap, by up to twice as many rows as they stood for.
    fn is_a_rounding_leap(self, step: Step, standstill: Step) -> bool {
        standstill.rows > 0
            && step.length <= 2.0 * (standstill.rows + step.rows + 1) as f64 * self.typical_step
    }

    fn is_regular(self, strays: usize, steps: usize) -> bool {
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

/// Works a [`SampleClock`] out from times that come a block at a time.
pub(crate) struct ClockReader {
    pace: Pace,
    rows_seen: usize,
    /// Rows with their times.
    first: Option<(usize, f64)>,
    last: Option<(usize, f64)>,
    checkpoints: Vec<(usize, f64)>,
    counts: StepCounts,
    /// The latest steps taken together, as far back as they are all short.
    standstill: Step,
    pauses: Vec<Step>,
}

#[derive(Default)]
struct StepCounts {
    stray: usize,
    forward: usize,
    /// Forward steps that are clearly narrower than the pace's wide step, and clearly wider.
    narrower: usize,
    wider: usize,
}

impl StepCounts {
    fn add(&mut self, length: f64, pace: Pace) {
        self.stray += usize::from(pace.is_stray(length));
        if length > 0.0 {
            self.forward += 1;
            self.narrower += usize::from(length * WIDE_STEP_TOLERANCE < pace.wide_step);
            self.wider += usize::from(length > WIDE_STEP_TOLERANCE * pace.wide_step);
        }
    }

    fn confirm_the_wide_step(&self) -> bool {
        10 * self.narrower < 9 * self.forward && 10 * self.wider <= self.forward
    }
}

impl ClockReader {
    /// It takes its pace from `opening`, and is `None` if that has none.
    pub(crate) fn paced_by(opening: &[f64]) -> Option<Self> {
        Some(Self {
            pace: Pace::of(opening)?,
            rows_seen: 0,
            first: None,
            last: None,
            checkpoints: Vec::new(),
            counts: StepCounts::default(),
            standstill: Step::default(),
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
            if step.rows == 1 {
                self.counts.add(step.length, self.pace);
            }
            if row / ROWS_BETWEEN_CHECKPOINTS > last_row / ROWS_BETWEEN_CHECKPOINTS {
                self.checkpoints.push((row, time));
            }
            self.look_for_a_pause(step);
        }
        self.rows_seen += times.len();
        Ok(())
    }

    /// A long step is no pause if short ones before or after it make up for it.
    fn look_for_a_pause(&mut self, step: Step) {
        let pace = self.pace;
        if !pace.is_short(step) {
            let standstill = std::mem::take(&mut self.standstill);
            if pace.is_a_gap(step) && !pace.is_a_rounding_leap(step, standstill) {
                self.pauses.push(step);
            }
            return;
        }
        self.standstill.rows += step.rows;
        self.standstill.length += step.length;
        let standstill = self.standstill;
        let was_only_late = |pause: &mut Step| {
            pause.to_row + standstill.rows == step.to_row
                && pace.excess(*pause) + pace.excess(standstill) < 0.5
        };
        self.pauses.pop_if(was_only_late);
    }

    /// Whether the times as a whole would have been given the pace that the opening was.
    pub(crate) fn has_kept_its_pace(&self) -> bool {
        let is_regular = self.pace.is_regular(self.counts.stray, self.rows_seen);
        if self.pace.is_regular { is_regular } else { !is_regular && self.counts.confirm_the_wide_step() }
    }

    /// The row whose time is furthest from where the clock puts it, if that is too far.
    fn change_of_rate(&self, clock: &SampleClock, span: f64) -> Option<usize> {
        let (first_row, first_time) = self.first?;
        let rows: Vec<usize> = self.checkpoints.iter().map(|&(row, _)| row).collect();
        let mut most_drift =
            f64::max(MOST_DRIFT_SHARE * span, MOST_DRIFT_IN_WIDE_STEPS * self.pace.wide_step);
        let mut furthest = None;
        for (&(row, time), position) in self.checkpoints.iter().zip(clock.positions(&rows)) {
            let drift = (time - first_time - (position - first_row) as f64 / clock.rate).abs();
            if drift > most_drift {
                most_drift = drift;
                furthest = Some(row);
            }
        }
        furthest
    }

    pub(crate) fn finish(self) -> Result<SampleClock, FormatError> {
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
        let clock = SampleClock { rate: (rows + missing) as f64 / span, gaps, warning };
        match self.change_of_rate(&clock, span) {
            Some(row) => Err(FormatError::Invalid(format!(
                "its rate changes near data row {row}, so any one rate would give wrong times and frequencies. Split the file there"
            ))),
            None => Ok(clock),
        }
    }
}

fn runs_backwards(row: usize) -> FormatError {
    FormatError::Invalid(format!(
        "time runs backwards at data row {}. If the file holds several recordings, save each on its own",
        row + 1
    ))
}

impl SampleClock {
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

    /// Whether single samples are missing at a fixed interval, as a sender's packets cause, and a bad cable does not.
    pub(crate) fn skips_regularly(&self) -> bool {
        let rows: Vec<usize> =
            self.gaps.iter().filter(|&&(_, missing)| missing == 1).map(|&(row, _)| row).collect();
        let intervals = || rows.windows(2).map(|pair| (pair[1] - pair[0]) as f64);
        let Some(usual) = stats::median(intervals()) else { return false };
        rows.len() >= FEWEST_REGULAR_SKIPS
            && usual <= LONGEST_PACKET_ROWS
            && 10 * intervals().filter(|&interval| interval == usual).count() >= 9 * intervals().count()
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
