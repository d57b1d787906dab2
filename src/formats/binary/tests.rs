//! The binary formats' variants, and what our own EDF keeps.

use crate::formats::samples::{self, mat, mat_numbers, mat_text, sheet_of_samples, text_cell, xlsx};
use crate::formats::sheets::patient_list;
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
    let folder = tempfile::tempdir().unwrap();
    for (properties, days) in [("", 22_009), ("date1904=\"1\"", 20_547)] {
        let headings = text_cell("A1", "code") + &text_cell("B1", "born");
        let list = format!(
            "<row r=\"1\">{headings}</row><row r=\"2\">{}<c r=\"B2\" s=\"1\"><v>{days}</v></c></row>",
            text_cell("A2", "A")
        );
        std::fs::write(folder.path().join("list"), xlsx(properties, &[notes.clone(), list])).unwrap();
        assert_eq!(
            patient_list::read(&folder.path().join("list"), None).unwrap().0[0].born,
            "1960-04-03 00:00:00"
        );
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
