use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use strum::IntoEnumIterator;

use super::windows::{LabelledWindow, LabelledWindows};
use super::*;
use crate::activity::assess_recording;
use crate::analysis::fatigue::model::{FatigueModel, fatigue_probability};
use crate::analysis::{FATIGUED, FRESH, Intent, Method, Pipeline};
use crate::clock::Clock;

use crate::lab::Lab;
use crate::learn::{Classifier, Example, KernelKind};
use crate::progress::Progress;
use crate::signal::{Biquad, Recording};
use crate::store::{LabelOrigin, PatientDetails};
use crate::testing::{cue, emg_channel, noise};

/// Four people, three repetitions, and two classes that lie far apart.
fn separable() -> LabelledWindows {
    let window = |(index, n): (usize, &[f64])| {
        let class = index % 2;
        let subject = index / 90;
        let row = vec![n[0] + 6.0 * class as f64, n[1] + subject as f64, n[2]];
        LabelledWindow {
            examples: vec![Example { screened: row.clone(), row, class, series: subject }],
            class,
            subject,
            repetition: index / 30 % 3,
            elapsed_s: 0.0,
            scored: true,
        }
    };
    let names = |count: usize| (0..count).map(|name| name.to_string()).collect();
    LabelledWindows {
        windows: noise(1, 1080).chunks(3).enumerate().map(window).collect(),
        classes: names(2),
        subjects: names(4),
        ..LabelledWindows::default()
    }
}

#[test]
fn shuffled_labels_score_at_chance_under_every_split_and_family() {
    let real = separable();
    let mut shuffled = separable();
    let mut classes: Vec<usize> = real.windows.iter().map(|window| window.class).collect();
    classes.shuffle(&mut ChaCha8Rng::seed_from_u64(1));
    for (window, class) in shuffled.windows.iter_mut().zip(classes) {
        window.class = class;
        window.examples[0].class = class;
    }
    for split in Split::iter() {
        // One neighbour would score 100 on any leak.
        for name in
            ["svm-soft-linear", "svm-projected", "svm-spline", "ga-svm", "network-3", "knn-1", "bayes", "lda"]
        {
            let score = |labelled: &LabelledWindows| {
                labelled.evaluate(name.parse().unwrap(), split, &Progress::default()).unwrap()
            };
            let real = score(&real);
            let chance = score(&shuffled);
            assert!(real.balanced_accuracy_pct > 95.0 && real.windows == 360, "{name}, {split}: {real:?}");
            assert!((chance.balanced_accuracy_pct - 50.0).abs() < 8.0, "{name}, {split}: {chance:?}");
        }
    }
}

#[test]
fn a_window_without_an_answer_counts_as_wrong_and_people_weigh_the_same() {
    let labelled = separable();
    // The first person has 45 windows of class 0 right and 45 of class 1 unanswered; the second has one right.
    let answers: Vec<_> = (0..91).map(|index| (index, (index % 2 == 0).then_some(0))).collect();
    let score = labelled.score(&answers).unwrap();
    assert_eq!(
        (score.balanced_accuracy_pct, score.abstained, score.confusion),
        (75.0, 45, vec![vec![46, 0], vec![0, 0]])
    );
}

/// A minute of EMG whose second half is slower, labelled as the starter model would never label it.
fn import_contrary_patient(lab: &Lab, number: u64, simulated: bool) {
    let band = |scale: f64| {
        [Biquad::high_pass(60.0 * scale, 0.7, 1000.0), Biquad::low_pass(140.0 * scale, 0.7, 1000.0)]
    };
    let mut samples = noise(number, 60_000);
    for (half, scale) in samples.chunks_mut(30_000).zip([1.0, 0.7]) {
        for filter in band(scale).iter_mut() {
            filter.filter_around_gaps(half);
        }
    }
    let recording = Recording {
        labels: vec![cue(4.0, 28.0, FRESH), cue(34.0, 60.0, FATIGUED)],
        simulated,
        ..Recording::new(vec![emg_channel(1000.0, samples)])
    };
    let patient = lab
        .patients()
        .add(&PatientDetails { code: number.to_string(), ..PatientDetails::default() })
        .unwrap();
    let session = lab.importer().store_made(recording, patient);
    let trial = lab.store().trial(session, 1).unwrap().id;
    for correction in [cue(4.0, 28.0, FATIGUED), cue(34.0, 60.0, FRESH)] {
        lab.store().add_label(trial, LabelOrigin::Clinician, &correction).unwrap();
    }
}

#[test]
fn a_clinic_model_follows_corrections_and_is_offered_only_when_better() {
    let folder = tempfile::tempdir().unwrap();
    let lab = Lab::open(&folder.path().join("lab.db"), Clock::System).unwrap();
    let train = || clinic::train(&lab, Method::Default, 0, &Progress::default());
    for (number, simulated) in [(1, false), (2, false), (3, true)].into_iter() {
        import_contrary_patient(&lab, number, simulated);
    }
    assert!(train().unwrap_err().to_string().contains("too little to train on: 2 patients"));

    import_contrary_patient(&lab, 4, false);
    let outcome = train().unwrap();
    assert!(
        outcome.new_accuracy_pct > 95.0 && outcome.active_accuracy_pct < 20.0 && outcome.windows == 150,
        "{outcome:?}"
    );
    assert_eq!(
        lab.models().fatigue_model(Method::Default).unwrap().card.name,
        "starter",
        "an offer changes nothing until it is taken"
    );
    lab.models().activate(&outcome.offered.unwrap()).unwrap();
    assert_eq!(
        (
            train().unwrap().offered,
            lab.models().pipeline(None, None).unwrap().fatigue_model.card.name.as_str()
        ),
        (None, "clinic-1")
    );
}

#[test]
fn evaluate_gives_each_window_the_probability_that_a_session_does() {
    let mut samples = crate::testing::slowing_emg(1, 30.0, 0.3, |_| 0.5);
    for (n, value) in samples[24_100..24_700].iter_mut().enumerate() {
        *value += (n as f64 * 0.157).sin();
    }
    let mut labels = ["baseline"; 30];
    labels[3..].fill(FRESH);
    labels[15..].fill(FATIGUED);
    let row = |(n, value): (usize, &f64)| format!("{},{value},{}\n", n as f64 / 1000.0, labels[n / 1000]);
    let folder = tempfile::tempdir().unwrap();
    let rows: String = samples.iter().enumerate().map(row).collect();
    std::fs::write(folder.path().join("a.csv"), format!("time_s,emg_ed_mV,label\n{rows}")).unwrap();
    std::fs::write(folder.path().join("index.csv"), "file,subject\na.csv,a\n").unwrap();
    let dataset = Dataset::load(folder.path(), &Progress::default()).unwrap();
    for method in Method::iter() {
        let pipeline = Pipeline::built_in(method, None).unwrap();
        let windows = assess_recording(&dataset.files[0].recording, Intent::Unknown, &pipeline).1.windows;
        let labelled = fatigue::labelled_windows(
            &dataset,
            &Recipe::used_in_sessions(method, StudyTask::Fatigue),
            &Progress::default(),
        )
        .unwrap();
        let mut compared = 0;
        for (scored, window) in labelled.windows.iter().zip(&windows[3..]) {
            if let Some(in_session) = window.fatigue_probability {
                let evaluated = fatigue_probability(&pipeline.fatigue_model.model, &scored.examples[0].row);
                assert!(
                    (evaluated - in_session).abs() < 1e-6,
                    "{method}, {} s: {evaluated}, {in_session}",
                    window.start_s
                );
                compared += 1;
            }
        }
        assert_eq!((labelled.windows.len(), compared), (27, 26), "all but the rejected second");
    }
}

#[test]
fn a_model_of_the_first_release_still_decides_and_leaves_the_other_method_alone() {
    let folder = tempfile::tempdir().unwrap();
    let lab = Lab::open(&folder.path().join("lab.db"), Clock::System).unwrap();
    let mut model: FatigueModel =
        serde_json::from_str(include_str!("../../fixtures/first_release_model.json")).unwrap();
    model.card.name = "clinic-1".into();
    lab.store().add_model(&model, &[]).unwrap();
    lab.models().activate("clinic-1").unwrap();
    lab.models().activate("starter-wavelets").unwrap();
    let recording =
        Recording::new(vec![emg_channel(1000.0, crate::testing::slowing_emg(1, 30.0, 0.5, |_| 0.5))]);
    for (method, name) in [(Method::Default, "clinic-1,"), (Method::Wavelets, "starter-wavelets,")] {
        let assessment = assess_recording(
            &recording,
            Intent::Unknown,
            &lab.models().pipeline(Some(method), None).unwrap(),
        )
        .1;
        assert!(assessment.result.fatigue.model.unwrap().starts_with(name));
        let [early, late] = [4, 29].map(|second| assessment.windows[second].fatigue_probability.unwrap());
        assert!(early < 0.5 && late > 0.5, "{method}: {early}, {late}");
    }
}

#[test]
fn a_curved_model_of_mild_fatigue_finds_severe_fatigue_too() {
    let classes: Vec<usize> = (0..200).map(|index| index % 2).collect();
    let rows =
        noise(5, 400).chunks(2).zip(&classes).map(|(n, &class)| [0.3 * n[0] - class as f64, n[1]]).collect();
    let model = Classifier::Svm(KernelKind::Rbf).fit(&rows, &classes, 0).unwrap();
    let probability =
        |change: f64| crate::analysis::fatigue::model::probability_of_change(&model, &[change, 0.0]);
    assert!(
        [-1.0, -3.0, -8.0].map(probability).iter().all(|&p| p > 0.8)
            && [0.0, 3.0].map(probability).iter().all(|&p| p < 0.3)
    );
}
