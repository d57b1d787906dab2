//! Where a grip strength stands among people of the same age and sex. `norms/` credits the tables.

use crate::signal::NEWTONS_PER_KGF;

const ADULTS: &str = include_str!("../../norms/grip_norms.csv");
const ADULT_PERCENTILES: [f64; 11] = [5.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0, 95.0];
const CHILDREN: &str = include_str!("../../norms/grip_norms_dodds2014.csv");
const CHILD_PERCENTILES: [f64; 5] = [10.0, 25.0, 50.0, 75.0, 90.0];

/// The percentiles between which the adult table calls a grip neither low nor high.
const USUAL_BAND: [f64; 2] = [20.0, 80.0];

/// Percentiles, each with its force in newtons.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Norm(Vec<(f64, f64)>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rank {
    Below(f64),
    At(f64),
    Above(f64),
}

impl std::fmt::Display for Rank {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (sign, percentile) = match self {
            Self::Below(percentile) => ("<", percentile),
            Self::At(percentile) => ("", percentile),
            Self::Above(percentile) => (">", percentile),
        };
        write!(formatter, "{sign}P{percentile:.0}")
    }
}

impl Rank {
    /// The adult table's own names for its fifths.
    pub(crate) fn words(self) -> &'static str {
        let (Self::Below(percentile) | Self::At(percentile) | Self::Above(percentile)) = self;
        ["low", "somewhat low", "moderate", "somewhat high", "high"][((percentile / 20.0) as usize).min(4)]
    }
}

fn interpolate(points: impl Iterator<Item = (f64, f64)> + Clone, at: f64) -> Option<f64> {
    let ((x0, y0), (x1, y1)) =
        points.clone().zip(points.skip(1)).find(|(low, high)| (low.0..=high.0).contains(&at))?;
    Some(y0 + (y1 - y0) * (at - x0) / (x1 - x0))
}

impl Norm {
    /// `sex` is `female` or `male`. There is no table for anyone else, or under 5 years.
    pub(crate) fn of(sex: &str, age_years: u32) -> Option<Self> {
        let rows = |table: &'static str| {
            let of_the_sex = table.lines().filter_map(move |line| line.strip_prefix(sex)?.strip_prefix(','));
            of_the_sex.map(|line| {
                line.trim().split(',').map(|cell| cell.parse().unwrap_or(f64::INFINITY)).collect::<Vec<f64>>()
            })
        };
        let age = f64::from(age_years);
        if let Some(row) = rows(ADULTS).find(|row| (row[0]..=row[1]).contains(&age)) {
            return Some(Self(
                ADULT_PERCENTILES.into_iter().zip(row[2..].iter().map(|kgf| kgf * NEWTONS_PER_KGF)).collect(),
            ));
        }
        let at_age = |(column, percentile): (usize, f64)| {
            Some((
                percentile,
                interpolate(rows(CHILDREN).map(|row| (row[0], row[column])), age)? * NEWTONS_PER_KGF,
            ))
        };
        (1..).zip(CHILD_PERCENTILES).map(at_age).collect::<Option<_>>().map(Self)
    }

    pub(crate) fn rank(&self, force_n: f64) -> Rank {
        let lowest = self.0[0];
        let highest = self.0[self.0.len() - 1];
        let outside = if force_n < lowest.1 { Rank::Below(lowest.0) } else { Rank::Above(highest.0) };
        interpolate(self.0.iter().map(|&(percentile, force_n)| (force_n, percentile)), force_n)
            .map_or(outside, Rank::At)
    }

    /// The table's ends, its median and the edges of [`Self::band_n`], each with its force in newtons.
    pub(crate) fn landmarks_n(&self) -> [(f64, f64); 5] {
        let (lowest, _) = self.0[0];
        let (highest, _) = self.0[self.0.len() - 1];
        [lowest, USUAL_BAND[0], 50.0, USUAL_BAND[1], highest]
            .map(|percentile| (percentile, self.force_n(percentile)))
    }

    /// The 20th and the 80th percentile, in newtons.
    pub(crate) fn band_n(&self) -> [f64; 2] {
        USUAL_BAND.map(|percentile| self.force_n(percentile))
    }

    fn force_n(&self, percentile: f64) -> f64 {
        interpolate(self.0.iter().copied(), percentile).unwrap_or(f64::NAN)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn ranks_follow_the_published_rows() {
        let rank =
            |sex, age, kgf: f64| Norm::of(sex, age).map(|norm| norm.rank(kgf * NEWTONS_PER_KGF).to_string());
        let ranks = [
            rank("male", 24, 48.0),
            rank("male", 25, 50.4),
            rank("female", 104, 4.0),
            rank("female", 55, 40.0),
            rank("male", 12, 21.8),
        ];
        assert_eq!(ranks.map(Option::unwrap), ["P50", "P55", "<P5", ">P95", "P50"]);
        assert_eq!([rank("other", 40, 30.0), rank("male", 4, 5.0)], [None, None]);
        assert_close(
            &Norm::of("female", 72).unwrap().band_n(),
            &[18.3, 28.9].map(|kgf| kgf * NEWTONS_PER_KGF),
            1e-12,
        );
    }
}
