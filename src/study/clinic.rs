//! Fits a fatigue model to a clinic's own labels, and keeps it only if it beats the active one.

use serde::Serialize;

use super::split::Fold;
use super::windows::{FitProcedure, LabelledWindow, LabelledWindows};
use crate::analysis::fatigue::model::{ANY_EMG, FatigueModel, ModelCard, ModelInputs};
use crate::analysis::{FATIGUED, FRESH, Method};
use crate::error::{Result, StudyError};
use crate::lab::Lab;
use crate::learn::{Classifier, Example, KernelKind};
use crate::progress::Progress;
use crate::signal::ANALYSIS_RATE_HZ;
use crate::store::{PatientId, TrialId, label_at};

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
fn gather(lab: &Lab, inputs: ModelInputs, progress: &Progress) -> Result<(LabelledWindows, Vec<PatientId>)> {
    let mut labelled = Vec::new();
    let mut patients = Vec::new();
    let trials = lab.models().trainable_trials()?;
    progress.begin("reading", trials.len());
    for of_one_patient in trials.chunk_by(|(patient, _), (next, _)| patient == next) {
        let mut their_windows = Vec::new();
        for &(_, trial) in of_one_patient {
            their_windows.extend(windows_of(lab, trial, inputs, patients.len())?);
            progress.step()?;
        }
        let has_both_labels = their_windows.iter().any(|window| window.class != their_windows[0].class);
        if has_both_labels {
            let (patient, _) = of_one_patient[0];
            patients.push(patient);
            labelled.append(&mut their_windows);
        }
    }
    let labelled = LabelledWindows {
        windows: labelled,
        classes: vec![FRESH.into(), FATIGUED.into()],
        subjects: patients.iter().map(|patient| patient.0.to_string()).collect(),
        seed: 0,
        procedure: FitProcedure::SessionFatigue(inputs),
    };
    Ok((labelled, patients))
}

fn windows_of(lab: &Lab, trial: TrialId, inputs: ModelInputs, subject: usize) -> Result<Vec<LabelledWindow>> {
    let labels = lab.records().labels(trial)?;
    let label_of = |time_s: f64| label_at(&labels, time_s).map(|label| label.run.label.as_str());
    let windows = lab.records().windows(trial, 0..u32::MAX, 1)?;
    let mut labelled = Vec::new();
    for second in windows.chunk_by(|a, b| a.start_s == b.start_s) {
        let start_s = f64::from(second[0].start_s);
        let class = match (label_of(start_s + 0.01), label_of(start_s + 0.99)) {
            (Some(FRESH), Some(FRESH)) => 0,
            (Some(FATIGUED), Some(FATIGUED)) => 1,
            _ => continue,
        };
        let changes = second.iter().filter_map(|record| record.change);
        let examples: Vec<Example> =
            changes.map(|change| Example { row: inputs.row(&change), class, ..Example::default() }).collect();
        if !examples.is_empty() {
            labelled.push(LabelledWindow {
                examples,
                class,
                subject,
                scored: true,
                ..LabelledWindow::default()
            });
        }
    }
    Ok(labelled)
}

pub(crate) fn train(lab: &Lab, method: Method, seed: u64, progress: &Progress) -> Result<Outcome> {
    let inputs = ModelInputs::of(method);
    let (labelled, patients) = gather(lab, inputs, progress)?;
    let labelled = LabelledWindows { seed, ..labelled };
    let [fresh, fatigued] =
        [0, 1].map(|class| labelled.windows.iter().filter(|window| window.class == class).count());
    if patients.len() < FEWEST_PATIENTS || fresh.min(fatigued) < FEWEST_WINDOWS_PER_CLASS {
        return Err(StudyError::TooLittleToTrain {
            patients: patients.len(),
            fresh,
            fatigued,
            least_patients: FEWEST_PATIENTS,
            least_s: FEWEST_WINDOWS_PER_CLASS,
        }
        .into());
    }
    let fold_count = patients.len().min(MOST_FOLDS);
    let fold = |held| {
        Fold::by(
            &labelled.windows,
            |_, window| window.subject % fold_count != held,
            |_, window| window.subject % fold_count == held,
        )
    };
    let score =
        labelled.cross_validate(CLASSIFIER, &(0..fold_count).map(fold).collect::<Vec<_>>(), progress)?;

    // The active model is scored only on patients it was not fitted to. With none such, its own left-out score stands.
    let active = lab.models().fatigue_model(method)?;
    let seen = lab.models().trained_on(&active.card.name)?;
    let is_unseen = |subject: usize| !seen.contains(&patients[subject]);
    let unseen: Vec<usize> =
        (0..labelled.windows.len()).filter(|&index| is_unseen(labelled.windows[index].subject)).collect();
    let on_unseen = score
        .subjects
        .iter()
        .enumerate()
        .filter(|(subject, _)| is_unseen(*subject))
        .map(|(_, of_one)| of_one.balanced_accuracy_pct);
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
            name: lab.models().next_name()?,
            trained_on: format!("this clinic's labels up to {}", lab.clock().today()),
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
        let model = FatigueModel { card, model: labelled.fit_all(CLASSIFIER)? };
        progress.step()?;
        lab.models().add(&model, &patients)?;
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
