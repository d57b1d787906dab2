use proptest::prelude::*;

use super::writers::plain;
use super::*;
use crate::signal::{ChannelKind, LabelRun, Unit};
use crate::testing::{emg_channel, force_channel, lazy, seeded};

const CLEAN: &str = "time_s,emg_ed_mV,force_N,label\n0.000,0.125,10.50,fresh\n0.001,-0.250,1200.25,fresh\n\
                     0.002,0.375,12.75,fatigued\n0.003,-0.500,13.00,fatigued\n";

fn read_with(bytes: &[u8], options: &ReadOptions) -> Result<Recording, String> {
    parse(bytes, Path::new("."), options)
        .and_then(Draft::settle)
        .map(|(recording, _)| recording)
        .map_err(|error| error.to_string())
}

fn at_1_khz() -> ReadOptions {
    ReadOptions { rate_hz: Some(1e3), ..ReadOptions::default() }
}

fn read_text(text: &str) -> Result<Recording, String> {
    read_with(text.as_bytes(), &ReadOptions::default())
}

/// Everything but the channels' names, which keep the file's own spelling.
fn content(recording: &Recording) -> String {
    let channels: Vec<_> =
        recording.channels.iter().map(|c| (c.info.kind, c.info.unit, c.info.rate_hz, &c.samples)).collect();
    format!("{channels:?} {:?}", recording.labels)
}

#[test]
fn the_plain_layout_is_read() {
    let run =
        |start_s, end_s, label: &str| LabelRun { start_s, end_s, label: label.into(), repetition: None };
    let channels = vec![
        emg_channel(1000.0, vec![0.125, -0.25, 0.375, -0.5]),
        force_channel(1000.0, vec![10.5, 1200.25, 12.75, 13.0]),
    ];
    let labels = vec![run(0.0, 0.002, "fresh"), run(0.002, 0.004, "fatigued")];
    assert_eq!(read_text(CLEAN), Ok(Recording { labels, ..Recording::new(channels) }));
}

#[test]
fn tables_as_people_save_them_read_like_the_clean_one() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let quoted = |line: &str| format!("\"{}\"\n", line.replace(';', "\",\""));
    let forms: Vec<(&str, Vec<u8>)> = vec![
        ("byte-order mark", format!("\u{FEFF}{CLEAN}").into()),
        ("UTF-16 LE", utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(CLEAN, u16::to_le_bytes)),
        ("Windows-1252", [b"Pr\xE9hension droite\n", CLEAN.as_bytes()].concat()),
        ("CR LF", CLEAN.replace('\n', "\r\n").into()),
        ("CR", CLEAN.replace('\n', "\r").into()),
        ("no last line ending", CLEAN.trim_end().into()),
        ("semicolons", CLEAN.replace(',', ";").into()),
        ("tabs", CLEAN.replace(',', "\t").into()),
        ("spaces", CLEAN.replace(',', "  ").into()),
        ("padding", CLEAN.replace(',', " , ").into()),
        ("decimal commas", european.clone().into()),
        ("decimal commas and tabs", european.replace(';', "\t").into()),
        ("quoted decimal commas", european.lines().map(quoted).collect::<String>().into()),
        ("thousands", european.replace("1200", "1.200").into()),
        ("capitals", CLEAN.to_uppercase().into()),
        (
            "bracketed units",
            CLEAN.replace("time_s,emg_ed_mV,force_N", "Time (s),EMG ED (mV),Force [N]").into(),
        ),
        ("milliseconds", CLEAN.replace("time_s", "Time (ms)").replace("\n0.00", "\n").into()),
        ("times of day", CLEAN.replace("time_s", "Time").replace("\n0.", "\n14:05:00.").into()),
        (
            "a row of units",
            CLEAN.replace("time_s,emg_ed_mV,force_N,label", "Time,EMG,Force,Label\ns,mV,N,").into(),
        ),
        ("a row of dashes", CLEAN.replacen("label\n", "label\n-,-,--,-\n", 1).into()),
        (
            "a whole last row without its separator",
            CLEAN.replace('\n', ",\n").trim_end_matches([',', '\n']).into(),
        ),
        ("titles", format!("sep=,\nGrip test,,,\n2024\nRate,1000\n\n{CLEAN}").into()),
        ("comments", format!("# exported\n{}", CLEAN.replace("0.002,", "# marker\n0.002,")).into()),
        ("empty rows", CLEAN.replace('\n', "\n\n,,,\n").into()),
        ("trailing separators", CLEAN.replace('\n', ",,\n").into()),
        ("a footer", format!("{CLEAN}Total,4,,\n").into()),
        ("a cut-off last line", format!("{CLEAN}0.004,0.6").into()),
    ];
    let expected = content(&read_text(CLEAN).unwrap());
    for (form, bytes) in forms {
        assert_eq!(
            read_with(&bytes, &ReadOptions::default()).map(|r| content(&r)),
            Ok(expected.clone()),
            "{form}"
        );
    }
}

#[test]
fn a_last_number_cut_in_the_middle_is_not_believed() {
    let recording = read_text("time_s,force_N\n0.0,101.25\n0.1,102.50\n0.2,10").unwrap();
    assert_eq!(recording.channels[0].samples, [101.25, 102.5]);
}

#[test]
fn empty_cells_and_jumps_in_time_are_gaps() {
    let recording = read_text("time_s,force_N\n0.0,1\n0.1,\n0.2,NaN\n0.3,4\n0.6,7\n0.7,8\n").unwrap();
    assert_eq!(format!("{:?}", recording.channels[0].samples), "[1.0, NaN, NaN, 4.0, NaN, NaN, 7.0, 8.0]");
    assert_eq!(recording.channels[0].info.rate_hz, 10.0);
}

#[test]
fn rounded_times_give_the_average_rate_and_no_false_gaps() {
    for rate_hz in [750.0, 2000.0] {
        let rows: String = (0..3001).map(|row| format!("{:.3},1\n", f64::from(row) / rate_hz)).collect();
        let channel = &read_text(&format!("time_s,emg_a_mV\n{rows}")).unwrap().channels[0];
        assert_eq!((channel.samples.len(), channel.info.rate_hz), (3001, rate_hz));
    }
}

fn timed_by(rows: usize, time_s: impl Fn(usize) -> f64) -> String {
    let rows: String = (0..rows).map(|row| format!("{:.4},1\n", time_s(row))).collect();
    format!("time_s,emg_a_mV\n{rows}")
}

#[test]
fn times_that_lose_a_digit_or_come_late_are_no_gaps_but_a_loss_among_them_is() {
    let to_five_digits = |row: usize| if row < 10_000 { row } else { (row + 5) / 10 * 10 } as f64 / 1000.0;
    let stalled =
        |row: usize| if row % 1000 > 980 { row.next_multiple_of(1000) } else { row } as f64 / 1000.0;
    for time_s in [&to_five_digits as &dyn Fn(usize) -> f64, &stalled] {
        let channel = &read_text(&timed_by(11_001, time_s)).unwrap().channels[0];
        assert_eq!((channel.samples.len(), channel.info.rate_hz), (11_001, 1000.0));
    }
    let with_a_loss = timed_by(10_801, |row| to_five_digits(if row < 10_505 { row } else { row + 200 }));
    let channel = &read_text(&with_a_loss).unwrap().channels[0];
    assert!(channel.samples.len().abs_diff(11_001) <= 15 && (channel.info.rate_hz - 1000.0).abs() < 1.5);
}

#[test]
fn a_rate_that_changes_is_refused_with_the_place_unless_the_rate_is_given() {
    let quickening =
        timed_by(4000, |row| 0.001 * row.min(2000) as f64 + 0.0008 * row.saturating_sub(2000) as f64);
    let message = read_text(&quickening).unwrap_err();
    assert!(message.contains("rate changes near data row 2000") && message.contains("--rate"), "{message}");
    assert_eq!(read_with(quickening.as_bytes(), &at_1_khz()).unwrap().channels[0].samples.len(), 4000);
}

#[test]
fn without_times_a_run_of_empty_rows_is_a_gap_and_a_spreadsheets_error_is_no_comment() {
    let force = |between: &str, ending: &str| {
        let text = format!("emg_a_mV,force_N\n1,1\n1,2\n1,3\n{between}1,4\n1,5\n1,6\n{}", ",\n".repeat(9));
        read_with(text.replace('\n', ending).as_bytes(), &at_1_khz())
            .map(|read| format!("{:?}", read.channels[1].samples))
    };
    for ending in ["\n", "\r\n"] {
        assert_eq!(force(&",\n".repeat(4), ending).unwrap(), "[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]");
        assert_eq!(
            force(&",\n".repeat(5), ending).unwrap(),
            "[1.0, 2.0, 3.0, NaN, NaN, NaN, NaN, NaN, 4.0, 5.0, 6.0]"
        );
    }
    assert_eq!(force("#Note!\n#N/A,9\n", "\n").unwrap(), "[1.0, 2.0, 3.0, 9.0, 4.0, 5.0, 6.0]");
    assert!(force("#DIV/0!,9\n", "\n").unwrap_err().contains("line 5: `#DIV/0!`"));
    assert!(force(&"\n".repeat(200_000), "\n").unwrap_err().contains("most of its rows are empty"));
}

#[test]
fn what_is_ambiguous_names_the_flag_that_settles_it() {
    let base = ReadOptions::default;
    for (text, flag, options) in [
        ("emg_a_mV\n1\n2\n", "--rate", at_1_khz()),
        (
            "Time,emg_a_mV\n0,1\n1,2\n",
            "--time-unit",
            ReadOptions { time_unit: Some(table::TimeUnit::Millisecond), ..base() },
        ),
        ("time_ms,EMG\n0,1\n1,2\n", "--emg-unit", ReadOptions { emg_unit: Some(Unit::Millivolt), ..base() }),
        ("time_ms,A (mV),B (mV)\n0,5,1\n1,5,2\n", "--emg", ReadOptions { emg: vec!["2".into()], ..base() }),
        (
            "time_ms;emg_a_mV\n0;1,000\n1;2,000\n",
            "--decimal",
            ReadOptions { decimal_comma: Some(true), ..base() },
        ),
    ] {
        assert!(read_text(text).unwrap_err().contains(flag), "{text}");
        let channel = &read_with(text.as_bytes(), &options).unwrap().channels[0];
        assert_eq!(
            (channel.info.kind, channel.info.rate_hz, &channel.samples[..]),
            (ChannelKind::Emg, 1e3, &[1.0, 2.0][..])
        );
    }
}

#[test]
fn what_a_file_does_say_is_not_asked_for_and_each_assumption_is_noted() {
    let base = ReadOptions::default;
    let in_volts = || ReadOptions { emg_unit: Some(Unit::Volt), ..base() };
    let rows = |row: fn(usize, usize) -> String| {
        (0..8).map(|number| row(number, number % 2) + "\n").collect::<String>()
    };
    let timed = rows(|number, value| format!("0.00{number},{value}"));
    // Its sixth row is stamped 3 ms late, though the counter shows that nothing was lost.
    let counted =
        rows(|number, value| format!("{number},{},{value}", if number < 5 { number } else { number + 3 }));
    for (text, options, note) in [
        (timed.clone(), in_volts(), "`column 1` was taken as time in seconds"),
        (timed.clone(), ReadOptions { emg: vec!["2".into()], ..in_volts() }, "taken as time"),
        (format!("Tiempo (s),Voltaje (V)\n{timed}"), base(), "`Voltaje (V)` was taken as EMG"),
        (
            format!("Rate: 1000 Hz\nFrame,Biceps (V)\n{}", rows(|number, value| format!("{number},{value}"))),
            base(),
            "1000 Hz is from the header",
        ),
        (format!("Unit:,V\nTime,Track\n{timed}"), base(), "unit V is from the header"),
        (
            format!("time_s,emg_a_V\n{}", rows(|number, value| format!("0.00{},{value}", number % 3))),
            at_1_khz(),
            "were ignored",
        ),
        (format!("seq,time_ms,emg_a_V\n{counted}"), at_1_khz(), "`seq`"),
    ] {
        let (recording, notes) = parse(text.as_bytes(), Path::new("."), &options)
            .and_then(Draft::settle)
            .unwrap_or_else(|error| panic!("{text}{error}"));
        let [channel] = &recording.channels[..] else { panic!("{text}") };
        assert_eq!(
            (channel.info.kind, channel.info.unit, channel.info.rate_hz),
            (ChannelKind::Emg, Unit::Volt, 1e3),
            "{text}"
        );
        assert!(channel.samples == [0.0, 1.0].repeat(4) && notes.join(" ").contains(note), "{text}{notes:?}");
    }
    for heading in ["Acc (g)", "g-force (g)", "ECG (mV)"] {
        assert!(
            read_text(&format!("Time (s),{heading}\n{timed}")).unwrap_err().contains("--emg"),
            "{heading}"
        );
    }
}

#[test]
fn all_questions_come_at_once() {
    let error = parse(b"1,250;7\n2,500;3\n", Path::new("."), &ReadOptions::default()).unwrap_err();
    assert_eq!(
        FileError::new(Path::new("a"), error).wanted_flags(),
        ["--decimal MARK", "--emg CHANNELS", "--emg-unit UNIT", "--rate HZ"]
    );
}

#[test]
fn an_encoding_can_be_named() {
    let options = ReadOptions { encoding: Some(encoding_rs::WINDOWS_1251), ..ReadOptions::default() };
    let recording = read_with(b"time_s,\xD1\xE8\xEB\xE0 (N)\n0,1\n1,2\n", &options).unwrap();
    assert_eq!(recording.channels[0].info.name, "Сила (N)");
}

#[test]
fn a_label_column_of_row_names_is_ignored() {
    let rows: String = (0..300).map(|row| format!("{row},1,n{row}\n")).collect();
    assert_eq!(read_text(&format!("time_ms,emg_a_mV,label\n{rows}")).unwrap().labels, []);
}

#[test]
fn malformed_tables_are_refused_with_the_place() {
    for (text, expected) in [
        (CLEAN.replace("-0.250", "oops"), "line 3: `oops` in column 2 is not a number"),
        (CLEAN.replace("0.002,", "0.000,"), "time runs backwards at data row 3"),
        (CLEAN.replace("0.003,", "9e9,"), "time jumps too far at data row 4"),
        (CLEAN.replace("\n0.00", "\n0.00000"), "over the limit of 200 kHz"),
        ("time_s,emg_a_mV\n".into(), "no samples"),
        ("\0\x01\x02\x03\x04\x05\x06\x07\x08\x0B\x0C".into(), "not a format"),
        (format!("{}\n1\n", "x".repeat(1 << 21)), "1 MiB a line"),
    ] {
        let message = read_text(&text).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn what_is_written_reads_back_and_a_label_is_never_a_formula() {
    let mut recording = Recording { simulated: true, ..read_text(CLEAN).unwrap() };
    recording.labels[0].label = "=1+1".into();
    recording.channels[0].samples[1] = f64::NAN;
    let mut bytes = Vec::new();
    let channels = lazy(&recording.channels);
    let part = plain::Part { number: 1, hand: String::new(), channels: &channels, labels: &recording.labels };
    plain::write(&[part], true, &mut bytes).unwrap();
    assert!(String::from_utf8_lossy(&bytes).contains("\n0.001,,1200.25,'=1+1,,1\n"));
    assert_eq!(
        format!("{:?}", read_with(&bytes, &ReadOptions::default()).unwrap()),
        format!("{recording:?}")
    );
}

proptest! {
    #![proptest_config(seeded(500))]
    #[test]
    fn decimals_read_exactly_as_the_standard_library_reads_them(cell in "-?[0-9]{1,9}(\\.[0-9]{0,9})?") {
        let recording = read_text(&format!("time_s,force_N\n0,{cell}\n1,1\n")).unwrap();
        prop_assert_eq!(recording.channels[0].samples[0], cell.parse::<f64>().unwrap());
    }
}

fn lines_of(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|row| line(row) + "\n").collect()
}

#[test]
fn a_unit_on_each_line_is_the_channels_and_may_not_change() {
    let options = ReadOptions { rate_hz: Some(10.0), ..ReadOptions::default() };
    for (heading, line) in [
        ("", "Reading: VALUE lbs"),
        ("", "VALUE lbs"),
        ("", "VALUElb"),
        ("time,force\n", "TIME,VALUE lbs"),
        ("time,force\n", "TIME s,VALUE lbs"),
        ("time;reading;unit\n", "TIME;VALUE;lbf"),
    ] {
        let filled = |row: usize| {
            line.replace("VALUE", &format!("{}.5", 80 + row % 3))
                .replace("TIME", &(row as f64 / 10.0).to_string())
        };
        let text = format!("{heading}{}", lines_of(80, filled));
        let channels =
            read_with(text.as_bytes(), &options).unwrap_or_else(|error| panic!("{line}: {error}")).channels;
        let [force] = &channels[..] else { panic!("{line}: {channels:?}") };
        assert_eq!(
            (force.info.kind, force.info.unit, force.samples[1], force.samples.len()),
            (ChannelKind::Force, Unit::PoundForce, 81.5, 80),
            "{line}"
        );
        let changed = text + &filled(80).replace("lbs", "kg").replace("lbf", "kg").replace("lb", "kg") + "\n";
        assert!(read_with(changed.as_bytes(), &options).unwrap_err().contains("the unit changes"), "{line}");
    }
}

#[test]
fn the_date_above_a_table_is_the_recordings_unless_it_is_another_date_or_in_doubt() {
    for (head, moment) in [
        ("Date,2020/02/03\nTime,10:00:00.25", Some("2020-02-03 10:00:00.250")),
        ("# Recorded: 2020-02-03T10:00:00", Some("2020-02-03 10:00:00")),
        ("Date: 3 Feb 2020", Some("2020-02-03 00:00:00")),
        ("Date of birth,1960-02-03", None),
        ("Date,03/02/2020", None),
        ("Date,2020-02-03\nDate,2021-02-03", None),
    ] {
        let recorded_at = read_text(&format!("{head}\n{CLEAN}")).unwrap().recorded_at;
        assert_eq!(recorded_at.map(|at| at.to_string()).as_deref(), moment, "{head}");
    }
}

#[test]
fn a_few_stale_opening_rows_are_left_out() {
    for stale in ["91.3,40\n91.4,41\n", "0.1,40\n0.2,41\n"] {
        let text = format!(
            "time_s,force_N\n{stale}{}",
            lines_of(100, |row| format!("{},7", 50.0 + row as f64 / 10.0))
        );
        let force = &read_text(&text).unwrap().channels[0];
        assert_eq!((force.info.rate_hz, &force.samples[..]), (10.0, &[7.0; 100][..]));
    }
}

#[test]
fn a_gauge_that_skips_a_reading_regularly_has_no_gaps_but_emg_and_chance_losses_do() {
    let lost = |heading: &str, is_absent: fn(usize) -> bool| {
        let rows: String = (0..1600)
            .filter(|&row| !is_absent(row))
            .map(|row| format!("{},{}\n", row as f64 / 100.0, row % 7))
            .collect();
        let options = ReadOptions { force_unit: Some(Unit::Kilogram), ..ReadOptions::default() };
        let recording = read_with(format!("time_s,{heading}\n{rows}").as_bytes(), &options).unwrap();
        recording.channels[0].samples.iter().filter(|sample| sample.is_nan()).count()
    };
    assert_eq!(lost("weight", |row| row % 16 == 5), 0);
    assert_eq!(lost("emg_ed_mV", |row| row % 16 == 5), 100);
    assert!(lost("weight", |row| row * row % 101 == 4) > 20);
}

#[test]
fn a_hand_grip_sensor_is_force_and_a_body_weight_is_not() {
    let (_, export) = samples::all().into_iter().find(|(format, _)| *format == "opensignals").unwrap();
    let with_a_grip = String::from_utf8(export).unwrap().replace("\"EMG\"", "\"HANDGRIP\"");
    assert_eq!(read_text(&with_a_grip).unwrap().channels[0].info.kind, ChannelKind::Force);
    let recording = read_text(&format!(
        "time_s,emg_ed_mV,weight\n{}",
        lines_of(9, |row| format!("0.00{row},0.{row},70"))
    ))
    .unwrap();
    assert_eq!(recording.channels.len(), 1);
}
