//! Where a grip strength stands among people of the same age and sex. `norms/` credits the tables.

use crate::signal::NEWTONS_PER_KGF;

const ADULTS: &str = include_str!("../../norms/grip_norms.csv");
const ADULT_PERCENTILES: [f64; 11] = [5.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0, 95.0];
const CHILDREN: &str = include_str!("../../norms/grip_norms_dodds2014.csv");
const CHILD_PERCENTILES: [f64; 5] = [10.0, 25.0, 50.0, 75.0, 90.0];

/// The percentiles between which the adult table calls a grip neither low nor high.
const USUAL_BAND: [f64; 2] = [20.0, 80.0];

/// An adult row is for five completed years, or for 100 and over. It is taken to hold at their middle.
const HALF_A_BAND_YEARS: f64 = 2.5;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Norm {
    /// Each with its force in newtons.
    percentiles: Vec<(f64, f64)>,
    /// It lies between the children's table and the adults'.
    pub is_bridged: bool,
}

/// One row of a table, and the exact age that it is for.
struct Row {
    age_years: f64,
    norm: Norm,
}

/// Youngest first. The children's table is used until the adults' begins.
fn rows(sex: &str) -> Vec<Row> {
    let numbers = |table: &'static str| -> Vec<Vec<f64>> {
        let of_the_sex = table.lines().filter_map(|line| line.strip_prefix(sex)?.strip_prefix(','));
        of_the_sex
            .map(|line| line.trim().split(',').map(|cell| cell.parse().unwrap_or(f64::INFINITY)).collect())
            .collect()
    };
    let row = |age_years, percentiles: &[f64], kgf: &[f64]| {
        let percentiles = percentiles
            .iter()
            .zip(kgf)
            .map(|(&percentile, kgf)| (percentile, kgf * NEWTONS_PER_KGF))
            .collect();
        Row { age_years, norm: Norm { percentiles, is_bridged: false } }
    };
    let adults: Vec<Row> = numbers(ADULTS)
        .iter()
        .map(|cells| row(cells[0] + HALF_A_BAND_YEARS, &ADULT_PERCENTILES, &cells[2..]))
        .collect();
    let mut all: Vec<Row> =
        numbers(CHILDREN).iter().map(|cells| row(cells[0], &CHILD_PERCENTILES, &cells[1..])).collect();
    all.retain(|child| adults.iter().all(|adult| child.age_years < adult.age_years));
    all.extend(adults);
    all
}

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
    /// `sex` is `female` or `male`, and the age is exact. There is no table for anyone else, or under 5 years.
    pub(crate) fn of(sex: &str, age_years: f64) -> Option<Self> {
        let rows = rows(sex);
        let younger = rows.iter().rfind(|row| row.age_years <= age_years)?;
        let Some(older) = rows.iter().find(|row| row.age_years > age_years) else {
            return Some(younger.norm.clone());
        };
        let share = (age_years - younger.age_years) / (older.age_years - younger.age_years);
        let both = younger.norm.percentiles.iter().chain(&older.norm.percentiles);
        let mut wanted: Vec<f64> = both.map(|&(percentile, _)| percentile).collect();
        wanted.sort_by(f64::total_cmp);
        wanted.dedup();
        let between = |percentile| {
            let from_n = younger.norm.force_n(percentile)?;
            Some((percentile, from_n + share * (older.norm.force_n(percentile)? - from_n)))
        };
        Some(Self {
            percentiles: wanted.into_iter().filter_map(between).collect(),
            is_bridged: younger.norm.percentiles.len() != older.norm.percentiles.len(),
        })
    }

    pub(crate) fn rank(&self, force_n: f64) -> Rank {
        let lowest = self.percentiles[0];
        let highest = self.percentiles[self.percentiles.len() - 1];
        let outside = if force_n < lowest.1 { Rank::Below(lowest.0) } else { Rank::Above(highest.0) };
        interpolate(self.percentiles.iter().map(|&(percentile, force_n)| (force_n, percentile)), force_n)
            .map_or(outside, Rank::At)
    }

    /// The table's ends, its median and the edges of [`Self::band_n`], each with its force in newtons.
    pub(crate) fn landmarks_n(&self) -> [(f64, f64); 5] {
        let (lowest, _) = self.percentiles[0];
        let (highest, _) = self.percentiles[self.percentiles.len() - 1];
        [lowest, USUAL_BAND[0], 50.0, USUAL_BAND[1], highest]
            .map(|percentile| (percentile, self.force_n(percentile).unwrap_or(f64::NAN)))
    }

    /// The 20th and the 80th percentile, in newtons.
    pub(crate) fn band_n(&self) -> [f64; 2] {
        USUAL_BAND.map(|percentile| self.force_n(percentile).unwrap_or(f64::NAN))
    }

    fn force_n(&self, percentile: f64) -> Option<f64> {
        interpolate(self.percentiles.iter().copied(), percentile)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn no_birthday_moves_a_rank_and_only_the_years_between_the_tables_are_bridged() {
        for sex in ["female", "male"] {
            for years in 6..105 {
                let [eve, birthday] =
                    [-0.003, 0.0].map(|offset| Norm::of(sex, f64::from(years) + offset).unwrap());
                assert_close(&eve.band_n(), &birthday.band_n(), 0.001);
                assert_eq!(birthday.is_bridged, (20..23).contains(&years));
            }
        }
        // Half-way between the children's median of 40 kgf at 20, and the adults' of 48 at 22.5.
        assert_eq!(Norm::of("male", 21.25).unwrap().rank(44.0 * NEWTONS_PER_KGF).to_string(), "P50");
    }

    #[test]
    fn ranks_follow_the_published_rows() {
        let rank =
            |sex, age, kgf: f64| Norm::of(sex, age).map(|norm| norm.rank(kgf * NEWTONS_PER_KGF).to_string());
        let ranks = [
            rank("male", 22.5, 48.0),
            rank("male", 27.5, 50.4),
            rank("female", 104.0, 4.0),
            rank("female", 57.5, 40.0),
            rank("male", 12.0, 21.8),
        ];
        assert_eq!(ranks.map(Option::unwrap), ["P50", "P55", "<P5", ">P95", "P50"]);
        assert_eq!([rank("other", 40.0, 30.0), rank("male", 4.99, 5.0)], [None, None]);
        assert_close(
            &Norm::of("female", 72.5).unwrap().band_n(),
            &[18.3, 28.9].map(|kgf| kgf * NEWTONS_PER_KGF),
            1e-12,
        );
    }
}
