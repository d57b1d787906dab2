//! Permutation entropy band by band, plain against weighted: does weighting, or joining the bands, tell movements apart better?

use super::settings::{StudySettings, caption, percent};
use crate::document::{Block, Table};
use crate::error::Result;
use crate::features::{FeatureOptions, FeatureSet};
use crate::learn::{Classifier, KernelKind};
use crate::progress::Progress;
use crate::signal::dwt::Component;
use crate::signal::wavelet::Wavelet;
use crate::study::{Dataset, Evaluation, Recipe, StudyTask};

pub(crate) fn run(dataset: &Dataset, settings: &StudySettings, progress: &Progress) -> Result<Vec<Block>> {
    let score = |set: FeatureSet, component: Option<Component>| {
        let options = FeatureOptions { component, wavelet: Some(Wavelet::Sym8), ..FeatureOptions::default() };
        let recipe = Recipe { options, ..Recipe::new(set, Classifier::Svm(KernelKind::Rbf)) };
        let evaluation = Evaluation {
            task: StudyTask::Movement,
            recipe,
            split: settings.split,
            classes: settings.classes.clone(),
            seed: settings.seed,
        };
        evaluation
            .labelled_windows(dataset, progress)?
            .evaluate(recipe.classifier, settings.split, progress)
            .map(|score| percent(score.balanced_accuracy_pct))
    };
    let mut rows = Vec::new();
    for component in [None].into_iter().chain(Component::all_rebuilt(4).map(Some)) {
        let name = component.map_or("signal".into(), |component| component.to_string());
        rows.push(vec![name, score(FeatureSet::Pe, component)?, score(FeatureSet::Wpe, component)?]);
    }
    rows.push(vec![
        "all five bands".into(),
        score(FeatureSet::BandPe, None)?,
        score(FeatureSet::Wwpe, None)?,
    ]);
    let comparator =
        format!("For comparison, RMS, MAV, WL, ZC and SSC score {}.", score(FeatureSet::TimeDomain, None)?);
    Ok(vec![
        caption("Balanced accuracy in % of an RBF SVM.", settings.split),
        Block::Table(Table::new(["band", "PE", "WPE"], rows)),
        Block::Paragraph(comparator),
    ])
}
