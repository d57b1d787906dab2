//! Supination against pronation from one channel: error by window length, for WCE and for PCA.

use super::Settings;
use super::settings::{caption, percent};
use crate::analysis::{Meter, REACTION_S, Task, onset_s};
use crate::document::{Block, Chart, Mark, Series, Table, XAxis};
use crate::error::Result;
use crate::features::FeatureSet;
use crate::learn::Classifier;
use crate::progress::Progress;
use crate::study::cases::Cases;
use crate::study::corpus::bridged;
use crate::study::movement::{Run, runs};
use crate::study::{Corpus, Recipe};

const COLUMNS: [&str; 4] = ["WCE, Bayes error", "WCE, tested", "PCA, Bayes error", "PCA, tested"];

pub(crate) fn run(corpus: &Corpus, settings: &Settings, progress: &Progress) -> Result<Vec<Block>> {
    let rotations = ["supination", "pronation"].map(String::from);
    let (classes, runs) =
        runs(corpus, if settings.classes.is_empty() { &rotations } else { &settings.classes })?;
    let channel = settings.channels.first().copied().unwrap_or(0);
    let mut starts_s = Vec::new();
    progress.begin("finding onsets", corpus.files.len());
    for file in &corpus.files {
        let measured = Meter::measure(&file.recording, &Task::Movements { calibration_repetitions: 0 }, None);
        let start_s = |run: &Run<'_>| {
            onset_s(&measured.emg[channel], run.span, &file.recording.labels)
                .unwrap_or(run.span.start_s + REACTION_S)
        };
        starts_s.extend(runs.iter().filter(|run| std::ptr::eq(run.file, file)).map(start_s));
        progress.step()?;
    }
    let errors = |set: FeatureSet, length: usize| -> Result<[f64; 2]> {
        let case = |(run, &start_s): (&Run<'_>, &f64)| {
            let window =
                bridged(run.window(corpus.rate_hz, start_s, length as f64 / corpus.rate_hz)?[channel]);
            let mut row = Vec::new();
            Recipe::new(set, Classifier::Bayes)
                .extractor(run.file, corpus.rate_hz, length)
                .extract(&[&window], &mut row);
            Some(run.plain_case(row))
        };
        let cases = runs.iter().zip(&starts_s).filter_map(case).collect();
        let cases = Cases {
            cases,
            classes: classes.clone(),
            subjects: corpus.subjects.clone(),
            seed: settings.seed,
            ..Cases::default()
        };
        let implied =
            cases.fit(Classifier::Bayes, &(0..cases.cases.len()).collect::<Vec<_>>())?.implied_error_rate();
        Ok([
            100.0 * implied.unwrap_or(f64::NAN),
            100.0 - cases.evaluate(Classifier::Bayes, settings.split, progress)?.balanced_accuracy_pct,
        ])
    };
    let row = |length: usize| {
        Ok((length, [errors(FeatureSet::Wce78, length)?, errors(FeatureSet::WcePca, length)?].concat()))
    };
    let results = (200..=500).step_by(50).map(row).collect::<Result<Vec<_>>>()?;
    let cells = results.iter().map(|(length, errors)| {
        [length.to_string()].into_iter().chain(errors.iter().copied().map(percent)).collect()
    });
    let series = |(column, name): (usize, &str)| {
        Series::new(
            name,
            Mark::Line,
            results.iter().map(|(length, errors)| (*length as f64, errors[column])).collect(),
        )
    };
    let what = format!(
        "Error in % on channel {}, one window from each onset. The Bayes error is what Gaussians fitted to all the windows imply: it is no test.",
        channel + 1
    );
    Ok(vec![
        caption(&what, settings.split),
        Block::Table(Table::new(["samples"].into_iter().chain(COLUMNS), cells)),
        Block::Charts(vec![Chart {
            from_zero: true,
            ..Chart::new(
                "Error (%)",
                XAxis::Labelled("samples".into()),
                COLUMNS.into_iter().enumerate().map(series).collect(),
            )
        }]),
    ])
}
