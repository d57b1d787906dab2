//! Supination against pronation from the pronator's channel: error by window length, for WCE and its comparators.

use super::settings::{StudySettings, caption, percent};
use crate::analysis::{Direction, Meter, REACTION_S, Requirements, onset_s};
use crate::document::{Block, Chart, Mark, Series, Table, XAxis};
use crate::error::Result;
use crate::features::{CoefficientEntropy, FeatureSet};
use crate::learn::Classifier;
use crate::progress::Progress;
use crate::signal::stats;
use crate::study::dataset::bridged;
use crate::study::movement::{Run, runs};
use crate::study::windows::LabelledWindows;
use crate::study::{Dataset, Recipe};

const COLUMNS: [&str; 6] =
    ["WCE, Bayes error", "WCE, tested", "PCA, Bayes error", "PCA, tested", "WCE, one scale", "RMS"];

/// One channel's samples from a movement's onset.
struct Window<'a> {
    run: &'a Run<'a>,
    samples: Vec<f64>,
}

/// The channel that is named for a pronator, or else the one that most people's pronation raises most over their supination.
fn pronators_channel(dataset: &Dataset, runs: &[Run<'_>]) -> usize {
    let Some(first) = dataset.files.first() else { return 0 };
    let pronates = |name: &str| Direction::made_by(name) == Some(Direction::Pronation);
    if let Some(named) = first.recording.emg().position(|channel| pronates(&channel.info.name)) {
        return named;
    }
    let mut votes = vec![0.0; first.conditioned.len()];
    for subject in 0..dataset.subjects.len() {
        let power = |channel: usize, direction: Direction| {
            let turns = runs
                .iter()
                .filter(|run| run.file.subject == subject && run.span.label.parse() == Ok(direction));
            stats::mean(turns.filter_map(|run| {
                let whole =
                    run.window(dataset.rate_hz, run.span.start_s, run.span.end_s - run.span.start_s)?;
                stats::mean_square(&bridged(whole[channel]))
            }))
        };
        let rise =
            |channel| Some(power(channel, Direction::Pronation)? / power(channel, Direction::Supination)?);
        let rises: Option<Vec<f64>> = (0..votes.len()).map(rise).collect();
        if let Some(channel) = rises.and_then(|rises| stats::argmax(&rises)) {
            votes[channel] += 1.0;
        }
    }
    if votes.iter().all(|&count| count == 0.0) { 0 } else { stats::argmax(&votes).unwrap_or(0) }
}

/// By the published rule. Where that finds none, the usual reaction time stands in.
fn onsets_s(dataset: &Dataset, runs: &[Run<'_>], channel: usize, progress: &Progress) -> Result<Vec<f64>> {
    let mut starts_s = Vec::new();
    progress.begin("finding onsets", dataset.files.len());
    for file in &dataset.files {
        let measured = Meter::measure(&file.recording, Requirements::MOVEMENTS, None);
        let start_s = |run: &Run<'_>| {
            onset_s(&measured.emg[channel], run.span, &file.recording.labels)
                .unwrap_or(run.span.start_s + REACTION_S)
        };
        starts_s.extend(runs.iter().filter(|run| std::ptr::eq(run.file, file)).map(start_s));
        progress.step()?;
    }
    Ok(starts_s)
}

fn rows_of(set: FeatureSet, windows: &[Window<'_>], rate_hz: f64) -> Vec<Vec<f64>> {
    let row = |Window { run, samples }: &Window<'_>| {
        let mut row = Vec::new();
        Recipe::new(set, Classifier::Bayes)
            .extractor(run.file, rate_hz, samples.len())
            .extract(&[samples], &mut row);
        row
    };
    windows.iter().map(row).collect()
}

/// The largest value that any of the same person's windows has.
fn largest_of_the_person(windows: &[Window<'_>], values: &[f64], window: &Window<'_>) -> f64 {
    let theirs =
        windows.iter().zip(values).filter(|(other, _)| other.run.file.subject == window.run.file.subject);
    theirs.map(|(_, &value)| value).fold(f64::MIN_POSITIVE, f64::max)
}

/// The paper may have scaled all of a person's windows alike, which lets WCE see their amplitude.
fn wce_on_one_scale(windows: &[Window<'_>]) -> Vec<Vec<f64>> {
    let mut entropy = CoefficientEntropy::default();
    let largest: Vec<f64> =
        windows.iter().map(|window| entropy.largest_coefficient(&window.samples)).collect();
    let row = |window: &Window<'_>| {
        let mut bands = Vec::new();
        let scale = largest_of_the_person(windows, &largest, window);
        entropy.extract_on_scale(&window.samples, Some(scale), &mut bands);
        bands[6..8].to_vec()
    };
    windows.iter().map(row).collect()
}

fn rms_on_one_scale(windows: &[Window<'_>]) -> Vec<Vec<f64>> {
    let rms: Vec<f64> =
        windows.iter().map(|window| stats::mean_square(&window.samples).unwrap_or(0.0).sqrt()).collect();
    windows
        .iter()
        .zip(&rms)
        .map(|(window, own)| vec![own / largest_of_the_person(windows, &rms, window)])
        .collect()
}

pub(crate) fn run(dataset: &Dataset, settings: &StudySettings, progress: &Progress) -> Result<Vec<Block>> {
    let rotations = ["supination", "pronation"].map(String::from);
    let (classes, runs) =
        runs(dataset, if settings.classes.is_empty() { &rotations } else { &settings.classes })?;
    let channel = settings.channels.first().copied().unwrap_or_else(|| pronators_channel(dataset, &runs));
    let starts_s = onsets_s(dataset, &runs, channel, progress)?;
    let rate_hz = dataset.rate_hz;
    let mut results = Vec::new();
    for length in (200..=500).step_by(50) {
        let window = |(run, &start_s)| {
            let channels = Run::window(run, rate_hz, start_s, f64::from(length) / rate_hz)?;
            Some(Window { run, samples: bridged(channels[channel]) })
        };
        let windows: Vec<Window<'_>> = runs.iter().zip(&starts_s).filter_map(window).collect();
        let errors_pct = |rows: Vec<Vec<f64>>| -> Result<[f64; 2]> {
            let labelled = LabelledWindows {
                windows: windows.iter().zip(rows).map(|(window, row)| window.run.plain_window(row)).collect(),
                classes: classes.clone(),
                subjects: dataset.subjects.clone(),
                seed: settings.seed,
                ..LabelledWindows::default()
            };
            let implied = labelled.fit_all(Classifier::Bayes)?.implied_error_rate();
            let tested = labelled.evaluate(Classifier::Bayes, settings.split, progress)?;
            Ok([100.0 * implied.unwrap_or(f64::NAN), 100.0 - tested.balanced_accuracy_pct])
        };
        let [wce_implied, wce] = errors_pct(rows_of(FeatureSet::Wce78, &windows, rate_hz))?;
        let [pca_implied, pca] = errors_pct(rows_of(FeatureSet::WcePca, &windows, rate_hz))?;
        let [_, one_scale] = errors_pct(wce_on_one_scale(&windows))?;
        let [_, rms] = errors_pct(rms_on_one_scale(&windows))?;
        results.push((length, [wce_implied, wce, pca_implied, pca, one_scale, rms]));
    }
    let cells = results
        .iter()
        .map(|(length, errors)| [length.to_string()].into_iter().chain(errors.map(percent)).collect());
    let series = |(column, name): (usize, &str)| {
        Series::new(
            name,
            Mark::Line,
            results.iter().map(|(length, errors)| (f64::from(*length), errors[column])).collect(),
        )
    };
    let what = format!(
        "Error in % on channel {}, one window from each onset. The Bayes error is what Gaussians fitted to all the windows imply: \
         it is no test. The last two columns scale all of a person's windows alike.",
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
