//! Fits a fatigue model to a clinic's own labels, and keeps it only if it beats the active one.

use serde::Serialize;

use super::split::Fold;
use super::{Case, Cases, Fitting};
use crate::analysis::fatigue_model::{ANY_EMG, FatigueModel, Inputs, ModelCard};
use crate::analysis::{FATIGUED, FRESH, METHOD_VERSION, Method};
use crate::error::{Error, Result};
use crate::learn::{Classifier, Example, KernelKind};
use crate::progress::Progress;
use crate::session::Lab;
use crate::signal::ANALYSIS_RATE_HZ;
use crate::store::{PatientId, label_at};

const CLASSIFIER: Classifier = Classifier::GeneticSvm(KernelKind::Rbf);
const FEWEST_PATIENTS: usize = 3;
const FEWEST_WINDOWS_PER_CLASS: usize = 30;
const MOST_FOLDS: usize = 5;
/// A smaller gain is within what a different draw of patients would give.
const LEAST_GAIN_PCT: f64 = 1.0;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Outcome {
    pub patients: usize,
    pub windows: usize,
    pub active_model: String,
    pub active_accuracy_pct: f64,
    pub new_accuracy_pct: f64,
    /// The new model's name, if it was better and has been stored.
    pub offered: Option<String>,
}

impl Outcome {
    pub(crate) fn sentence(&self) -> String {
        let Self { patients, windows, active_model, active_accuracy_pct, new_accuracy_pct, .. } = self;
        let verdict =
            self.offered.as_ref().map_or("It is not clearly better, so it was not kept.".into(), |name| {
                format!("It is better, and is kept as {name}.")
            });
        format!(
            "A new model was fitted to {windows} labelled seconds of {patients} patients. On patients left out of its fit it was right \
             {new_accuracy_pct:.1} % of the time, against {active_accuracy_pct:.1} % for {active_model}. {verdict}"
        )
    }
}

/// Every stored second with a baseline and one label throughout. Only patients with both labels can be scored.
fn gather(lab: &Lab, inputs: Inputs, progress: &Progress) -> Result<(Cases, Vec<PatientId>)> {
    let (mut cases, mut patients) = (Vec::new(), Vec::new());
    let trials = lab.store.trainable_trials(METHOD_VERSION)?;
    progress.begin("reading", trials.len());
    for own_trials in trials.chunk_by(|a, b| a.0 == b.0) {
        let mut own: Vec<Case> = Vec::new();
        for &(_, trial) in own_trials {
            let labels = lab.store.labels(trial)?;
            for records in lab.store.windows(trial, 0..u32::MAX, 1)?.chunk_by(|a, b| a.start_s == b.start_s) {
                let [first, last] = [0.01, 0.99].map(|into_s| {
                    label_at(&labels, f64::from(records[0].start_s) + into_s)
                        .map(|label| label.run.label.as_str())
                });
                let Some(fatigued) = first
                    .filter(|label| first == last && [FRESH, FATIGUED].contains(label))
                    .map(|label| label == FATIGUED)
                else {
                    continue;
                };
                let examples: Vec<_> = records
                    .iter()
                    .filter_map(|record| record.change)
                    .map(|change| Example {
                        row: inputs.row(&change),
                        class: fatigued.into(),
                        ..Example::default()
                    })
                    .collect();
                own.extend((!examples.is_empty()).then(|| Case {
                    examples,
                    class: fatigued.into(),
                    subject: patients.len(),
                    repetition: 0,
                    scored: true,
                }));
            }
            progress.step()?;
        }
        if [0, 1].iter().all(|&class| own.iter().any(|case| case.class == class)) {
            cases.append(&mut own);
            patients.push(own_trials[0].0);
        }
    }
    let subjects = patients.iter().map(ToString::to_string).collect();
    Ok((
        Cases {
            cases,
            classes: vec![FRESH.into(), FATIGUED.into()],
            subjects,
            seed: 0,
            fitting: Fitting::SessionFatigue(inputs),
        },
        patients,
    ))
}

pub(crate) fn train(lab: &Lab, method: Method, seed: u64, progress: &Progress) -> Result<Outcome> {
    let inputs = Inputs::of(method);
    let (cases, patients) = gather(lab, inputs, progress)?;
    let cases = Cases { seed, ..cases };
    let [fresh, fatigued] = [0, 1].map(|class| cases.cases.iter().filter(|case| case.class == class).count());
    if patients.len() < FEWEST_PATIENTS || fresh.min(fatigued) < FEWEST_WINDOWS_PER_CLASS {
        return Err(Error::Refused(format!(
            "there is too little to train on: {} patients with both labels, {fresh} fresh and {fatigued} fatigued seconds. It takes \
             {FEWEST_PATIENTS} patients and {FEWEST_WINDOWS_PER_CLASS} seconds of each. Simulated sessions, excluded trials and EMG under 1000 Hz do not count, \
             nor do results from an earlier method until `ergograph session recompute --all`",
            patients.len()
        )));
    }
    let fold_count = patients.len().min(MOST_FOLDS);
    let fold = |held| {
        Fold::by(
            &cases.cases,
            |_, case| case.subject % fold_count != held,
            |_, case| case.subject % fold_count == held,
        )
    };
    let score = cases.cross_validate(CLASSIFIER, &(0..fold_count).map(fold).collect::<Vec<_>>(), progress)?;

    // The active model is scored only on patients it was not fitted to. With none such, its own left-out score stands.
    let active = lab.fatigue_model(method)?;
    let seen = lab.store.model_patients(&active.card.name)?;
    let is_unseen = |subject: usize| !seen.contains(&patients[subject]);
    let unseen: Vec<usize> =
        (0..cases.cases.len()).filter(|&index| is_unseen(cases.cases[index].subject)).collect();
    let on_unseen = score
        .subjects
        .iter()
        .enumerate()
        .filter(|(subject, _)| is_unseen(*subject))
        .map(|(_, own)| own.balanced_accuracy_pct);
    let (new_accuracy_pct, active_accuracy_pct) = match crate::signal::stats::mean(on_unseen) {
        Some(new_pct) => {
            // The first release's models read other inputs.
            let (its_cases, _) = gather(lab, active.card.inputs().unwrap_or(inputs), progress)?;
            (new_pct, its_cases.score(&its_cases.answers(&active.model, &unseen))?.balanced_accuracy_pct)
        }
        None => (score.balanced_accuracy_pct, active.card.new_person_accuracy_pct),
    };
    let mut offered = None;
    if new_accuracy_pct >= active_accuracy_pct + LEAST_GAIN_PCT {
        let card = ModelCard {
            name: format!("clinic-{}", lab.store.models()?.len() + 1),
            trained_on: format!("this clinic's labels up to {}", chrono::Local::now().date_naive()),
            method: format!(
                "RBF SVM, tuned by genetic search, on the change from the fresh baseline in {}",
                inputs.words()
            ),
            features: inputs.to_string(),
            rate_hz: ANALYSIS_RATE_HZ,
            channels: ANY_EMG.into(),
            people: patients.len(),
            windows: score.windows,
            new_person_accuracy_pct: score.balanced_accuracy_pct,
        };
        progress.begin("final fit", 1);
        let model =
            FatigueModel { card, model: cases.fit(CLASSIFIER, &(0..cases.cases.len()).collect::<Vec<_>>())? };
        progress.step()?;
        lab.store.add_model(&model, &patients)?;
        offered = Some(model.card.name);
    }
    Ok(Outcome {
        patients: patients.len(),
        windows: score.windows,
        active_model: active.card.name,
        active_accuracy_pct,
        new_accuracy_pct,
        offered,
    })
}
