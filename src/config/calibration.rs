//! Force calibration: a straight line through readings of known weights.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::ConfigError;
use crate::signal::{Scale, stats};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Calibration {
    pub zero_reading: f64,
    pub newtons_per_unit: f64,
    pub date: NaiveDate,
    /// The worst point's distance from the line, as a share of the heaviest load. Two points cannot show it.
    pub nonlinearity_pct: Option<f64>,
}

/// Readings must differ by this many times their own noise.
const LEAST_RESPONSE_IN_NOISE: f64 = 10.0;
/// An ADC's reading must move by this many counts, and by this share of itself: a dead one drifts by less.
const LEAST_RESPONSE_COUNTS: f64 = 5.0;
const LEAST_RESPONSE_SHARE: f64 = 0.001;
/// A board that prints volts or kilograms moves by less than five, but by a good share of its reading.
const LEAST_SMALL_RESPONSE: f64 = 0.05;
const LEAST_SMALL_RESPONSE_SHARE: f64 = 0.05;
/// A sound load cell and true weights are well within this.
const NOTABLE_NONLINEARITY_PCT: f64 = 2.0;
/// Further off the line than this, some weight was not felt.
const MOST_NONLINEARITY_PCT: f64 = 10.0;

/// A known load, and what the board read with it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weighing {
    pub load_n: f64,
    pub reading: f64,
    /// How much the reading wavered; 0 for one that was typed in.
    pub noise: f64,
}

impl Weighing {
    pub(crate) fn typed(load_n: f64, reading: f64) -> Self {
        Self { load_n, reading, noise: 0.0 }
    }

    /// From a second or so of readings. The median, so that a wild one does no harm.
    pub(crate) fn of(load_n: f64, readings: &[f64]) -> Option<Self> {
        let reading = stats::median(readings.iter().copied())?;
        Some(Self {
            load_n,
            reading,
            noise: stats::median(readings.iter().map(|other| (other - reading).abs()))?,
        })
    }
}

fn responds(weighings: &[Weighing]) -> bool {
    let (low, high) = stats::extent(weighings.iter().map(|weighing| weighing.reading)).unwrap_or_default();
    let response = high - low;
    let share = response / high.abs().max(low.abs());
    let noise = weighings.iter().map(|weighing| weighing.noise).fold(0.0, f64::max);
    let is_large = response >= LEAST_RESPONSE_COUNTS && share >= LEAST_RESPONSE_SHARE;
    let is_small_but_clear = response >= LEAST_SMALL_RESPONSE && share >= LEAST_SMALL_RESPONSE_SHARE;
    response > LEAST_RESPONSE_IN_NOISE * noise && (is_large || is_small_but_clear)
}

impl Calibration {
    pub(crate) fn fit(weighings: &[Weighing], date: NaiveDate) -> Result<Self, ConfigError> {
        let points: Vec<(f64, f64)> =
            weighings.iter().map(|weighing| (weighing.load_n, weighing.reading)).collect();
        let (lightest, heaviest) = stats::extent(points.iter().map(|point| point.0)).unwrap_or_default();
        if heaviest <= lightest {
            return Err(ConfigError::Calibration(
                "calibration needs at least two different loads, such as none and 10 kg",
            ));
        }
        // Doubling the points changes no fit, and lets two of them make a line.
        let Some(line) =
            stats::Line::fit(&points.repeat(2)).filter(|line| line.slope.is_normal() && responds(weighings))
        else {
            return Err(ConfigError::Calibration(
                "the sensor did not respond to the load. Check the force input and its cable, or hang more weight",
            ));
        };
        let miss_n =
            |&(load_n, reading): &(f64, f64)| ((reading - line.intercept) / line.slope - load_n).abs();
        let nonlinearity_pct = if points.len() > 2 {
            Some(100.0 * points.iter().map(miss_n).fold(0.0, f64::max) / heaviest)
        } else {
            None
        };
        if nonlinearity_pct.is_some_and(|pct| pct > MOST_NONLINEARITY_PCT) {
            return Err(ConfigError::Calibration(
                "the reading does not follow the load. Check the weights, and that the sensor is within its range",
            ));
        }
        Ok(Self { zero_reading: line.intercept, newtons_per_unit: 1.0 / line.slope, date, nonlinearity_pct })
    }

    pub(crate) fn scale(&self) -> Scale {
        Scale { zero: self.zero_reading, factor: self.newtons_per_unit }
    }

    pub(crate) fn describe(&self) -> String {
        let linearity = match self.nonlinearity_pct {
            Some(pct) if pct > NOTABLE_NONLINEARITY_PCT => {
                format!("off the line by up to {pct:.1} %: check the weights and repeat")
            }
            Some(pct) => format!("linear within {pct:.1} %"),
            None => "linearity unchecked (that takes three loads)".into(),
        };
        format!("calibrated {}, {linearity}", self.date)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(points: &[(f64, f64)]) -> Result<Calibration, ConfigError> {
        let weighings: Vec<Weighing> =
            points.iter().map(|&(load_n, reading)| Weighing::typed(load_n, reading)).collect();
        Calibration::fit(&weighings, NaiveDate::MIN)
    }

    #[test]
    fn a_line_is_recovered_and_a_bent_one_is_measured() {
        let exact = fit(&[(0.0, 500.0), (100.0, 100.0)]).unwrap();
        assert_eq!((exact.scale().to_value(300.0), exact.nonlinearity_pct), (50.0, None));
        let bent = fit(&[(0.0, 0.0), (100.0, 106.0), (200.0, 200.0)]).unwrap();
        assert!((bent.nonlinearity_pct.unwrap() - 2.0).abs() < 1e-9);
    }

    #[test]
    fn one_load_or_a_sensor_that_did_not_respond_is_refused() {
        assert!(fit(&[(50.0, 1.0), (50.0, 2.0)]).is_err());
        for (idle, loaded) in [(7.0, 7.0), (0.0, 0.0), (512.0, 513.0), (201.4, 201.3), (84_213.0, 84_250.0)] {
            assert!(fit(&[(0.0, idle), (50.0, loaded)]).is_err(), "{idle} to {loaded}");
        }
        assert!(fit(&[(0.0, 100.0), (100.0, 900.0), (200.0, 1023.0)]).is_err(), "it saturated");
        let wavering = |load_n, level: f64| Weighing::of(load_n, &[level - 9.0, level, level + 9.0]).unwrap();
        assert!(Calibration::fit(&[wavering(0.0, 100.0), wavering(50.0, 120.0)], NaiveDate::MIN).is_err());
    }

    #[test]
    fn volts_and_a_large_offset_are_still_a_response() {
        assert!(fit(&[(0.0, 0.5), (100.0, 1.3)]).is_ok());
        assert!(fit(&[(0.0, 8_388_608.0), (50.0, 8_490_000.0)]).is_ok());
    }
}
