//! Small descriptive statistics. Each gives `None` where it is undefined.

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0usize), |(sum, count), v| (sum + v, count + 1));
    if count > 0 { Some(sum / count as f64) } else { None }
}

/// The sum of a term of each value. There are eight running sums, so that no addition waits for the one before.
/// They are indexed because `zip` is not inlined without link-time optimisation, which the build leaves off.
#[inline]
pub(crate) fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (blocks, rest) = values.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for block in blocks {
        for lane in 0..8 {
            lanes[lane] += term(block[lane]);
        }
    }
    lanes.into_iter().chain(rest.iter().map(|&value| term(value))).sum()
}

/// Of the values that are not `NaN`; 0 if there are none. It runs in eight lanes, like [`sum_of`].
#[inline]
pub(crate) fn largest_magnitude(values: &[f64]) -> f64 {
    let larger = |largest: f64, value: &f64| if value.abs() > largest { value.abs() } else { largest };
    let (blocks, rest) = values.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for block in blocks {
        for lane in 0..8 {
            lanes[lane] = larger(lanes[lane], &block[lane]);
        }
    }
    lanes.iter().chain(rest).fold(0.0, larger)
}

/// The mean square of the values that are not `NaN`.
pub(crate) fn mean_square(values: &[f64]) -> Option<f64> {
    mean(values.iter().filter(|value| !value.is_nan()).map(|value| value * value))
}

/// Population standard deviation.
pub(crate) fn deviation(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let centre = mean(values.clone())?;
    mean(values.map(|value| (value - centre).powi(2))).map(f64::sqrt)
}

/// Sample standard deviation. It takes two values.
pub(crate) fn sample_deviation(values: &[f64]) -> Option<f64> {
    let count = values.len() as f64;
    let population = deviation(values.iter().copied())?;
    if values.len() > 1 { Some(population * (count / (count - 1.0)).sqrt()) } else { None }
}

/// Half the width of the mean's 95 % confidence interval.
pub(crate) fn margin_of_mean(values: &[f64]) -> Option<f64> {
    Some(sample_deviation(values)? * student_t_975(values.len() - 1) / (values.len() as f64).sqrt())
}

/// The linearly interpolated quantile of the values that are not `NaN`.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> Option<f64> {
    let mut present: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
    let position = share.clamp(0.0, 1.0) * present.len().checked_sub(1)? as f64;
    let (_, &mut below, higher) = present.select_nth_unstable_by(position as usize, f64::total_cmp);
    if position.fract() == 0.0 {
        return Some(below);
    }
    let above = higher.iter().copied().reduce(f64::min)?;
    // Two infinities have no difference.
    Some(if above == below { below } else { below + (above - below) * position.fract() })
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// The smallest and largest of the values that are not `NaN`.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let widen =
        |(low, high): (f64, f64), v: f64| (if v < low { v } else { low }, if v > high { v } else { high });
    let (low, high) = values.into_iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen);
    if low <= high { Some((low, high)) } else { None }
}

/// The position of the first largest value.
pub(crate) fn argmax(values: &[f64]) -> Option<usize> {
    (0..values.len()).reduce(|best, index| if values[index] > values[best] { index } else { best })
}

/// A least-squares line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Line {
    pub intercept: f64,
    pub slope: f64,
    /// Half the width of the slope's 95 % confidence interval.
    pub slope_margin: f64,
    pub r_squared: f64,
}

impl Line {
    /// Needs three points that are not all at one `x`.
    pub(crate) fn fit(points: &[(f64, f64)]) -> Option<Self> {
        let freedom = points.len().checked_sub(2).filter(|&freedom| freedom > 0)?;
        let mean_x = mean(points.iter().map(|p| p.0))?;
        let mean_y = mean(points.iter().map(|p| p.1))?;
        let sum =
            |term: fn(f64, f64) -> f64| points.iter().map(|p| term(p.0 - mean_x, p.1 - mean_y)).sum::<f64>();
        let xx = sum(|x, _| x * x);
        let xy = sum(|x, y| x * y);
        let yy = sum(|_, y| y * y);
        let slope = xy / xx;
        let unexplained = (yy - slope * xy).max(0.0);
        if slope.is_finite() {
            Some(Self {
                intercept: mean_y - slope * mean_x,
                slope,
                slope_margin: student_t_975(freedom) * (unexplained / freedom as f64 / xx).sqrt(),
                r_squared: if yy > 0.0 { 1.0 - unexplained / yy } else { 0.0 },
            })
        } else {
            None
        }
    }
}

/// Student's 97.5 % point: tabulated where the Cornish-Fisher series is poor.
pub(crate) fn student_t_975(freedom: usize) -> f64 {
    const FEW: [f64; 5] = [12.7062, 4.3027, 3.1824, 2.7764, 2.5706];
    let inverse = 1.0 / freedom as f64;
    let series =
        1.959_964 + inverse * (2.372_271 + inverse * (2.822_499 + inverse * (2.555_85 + inverse * 1.589_5)));
    FEW.get(freedom - 1).copied().unwrap_or(series)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_matches_the_hand_calculation() {
        let line = Line::fit(&[(0.0, 1.0), (1.0, 3.0), (2.0, 2.0), (3.0, 6.0)]).unwrap();
        assert!((line.slope - 1.4).abs() < 1e-12 && (line.intercept - 0.9).abs() < 1e-12);
        assert!((line.r_squared - 0.7).abs() < 1e-12);
        assert!((line.slope_margin - 4.3027 * 0.42f64.sqrt()).abs() < 1e-9);
        assert_eq!(Line::fit(&[(1.0, 1.0), (1.0, 2.0), (1.0, 3.0)]), None);
    }

    #[test]
    fn student_points_match_the_table() {
        for (freedom, point) in [(6, 2.4469), (10, 2.2281), (30, 2.0423)] {
            assert!((student_t_975(freedom) - point).abs() < 2e-4);
        }
    }

    #[test]
    fn quantiles_skip_gaps() {
        assert_eq!(quantile([4.0, f64::NAN, 1.0, 2.0, 3.0], 0.5), Some(2.5));
        assert_eq!(median([f64::NAN]), None);
    }
}
