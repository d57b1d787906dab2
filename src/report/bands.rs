//! Which wavelet packet bands gained and lost energy: in words, and as a picture of band by time.

use std::ops::Range;

use crate::analysis::fatigue::change::MUSCLE_BANDS;
use crate::analysis::{ChannelResult, WindowRecord};
use crate::document::{Chart, Mark, Series, Shift, XAxis};
use crate::signal::{channel_title, stats};

/// Less of the energy than this moves by chance in a short hold.
const LEAST_MOVED: f64 = 0.06;
/// A band is named if it has this share of all that was gained, or lost.
const NOTABLE_SHARE: f64 = 0.15;
const MOST_COLUMNS: usize = 24;
/// One second's bands vary too much to be worth a cell.
const SHORTEST_COLUMN_S: usize = 3;
/// A band with less of the energy than this is mostly noise.
const LEAST_SHARE: f64 = 0.015;
/// A second under this share of the strong ones is a rest between efforts.
const MOST_AT_REST: f64 = 0.15;
/// Ratios to a band's share at the start, which are shown as one shade and as two.
const CHANGED: f64 = 1.25;
const MUCH_CHANGED: f64 = 1.7;

fn shift_of(ratio: f64) -> Shift {
    if ratio > MUCH_CHANGED {
        Shift::MuchMore
    } else if ratio > CHANGED {
        Shift::More
    } else if ratio < 1.0 / MUCH_CHANGED {
        Shift::MuchLess
    } else if ratio < 1.0 / CHANGED {
        Shift::Less
    } else {
        Shift::Same
    }
}

/// From the first quarter of the effort to its last.
pub(crate) fn sentence(channel: &ChannelResult) -> Option<String> {
    let start = channel.band_shares_start.as_ref()?;
    let end = channel.band_shares_end.as_ref()?;
    let width_hz = channel.band_width_hz?;
    let muscle = channel_title(&channel.name);
    let gains: Vec<f64> = end.iter().zip(start).map(|(end, start)| end - start).collect();
    let gain_under = |split: usize| gains[..split].iter().sum::<f64>();
    let split = (1..gains.len()).max_by(|&a, &b| gain_under(a).abs().total_cmp(&gain_under(b).abs()))?;
    let moved = gain_under(split);
    if moved.abs() < LEAST_MOVED {
        return Some(format!("{muscle}: the energy stayed in much the same bands."));
    }
    let describe = |bands: Range<usize>, sign: f64| {
        let is_notable = |&band: &usize| sign * gains[band] / moved > NOTABLE_SHARE;
        let low = bands.clone().find(is_notable).unwrap_or(bands.start);
        let high = bands.clone().rfind(is_notable).map_or(bands.end, |band| band + 1);
        let [before_pct, after_pct] =
            [start, end].map(|shares| 100.0 * shares[low..high].iter().sum::<f64>());
        let [low_hz, high_hz] = [low, high].map(|band| (band as f64 * width_hz).round());
        format!("{low_hz} to {high_hz} Hz ({before_pct:.0} % to {after_pct:.0} %)")
    };
    let lower = describe(0..split, 1.0);
    let upper = describe(split..gains.len(), -1.0);
    Some(if moved > 0.0 {
        format!("{muscle}: energy moved down, as in a tiring muscle, from {upper} into {lower}.")
    } else {
        format!("{muscle}: energy moved up, from {lower} into {upper}.")
    })
}

/// The lower bands' shifts in one stretch of time.
pub(crate) struct Column {
    pub seconds: Range<usize>,
    pub shifts: [Shift; MUSCLE_BANDS],
}

/// Weighted by energy, so that a second that is partly rest counts for less. `None` with no usable window.
fn shares(windows: &[&WindowRecord], seconds: &Range<usize>) -> Option<[f64; MUSCLE_BANDS]> {
    let inside = windows
        .iter()
        .filter(|record| seconds.contains(&(record.start_s as usize)))
        .map(|record| &record.window);
    let energy: f64 = inside.clone().map(|window| window.rms.powi(2)).sum();
    let in_band = |band: usize| {
        inside.clone().map(|window| window.rms.powi(2) * f64::from(window.band_shares[band])).sum::<f64>()
    };
    if energy > 0.0 { Some(std::array::from_fn(|band| in_band(band) / energy)) } else { None }
}

/// `windows` are one muscle's, and `span` the seconds of the effort.
pub(crate) fn columns<'a>(
    windows: impl Iterator<Item = &'a WindowRecord>,
    span: Range<usize>,
) -> Vec<Column> {
    let mut kept: Vec<&WindowRecord> = windows.filter(|record| record.window.set_aside.is_none()).collect();
    let strong_rms = stats::quantile(kept.iter().map(|record| record.window.rms), 0.9).unwrap_or(0.0);
    kept.retain(|record| record.window.rms > MOST_AT_REST * strong_rms);
    let width_s = span.len().div_ceil(MOST_COLUMNS).max(SHORTEST_COLUMN_S);
    let Some(start) = shares(&kept, &(span.start..span.start + width_s.max(span.len() / 4))) else {
        return Vec::new();
    };
    let column = |from_s: usize| {
        let seconds = from_s..from_s + width_s;
        let now = shares(&kept, &seconds)?;
        Some(Column {
            seconds,
            shifts: std::array::from_fn(|band| {
                shift_of(now[band].max(LEAST_SHARE) / start[band].max(LEAST_SHARE))
            }),
        })
    };
    (0..(span.len() + 1) / width_s).filter_map(|index| column(span.start + index * width_s)).collect()
}

pub(crate) fn chart(channel: &ChannelResult, columns: &[Column]) -> Option<Chart> {
    let width_hz = channel.band_width_hz?;
    let width_s = columns.first()?.seconds.len() as f64;
    let series =
        |shift: Shift| {
            let mut centres = Vec::new();
            for column in columns {
                let shifted = (0..MUSCLE_BANDS).filter(|&band| column.shifts[band] == shift);
                centres.extend(shifted.map(|band| {
                    (column.seconds.start as f64 + width_s / 2.0, (band as f64 + 0.5) * width_hz)
                }));
            }
            Series::new(shift.to_string(), Mark::Cells(shift), centres)
        };
    let title = format!("{}: each band (Hz) against the start", channel_title(&channel.name));
    let all = <Shift as strum::IntoEnumIterator>::iter().map(series).collect();
    Some(Chart { cell: Some((width_s, width_hz)), ..Chart::new(title, XAxis::Seconds, all) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::ChannelWindow;
    use crate::document::Shift;

    fn shares(first: [f32; 4]) -> [f32; 16] {
        std::array::from_fn(|band| first.get(band).copied().unwrap_or(1e-4))
    }

    #[test]
    fn energy_that_moves_down_is_named_by_its_bands_and_drawn_when_it_moved() {
        let [fresh, tired] = [[0.1, 0.3, 0.3, 0.3], [0.1, 0.6, 0.2, 0.1]].map(shares);
        let channel: ChannelResult = serde_json::from_value(serde_json::json!({
            "name": "emg_ed_mV", "kind": "emg", "unit": "mV", "band_width_hz": 31.25, "band_shares_start": fresh,
            "band_shares_end": tired, "windows_used": 12, "windows_set_aside": 0, "windows_rejected": 0,
        }))
        .unwrap();
        assert_eq!(
            sentence(&channel).unwrap(),
            "ED: energy moved down, as in a tiring muscle, from 63 to 125 Hz (60 % to 30 %) into 31 to 63 Hz (30 % to 60 %)."
        );
        let record = |start_s: u32| WindowRecord {
            start_s,
            window: ChannelWindow {
                rms: 1.0,
                band_shares: if start_s < 6 { fresh } else { tired },
                ..ChannelWindow::default()
            },
            ..WindowRecord::default()
        };
        let records: Vec<WindowRecord> = (0..12).map(record).collect();
        let glyphs = |column: &Column| column.shifts.map(Shift::glyph).iter().collect::<String>();
        let drawn: Vec<String> = columns(records.iter(), 0..12).iter().map(glyphs).collect();
        assert_eq!(drawn, ["........", "........", ".#-=....", ".#-=...."]);
    }
}
