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

impl Calibration {
    /// Each point is a load in newtons and the board's reading for it.
    pub(crate) fn fit(points: &[(f64, f64)], date: NaiveDate) -> Result<Self, ConfigError> {
        let (lightest, heaviest) = stats::extent(points.iter().map(|point| point.0)).unwrap_or_default();
        if heaviest <= lightest {
            return Err(ConfigError::Calibration(
                "calibration needs at least two different loads, such as none and 10 kg",
            ));
        }
        // Doubling the points changes no fit, and lets two of them make a line.
        let responds = |line: &stats::Line| line.r_squared > 0.5 && line.slope.is_normal();
        let Some(line) = stats::Line::fit(&points.repeat(2)).filter(responds) else {
            return Err(ConfigError::Calibration(
                "the reading does not follow the load. Check the force input and its cable",
            ));
        };
        let miss_n =
            |&(load_n, reading): &(f64, f64)| ((reading - line.intercept) / line.slope - load_n).abs();
        let nonlinearity_pct =
            (points.len() > 2).then(|| 100.0 * points.iter().map(miss_n).fold(0.0, f64::max) / heaviest);
        Ok(Self { zero_reading: line.intercept, newtons_per_unit: 1.0 / line.slope, date, nonlinearity_pct })
    }

    pub(crate) fn scale(&self) -> Scale {
        Scale { zero: self.zero_reading, factor: self.newtons_per_unit }
    }

    pub(crate) fn describe(&self) -> String {
        let linearity = match self.nonlinearity_pct {
            Some(pct) if pct > 2.0 => {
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

    #[test]
    fn a_line_is_recovered_and_a_bent_one_is_measured() {
        let exact = Calibration::fit(&[(0.0, 500.0), (100.0, 100.0)], NaiveDate::MIN).unwrap();
        assert_eq!((exact.scale().to_value(300.0), exact.nonlinearity_pct), (50.0, None));
        let bent = Calibration::fit(&[(0.0, 0.0), (100.0, 106.0), (200.0, 200.0)], NaiveDate::MIN).unwrap();
        assert!((bent.nonlinearity_pct.unwrap() - 2.0).abs() < 1e-9);
    }

    #[test]
    fn one_load_or_a_dead_sensor_is_refused() {
        assert!(Calibration::fit(&[(50.0, 1.0), (50.0, 2.0)], NaiveDate::MIN).is_err());
        assert!(Calibration::fit(&[(0.0, 7.0), (50.0, 7.0)], NaiveDate::MIN).is_err());
    }
}
