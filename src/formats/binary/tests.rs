//! The binary formats' variants, and what our own EDF keeps.

use crate::formats::samples::{
    self, mat, mat_numbers, mat_structure, mat_text, sheet_of_samples, text_cell, xlsx,
};
use crate::formats::sheets::{grid::Grid, patient_list};
use crate::formats::writers::edf::{self, Annotation, Header};
use crate::formats::*;
use crate::signal::{Channel, ChannelInfo, ChannelKind, Unit};
use crate::testing::{assert_close, lazy};

fn inspected(bytes: &[u8]) -> Draft {
    parse(bytes, Path::new("."), &ReadOptions::default()).unwrap()
}

fn described(draft: &Draft) -> Vec<String> {
    let describe = |channel: &DraftChannel| {
        format!(
            "{} {} {:?} {:?} {:?}",
            channel.name,
            channel.kind,
            channel.unit,
            channel.rate_hz,
            &channel.samples[..2]
        )
    };
    draft.channels.iter().map(describe).collect()
}

fn ramp(length: usize, step: f64) -> Vec<f64> {
    (0..length).map(|index| index as f64 * step).collect()
}

fn zigzag(length: usize) -> Vec<f64> {
    (0..length).map(|index| (index % 3) as f64).collect()
}

#[test]
fn a_matlab_matrix_is_read_along_its_longer_side_with_its_labels_and_units() {
    let about = [
        mat_text("labels", &["EMG  ", "Force"]),
        mat_text("units", &["mV", "kg"]),
        mat_numbers("isi", 1, &[0.5]),
        mat_text("isi_units", &["ms"]),
    ];
    let expected = |emg: &str, force: &str| {
        [
            format!("EMG emg Some(Millivolt) Some(2000.0) {emg}"),
            format!("Force force Some(Kilogram) Some(2000.0) {force}"),
        ]
    };
    let with_rows = |rows| {
        described(&inspected(&mat(&[&about[..], &[mat_numbers("data", rows, &zigzag(100))]].concat())))
    };
    assert_eq!(with_rows(50), expected("[0.0, 1.0]", "[2.0, 0.0]"));
    assert_eq!(with_rows(2), expected("[0.0, 2.0]", "[1.0, 0.0]"));
}

#[test]
fn a_vague_key_a_ramp_of_force_and_a_second_trial_mislead_no_matlab_reading() {
    let emg = |name| mat_numbers(name, 1, &zigzag(400));
    let read = |variables: &[Vec<u8>]| -> Vec<String> {
        let channels = inspected(&mat(variables)).channels;
        channels
            .iter()
            .map(|channel| format!("{} {}", channel.name, channel.rate_hz.unwrap_or(0.0)))
            .collect()
    };
    let [mains, rate] = [("freq", 50.0), ("Fs", 1000.0)].map(|(name, hz)| mat_numbers(name, 1, &[hz]));
    let force = mat_numbers("force_N", 1, &ramp(400, 0.5));
    assert_eq!(read(&[mains, force, emg("emg_mV"), rate.clone()]), ["force_N 1000", "emg_mV 1000"]);
    let trials = ["a.emg", "a.force", "b.emg", "b.force"].map(emg);
    assert_eq!(read(&[&trials[..], &[rate]].concat()), ["a.emg 1000", "a.force 1000"]);
}

#[test]
fn a_header_never_outranks_the_times_unseen() {
    let rows: String = (0..100).map(|row| format!("{},0.{}\n", f64::from(row) / 1000.0, row % 7)).collect();
    let draft = inspected(format!("Stimulation\nFrequency: 30 Hz\nTime,EMG (mV)\n{rows}").as_bytes());
    assert!(draft.channels[0].rate_hz == Some(1000.0) && draft.warnings.concat().contains("header says 30"));
}

#[test]
fn matlab_arrays_keep_their_own_rates_and_one_rate_is_never_given_to_two_lengths() {
    let arrays = [mat_numbers("emg_mV", 1, &zigzag(400)), mat_numbers("force_N", 40, &zigzag(40))];
    let rates = |more: &[Vec<u8>]| -> Vec<_> {
        inspected(&mat(&[&arrays, more].concat())).channels.iter().map(|channel| channel.rate_hz).collect()
    };
    assert_eq!(
        rates(&[mat_numbers("fs", 1, &[1000.0]), mat_numbers("fs_force_N", 1, &[100.0])]),
        [Some(1000.0), Some(100.0)]
    );
    assert_eq!(rates(&[mat_numbers("fs", 1, &[1000.0])]), [Some(1000.0)]);
    assert_eq!(rates(&[mat_numbers("t", 400, &ramp(400, 0.002))]), [Some(500.0)]);
}

#[test]
fn labcharts_channels_are_not_read_as_one_and_version_7_3_says_what_to_do() {
    let draft = inspected(&mat(&[
        mat_numbers("data", 1, &ramp(110, 1.0)),
        mat_numbers("datastart", 2, &[1.0, 101.0]),
        mat_numbers("dataend", 2, &[100.0, 110.0]),
        mat_numbers("samplerate", 2, &[1000.0, 100.0]),
        mat_text("titles", &["EMG ", "Grip"]),
        mat_text("unittext", &["V", "N"]),
        mat_numbers("unittextmap", 2, &[1.0, 2.0]),
    ]));
    assert_eq!(
        described(&draft),
        ["EMG emg Some(Volt) Some(1000.0) [0.0, 1.0]", "Grip force Some(Newton) Some(100.0) [100.0, 101.0]"]
    );
    let hdf5 = format!("{:124}\0\x02IM", "MATLAB 7.3 MAT-file");
    assert!(
        parse(hdf5.as_bytes(), Path::new("."), &ReadOptions::default())
            .unwrap_err()
            .to_string()
            .contains("'-v7'")
    );
}

#[test]
fn wav_may_hold_doubles_or_give_its_size_elsewhere() {
    let format = [3, 0, 1, 0, 0xE8, 3, 0, 0, 0x40, 0x1F, 0, 0, 8, 0, 64, 0];
    let sizes = [0, 16, 2].map(u64::to_le_bytes);
    let values = [0.5, -0.25].map(f64::to_le_bytes);
    let rf64 = [
        b"RF64\xFF\xFF\xFF\xFFWAVEds64\x18\0\0\0",
        sizes.as_flattened(),
        b"fmt \x10\0\0\0",
        &format,
        b"data\xFF\xFF\xFF\xFF",
        values.as_flattened(),
        b"junk\0\0\0\0",
    ];
    let draft = inspected(&rf64.concat());
    assert_eq!((&draft.channels[0].samples[..], draft.warnings.len()), (&[0.5, -0.25][..], 1));
}

#[test]
fn wfdb_signals_may_have_several_samples_a_frame_and_an_odd_last_one() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.dat"), [1, 0, 2, 0, 9, 0, 3, 0, 4, 0, 8, 0]).unwrap();
    std::fs::write(folder.path().join("b.dat"), [1, 0xF0, 0xFE, 3, 0]).unwrap();
    let read = |header: &str| -> Vec<_> {
        let draft = parse(header.as_bytes(), folder.path(), &ReadOptions::default()).unwrap();
        draft.channels.into_iter().map(|channel| (channel.rate_hz.unwrap(), channel.samples)).collect()
    };
    assert_eq!(
        read("a 2 500 2\na.dat 16x2 1/mV\na.dat 16x1 1/N\n"),
        [(1000.0, vec![1.0, 2.0, 3.0, 4.0]), (500.0, vec![9.0, 8.0])]
    );
    assert_eq!(read("b 1 500 3\nb.dat 212 1/mV\n"), [(500.0, vec![1.0, -2.0, 3.0])]);
}

#[test]
fn a_long_c3d_file_gains_no_samples_from_its_padding() {
    let mut long = samples::c3d();
    long[8..10].fill(0xFF);
    long.truncate(1024);
    long.extend([12, 0].repeat(2 * 70_001));
    long.resize(long.len().next_multiple_of(512), 0);
    assert_eq!(inspected(&long).channels[0].samples.len(), 2 * 70_001);
}

#[test]
fn a_sheet_of_notes_is_passed_over_and_an_old_macs_dates_are_right() {
    let notes = format!("<row r=\"1\">{}<c r=\"B1\"><v>2</v></c></row>", text_cell("A1", "Handle position"));
    let draft = inspected(&xlsx("", &[notes.clone(), sheet_of_samples()]));
    assert!(draft.channels[0].samples.len() == 4 && draft.warnings[0].contains("sheet 2"));
    for (properties, days) in [("", 22_009), ("date1904=\"1\"", 20_547)] {
        let headings = text_cell("A1", "code") + &text_cell("B1", "born");
        let list = format!(
            "<row r=\"1\">{headings}</row><row r=\"2\">{}<c r=\"B2\" s=\"1\"><v>{days}</v></c></row>",
            text_cell("A2", "A")
        );
        let grid = Grid::of(&xlsx(properties, &[notes.clone(), list]), None).unwrap();
        assert_eq!(patient_list::read(&grid, None, &[], &mut Default::default())[0].born, "1960-04-03");
    }
}

fn as_edf(channels: &[Channel], annotations: Vec<Annotation>) -> Vec<u8> {
    let mut bytes = Vec::new();
    edf::write(&Header::default(), &lazy(channels), annotations, &mut bytes).unwrap();
    bytes
}

#[test]
fn edf_keeps_each_channels_gaps_rate_and_name() {
    let channel = |name: &str, rate_hz: f64, gap: std::ops::Range<usize>| {
        let mut samples = zigzag((7.3 * rate_hz) as usize);
        samples[gap].fill(f64::NAN);
        Channel::new(ChannelInfo::new(name, ChannelKind::Emg, Unit::Counts, rate_hz), samples)
    };
    let channels = [
        channel("emg_extensor_carpi_radialis_counts", 1259.2593, 0..0),
        channel("emg_extensor_carpi_ulnaris_counts", 148.1481, 300..400),
        channel("emg_x_counts", 5.265, 7..9),
    ];
    let read = inspected(&as_edf(&channels, Vec::new())).channels;
    assert_ne!(read[0].name, read[1].name);
    for (written, read) in channels.iter().zip(read) {
        assert_close(&[read.rate_hz.unwrap()], &[written.info.rate_hz], 1e-4);
        assert!(format!("{:?}", read.samples) == format!("{:?}", written.samples), "{}", read.name);
    }
}

#[test]
fn another_programs_annotation_erases_nothing() {
    let gap = Annotation { onset_s: 0.2, duration_s: Some(0.5), text: "gap".into() };
    let mut bytes = as_edf(&[crate::testing::emg_channel(1000.0, zigzag(1000))], vec![gap]);
    assert_eq!(inspected(&bytes).tallies[0].present, 500);
    let equipment = memchr::memmem::find(&bytes, b"ergograph").unwrap();
    bytes[equipment] = b'x';
    assert_eq!(inspected(&bytes).tallies[0].present, 1000);
}

#[test]
fn empty_rows_in_a_workbook_are_a_gap() {
    let row = |row: usize| format!("<row r=\"{row}\"><c r=\"A{row}\"><v>0.{row}</v></c></row>");
    let rows: String = (2..12).chain(32..42).map(row).collect();
    let draft = inspected(&xlsx("", &[format!("<row r=\"1\">{}</row>{rows}", text_cell("A1", "emg_ed_mV"))]));
    assert_eq!((draft.tallies[0].present, draft.tallies[0].lost), (20, 20));
}

/// `code` says how its numbers are stored. Its name is padded.
fn level_4_matrix(code: u32, name: &str, shape: [u32; 2], numbers: &[u8]) -> Vec<u8> {
    let in_order = if code < 1000 { u32::to_le_bytes } else { u32::to_be_bytes };
    let header = [code, shape[0], shape[1], 0, 4].map(in_order).concat();
    [&header, format!("{name:\0<4}").as_bytes(), numbers].concat()
}

#[test]
fn matlab_level_4_is_read_in_either_byte_order_and_version_5_under_any_opening_text() {
    let expected = ["emg emg None Some(2000.0) [0.0, 1.0]"];
    let samples: Vec<f64> = (0..40).map(f64::from).collect();
    for (code, in_order) in [(0, f64::to_le_bytes as fn(f64) -> [u8; 8]), (1000, f64::to_be_bytes)] {
        let signal = level_4_matrix(
            code,
            "emg",
            [40, 1],
            &samples.iter().flat_map(|&value| in_order(value)).collect::<Vec<_>>(),
        );
        let rate = level_4_matrix(code, "fs", [1, 1], &in_order(2000.0));
        assert_eq!(described(&inspected(&[&signal[..], &rate].concat())), expected);
        assert!(
            parse(&signal[..100], Path::new("."), &ReadOptions::default())
                .unwrap_err()
                .to_string()
                .contains("cut short")
        );
    }
    let mut five = mat(&[mat_numbers("emg\0\0x", 40, &samples), mat_numbers("fs\0\0", 1, &[2000.0])]);
    five[..12].copy_from_slice(b"Recorder 3.0");
    assert_eq!(described(&inspected(&five)), expected);
}

#[test]
fn a_signals_own_rate_stands_before_an_outer_one_unless_it_is_the_mains() {
    for (key, own_hz, rate_hz) in [("rate", 2000.0, 2000.0), ("freq", 2000.0, 2000.0), ("freq", 50.0, 100.0)]
    {
        let signal = mat_structure(
            "emg",
            &[("data", mat_numbers("", 40, &zigzag(40))), (key, mat_numbers("", 1, &[own_hz]))],
        );
        assert_eq!(
            inspected(&mat(&[mat_numbers("fs", 1, &[100.0]), signal])).channels[0].rate_hz,
            Some(rate_hz)
        );
    }
}

#[test]
fn delsys_gives_each_channel_its_own_time_and_pads_the_slower() {
    let slower: Vec<f64> = (0..80).map(|row| if row < 40 { f64::from(row) / 500.0 } else { 0.0 }).collect();
    let times = [(0..80).map(|row| f64::from(row) / 1000.0).collect(), slower].concat();
    let draft = inspected(&mat(&[
        mat_text("Channels", &["FDS: EMG 1", "FDS: ACC X"]),
        mat_numbers("Data", 80, &zigzag(160)),
        mat_numbers("Time", 80, &times),
        mat_numbers("Fs", 1, &[1000.0, 500.0]),
    ]));
    let channels: Vec<_> = draft
        .channels
        .iter()
        .map(|channel| (channel.kind, channel.unit, channel.rate_hz, channel.samples.len()))
        .collect();
    assert_eq!(
        channels,
        [(ChannelKind::Emg, Some(Unit::Volt), Some(1000.0), 80), (ChannelKind::Other, None, Some(500.0), 40)]
    );
}

#[test]
fn a_channel_that_is_named_is_found_in_any_block() {
    let file = mat(&[mat_numbers("long", 90, &zigzag(90)), mat_numbers("short", 40, &zigzag(80))]);
    let read = |name: &str| {
        parse(&file, Path::new("."), &ReadOptions { emg: vec![name.into()], ..ReadOptions::default() })
    };
    let found = read("short").unwrap().channels;
    assert!(
        found.len() == 2
            && found.iter().all(|channel| channel.kind == ChannelKind::Emg && channel.samples.len() == 40)
    );
    assert!(read("other").unwrap_err().to_string().contains("no channel `other`"));
}

#[test]
fn a_wfdb_header_may_name_a_level_4_file_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.hea"), "a 2 500 2\na.mat 16+24 2/mV\na.mat 16+24 1/N\n").unwrap();
    let read = |samples: Vec<u8>| {
        std::fs::write(folder.path().join("a.mat"), samples).unwrap();
        inspect(&folder.path().join("a.mat"), &ReadOptions::default())
    };
    let channels = read(level_4_matrix(30, "val", [2, 2], &[2, 0, 9, 0, 4, 0, 8, 0])).unwrap().channels;
    assert_eq!([&channels[0].samples, &channels[1].samples], [&[1.0, 2.0], &[9.0, 8.0]]);
    assert!(
        read(mat(&[mat_numbers("val", 2, &[2.0, 9.0, 4.0, 8.0])]))
            .unwrap_err()
            .to_string()
            .contains("not laid out as the header says")
    );
}

#[test]
fn an_xls_with_any_byte_spoilt_is_read_or_refused() {
    let sound = include_bytes!("../../../fixtures/readings.xls");
    let mut refusals = Vec::new();
    for position in 0..sound.len() {
        let mut spoilt = sound.to_vec();
        spoilt[position] ^= 0x0F;
        refusals.extend(Grid::of(&spoilt, None).err().map(|error| error.to_string()));
    }
    assert!(refusals.len() > 100 && refusals.len() < sound.len());
}
