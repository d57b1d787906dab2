//! The grip paper's procedure beside a clean one, on samples as small as its own, with true and with random labels.
//!
//! The paper drops outliers by their known class before it splits its rows, and tunes on the folds that it
//! reports. Both let the test rows have a say.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::{SliceRandom, index};
use rayon::prelude::*;

use super::settings::percent;
use crate::document::{Block, Table};
use crate::error::Result;
use crate::learn::{Classifier, Kernel, Rows, outliers};
use crate::progress::Progress;
use crate::signal::stats;
use crate::study::Split;
use crate::study::windows::{LabelledWindow, LabelledWindows};

/// The paper had as many before it dropped its outliers.
const ROWS: usize = 56;
const DRAWS: u64 = 20;
const COSTS: [f64; 4] = [0.1, 1.0, 10.0, 100.0];
const GAMMAS: [f64; 5] = [0.01, 0.05, 0.2, 1.0, 5.0];

#[derive(Clone, Copy, PartialEq)]
enum Labels {
    True,
    Random,
}

/// As many rows of each class, in the order of their recording. They are all scored together, as one person's.
fn draw(all: &LabelledWindows, labels: Labels, seed: u64) -> LabelledWindows {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut labelled = Vec::new();
    for class in 0..all.classes.len() {
        let members: Vec<&LabelledWindow> = all
            .windows
            .iter()
            .filter(|window| window.class == class && !window.examples.is_empty())
            .collect();
        let mut chosen = index::sample(&mut random, members.len(), members.len().min(ROWS / 2)).into_vec();
        chosen.sort_unstable();
        labelled.extend(
            chosen.into_iter().map(|position| LabelledWindow { subject: 0, ..members[position].clone() }),
        );
    }
    let mut classes: Vec<usize> = labelled.iter().map(|window| window.class).collect();
    if labels == Labels::Random {
        classes.shuffle(&mut random);
    }
    for (window, class) in labelled.iter_mut().zip(classes) {
        window.class = class;
        window.examples[0].class = class;
    }
    LabelledWindows {
        windows: labelled,
        classes: all.classes.clone(),
        subjects: vec!["all".into()],
        seed,
        procedure: all.procedure,
    }
}

fn accuracy_pct(labelled: &LabelledWindows, classifier: Classifier) -> Option<f64> {
    Some(labelled.evaluate(classifier, Split::Kfold, &Progress::default()).ok()?.balanced_accuracy_pct)
}

/// Outliers leave the training rows only, and nothing is tuned.
fn clean(sample: &LabelledWindows) -> Option<f64> {
    accuracy_pct(sample, Classifier::Svm(crate::learn::KernelKind::Rbf))
}

fn as_published(sample: &LabelledWindows) -> Option<f64> {
    let rows: Rows = sample.windows.iter().map(|window| &window.examples[0].row).collect();
    let abnormal = outliers::abnormal_within(&rows, sample.windows.iter().map(|window| window.class));
    let kept = sample.windows.iter().zip(abnormal).filter(|(_, is_abnormal)| !is_abnormal);
    let normal =
        LabelledWindows { windows: kept.map(|(window, _)| window.clone()).collect(), ..sample.clone() }
            .unscreened();
    let settings = COSTS
        .into_iter()
        .flat_map(|c| GAMMAS.map(|gamma| Classifier::CustomSvm { kernel: Kernel::Rbf { gamma }, c }));
    settings.filter_map(|classifier| accuracy_pct(&normal, classifier)).reduce(f64::max)
}

pub(super) fn run(all: &LabelledWindows, progress: &Progress) -> Result<Vec<Block>> {
    let mut rows = Vec::new();
    progress.begin("drawing", 2);
    for (name, labels) in [("true", Labels::True), ("random", Labels::Random)] {
        let samples: Vec<LabelledWindows> =
            (0..DRAWS).map(|number| draw(all, labels, all.seed.wrapping_add(number))).collect();
        let mean_pct = |procedure: fn(&LabelledWindows) -> Option<f64>| {
            let scores: Vec<f64> = samples.par_iter().filter_map(procedure).collect();
            stats::mean(scores).map_or("-".into(), percent)
        };
        rows.push(vec![name.into(), mean_pct(clean), mean_pct(as_published)]);
        progress.step()?;
    }
    let what = format!(
        "Balanced accuracy in % of an RBF SVM on {ROWS} rows in 7 shuffled folds, over {DRAWS} draws. The paper's procedure drops \
         outliers by their known class first, and reports the best of its tunings: it is OPTIMISTIC, as its score on random labels shows."
    );
    Ok(vec![
        Block::Paragraph(what),
        Block::Table(Table::new(["labels", "clean", "the paper's procedure"], rows)),
    ])
}
