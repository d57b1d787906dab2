//! A recipe is a feature set and a classifier. Some have names; any pair can be asked for as a `--method`.

use strum::{Display, EnumIter, EnumString, IntoEnumIterator};

use super::dataset::DatasetFile;
use crate::analysis::Method;
use crate::analysis::fatigue::model;
use crate::analysis::movement::model as movement_model;
use crate::error::{Error, Result};
use crate::features::{FeatureOptions, FeatureSet, Features};
use crate::learn::Classifier;
use crate::signal::Unit;

/// What ZC, WAMP and MYOP count from. Fixed beforehand, so that no test row has a say.
const THRESHOLD_MV: f64 = 0.02;
const THRESHOLD_COUNTS: f64 = 10.0;
const AGAINST_BASELINE: &str = "change-";

/// A name, and the `features+classifier` it stands for.
pub(crate) const NAMED_METHODS: [(&str, &str); 12] = [
    ("grip-ga-svm", "wpt-ratios+ga-svm-rbf"),
    ("grip-svm", "wpt-ratios+svm-rbf"),
    ("grip-network", "wpt-ratios+network-15"),
    ("baseline-spectrum", "change-log-spectrum+svm-soft-linear"),
    ("clinic-ga-svm", "change-fatigue-signs+ga-svm-rbf"),
    ("wce-bayes", "wce-7-8+bayes"),
    ("pca-bayes", "wce-pca+bayes"),
    ("dwt-lda", "dwt-best+lda"),
    ("wavelet-knn", "dwt2-energy+knn-5"),
    ("rms-entropy-knn", "rms-entropy+knn-5"),
    ("wwpe-svm", "wwpe+svm-rbf"),
    ("wwpe-network", "wwpe+network-12"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum StudyTask {
    Fatigue,
    Movement,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Recipe {
    /// With it, the windows go through a session's own pipeline, and `features` is not used.
    pub session: Option<Method>,
    pub features: FeatureSet,
    pub options: FeatureOptions,
    /// Each muscle's mean over the last 3 s, less its baseline. Otherwise muscles lie side by side.
    pub against_baseline: bool,
    pub classifier: Classifier,
}

impl std::fmt::Display for Recipe {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if let Some(method) = self.session {
            return write!(formatter, "{method}");
        }
        write!(
            formatter,
            "{}{}+{}",
            if self.against_baseline { AGAINST_BASELINE } else { "" },
            self.features,
            self.classifier
        )
    }
}

impl Recipe {
    pub(crate) fn new(features: FeatureSet, classifier: Classifier) -> Self {
        Self {
            session: None,
            features,
            options: FeatureOptions::default(),
            against_baseline: false,
            classifier,
        }
    }

    pub(crate) fn used_in_sessions(method: Method, task: StudyTask) -> Self {
        let recipe = match task {
            StudyTask::Fatigue => Self {
                against_baseline: true,
                ..Self::new(FeatureSet::FatigueSigns, model::STARTER_CLASSIFIER)
            },
            StudyTask::Movement => Self::new(FeatureSet::MovementPattern, movement_model::CLASSIFIER),
        };
        Self { session: Some(method), ..recipe }
    }

    pub(crate) fn parse(name: &str, task: StudyTask) -> Result<Self> {
        if let Ok(method) = name.parse() {
            return Ok(Self::used_in_sessions(method, task));
        }
        let pair = NAMED_METHODS.iter().find(|(known, _)| *known == name).map_or(name, |(_, pair)| pair);
        let choose = |what: &str, given: &str, choices: String| {
            Error::Usage(format!("there is no {what} `{given}`. Choose from {choices}"))
        };
        let (features, classifier) = pair.split_once('+').ok_or_else(|| {
            choose(
                "method",
                name,
                format!(
                    "default, wavelets, {}, or any FEATURES+CLASSIFIER",
                    NAMED_METHODS.map(|(name, _)| name).join(", ")
                ),
            )
        })?;
        let set = match (task, features.strip_prefix(AGAINST_BASELINE)) {
            (StudyTask::Fatigue, Some(set)) => set,
            _ => features,
        };
        let sets = || FeatureSet::iter().map(|set| set.to_string()).collect::<Vec<_>>().join(", ");
        let recipe = Self::new(
            set.parse().map_err(|_| choose("feature set", set, sets()))?,
            classifier.parse().map_err(|choices: &str| choose("classifier", classifier, choices.into()))?,
        );
        Ok(Self { against_baseline: set != features, ..recipe })
    }

    pub(super) fn extractor(&self, file: &DatasetFile, rate_hz: f64, length: usize) -> Box<dyn Features> {
        self.features.features(
            &FeatureOptions { threshold: threshold_for(file), ..self.options },
            rate_hz,
            length,
        )
    }
}

pub(super) fn threshold_for(file: &DatasetFile) -> f64 {
    if file.recording.emg().any(|channel| channel.info.unit == Unit::Counts) {
        THRESHOLD_COUNTS
    } else {
        THRESHOLD_MV
    }
}
