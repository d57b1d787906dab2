//! The library, as another program uses it.

use ergograph::{
    AnalysisOptions, ErrorKind, FeatureSet, Kernel, Method, ReadOptions, Svm, Svr, Unit, WindowOptions,
};

use crate::harness::{Lab, fixture};

#[test]
fn it_gives_what_the_command_line_does() {
    let lab = Lab::new();
    let file = fixture("simulated_hold.csv.gz");
    let recording = ergograph::read_recording(&file).unwrap();
    let mut options = AnalysisOptions::default();
    options.method = Method::Wavelets;
    let result = ergograph::analyze_with(&recording, &options).unwrap();
    let printed = lab.json(&format!("analyze {file} --method wavelets"));
    assert_eq!(printed["fatigue"], serde_json::to_value(&result.fatigue).unwrap());

    let mut windows = WindowOptions::default();
    windows.window_s = Some(2.0);
    windows.step_s = Some(0.5);
    let table = ergograph::extract_features_with(&recording, FeatureSet::Wce, &windows).unwrap();
    let printed = lab.run(&format!("features {file} --set wce --window-ms 2000 --step-ms 500"));
    let last: Vec<f64> =
        printed.lines().last().unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    assert_eq!(table.rows.last(), Some(&last));
}

#[test]
fn errors_have_kinds_and_options_settle_a_file() {
    let lab = Lab::new();
    lab.write("bare.csv", format!("emg\n{}", "0.1\n-0.2\n0.15\n".repeat(400)));
    lab.write("empty.csv", "");
    let kind = |name: &str| ergograph::read_recording(lab.path(name)).unwrap_err().kind();
    assert_eq!(
        ["absent.csv", "empty.csv", "bare.csv"].map(kind),
        [ErrorKind::Io, ErrorKind::Format, ErrorKind::Ambiguous]
    );
    let mut options = ReadOptions::default();
    options.rate_hz = Some(600.0);
    options.emg_unit = Some(Unit::Millivolt);
    assert_eq!(ergograph::read_recording_with(lab.path("bare.csv"), &options).unwrap().0.duration_s(), 2.0);
    options.emg_unit = Some(Unit::Newton);
    assert_eq!(
        ergograph::read_recording_with(lab.path("bare.csv"), &options).unwrap_err().kind(),
        ErrorKind::InvalidInput
    );
}

#[test]
fn the_svr_finds_a_line_and_the_svm_a_boundary() {
    let rows: Vec<Vec<f64>> = (0..40).map(|step| vec![f64::from(step)]).collect();
    let targets: Vec<f64> = rows.iter().map(|row| 3.0 * row[0] + 1.0).collect();
    let line = Svr::fit(&rows, &targets, Kernel::Linear, 10.0, 0.01).unwrap();
    assert!((line.predict(&[50.0]).unwrap() - 151.0).abs() < 0.1);
    let labels: Vec<usize> = (0..40).map(|step| if (10..30).contains(&step) { 7 } else { 2 }).collect();
    let svm = Svm::fit(&rows, &labels, Kernel::Rbf { gamma: 1.0 }, 10.0).unwrap();
    assert_eq!([3.0, 20.0, 36.0].map(|at| svm.predict(&[at]).unwrap().class), [2, 7, 2]);
    assert_eq!(svm.predict(&[1.0, 2.0]).unwrap_err().kind(), ErrorKind::InvalidInput);
    assert_eq!(Svm::search(&rows, &[0; 40], 0).unwrap_err().kind(), ErrorKind::Fit);
}
