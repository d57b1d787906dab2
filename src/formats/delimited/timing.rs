//! What a table's time column says of its rate and its gaps.

use crate::formats::error::{Question, excerpt};
use crate::formats::table::{SampleClock, TimeUnit};
use crate::formats::{Draft, FormatError, ReadOptions};
use crate::signal::stats;

/// Times with no unit are seconds if they step by less than this: in milliseconds, EMG would be at 50 kHz.
const LONGEST_STEP_IN_SECONDS: f64 = 0.02;
/// Nor is force alone recorded at 4 kHz.
const LONGEST_FORCE_STEP_IN_SECONDS: f64 = 0.25;
/// Under an unbroken packet counter, a pause of up to this many samples is a late time stamp.
const MOST_LATE_SAMPLES: usize = 10;
/// No signal rises evenly for this many rows, nor rises at all for that many.
const FEWEST_EVEN_ROWS: usize = 4;
const FEWEST_RISING_ROWS: usize = 200;
const MOST_STALE_ROWS: usize = 20;
/// In usual steps.
const LEAST_STALE_LEAP: f64 = 100.0;
/// A header and a clock that differ by less agree.
const MOST_RATE_DISAGREEMENT: f64 = 0.02;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stamps {
    Elapsed(Option<TimeUnit>),
    TimeOfDay,
}

pub(crate) struct TimeColumn<'a> {
    pub name: &'a str,
    pub times: &'a [f64],
    pub stamps: Stamps,
    /// The rate that the file's header gives.
    pub stated_hz: Option<f64>,
    pub has_unbroken_counter: bool,
    pub is_of_force_alone: bool,
}

#[derive(Default)]
pub(crate) struct Timing {
    pub rate_hz: Option<f64>,
    pub clock: SampleClock,
    pub is_stamped_on_arrival: bool,
}

/// A logger may begin with a few rows that it still held. Time then steps back, or leaps, at the first true row.
pub(super) fn stale_rows(times: &[f64]) -> usize {
    let opening = &times[..times.len().min(10 * MOST_STALE_ROWS)];
    let steps = || opening.windows(2).map(|pair| pair[1] - pair[0]);
    let Some(usual) = stats::median(steps()).filter(|&usual| usual > 0.0) else { return 0 };
    let breaks = (1..).zip(steps()).filter(|&(_, step)| step < 0.0 || step > LEAST_STALE_LEAP * usual);
    // A clock that goes on restarting is another matter.
    match breaks.last() {
        Some((row, _)) if row <= MOST_STALE_ROWS && 10 * row <= times.len() => row,
        _ => 0,
    }
}

/// Whether it counts 1 up in every row.
pub(super) fn is_counter(values: &[f64]) -> bool {
    values.len() >= FEWEST_EVEN_ROWS
        && values[0].fract() == 0.0
        && values.windows(2).all(|pair| pair[1] - pair[0] == 1.0)
}

/// Whether a column that is not called time can be nothing else.
pub(crate) fn rises_like_time(values: &[f64]) -> bool {
    if values.len() < FEWEST_EVEN_ROWS
        || is_counter(values)
        || !values.windows(2).all(|pair| pair[1] >= pair[0])
    {
        return false;
    }
    let rises = values.windows(2).filter(|pair| pair[1] > pair[0]).count();
    let is_even =
        SampleClock::of(values).is_ok_and(|clock| clock.is_some_and(|clock| clock.warning.is_none()));
    is_even || (values.len() >= FEWEST_RISING_ROWS && 10 * rises >= values.len())
}

impl TimeColumn<'_> {
    /// Leaves its notes and any question in the draft.
    pub(crate) fn timing(
        &self,
        clock: Result<Option<SampleClock>, FormatError>,
        options: &ReadOptions,
        draft: &mut Draft,
    ) -> Timing {
        let name = excerpt(self.name);
        let given_hz = options.rate_hz.or(self.stated_hz);
        let by_rate_alone = Timing { rate_hz: given_hz, ..Timing::default() };
        if let Some(average_hz) = self.rate_of_arrival_hz() {
            let text = format!(
                "its clock times repeat, so they are times of arrival. They average {average_hz:.1} Hz. Give the true rate with --rate HZ"
            );
            draft.rate_question = Some(Question::new(text, "--rate HZ"));
            return Timing { is_stamped_on_arrival: true, ..by_rate_alone };
        }
        let mut clock = match clock {
            Ok(Some(clock)) => clock,
            Ok(None) => return by_rate_alone,
            Err(broken) => {
                self.tell_of_a_broken_clock(&broken, options, draft);
                return Timing { rate_hz: options.rate_hz, ..by_rate_alone };
            }
        };
        if self.has_unbroken_counter {
            clock.forgive(MOST_LATE_SAMPLES, self.times.len());
        }
        // A force is not harmed by so small an error in its times, but a spectrum would be.
        if self.is_of_force_alone && clock.skips_regularly() {
            clock.forgive(1, self.times.len());
            draft.warnings.push("One reading is absent at regular intervals, as some gauges send them. The average rate is used.".into());
        }
        let Some(unit) = self.unit(&clock, options, draft) else {
            let text =
                format!("it gives no unit for {name}. Give it with --time-unit s|ms|us, or give --rate HZ");
            draft.rate_question = Some(Question::new(text, "--time-unit UNIT"));
            return Timing { clock, ..by_rate_alone };
        };
        let mut rate_hz = clock.rate_hz(unit);
        match self.stated_hz {
            _ if options.rate_hz.is_some() => {}
            Some(stated_hz) if (rate_hz / stated_hz - 1.0).abs() > MOST_RATE_DISAGREEMENT => draft.warnings.push(format!(
                "The header says {stated_hz} Hz, but the times say {rate_hz} Hz, which is used. If that is wrong, give --rate."
            )),
            Some(stated_hz) if clock.warning.is_some() => rate_hz = stated_hz,
            _ => draft.warnings.extend(clock.warning.take()),
        }
        Timing { rate_hz: Some(rate_hz), clock, is_stamped_on_arrival: false }
    }

    /// Times of day that repeat were stamped by a PC as lines arrived, which says little about when they were sampled.
    fn rate_of_arrival_hz(&self) -> Option<f64> {
        let steps = || self.times.windows(2).map(|pair| pair[1] - pair[0]);
        if self.stamps != Stamps::TimeOfDay
            || !steps().any(|step| step == 0.0)
            || steps().any(|step| step < 0.0)
        {
            return None;
        }
        let (first_s, last_s) = stats::extent(self.times.iter().copied())?;
        if last_s > first_s { Some((self.times.len() - 1) as f64 / (last_s - first_s)) } else { None }
    }

    fn tell_of_a_broken_clock(&self, broken: &FormatError, options: &ReadOptions, draft: &mut Draft) {
        if options.rate_hz.is_some() {
            draft.warnings.push(format!(
                "The times in {} run backwards, jump or change pace, so they were ignored, and the rows taken to follow one another.",
                excerpt(self.name)
            ));
        }
        let text = format!("{broken}. If its rows do follow one another, give their rate with --rate HZ");
        draft.rate_question = Some(Question::new(text, "--rate HZ"));
    }

    fn unit(&self, clock: &SampleClock, options: &ReadOptions, draft: &mut Draft) -> Option<TimeUnit> {
        match (options.time_unit, self.stamps) {
            (Some(unit), _) | (None, Stamps::Elapsed(Some(unit))) => Some(unit),
            (None, Stamps::TimeOfDay) => Some(TimeUnit::Second),
            (None, Stamps::Elapsed(None)) => {
                let longest = if self.is_of_force_alone {
                    LONGEST_FORCE_STEP_IN_SECONDS
                } else {
                    LONGEST_STEP_IN_SECONDS
                };
                let are_seconds = 1.0 / clock.rate <= longest * 1.001;
                if are_seconds && options.rate_hz.is_none() && self.stated_hz.is_none() {
                    draft.warnings.push(format!(
                        "{} was taken as time in seconds, which gives {} Hz. If that is wrong, give --time-unit or --rate.",
                        excerpt(self.name),
                        clock.rate_hz(TimeUnit::Second)
                    ));
                }
                are_seconds.then_some(TimeUnit::Second)
            }
        }
    }
}
