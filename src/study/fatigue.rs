//! Cuts recordings into one-second fatigue windows, each with its baseline and its last 3 s.

use std::ops::Range;

use rayon::prelude::*;

use super::Recipe;
use super::dataset::{Dataset, DatasetFile, bridged, stretch};
use super::windows::{FitProcedure, LabelledWindow, LabelledWindows};
use crate::analysis::fatigue::change::{BASELINE_WINDOWS, Baseline, RECENT_WINDOWS};
use crate::analysis::fatigue::model::ModelInputs;
use crate::analysis::quality::{QualityLimits, RawQuality};
use crate::analysis::{
    BASELINE, ChannelWindow, FATIGUED, FRESH, Meter, Requirements, ScreenedTrial, WindowMeter,
};
use crate::error::{Result, StudyError};
use crate::learn::Example;
use crate::progress::Progress;
use crate::signal::{LEAST_SPECTRAL_RATE_HZ, LabelRun, MAX_CHANNELS, stats};

/// A stretch to cut into windows. Windows from `context_s` on may serve as the last 3 s.
struct Span {
    run: LabelRun,
    context_s: f64,
}

/// One muscle's consecutive seconds, with the method's features of each.
#[derive(Default)]
struct Series {
    windows: Vec<ChannelWindow>,
    values: Vec<Vec<f64>>,
}

pub(crate) fn labelled_windows(
    dataset: &Dataset,
    recipe: &Recipe,
    progress: &Progress,
) -> Result<LabelledWindows> {
    if dataset.rate_hz < LEAST_SPECTRAL_RATE_HZ {
        return Err(StudyError::NoSpectrum { rate_hz: dataset.rate_hz }.into());
    }
    progress.begin("measuring", dataset.files.len());
    let screened: Vec<Option<ScreenedTrial>> = dataset
        .files
        .par_iter()
        .map(|file| if recipe.session.is_some() { Some(screened(file)) } else { None })
        .collect();
    let spans: Vec<Vec<Span>> = dataset.files.par_iter().map(spans).collect();
    let baseline_of =
        |position: usize| Some((position, spans[position].iter().find(|span| span.run.label == BASELINE)?));
    let of_file = |(position, file): (usize, &DatasetFile)| {
        let mut windows = Vec::new();
        let mut same_person = (0..dataset.files.len())
            .filter(|&other| file.label.is_some() && dataset.files[other].subject == file.subject);
        let baseline = baseline_of(position).or_else(|| same_person.find_map(baseline_of));
        for span in spans[position].iter().filter(|span| [FRESH, FATIGUED].contains(&span.run.label.as_str()))
        {
            let missing = || StudyError::NoBaseline(file.path.clone());
            let (source, baseline) = baseline.ok_or_else(missing)?;
            let lead = ((span.run.start_s - span.context_s + 1e-6) as usize).min(RECENT_WINDOWS - 1);
            let series_of = |position: usize, seconds| {
                measure(
                    &dataset.files[position],
                    screened[position].as_ref(),
                    seconds,
                    dataset.rate_hz,
                    recipe,
                )
            };
            let fresh = series_of(source, baseline.run.span());
            let labelled = series_of(position, span.run.start_s - lead as f64..span.run.end_s);
            let class = usize::from(span.run.label == FATIGUED);
            for second in lead..labelled.first().map_or(0, |series| series.windows.len()) {
                let example = |(muscle, (fresh, labelled)): (usize, (&Series, &Series))| {
                    let screened =
                        labelled.windows.get(second).filter(|window| window.is_measured())?.log_ratios();
                    Some(Example {
                        row: row(recipe, fresh, labelled, second)?,
                        screened,
                        class,
                        series: position * MAX_CHANNELS + muscle,
                    })
                };
                let examples = fresh.iter().zip(&labelled).enumerate().filter_map(example).collect();
                windows.push(LabelledWindow {
                    examples,
                    class,
                    subject: file.subject,
                    repetition: position,
                    elapsed_s: span.run.start_s - span.context_s + (second - lead + 1) as f64,
                    scored: true,
                });
            }
        }
        progress.step()?;
        Ok(windows)
    };
    let windows = dataset.files.par_iter().enumerate().map(of_file).collect::<Result<Vec<_>>>()?.concat();
    if windows.is_empty() {
        return Err(StudyError::NoFatigueLabels.into());
    }
    Ok(LabelledWindows {
        windows,
        classes: vec![FRESH.into(), FATIGUED.into()],
        subjects: dataset.subjects.clone(),
        seed: 0,
        procedure: recipe
            .session
            .map_or(FitProcedure::Published, |method| FitProcedure::SessionFatigue(ModelInputs::of(method))),
    })
}

/// `None` if the method needs a baseline and none of it was usable.
fn row(recipe: &Recipe, fresh: &Series, labelled: &Series, second: usize) -> Option<Vec<f64>> {
    if !recipe.against_baseline {
        return Some(labelled.values[second].clone());
    }
    let recent = (second + 1).saturating_sub(RECENT_WINDOWS)..second + 1;
    if let Some(method) = recipe.session {
        let change = Baseline::of(&fresh.windows).compare(&labelled.windows[recent]).change?;
        return Some(ModelInputs::of(method).row(&change));
    }
    let mean = |series: &Series, seconds: Range<usize>, feature: usize| {
        stats::mean(
            seconds
                .filter(|&second| series.windows[second].is_measured())
                .map(|second| series.values[second][feature]),
        )
    };
    (0..labelled.values[second].len())
        .map(|feature| {
            Some(mean(labelled, recent.clone(), feature)? - mean(fresh, 0..fresh.windows.len(), feature)?)
        })
        .collect()
}

fn screened(file: &DatasetFile) -> ScreenedTrial {
    let measured = Meter::measure(&file.recording, Requirements::UNCUED, None);
    ScreenedTrial::uncued(measured, &QualityLimits::default())
}

/// A recording labelled as a whole is scored over its contractions. A fresh one's first 3 s are the baseline.
fn spans(file: &DatasetFile) -> Vec<Span> {
    let runs = &file.recording.labels;
    let (Some(label), []) = (&file.label, &runs[..]) else {
        let context_s =
            runs.iter().find(|run| run.label == BASELINE).map_or(0.0, |baseline| baseline.start_s);
        return runs.iter().map(|run| Span { run: run.clone(), context_s }).collect();
    };
    let mut spans: Vec<Span> = Vec::new();
    for seconds in screened(file)
        .contractions
        .iter()
        .map(|contraction| contraction.windows())
        .filter(|seconds| seconds.len() >= BASELINE_WINDOWS)
    {
        let span = |start: usize, end: usize, label: &str| Span {
            run: LabelRun::new(label, start as f64..end as f64),
            context_s: seconds.start as f64,
        };
        let first = seconds.start + if spans.is_empty() && label == FRESH { BASELINE_WINDOWS } else { 0 };
        if first > seconds.start {
            spans.push(span(seconds.start, first, BASELINE));
        }
        spans.push(span(first, seconds.end, label));
    }
    spans
}

/// Per muscle, the whole seconds that fit in a stretch. A method that mixes muscles gets one series of them all.
fn measure(
    file: &DatasetFile,
    screened: Option<&ScreenedTrial>,
    seconds: Range<f64>,
    rate_hz: f64,
    recipe: &Recipe,
) -> Vec<Series> {
    let mut meter = WindowMeter::new(rate_hz);
    let mut features = recipe.extractor(file, rate_hz, rate_hz.round() as usize);
    let muscles: Vec<usize> = (0..file.conditioned.len()).collect();
    let side_by_side = !recipe.against_baseline || recipe.features.spans_channels();
    let of_group = |group: &[usize]| {
        let mut series = Series::default();
        for start_s in
            (0..(seconds.end - seconds.start + 1e-6) as usize).map(|second| seconds.start + second as f64)
        {
            let raw = &file.recording.channels[group[0]];
            let window = group
                .iter()
                .map(|&muscle| stretch(&file.conditioned[muscle], rate_hz, start_s, 1.0).map(bridged))
                .collect::<Option<Vec<_>>>();
            let Some((window, raw)) = window.zip(stretch(&raw.samples, raw.info.rate_hz, start_s, 1.0))
            else {
                break;
            };
            let (mut measured, _) = meter.measure(&window[0], RawQuality::of(raw));
            // A session's seconds are whole ones, so the nearest says what its quality stage would set aside.
            let nearest = screened
                .and_then(|screened| screened.measured.emg[group[0]].windows.get(start_s.round() as usize));
            if let Some(nearest) = nearest {
                measured.set_aside = measured.set_aside.or(nearest.set_aside);
            }
            series.windows.push(measured);
            let mut values = Vec::new();
            features.extract(&window.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut values);
            series.values.push(values);
        }
        series
    };
    muscles.chunks(if side_by_side { muscles.len().max(1) } else { 1 }).map(of_group).collect()
}
