//! The headline figures of fatigue by EMG alone. Each person is judged by a model that was chosen, and
//! fitted, without them. A stopwatch stands beside it, since time alone tells a hold's end from its start.

use rayon::prelude::*;
use strum::IntoEnumIterator;

use super::choices::Choices;
use super::controls::{self, HoldVariant, VariantTrial};
use super::score::Answer;
use super::split::Fold;
use super::windows::LabelledWindows;
use super::{Dataset, Recipe, Split, StudyTask, fatigue};
use crate::activity::assess_uncued;
use crate::analysis::{Method, Pipeline, Verdict};
use crate::document::{Block, Table};
use crate::error::Result;
use crate::progress::Progress;
use crate::signal::stats;

const JUDGES: [&str; 3] = ["chosen in the folds", "as built in", "stopwatch"];

/// What judges one person.
struct FoldModels {
    subject: usize,
    /// Those that were chosen in the folds, and those that are built as the product's are.
    pipeline: [Pipeline; 2],
    /// The stopwatch says fatigued from this long into an effort.
    fatigued_from_s: f64,
}

impl FoldModels {
    fn without(labelled: &LabelledWindows, choices: &Choices<'_>, fold: &Fold) -> Result<Self> {
        Ok(Self {
            subject: fold.test.first().map_or(0, |&index| labelled.windows[index].subject),
            pipeline: [choices.best_for(&fold.train)?, choices.as_built_in(&fold.train)?],
            fatigued_from_s: best_time_s(labelled, &fold.train)?,
        })
    }

    /// In the order of [`JUDGES`].
    fn verdicts(&self, trial: &VariantTrial) -> [Verdict; 3] {
        let [chosen, as_built_in] =
            self.pipeline.each_ref().map(|pipeline| assess_uncued(trial.measured.clone(), pipeline).result);
        let has_lasted =
            chosen.main_contraction.is_some_and(|effort| effort.duration_s() >= self.fatigued_from_s);
        let by_stopwatch = if has_lasted { Verdict::Fatigued } else { Verdict::NotFatigued };
        [chosen.fatigue.verdict, as_built_in.fatigue.verdict, by_stopwatch]
    }
}

fn by_stopwatch(labelled: &LabelledWindows, fatigued_from_s: f64, test: &[usize]) -> Vec<Answer> {
    test.iter()
        .map(|&index| (index, Some(usize::from(labelled.windows[index].elapsed_s >= fatigued_from_s))))
        .collect()
}

/// The middle of the whole seconds that part fresh from fatigued best.
fn best_time_s(labelled: &LabelledWindows, train: &[usize]) -> Result<f64> {
    let longest_s = train.iter().map(|&index| labelled.windows[index].elapsed_s).fold(0.0, f64::max);
    let mut accuracies_pct = Vec::new();
    for time_s in 0..=longest_s as u32 {
        accuracies_pct
            .push(labelled.score(&by_stopwatch(labelled, time_s.into(), train))?.balanced_accuracy_pct);
    }
    let best_pct = accuracies_pct.iter().copied().fold(0.0, f64::max);
    let best_times_s =
        (0..).zip(accuracies_pct).filter(|&(_, pct)| pct == best_pct).map(|(time_s, _)| f64::from(time_s));
    Ok(stats::median(best_times_s).unwrap_or(0.0))
}

/// The mean of people's own percentages, with its 95 % interval.
fn over_people(percentages: &[f64]) -> String {
    let Some(mean) = stats::mean(percentages.iter().copied()) else { return "-".into() };
    match stats::margin_of_mean(percentages) {
        Some(margin) => {
            format!("{mean:.1} ({:.1} to {:.1})", (mean - margin).max(0.0), (mean + margin).min(100.0))
        }
        None => format!("{mean:.1}"),
    }
}

fn window_row(labelled: &LabelledWindows, folds: &[Fold], fold_models: &[FoldModels]) -> Result<Vec<String>> {
    let mut answers = [Vec::new(), Vec::new(), Vec::new()];
    for (fold, fold_models) in folds.iter().zip(fold_models) {
        answers[0].extend(labelled.answers(&fold_models.pipeline[0].fatigue_model.model, &fold.test));
        answers[1].extend(labelled.answers(&fold_models.pipeline[1].fatigue_model.model, &fold.test));
        answers[2].extend(by_stopwatch(labelled, fold_models.fatigued_from_s, &fold.test));
    }
    let mut row = vec!["balanced accuracy, seconds".to_owned()];
    for answers in answers {
        let people = labelled.score(&answers)?.subjects;
        row.push(over_people(&people.iter().map(|person| person.balanced_accuracy_pct).collect::<Vec<_>>()));
    }
    Ok(row)
}

/// `verdicts` are per person, per recording and per judge.
fn rate_row(variant: HoldVariant, verdicts: &[Vec<[Verdict; 3]>]) -> Vec<String> {
    let rate = |judge: usize| {
        let of_a_person = |theirs: &Vec<[Verdict; 3]>| {
            stats::mean(theirs.iter().map(|verdict| 100.0 * f64::from(verdict[judge] == Verdict::Fatigued)))
        };
        over_people(&verdicts.iter().filter_map(of_a_person).collect::<Vec<_>>())
    };
    [format!("fatigued: {variant}")].into_iter().chain((0..JUDGES.len()).map(rate)).collect()
}

fn count_rows(variant: HoldVariant, verdicts: &[Vec<[Verdict; 3]>]) -> [Vec<String>; 2] {
    [0, 1].map(|judge| {
        let count =
            |wanted| verdicts.iter().flatten().filter(|verdict| verdict[judge] == wanted).count().to_string();
        let counts = [Verdict::Fatigued, Verdict::NotFatigued, Verdict::Inconclusive].map(count);
        [variant.to_string(), JUDGES[judge].into()].into_iter().chain(counts).collect()
    })
}

pub(super) fn run(dataset: &Dataset, method: Method, seed: u64, progress: &Progress) -> Result<Vec<Block>> {
    let labelled =
        fatigue::labelled_windows(dataset, &Recipe::used_in_sessions(method, StudyTask::Fatigue), progress)?;
    let folds = Split::Subject.folds(&labelled.windows, seed);
    let trials = controls::trials(dataset, seed, progress)?;
    let choices = Choices::new(&labelled, &trials, Pipeline::built_in(method, None)?, progress)?;
    progress.begin("choosing", folds.len());
    let choose = |fold: &Fold| {
        let fold_models = FoldModels::without(&labelled, &choices, fold)?;
        progress.step().map(|()| fold_models)
    };
    let fold_models: Vec<FoldModels> = folds.par_iter().map(choose).collect::<Result<_>>()?;

    let mut rates = vec![window_row(&labelled, &folds, &fold_models)?];
    let mut counts = Vec::new();
    progress.begin("judging", HoldVariant::iter().len());
    for variant in HoldVariant::iter() {
        let of_a_person = |fold_models: &FoldModels| -> Vec<[Verdict; 3]> {
            let theirs = trials
                .par_iter()
                .filter(|trial| trial.subject == fold_models.subject && trial.variant == variant);
            theirs.map(|trial| fold_models.verdicts(trial)).collect()
        };
        let verdicts: Vec<Vec<[Verdict; 3]>> = fold_models.iter().map(of_a_person).collect();
        rates.push(rate_row(variant, &verdicts));
        counts.extend(count_rows(variant, &verdicts));
        progress.step()?;
    }
    Ok(vec![
        Block::Paragraph(format!(
            "By EMG alone under {method}, with each of {} people left out in turn. Figures are the mean over people in %, \
             with its 95 % interval. Only whole holds should be fatigued. The sway and noise are simulated.",
            fold_models.len()
        )),
        Block::Table(Table::new(["figure"].into_iter().chain(JUDGES), rates)),
        Block::Table(Table::new(["recordings", "model", "fatigued", "not fatigued", "inconclusive"], counts)),
    ])
}
