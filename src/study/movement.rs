//! Cuts recordings into half-second movement windows.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Recipe;
use super::dataset::{Dataset, DatasetFile, bridged, stretch};
use super::windows::{FitProcedure, LabelledWindow, LabelledWindows};
use crate::analysis::movement::model::MovementFeatures;
use crate::analysis::movement::scorer::{TRAINING_HOP_S, WINDOW_S, is_present, window_starts};
use crate::analysis::{REACTION_S, REST};
use crate::error::{Result, StudyError};
use crate::features::{FeatureSet, MovementPattern};
use crate::formats::writers::plain::parse_label;
use crate::learn::Example;
use crate::plain_text::distinct;
use crate::progress::Progress;
use crate::signal::LabelRun;

/// A labelled run of a wanted class.
pub(crate) struct Run<'a> {
    pub file: &'a DatasetFile,
    pub span: &'a LabelRun,
    pub class: usize,
    pub repetition: usize,
}

impl Run<'_> {
    /// Every channel's samples from `start_s`, if the recording lasts that long.
    pub(crate) fn window(&self, rate_hz: f64, start_s: f64, duration_s: f64) -> Option<Vec<&[f64]>> {
        self.file.conditioned.iter().map(|signal| stretch(signal, rate_hz, start_s, duration_s)).collect()
    }

    pub(crate) fn labelled_window(&self, examples: Vec<Example>, scored: bool) -> LabelledWindow {
        LabelledWindow {
            examples,
            class: self.class,
            subject: self.file.subject,
            repetition: self.repetition,
            scored,
            ..LabelledWindow::default()
        }
    }

    /// An example that outlier rejection does not look at.
    pub(crate) fn plain_window(&self, row: Vec<f64>) -> LabelledWindow {
        self.labelled_window(vec![Example { row, class: self.class, ..Example::default() }], true)
    }
}

/// The class names, and the runs of those classes. Without a `repetition` column, runs are counted.
pub(crate) fn runs<'a>(dataset: &'a Dataset, wanted: &[String]) -> Result<(Vec<String>, Vec<Run<'a>>)> {
    let labels = dataset.files.iter().flat_map(|file| &file.recording.labels);
    let present = distinct(labels.map(|run| run.label.clone()));
    let classes = if wanted.is_empty() {
        present.iter().filter(|label| *label != REST).cloned().collect()
    } else {
        distinct(wanted.iter().map(|name| parse_label(name)))
    };
    if let Some(name) = classes.iter().find(|name| !present.contains(name)) {
        return Err(StudyError::UnknownLabel { name: name.clone(), present: present.join(", ") }.into());
    }
    if classes.len() < 2 {
        return Err(StudyError::OneLabel.into());
    }
    let mut counted = BTreeMap::<(usize, usize), usize>::new();
    let run = |(file, span): (&'a DatasetFile, &'a LabelRun)| {
        let class = classes.iter().position(|class| *class == span.label)?;
        let ordinal = *counted.entry((file.subject, class)).and_modify(|count| *count += 1).or_insert(1);
        Some(Run { file, span, class, repetition: span.repetition.map_or(ordinal, |number| number as usize) })
    };
    let runs = dataset
        .files
        .iter()
        .flat_map(|file| file.recording.labels.iter().map(move |span| (file, span)))
        .filter_map(run)
        .collect();
    Ok((classes, runs))
}

pub(crate) fn labelled_windows(
    dataset: &Dataset,
    recipe: &Recipe,
    wanted: &[String],
    progress: &Progress,
) -> Result<LabelledWindows> {
    let (classes, runs) = runs(dataset, wanted)?;
    let rate_hz = dataset.rate_hz;
    let length = ((WINDOW_S * dataset.rate_hz).round() as usize).max(1);
    // Only the sessions' own features train on overlapping windows, as they do in a session.
    let is_pattern = recipe.features == FeatureSet::MovementPattern;
    let hop_s = if is_pattern { TRAINING_HOP_S } else { WINDOW_S };
    progress.begin("measuring", runs.len());
    let of_run = |run: &Run<'_>| {
        let mut pattern = MovementPattern::new(rate_hz, length);
        let mut features = recipe.extractor(run.file, rate_hz, length);
        let mut session_features =
            recipe.session.map(|method| MovementFeatures::new(method, rate_hz, length));
        let window = |(step, start_s): (usize, f64)| {
            let raw = run.window(rate_hz, start_s, WINDOW_S)?;
            let filled: Vec<Vec<f64>> = raw.iter().map(|samples| bridged(samples)).collect();
            let window: Vec<&[f64]> = filled.iter().map(Vec::as_slice).collect();
            let example = if let Some(features) = &mut session_features {
                features.example(&window, run.class)
            } else {
                let (mut row, screened) = pattern.measure(&window);
                if !is_pattern {
                    row.clear();
                    features.extract(&window, &mut row);
                }
                Example { row, screened, class: run.class, series: run.file.subject }
            };
            let is_usable = raw.iter().all(|samples| is_present(samples, length));
            let examples = if is_usable { vec![example] } else { Vec::new() };
            let is_scored = (step as f64 * hop_s / WINDOW_S).fract() == 0.0;
            Some(run.labelled_window(examples, is_scored))
        };
        let labelled: Vec<LabelledWindow> =
            window_starts(run.span.start_s + REACTION_S, run.span.end_s, hop_s)
                .enumerate()
                .filter_map(window)
                .collect();
        progress.step()?;
        Ok(labelled)
    };
    let labelled = runs.par_iter().map(of_run).collect::<Result<Vec<_>>>()?.concat();
    let procedure =
        if recipe.session.is_some() { FitProcedure::SessionMovement } else { FitProcedure::Published };
    Ok(LabelledWindows { windows: labelled, classes, subjects: dataset.subjects.clone(), seed: 0, procedure })
}
