//! Grip fatigue from packet energy ratios: level against kernel, and the size of the hidden layer.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use strum::IntoEnumIterator;

use super::leakage;
use super::settings::{StudySettings, caption, percent};
use crate::document::{Block, Chart, Mark, Series, Table, XAxis};
use crate::error::Result;
use crate::features::{FeatureOptions, FeatureSet};
use crate::learn::{Classifier, KernelKind};
use crate::progress::Progress;
use crate::study::windows::LabelledWindows;
use crate::study::{Dataset, Recipe, fatigue};

const CONDITIONS: [&str; 4] =
    ["level 3, all", "level 3, no outliers", "level 4, all", "level 4, no outliers"];

/// Every labelled second's energy ratios at a level.
fn ratios(dataset: &Dataset, level: u32, seed: u64, progress: &Progress) -> Result<LabelledWindows> {
    let recipe = Recipe {
        options: FeatureOptions { level, ..FeatureOptions::default() },
        ..Recipe::new(FeatureSet::WptRatios, Classifier::Bayes)
    };
    let mut all = LabelledWindows { seed, ..fatigue::labelled_windows(dataset, &recipe, progress)? };
    // The paper screens the ratios themselves, over all the rows of a class.
    for example in all.windows.iter_mut().flat_map(|window| &mut window.examples) {
        example.screened = example.row.clone();
        example.series = 0;
    }
    Ok(all)
}

/// The same sample of windows under each of the conditions.
fn conditions(
    dataset: &Dataset,
    settings: &StudySettings,
    progress: &Progress,
) -> Result<Vec<LabelledWindows>> {
    let mut conditions = Vec::new();
    for level in [3, 4] {
        let all = ratios(dataset, level, settings.seed, progress)?;
        let mut chosen = rand::seq::index::sample(
            &mut ChaCha8Rng::seed_from_u64(settings.seed),
            all.windows.len(),
            settings.rows.min(all.windows.len()),
        )
        .into_vec();
        chosen.sort_unstable();
        let sample = LabelledWindows {
            windows: chosen.iter().map(|&index| all.windows[index].clone()).collect(),
            ..all
        };
        conditions.extend([sample.clone().unscreened(), sample]);
    }
    Ok(conditions)
}

fn sweep(
    dataset: &Dataset,
    settings: &StudySettings,
    classifiers: &[Classifier],
    progress: &Progress,
) -> Result<(Vec<Vec<f64>>, Vec<Block>)> {
    let conditions = conditions(dataset, settings, progress)?;
    progress.begin("fitting", classifiers.len() * conditions.len());
    let score = |classifier, labelled: &LabelledWindows| {
        let score = labelled.evaluate(classifier, settings.split, &Progress::default())?;
        progress.step()?;
        Ok(score.balanced_accuracy_pct)
    };
    let scores = classifiers
        .iter()
        .map(|&classifier| conditions.iter().map(|labelled| score(classifier, labelled)).collect())
        .collect::<Result<Vec<Vec<f64>>>>()?;
    let rows = classifiers.iter().zip(&scores).map(|(classifier, scores)| {
        [classifier.to_string()].into_iter().chain(scores.iter().copied().map(percent)).collect()
    });
    let what = format!(
        "Balanced accuracy in % on {} sampled windows. Outliers are removed from training rows only.",
        conditions[0].windows.len()
    );
    let table = Table::new(["classifier"].into_iter().chain(CONDITIONS), rows);
    Ok((scores, vec![caption(&what, settings.split), Block::Table(table)]))
}

pub(crate) fn kernels(
    dataset: &Dataset,
    settings: &StudySettings,
    progress: &Progress,
) -> Result<Vec<Block>> {
    let classifiers: Vec<Classifier> = KernelKind::iter()
        .map(Classifier::Svm)
        .chain(KernelKind::iter().map(Classifier::GeneticSvm))
        .collect();
    let (_, mut blocks) = sweep(dataset, settings, &classifiers, progress)?;
    blocks.extend(leakage::run(&ratios(dataset, 4, settings.seed, progress)?, progress)?);
    Ok(blocks)
}

pub(crate) fn hidden_nodes(
    dataset: &Dataset,
    settings: &StudySettings,
    progress: &Progress,
) -> Result<Vec<Block>> {
    let sizes = 6..=20;
    let (scores, mut blocks) = sweep(
        dataset,
        settings,
        &sizes.clone().map(|hidden| Classifier::Network { hidden }).collect::<Vec<_>>(),
        progress,
    )?;
    let series = |(condition, name): (usize, &str)| {
        Series::new(
            name,
            Mark::Line,
            sizes.clone().zip(&scores).map(|(size, row)| (size as f64, row[condition])).collect(),
        )
    };
    blocks.push(Block::Charts(vec![Chart::new(
        "Balanced accuracy (%)",
        XAxis::Labelled("hidden nodes".into()),
        CONDITIONS.into_iter().enumerate().map(series).collect(),
    )]));
    Ok(blocks)
}
