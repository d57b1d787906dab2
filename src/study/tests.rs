use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use strum::IntoEnumIterator;

use super::*;
use crate::analysis::{FATIGUED, FRESH};
use crate::progress::Progress;
use crate::session::{Import, Lab};
use crate::signal::{Biquad, LabelRun, Recording};
use crate::store::{LabelOrigin, PatientDetails};
use crate::testing::{emg_channel, methods, noise};

/// Four people, three repetitions, and two classes that lie far apart.
fn separable() -> Cases {
    let case = |(index, n): (usize, &[f64])| {
        let (class, subject) = (index % 2, index / 90);
        let row = vec![n[0] + 6.0 * class as f64, n[1] + subject as f64, n[2]];
        Case {
            examples: vec![Example { screened: row.clone(), row, class, series: subject }],
            class,
            subject,
            repetition: index / 30 % 3,
            scored: true,
        }
    };
    let names = |count: usize| (0..count).map(|name| name.to_string()).collect();
    Cases {
        cases: noise(1, 1080).chunks(3).enumerate().map(case).collect(),
        classes: names(2),
        subjects: names(4),
        seed: 0,
    }
}

#[test]
fn shuffled_labels_score_at_chance_under_every_split_and_family() {
    let (real, mut shuffled) = (separable(), separable());
    let mut classes: Vec<usize> = real.cases.iter().map(|case| case.class).collect();
    classes.shuffle(&mut ChaCha8Rng::seed_from_u64(1));
    shuffled
        .cases
        .iter_mut()
        .zip(classes)
        .for_each(|(case, class)| (case.class, case.examples[0].class) = (class, class));
    for split in Split::iter() {
        // One neighbour would score 100 on any leak.
        for name in
            ["svm-soft-linear", "svm-projected", "svm-spline", "ga-svm", "network-3", "knn-1", "bayes", "lda"]
        {
            let score =
                |cases: &Cases| cases.evaluate(name.parse().unwrap(), split, &Progress::default()).unwrap();
            let (real, chance) = (score(&real), score(&shuffled));
            assert!(real.balanced_accuracy_pct > 95.0 && real.windows == 360, "{name}, {split}: {real:?}");
            assert!((chance.balanced_accuracy_pct - 50.0).abs() < 8.0, "{name}, {split}: {chance:?}");
        }
    }
}

#[test]
fn a_window_without_an_answer_counts_as_wrong_and_people_weigh_the_same() {
    let cases = separable();
    // The first person has 45 windows of class 0 right and 45 of class 1 unanswered; the second has one right.
    let answers: Vec<_> = (0..91).map(|index| (index, (index % 2 == 0).then_some(0))).collect();
    let score = cases.score(&answers).unwrap();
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
        band(scale).iter_mut().for_each(|filter| filter.filter_around_gaps(half));
    }
    let run =
        |start_s, end_s, label: &str| LabelRun { start_s, end_s, label: label.into(), repetition: None };
    let recording = Recording {
        labels: vec![run(4.0, 28.0, FRESH), run(34.0, 60.0, FATIGUED)],
        simulated,
        ..Recording::new(vec![emg_channel(1000.0, samples)])
    };
    let patient = lab
        .store
        .add_patient(&PatientDetails { code: number.to_string(), ..PatientDetails::default() })
        .unwrap()
        .id;
    let session = lab
        .import(&Import { recording: &recording, warnings: &[], patient, hand: None }, &methods())
        .unwrap();
    let trial = lab.store.trial(session, 1).unwrap().id;
    for correction in [run(4.0, 28.0, FATIGUED), run(34.0, 60.0, FRESH)] {
        lab.store.add_label(trial, LabelOrigin::Clinician, &correction).unwrap();
    }
}

#[test]
fn a_clinic_model_follows_corrections_and_is_offered_only_when_better() {
    let folder = tempfile::tempdir().unwrap();
    let lab = Lab::open(&folder.path().join("lab.db")).unwrap();
    let train = || clinic::train(&lab, 0, &Progress::default());
    [(1, false), (2, false), (3, true)]
        .into_iter()
        .for_each(|(number, simulated)| import_contrary_patient(&lab, number, simulated));
    assert!(train().unwrap_err().to_string().contains("too little to train on: 2 patients"));

    import_contrary_patient(&lab, 4, false);
    let outcome = train().unwrap();
    assert!(
        outcome.new_accuracy_pct > 95.0 && outcome.active_accuracy_pct < 20.0 && outcome.windows == 150,
        "{outcome:?}"
    );
    assert_eq!(
        lab.fatigue_model().unwrap().card.name,
        "starter",
        "an offer changes nothing until it is taken"
    );
    lab.activate_model(&outcome.offered.unwrap()).unwrap();
    assert_eq!(
        (train().unwrap().offered, lab.methods(None).unwrap().fatigue_model.card.name.as_str()),
        (None, "clinic-1")
    );
}
