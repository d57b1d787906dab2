//! The headline figures of fatigue by EMG alone. Each person is judged by a model that was chosen, and
//! fitted, without them. A stopwatch stands beside it, since time alone tells a hold's end from its start.

use rayon::prelude::*;
use strum::IntoEnumIterator;

use super::cases::Cases;
use super::controls::Version;
use super::corpus::CorpusFile;
use super::score::Answer;
use super::split::Fold;
use super::{Corpus, Goal, Recipe, Split, fatigue};
use crate::analysis::fatigue_model::{Inputs, STARTER_CLASSIFIER, WAVELET_WEIGHT};
use crate::analysis::{Brief, Context, Meter, Method, Methods, Task, Verdict, assess};
use crate::document::{Block, Table};
use crate::error::{Error, Result};
use crate::learn::{Classifier, Model};
use crate::progress::Progress;
use crate::signal::stats;

/// From the signs all but alone, to every feature counting alike.
const WAVELET_WEIGHTS: [f64; 3] = [0.05, WAVELET_WEIGHT, 1.0];
const CLASSIFIERS: [Classifier; 2] = [Classifier::WideLinearSvm, Classifier::SoftLinearSvm];
const INNER_FOLDS: usize = 3;
const JUDGES: [&str; 3] = ["chosen in the folds", "as built in", "stopwatch"];

#[derive(Clone, Copy)]
struct Candidate {
    classifier: Classifier,
    wavelet_weight: f64,
}

impl Candidate {
    const BUILT_IN: Self = Self { classifier: STARTER_CLASSIFIER, wavelet_weight: WAVELET_WEIGHT };

    fn all(inputs: Inputs) -> Vec<Self> {
        let weights = if inputs == Inputs::Wavelets { &[WAVELET_WEIGHT][..] } else { &WAVELET_WEIGHTS };
        let with_each = |&wavelet_weight| CLASSIFIERS.map(|classifier| Self { classifier, wavelet_weight });
        weights.iter().flat_map(with_each).collect()
    }

    fn fit(self, cases: &Cases, inputs: Inputs, train: &[usize]) -> Result<Model> {
        let model = cases.fit_weighted(self.classifier, &inputs.weights_with(self.wavelet_weight), train);
        model.map_err(|cause| {
            Error::Refused(format!("a fold could not be fitted: {cause}. This needs more people"))
        })
    }

    /// On people of `train` who are left out in turn.
    fn accuracy_pct(self, cases: &Cases, inputs: Inputs, train: &[usize]) -> Result<f64> {
        let mut answers = Vec::new();
        for held in 0..INNER_FOLDS {
            let (test, rest): (Vec<usize>, Vec<usize>) =
                train.iter().partition(|&&index| cases.cases[index].subject % INNER_FOLDS == held);
            answers.extend(cases.answers(&self.fit(cases, inputs, &rest)?, &test));
        }
        Ok(cases.score(&answers)?.balanced_accuracy_pct)
    }
}

/// What judges one person.
struct Judges {
    subject: usize,
    /// The one that was chosen in the folds, and the one that is built as the product's is.
    models: [Model; 2],
    /// The stopwatch says fatigued from this long into an effort.
    fatigued_from_s: f64,
}

impl Judges {
    fn without(cases: &Cases, inputs: Inputs, fold: &Fold) -> Result<Self> {
        let mut best = (f64::NEG_INFINITY, Candidate::BUILT_IN);
        for candidate in Candidate::all(inputs) {
            let accuracy_pct = candidate.accuracy_pct(cases, inputs, &fold.train)?;
            if accuracy_pct > best.0 {
                best = (accuracy_pct, candidate);
            }
        }
        Ok(Self {
            subject: fold.test.first().map_or(0, |&index| cases.cases[index].subject),
            models: [
                best.1.fit(cases, inputs, &fold.train)?,
                Candidate::BUILT_IN.fit(cases, inputs, &fold.train)?,
            ],
            fatigued_from_s: best_time_s(cases, &fold.train)?,
        })
    }

    /// In the order of [`JUDGES`].
    fn verdicts(
        &self,
        file: &CorpusFile,
        version: Version,
        seed: u64,
        built_in: &Methods,
    ) -> Option<[Verdict; 3]> {
        let measured = Meter::measure(&version.of(&file.recording, seed)?, &Task::Free, None);
        let [chosen, as_built_in] = self.models.each_ref().map(|model| {
            let mut methods = built_in.clone();
            methods.fatigue_model.model = model.clone();
            assess(measured.clone(), &Brief::new(&Task::Free, &[]), &Context::default(), &methods).result
        });
        let has_lasted =
            chosen.main_contraction.is_some_and(|effort| effort.duration_s() >= self.fatigued_from_s);
        let by_stopwatch = if has_lasted { Verdict::Fatigued } else { Verdict::NotFatigued };
        Some([chosen.fatigue.verdict, as_built_in.fatigue.verdict, by_stopwatch])
    }
}

fn by_stopwatch(cases: &Cases, fatigued_from_s: f64, test: &[usize]) -> Vec<Answer> {
    test.iter()
        .map(|&index| (index, Some(usize::from(cases.cases[index].elapsed_s >= fatigued_from_s))))
        .collect()
}

/// The middle of the whole seconds that part fresh from fatigued best.
fn best_time_s(cases: &Cases, train: &[usize]) -> Result<f64> {
    let longest_s = train.iter().map(|&index| cases.cases[index].elapsed_s).fold(0.0, f64::max);
    let mut accuracies_pct = Vec::new();
    for time_s in 0..=longest_s as u32 {
        accuracies_pct.push(cases.score(&by_stopwatch(cases, time_s.into(), train))?.balanced_accuracy_pct);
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

fn window_row(cases: &Cases, folds: &[Fold], judges: &[Judges]) -> Result<Vec<String>> {
    let mut answers = [Vec::new(), Vec::new(), Vec::new()];
    for (fold, judges) in folds.iter().zip(judges) {
        answers[0].extend(cases.answers(&judges.models[0], &fold.test));
        answers[1].extend(cases.answers(&judges.models[1], &fold.test));
        answers[2].extend(by_stopwatch(cases, judges.fatigued_from_s, &fold.test));
    }
    let mut row = vec!["balanced accuracy, seconds".to_owned()];
    for answers in answers {
        let people = cases.score(&answers)?.subjects;
        row.push(over_people(&people.iter().map(|person| person.balanced_accuracy_pct).collect::<Vec<_>>()));
    }
    Ok(row)
}

/// `verdicts` are per person, per recording and per judge.
fn rate_row(version: Version, verdicts: &[Vec<[Verdict; 3]>]) -> Vec<String> {
    let rate = |judge: usize| {
        let of_a_person = |theirs: &Vec<[Verdict; 3]>| {
            stats::mean(theirs.iter().map(|verdict| 100.0 * f64::from(verdict[judge] == Verdict::Fatigued)))
        };
        over_people(&verdicts.iter().filter_map(of_a_person).collect::<Vec<_>>())
    };
    [format!("fatigued: {version}")].into_iter().chain((0..JUDGES.len()).map(rate)).collect()
}

fn count_rows(version: Version, verdicts: &[Vec<[Verdict; 3]>]) -> [Vec<String>; 2] {
    [0, 1].map(|judge| {
        let count =
            |wanted| verdicts.iter().flatten().filter(|verdict| verdict[judge] == wanted).count().to_string();
        let counts = [Verdict::Fatigued, Verdict::NotFatigued, Verdict::Inconclusive].map(count);
        [version.to_string(), JUDGES[judge].into()].into_iter().chain(counts).collect()
    })
}

pub(super) fn run(corpus: &Corpus, method: Method, seed: u64, progress: &Progress) -> Result<Vec<Block>> {
    let cases = fatigue::cases(corpus, &Recipe::of_sessions(method, Goal::Fatigue), progress)?;
    let folds = Split::Subject.folds(&cases.cases, seed);
    progress.begin("choosing", folds.len());
    let choose = |fold: &Fold| {
        let judges = Judges::without(&cases, Inputs::of(method), fold)?;
        progress.step().map(|()| judges)
    };
    let judges: Vec<Judges> = folds.par_iter().map(choose).collect::<Result<_>>()?;

    let built_in = Methods::built_in(method, None)?;
    let mut rates = vec![window_row(&cases, &folds, &judges)?];
    let mut counts = Vec::new();
    progress.begin("judging", Version::iter().len());
    for version in Version::iter() {
        let of_a_person = |judges: &Judges| -> Vec<[Verdict; 3]> {
            let theirs =
                corpus.files.par_iter().enumerate().filter(|(_, file)| file.subject == judges.subject);
            let judge = |(position, file)| {
                judges.verdicts(file, version, seed.wrapping_add(position as u64), &built_in)
            };
            theirs.filter_map(judge).collect()
        };
        let verdicts: Vec<Vec<[Verdict; 3]>> = judges.iter().map(of_a_person).collect();
        rates.push(rate_row(version, &verdicts));
        counts.extend(count_rows(version, &verdicts));
        progress.step()?;
    }
    Ok(vec![
        Block::Paragraph(format!(
            "By EMG alone under {method}, with each of {} people left out in turn. Figures are the mean over people in %, \
             with its 95 % interval. Only whole holds should be fatigued. The sway and noise are simulated.",
            judges.len()
        )),
        Block::Table(Table::new(["figure"].into_iter().chain(JUDGES), rates)),
        Block::Table(Table::new(["recordings", "model", "fatigued", "not fatigued", "inconclusive"], counts)),
    ])
}
