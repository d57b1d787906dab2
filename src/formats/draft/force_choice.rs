//! Which of a file's several force columns is the dynamometer's: chosen with a reason, or asked.

use crate::formats::DraftChannel;
use crate::formats::error::excerpt;
use crate::signal::{ChannelKind, stats};

/// A column with one of these in its name is what was asked for, or a correction, and not what was measured.
const NOT_MEASURED: [&str; 9] =
    ["target", "goal", "setpoint", "desired", "required", "reference", "cue", "offset", "tare"];
/// A column that moves by less than this share of the widest is an idle sensor.
const IDLE: f64 = 0.2;
/// Columns that differ by less than this share of their range are one signal in two forms.
const ALIKE: f64 = 0.02;

pub(super) enum Choice {
    NoNeed,
    Made { position: usize, note: String },
    Ask(String),
}

struct Column<'a> {
    position: usize,
    channel: &'a DraftChannel,
    low: f64,
    range: f64,
    /// `None` for counts, which cannot be compared with anything else.
    newtons_per_unit: Option<f64>,
}

impl<'a> Column<'a> {
    fn new((position, channel): (usize, &'a DraftChannel)) -> Self {
        // Quantiles, so that one wild reading does not make an idle sensor the widest.
        let [low, high] =
            [0.01, 0.99].map(|share| stats::quantile(channel.samples.iter().copied(), share).unwrap_or(0.0));
        Self {
            position,
            channel,
            low,
            range: high - low,
            newtons_per_unit: channel.unit.and_then(|unit| unit.newtons()),
        }
    }

    fn is_measured(&self) -> bool {
        let name = self.channel.name.to_lowercase();
        !name.split(|c: char| !c.is_alphabetic()).any(|word| NOT_MEASURED.contains(&word))
    }

    fn is_in_volts(&self) -> bool {
        self.channel.unit.is_some_and(|unit| unit.millivolts().is_some())
    }

    fn is_idle_beside(&self, other: &Self) -> bool {
        match (self.newtons_per_unit, other.newtons_per_unit) {
            (Some(mine), Some(others)) => self.range * mine < IDLE * other.range * others,
            (None, None) => self.range < IDLE * other.range,
            _ => self.range == 0.0 && other.range > 0.0,
        }
    }

    fn has_the_shape_of(&self, other: &Self) -> bool {
        let pairs = self.channel.samples.iter().zip(&other.channel.samples);
        let differences = pairs.map(|(mine, others)| {
            ((mine - self.low) / self.range - (others - other.low) / other.range).abs()
        });
        stats::quantile(differences, 0.99).is_some_and(|difference| difference < ALIKE)
    }

    /// Two hands that squeeze together have one shape, but not one size.
    fn is_a_copy_of(&self, other: &Self) -> bool {
        let is_as_large = match (self.newtons_per_unit, other.newtons_per_unit) {
            (Some(mine), Some(others)) => {
                (self.range * mine / (other.range * others) - 1.0).abs() < ALIKE / 4.0
            }
            _ => self.channel.unit != other.channel.unit,
        };
        is_as_large && self.has_the_shape_of(other)
    }
}

pub(super) fn choose(channels: &[DraftChannel]) -> Choice {
    let forces = || channels.iter().enumerate().filter(|(_, channel)| channel.kind == ChannelKind::Force);
    if forces().count() < 2 {
        return Choice::NoNeed;
    }
    let columns: Vec<Column<'_>> = forces().map(Column::new).collect();
    let mut measured: Vec<&Column<'_>> = columns.iter().filter(|column| column.is_measured()).collect();
    let named_as_measured = measured.len();
    if !measured.iter().all(|column| column.is_in_volts()) {
        measured.retain(|column| !column.is_in_volts());
    }
    let active: Vec<&Column<'_>> = measured
        .iter()
        .copied()
        .filter(|column| !measured.iter().any(|other| column.is_idle_beside(other)))
        .collect();
    let calibrated = active.iter().find(|column| column.newtons_per_unit.is_some());
    let chosen = calibrated.or(active.first()).filter(|chosen| {
        active.iter().all(|other| other.position == chosen.position || other.is_a_copy_of(chosen))
    });
    let Some(chosen) = chosen else {
        let names: Vec<String> = columns.iter().take(8).map(|column| excerpt(&column.channel.name)).collect();
        return Choice::Ask(format!(
            "it has several force columns. Choose one with --force: {}",
            names.join(", ")
        ));
    };
    let reason = if named_as_measured == 1 {
        "the others are named as targets or offsets"
    } else if measured.len() == 1 {
        "the others are in volts"
    } else if active.len() == 1 {
        "the others hardly move"
    } else {
        "the others that move are the same signal"
    };
    let name = excerpt(&chosen.channel.name);
    let note =
        format!("Of several force columns, {name} is analysed, since {reason}. Choose another with --force.");
    Choice::Made { position: chosen.position, note }
}

#[cfg(test)]
mod tests {
    use crate::formats::{ReadOptions, parse};
    use crate::testing::trembling;

    /// The channel that is analysed and the note on it, or the question. Each column is a multiple of one hold.
    fn outcome(columns: &[(&str, f64)]) -> Result<(String, String), String> {
        let force = trembling(10.0, &[(0.0, 0.0), (2.0, 0.0), (2.5, 300.0), (10.0, 200.0)]);
        let mut text = columns.iter().fold("time_s".to_owned(), |text, (name, _)| format!("{text},{name}"));
        for (row, force) in force.iter().enumerate() {
            let cells: Vec<String> = columns.iter().map(|(_, factor)| (force * factor).to_string()).collect();
            text += &format!("\n{},{}", row as f64 / 10.0, cells.join(","));
        }
        let draft =
            parse((text + "\n").as_bytes(), std::path::Path::new("."), &ReadOptions::default()).unwrap();
        let (recording, notes) = draft.settle().map_err(|error| error.to_string())?;
        assert_eq!(recording.channels.len(), columns.len(), "every column is kept");
        Ok((recording.channels[0].info.name.clone(), notes.join(" ")))
    }

    #[test]
    fn one_column_is_chosen_with_the_reason_or_the_user_is_asked() {
        for (columns, chosen, reason) in [
            ([("Target force (N)", 1.2), ("Force (N)", 1.0)], "Force (N)", "named as targets"),
            ([("Left (N)", 0.05), ("Right (N)", 1.0)], "Right (N)", "hardly move"),
            ([("Load (kg)", 1.0 / 9.80665), ("Load (N)", 1.0)], "Load (kg)", "the same signal"),
        ] {
            let (name, note) = outcome(&columns).unwrap();
            assert!(name == chosen && note.contains(reason), "{name}: {note}");
        }
        assert!(outcome(&[("Left (N)", 0.8), ("Right (N)", 1.0)]).unwrap_err().contains("--force"));
    }
}
