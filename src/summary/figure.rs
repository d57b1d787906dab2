//! A figure, with its unit and its cautions.

use std::fmt::{self, Display, Formatter};

use serde::{Serialize, Serializer};

use super::caution::{Caution, caution_text};
use crate::analysis::{Direction, same_length};
use crate::measure::{ManualTest, Measure};
use crate::plain_text::{distinct, or_empty};
use crate::signal::{ForceUnit, Hand, Unit, channel_title, stats};

/// Force is always in newtons or counts here; a clinic's own unit is for display.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FigureUnit {
    Force(Unit),
    ForcePerSecond(Unit),
    ForceSeconds(Unit),
    NewtonMetres,
    Seconds,
    Milliseconds,
    Percent,
    PercentPerSecond,
    Ratio,
    Percentile,
    Degrees,
    /// Of a questionnaire.
    Points {
        out_of: u32,
    },
    /// The unit of a clinic's own measure.
    Other(&'static str),
}

impl FigureUnit {
    pub(crate) fn of_typed(test: ManualTest) -> Self {
        let typed = test.manual_entry;
        match typed.unit.as_str() {
            "N" => Self::Force(Unit::Newton),
            "deg" => Self::Degrees,
            "{score}" => Self::Points { out_of: typed.range[1].ceil() as u32 },
            other => Self::Other(other),
        }
    }

    /// That of a measure which trends follow, when it is calibrated.
    pub(crate) fn of_followed(measure: Measure) -> Self {
        match measure {
            Measure::PeakTorque => Self::NewtonMetres,
            Measure::TimeToFatigue | Measure::FatigueResistance => Self::Seconds,
            Measure::OnsetDelay => Self::Milliseconds,
            Measure::RecoveryRatio | Measure::AgonistRatio => Self::Ratio,
            Measure::MdfSlope => Self::PercentPerSecond,
            _ => ManualTest::of(measure).map_or(Self::Percent, Self::of_typed),
        }
    }

    pub(crate) fn force(self) -> Option<Unit> {
        match self {
            Self::Force(unit) | Self::ForcePerSecond(unit) | Self::ForceSeconds(unit) => Some(unit),
            _ => None,
        }
    }

    pub(crate) fn is_uncalibrated(self) -> bool {
        self.force().is_some_and(|unit| unit != Unit::Newton)
    }

    pub(crate) fn label(self, shown: ForceUnit) -> String {
        match self {
            Self::Force(unit) => shown.label(unit),
            Self::ForcePerSecond(unit) => format!("{}/s", shown.label(unit)),
            Self::ForceSeconds(unit) => format!("{}·s", shown.label(unit)),
            Self::NewtonMetres => "N·m".into(),
            Self::Seconds => "s".into(),
            Self::Milliseconds => "ms".into(),
            Self::Percent => "%".into(),
            Self::PercentPerSecond => "%/s".into(),
            Self::Ratio => String::new(),
            Self::Percentile => "percentile".into(),
            Self::Degrees => "°".into(),
            Self::Points { .. } => "points".into(),
            Self::Other(unit) => unit.into(),
        }
    }

    /// A name with this unit, to head a row, a field or a chart.
    pub(crate) fn heading(self, name: &str, shown: ForceUnit) -> String {
        match (self, self.label(shown).as_str()) {
            (Self::Points { out_of }, _) => format!("{name} (of {out_of})"),
            (_, "") => name.into(),
            (_, label) => format!("{name} ({label})"),
        }
    }

    /// Such as `21.0 kgf`, `70°` or `25/100`.
    pub(crate) fn after(self, digits: &str, shown: ForceUnit) -> String {
        match self {
            Self::Degrees => format!("{digits}°"),
            Self::Points { out_of } => format!("{digits}/{out_of}"),
            _ => format!("{digits} {}", self.label(shown)).trim_end().into(),
        }
    }

    /// The same for the size of a change.
    pub(crate) fn after_a_change(self, digits: &str, shown: ForceUnit) -> String {
        match self {
            Self::Points { .. } if digits == "1" => "1 point".into(),
            Self::Points { .. } | Self::Percent => format!("{digits} points"),
            _ => self.after(digits, shown),
        }
    }

    /// A change of a percentage is in points, since it is given beside its share.
    pub(crate) fn label_of_a_change(self, shown: ForceUnit) -> String {
        if self == Self::Percent { "points".into() } else { self.label(shown) }
    }

    /// A value of the record's in the clinic's unit.
    pub(crate) fn convert(self, value: f64, shown: ForceUnit) -> f64 {
        self.force().map_or(value, |unit| shown.convert(value, unit))
    }

    /// The least change that is printed, in the record's own unit.
    pub(crate) fn step(self) -> f64 {
        0.1f64.powi(self.decimals(1.0, ForceUnit::N) as i32)
    }

    fn decimals(self, value: f64, shown: ForceUnit) -> usize {
        match (self, self.force()) {
            (Self::PercentPerSecond | Self::Ratio | Self::NewtonMetres, _) => 2,
            (Self::Milliseconds | Self::Degrees, _) => 0,
            (Self::Other(_), _) => 2,
            (_, Some(unit)) => shown.decimals(value, unit),
            _ => 1,
        }
    }
}

impl Display for FigureUnit {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Degrees => formatter.write_str("deg"),
            _ => formatter.write_str(&self.label(ForceUnit::N)),
        }
    }
}

/// The true value lies on this side of the one given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
pub(crate) enum Bound {
    #[serde(rename = "<")]
    #[strum(to_string = "<")]
    Under,
    #[serde(rename = ">")]
    #[strum(to_string = ">")]
    Over,
}

impl Serialize for FigureUnit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Figure {
    pub measure: Measure,
    pub hand: Option<Hand>,
    /// For a figure of forearm rotation.
    pub direction: Option<Direction>,
    /// For a figure of one muscle: its channel's name.
    pub muscle: Option<String>,
    pub value: f64,
    pub unit: FigureUnit,
    pub comparator: Option<Bound>,
    /// The standard deviation over its holds or repetitions.
    pub spread: Option<f64>,
    /// Half the width of their mean's 95 % confidence interval.
    pub margin: Option<f64>,
    pub cautions: Vec<Caution>,
    /// How many trials or repetitions it is the best or the mean of.
    pub trials: usize,
    /// For an EMG figure that depends on it: the length of its holds.
    pub over_s: Option<f64>,
    /// It comes from brief grips that were asked to be maximal, as the norms do.
    #[serde(skip)]
    pub is_maximal_grip: bool,
}

impl Figure {
    pub(crate) fn new(measure: Measure, hand: Option<Hand>, value: f64, unit: FigureUnit) -> Self {
        Self {
            measure,
            hand,
            value,
            unit,
            direction: None,
            muscle: None,
            spread: None,
            comparator: None,
            margin: None,
            cautions: Vec::new(),
            trials: 1,
            over_s: None,
            is_maximal_grip: false,
        }
    }

    /// `None` if there are no values.
    pub(super) fn mean_of(
        measure: Measure,
        hand: Option<Hand>,
        values: &[f64],
        unit: FigureUnit,
    ) -> Option<Self> {
        let mean = stats::mean(values.iter().copied())?;
        let spread = stats::sample_deviation(values);
        let margin = stats::margin_of_mean(values);
        Some(Self { spread, margin, trials: values.len(), ..Self::new(measure, hand, mean, unit) })
    }

    /// Whether it is the same measure of the same thing, whichever the hand.
    pub(crate) fn measures_the_same(&self, other: &Self) -> bool {
        let muscle = |figure: &Self| figure.muscle.as_deref().map(channel_title);
        self.measure == other.measure && self.direction == other.direction && muscle(self) == muscle(other)
    }

    /// False only for EMG figures of holds that differ in length, which are not to be compared.
    pub(crate) fn has_same_duration_as(&self, other: &Self) -> bool {
        self.over_s.zip(other.over_s).is_none_or(|(one_s, other_s)| same_length(one_s, other_s))
    }

    /// Its muscle and its direction, where it has them.
    pub(crate) fn qualifiers(&self) -> Vec<String> {
        let muscle = self.muscle.as_deref().map(channel_title);
        muscle.into_iter().chain(self.direction.map(|direction| direction.to_string())).collect()
    }

    pub(crate) fn name(&self) -> String {
        [vec![self.measure.definition().name.to_owned()], self.qualifiers()].concat().join(", ")
    }

    pub(crate) fn without_spread(&self) -> Self {
        Self { spread: None, ..self.clone() }
    }

    pub(super) fn with_cautions(self, cautions: impl IntoIterator<Item = Caution>) -> Self {
        Self { cautions: distinct(cautions), ..self }
    }

    /// Whether it is what the norms are for: calibrated, and from grips that were asked to be maximal.
    pub(crate) fn is_grip_strength(&self) -> bool {
        self.is_maximal_grip && self.unit == FigureUnit::Force(Unit::Newton)
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.comparator.is_none()
    }

    /// The value and its unit, with newtons turned into the clinic's unit.
    pub(crate) fn in_unit(&self, shown: ForceUnit) -> (f64, String) {
        (self.unit.convert(self.value, shown), self.unit.label(shown))
    }

    /// As it is printed, with no unit, spread or caution.
    pub(crate) fn digits(&self, shown: ForceUnit) -> String {
        let sign = or_empty(self.comparator);
        format!("{sign}{}", self.with_its_decimals(self.rounded(shown), shown))
    }

    /// The difference of the two as they are printed, so that a reader's own subtraction agrees.
    pub(crate) fn shown_change(&self, earlier: &Self, shown: ForceUnit) -> f64 {
        self.rounded(shown) - earlier.rounded(shown)
    }

    /// A number in the clinic's unit, with as many decimals as this figure is printed with.
    pub(crate) fn with_its_decimals(&self, number: f64, shown: ForceUnit) -> String {
        let digits = format!("{number:.*}", self.unit.decimals(self.value, shown));
        match self.unit {
            // These are shown as they were typed.
            FigureUnit::Points { .. } | FigureUnit::Other(_) => {
                digits.trim_end_matches('0').trim_end_matches('.').into()
            }
            _ => digits,
        }
    }

    fn rounded(&self, shown: ForceUnit) -> f64 {
        let scale = 10f64.powi(self.unit.decimals(self.value, shown) as i32);
        // Adding zero turns a negative zero into a plain one.
        (self.in_unit(shown).0 * scale).round() / scale + 0.0
    }

    /// The number alone. Whoever shows it must show its cautions too.
    pub(crate) fn bare_text(&self, shown: ForceUnit) -> String {
        let (value, _) = self.in_unit(shown);
        let sign = or_empty(self.comparator);
        if self.unit == FigureUnit::Percentile {
            return format!("{sign}P{value:.0}");
        }
        let decimals = self.unit.decimals(self.value, shown);
        let spread = match self.spread {
            // The best of several has no ±.
            Some(spread) if self.is_exact() && self.measure != Measure::PeakTorque => {
                format!(" ± {:.decimals$}", Self { value: spread, ..self.clone() }.in_unit(shown).0)
            }
            _ => String::new(),
        };
        self.unit.after(&format!("{}{spread}", self.digits(shown)), shown)
    }

    pub(crate) fn text(&self, shown: ForceUnit) -> String {
        format!("{}{}", self.bare_text(shown), caution_text(&self.cautions))
    }

    /// For a table's cell: a caution shows as a mark, which a key under the table explains.
    pub(crate) fn text_with_caution_mark(&self, shown: ForceUnit) -> String {
        let mark = if self.cautions.is_empty() { "" } else { " (!)" };
        format!("{}{mark}", self.bare_text(shown))
    }
}
