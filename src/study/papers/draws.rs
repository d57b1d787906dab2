//! Random draws of two or three movements: 2-D wavelet energies against RMS and entropy, by k-NN.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::{SliceRandom, index};
use rayon::prelude::*;

use super::settings::{StudySettings, percent};
use crate::document::{Block, Table};
use crate::error::Result;
use crate::features::FeatureSet;
use crate::learn::Classifier;
use crate::progress::Progress;
use crate::signal::{LEAST_SPECTRAL_RATE_HZ, stats};
use crate::study::dataset::{bridged, stretch};
use crate::study::movement::{Run, runs};
use crate::study::windows::LabelledWindows;
use crate::study::{Dataset, Recipe};

const CLASSIFIER: Classifier = Classifier::Neighbours { count: 1 };
const TRAINING_SHARE: f64 = 0.3;
const MOST_WINDOWS_PER_DRAW: usize = 3000;

#[derive(Clone, Copy, PartialEq, strum::Display)]
enum Comparator {
    #[strum(to_string = "dwt2-energy")]
    Energies,
    /// The paper's comparator: two values for all the channels together, as its energies are.
    #[strum(to_string = "rms-entropy, pooled")]
    Pooled,
    #[strum(to_string = "rms-entropy")]
    PerChannel,
}

fn windows(
    dataset: &Dataset,
    settings: &StudySettings,
    comparator: Comparator,
    window_s: f64,
) -> Result<LabelledWindows> {
    let set =
        if comparator == Comparator::Energies { FeatureSet::Dwt2Energy } else { FeatureSet::RmsEntropy };
    let (classes, runs) = runs(dataset, &settings.classes)?;
    let rate_hz = dataset.rate_hz;
    let of_run = |run: &Run<'_>| {
        let mut features =
            Recipe::new(set, CLASSIFIER).extractor(run.file, rate_hz, (window_s * rate_hz).round() as usize);
        // An envelope's information is its level, which the high-pass filter would remove.
        let unfiltered = run.file.recording.emg().map(|channel| &channel.samples);
        let signals: Vec<&Vec<f64>> = if rate_hz < LEAST_SPECTRAL_RATE_HZ {
            unfiltered.collect()
        } else {
            run.file.conditioned.iter().collect()
        };
        let window = |step: usize| {
            let start_s = run.span.start_s + step as f64 * window_s;
            let mut window = signals
                .iter()
                .map(|signal| stretch(signal, rate_hz, start_s, window_s).map(bridged))
                .collect::<Option<Vec<_>>>()?;
            if comparator == Comparator::Pooled {
                window = vec![window.concat()];
            }
            let mut row = Vec::new();
            features.extract(&window.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut row);
            Some(run.plain_window(row))
        };
        (0..((run.span.end_s - run.span.start_s) / window_s) as usize).filter_map(window).collect::<Vec<_>>()
    };
    Ok(LabelledWindows {
        procedure: Default::default(),
        windows: runs.par_iter().flat_map_iter(of_run).collect(),
        classes,
        subjects: dataset.subjects.clone(),
        seed: settings.seed,
    })
}

/// Balanced accuracy with people pooled, on all rows and on those not trained on; and with one person left out.
fn draw(labelled: &LabelledWindows, movements: usize, number: usize) -> [Option<f64>; 3] {
    let mut random = ChaCha8Rng::seed_from_u64(labelled.seed.wrapping_add(number as u64));
    let chosen = index::sample(&mut random, labelled.classes.len(), movements).into_vec();
    let mut pool: Vec<usize> = (0..labelled.windows.len())
        .filter(|&index| chosen.contains(&labelled.windows[index].class))
        .collect();
    pool.shuffle(&mut random);
    pool.truncate(MOST_WINDOWS_PER_DRAW);
    let score = |train: &[usize], test: &[usize]| {
        Some(
            labelled
                .score(&labelled.answers(&labelled.fit(CLASSIFIER, train).ok()?, test))
                .ok()?
                .balanced_accuracy_pct,
        )
    };
    let (train, test) = pool.split_at((TRAINING_SHARE * pool.len() as f64) as usize);
    let (stranger, others): (Vec<usize>, Vec<usize>) =
        pool.iter().partition(|&&index| labelled.windows[index].subject == number % labelled.subjects.len());
    [score(train, &pool), score(train, test), score(&others, &stranger)]
}

pub(crate) fn run(dataset: &Dataset, settings: &StudySettings, progress: &Progress) -> Result<Vec<Block>> {
    let mut rows = Vec::new();
    progress.begin("drawing", 9);
    for window_ms in [100, 250, 500] {
        for comparator in [Comparator::Energies, Comparator::Pooled, Comparator::PerChannel] {
            let labelled = windows(dataset, settings, comparator, f64::from(window_ms) / 1000.0)?;
            for movements in 2..=labelled.classes.len().min(3) {
                let scores: Vec<_> = (0..settings.draws)
                    .into_par_iter()
                    .map(|number| draw(&labelled, movements, number))
                    .collect();
                let [all_rows, pooled, stranger] =
                    [0, 1, 2].map(|split| scores.iter().filter_map(move |pair| pair[split]));
                let figures = [
                    stats::mean(all_rows),
                    stats::mean(pooled.clone()),
                    stats::deviation(pooled),
                    stats::mean(stranger),
                ]
                .map(|value| value.map_or("-".into(), percent));
                rows.push(
                    [window_ms.to_string(), comparator.to_string(), movements.to_string()]
                        .into_iter()
                        .chain(figures)
                        .collect(),
                );
            }
            progress.step()?;
        }
    }
    let what = format!(
        "Balanced accuracy in % of the nearest neighbour over {} draws, trained on 30 % of all people's shuffled windows. \
         The paper tests all rows, those too. Pooled tests the others. Both are OPTIMISTIC.",
        settings.draws
    );
    Ok(vec![
        Block::Paragraph(what),
        Block::Table(Table::new(
            ["window, ms", "features", "movements", "all rows", "pooled", "SD", "new person"],
            rows,
        )),
    ])
}
