//! A long table read a block at a time must give just what it gives when read whole.

use std::fmt::Write;

use super::long_table;
use crate::formats::*;

const ROWS: usize = 90_000;

fn table(time_of: impl Fn(usize) -> Option<String>) -> String {
    let mut text = String::from("time_s,emg_1_mV,force_N,label,repetition\n");
    for row in 0..ROWS {
        let Some(time) = time_of(row) else { continue };
        let emg = if row % 9973 == 0 { String::new() } else { format!("{:.4}", (row as f64 * 0.7).sin()) };
        let label = ["rest", "rested", ""][row / 7001 % 3];
        writeln!(text, "{time},{emg},{}.25,{label},{}", 100 + row % 7, row / 20_000).unwrap();
    }
    text
}

fn regular(row: usize) -> Option<String> {
    Some(format!("{:.3}", row as f64 / 1000.0))
}

fn bits_of(opened: &OpenRecording) -> Vec<Vec<u64>> {
    let mut channels = vec![Vec::new(); opened.infos.len()];
    let gather = |block: &[&[f64]]| {
        for (samples, more) in channels.iter_mut().zip(block) {
            samples.extend(more.iter().map(|value| value.to_bits()));
        }
        Ok::<(), FileError>(())
    };
    opened.each_block(gather).unwrap();
    channels
}

/// Returns whether it was streamed.
#[track_caller]
fn assert_read_alike(bytes: impl AsRef<[u8]>) -> bool {
    assert_read_alike_with(bytes, ReadOptions::default())
}

#[track_caller]
fn assert_read_alike_with(bytes: impl AsRef<[u8]>, options: ReadOptions) -> bool {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    let (whole, opened) = match (read(file.path(), &options), open(file.path(), &options)) {
        (Ok((recording, warnings)), Ok(opened)) => {
            assert_eq!(warnings, opened.warnings);
            (recording, opened)
        }
        (whole, opened) => {
            assert_eq!(whole.err().unwrap().to_string(), opened.err().unwrap().to_string());
            return false;
        }
    };
    assert_eq!((whole.infos(), &whole.labels), (opened.infos.clone(), &opened.labels));
    let channels = bits_of(&opened);
    let tallies = survey(file.path(), &options).unwrap().tallies;
    for ((channel, streamed), tally) in whole.channels.iter().zip(&channels).zip(tallies) {
        assert!(channel.samples.iter().map(|value| value.to_bits()).eq(streamed.iter().copied()));
        let present: Vec<f64> = channel.samples.iter().copied().filter(|value| !value.is_nan()).collect();
        let rms = crate::signal::stats::deviation(present.iter().copied()).unwrap();
        assert_eq!((tally.present, tally.present + tally.lost), (present.len(), channel.samples.len()));
        assert!((tally.rms().unwrap() / rms - 1.0).abs() < 1e-9);
    }
    let Some((_, table)) = long_table::survey(file.path(), &options, Samples::Discard) else { return false };
    assert!(bits_of(&opened.continued_in(table)) == channels, "a second pass differs from the kept samples");
    true
}

#[test]
fn with_gaps_labels_a_cut_end_and_other_dialects() {
    let gapped =
        table(|row| regular(row + if row > 60_000 { 70_000 } else { 0 }).filter(|_| row % 11_000 != 5));
    assert!(assert_read_alike(&gapped));
    assert!(assert_read_alike(&gapped[..gapped.len() - 14]));
    assert!(assert_read_alike(format!("\u{FEFF}A title\n{gapped}").replace('\n', "\r\n")));
    assert!(assert_read_alike(gapped.replace(',', ";").replace('.', ",")));
    assert!(assert_read_alike(table(|row| Some(format!("{:.3}", row as f64 / 1926.0)))));
}

#[test]
fn what_shows_only_late_in_the_file_is_left_to_the_whole_reader() {
    let clean = table(regular);
    assert!(!assert_read_alike(clean.replace("\n80.000,", "\n80.000,x")));
    assert!(!assert_read_alike(clean.replace("\n80.000,", "\n8.000,")));
    assert!(!assert_read_alike([clean.as_bytes(), b"90.000,0.1,100.25,caf\xE9,4\n"].concat()));
    assert!(!assert_read_alike(table(|row| regular(row + row.saturating_sub(40_000)))));
    let jittery_then_even =
        |row: usize| row as f64 / 1000.0 + if row < 5000 { (row % 3) as f64 * 4e-4 } else { 0.0 };
    assert!(!assert_read_alike(table(|row| Some(format!("{:.4}", jittery_then_even(row))))));
    let force = |row: usize| if row < 200_000 { "0" } else { "\"250,125\"" };
    let late_commas: String = (0..250_000).map(|row| format!("{row},{}\n", force(row))).collect();
    assert!(!assert_read_alike(format!("time_ms,force_N\n{late_commas}")));
}

#[test]
fn empty_rows_across_blocks_are_one_gap() {
    let row = |row: usize| match row {
        70_000..130_000 => ",\r\n".into(),
        _ => format!("0.{:04},{}.25\r\n", row % 997, row % 7 + 100),
    };
    let text = format!("emg_1_mV,force_N\r\n{}", (0..220_000).map(row).collect::<String>());
    let options = ReadOptions { rate_hz: Some(1e3), ..ReadOptions::default() };
    let (recording, _) = parse(text.as_bytes(), Path::new("."), &options).and_then(Draft::settle).unwrap();
    assert_eq!(recording.channels[0].samples.len(), 220_000);
    assert!(assert_read_alike_with(text, options));
}

#[test]
fn a_table_that_is_rewritten_between_passes_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let text = table(regular);
    std::fs::write(file.path(), &text).unwrap();
    let (_, surveyed) = long_table::survey(file.path(), &ReadOptions::default(), Samples::Discard).unwrap();
    let read_again = || surveyed.each_block(|_| Ok::<(), FileError>(()));
    std::fs::write(file.path(), format!("{text}90.000,0.1,100.25,,4\n")).unwrap();
    assert!(read_again().is_ok());
    std::fs::write(file.path(), text.replace("103.25", "203.25")).unwrap();
    assert!(read_again().unwrap_err().to_string().contains("changed while it was being read"));
}
