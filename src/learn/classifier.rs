//! Every classifier behind one pair of calls: fit, then predict. Scaling is part of the fit.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use strum::IntoEnumIterator;

use super::bayes::Bayes;
use super::classes::{classes_of, thinned};
use super::discriminant::Projection;
use super::neighbours::Neighbours;
use super::network::Network;
use super::search::Search;
use super::{Kernel, KernelKind, LearnError, Prediction, Rows, Scaler, Svm, SvmSettings};
use crate::signal::stats;

/// Fitting time grows faster than the rows do, and accuracy has long stopped growing by these counts.
const MOST_SVM_ROWS: usize = 6000;
const MOST_NETWORK_ROWS: usize = 1000;
/// Wider rows reach the network through the discriminant projection.
const MOST_NETWORK_INPUTS: usize = 32;
const FARTHEST_KNOWN_SDS: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Classifier {
    /// Linear, with C = 0.1.
    MediumMarginSvm,
    /// Linear, with C = 0.01: for many features that say much the same.
    WideMarginSvm,
    /// An RBF SVM on the discriminant projection: many features, few examples.
    ProjectedSvm,
    /// Untuned: C = 1 and γ = 1 / columns.
    Svm(KernelKind),
    GeneticSvm(KernelKind),
    /// With the caller's own settings.
    CustomSvm {
        kernel: Kernel,
        c: f64,
    },
    Network {
        hidden: usize,
    },
    Neighbours {
        count: usize,
    },
    Bayes,
    Lda,
}

impl fmt::Display for Classifier {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MediumMarginSvm => write!(formatter, "svm-soft-linear"),
            Self::WideMarginSvm => write!(formatter, "svm-wide-linear"),
            Self::ProjectedSvm => write!(formatter, "svm-projected"),
            Self::Svm(kind) => write!(formatter, "svm-{kind}"),
            Self::GeneticSvm(kind) => write!(formatter, "ga-svm-{kind}"),
            Self::CustomSvm { .. } => write!(formatter, "svm"),
            Self::Network { hidden } => write!(formatter, "network-{hidden}"),
            Self::Neighbours { count } => write!(formatter, "knn-{count}"),
            Self::Bayes => write!(formatter, "bayes"),
            Self::Lda => write!(formatter, "lda"),
        }
    }
}

impl FromStr for Classifier {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let short =
            [("svm", "svm-rbf"), ("ga-svm", "ga-svm-rbf"), ("network", "network-12"), ("knn", "knn-5")];
        let name = short.iter().find(|(short, _)| *short == name).map_or(name, |(_, full)| full);
        let kernels = KernelKind::iter().flat_map(|kind| [Self::Svm(kind), Self::GeneticSvm(kind)]);
        let sized =
            (1..=50).flat_map(|size| [Self::Network { hidden: size }, Self::Neighbours { count: size }]);
        let mut all =
            [Self::MediumMarginSvm, Self::WideMarginSvm, Self::ProjectedSvm, Self::Bayes, Self::Lda]
                .into_iter()
                .chain(kernels)
                .chain(sized);
        all.find(|classifier| classifier.to_string() == name).ok_or(
            "svm-KERNEL or ga-svm-KERNEL (linear, polynomial, rbf, spline), svm-soft-linear, svm-wide-linear, svm-projected, network-N, knn-K, bayes, lda",
        )
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Fitted {
    Svm(Svm),
    Network(Network),
    Neighbours(Neighbours),
    Bayes(Bayes),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Model {
    scaler: Scaler,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    projection: Option<Projection>,
    fitted: Fitted,
}

impl Classifier {
    pub(crate) fn fit(self, rows: &Rows, labels: &[usize], seed: u64) -> Result<Model, LearnError> {
        self.fit_weighted(rows, labels, &[], seed)
    }

    /// `weights` say how much each column counts, once scaled.
    pub(crate) fn fit_weighted(
        self,
        rows: &Rows,
        labels: &[usize],
        weights: &[f64],
        seed: u64,
    ) -> Result<Model, LearnError> {
        classes_of(rows, labels)?;
        let scaler = match self {
            Self::Svm(KernelKind::Spline)
            | Self::GeneticSvm(KernelKind::Spline)
            | Self::CustomSvm { kernel: Kernel::Spline, .. } => Scaler::unit_range(rows),
            _ => Scaler::standard(rows).weighted(weights),
        };
        let mut rows = scaler.apply_all(rows);
        let is_projected = matches!(self, Self::ProjectedSvm | Self::Lda)
            || (matches!(self, Self::Network { .. }) && rows.width() > MOST_NETWORK_INPUTS);
        let projection = if is_projected { Some(Projection::fit(&rows, labels)?) } else { None };
        if let Some(projection) = &projection {
            rows = rows.iter().map(|row| projection.apply(row)).collect();
        }
        let svm = |(c, kernel): (f64, Kernel)| {
            let (rows, labels) = thinned(&rows, labels, MOST_SVM_ROWS);
            SvmSettings { kernel, c, balanced: true, calibrated: true }.fit(&rows, &labels).map(Fitted::Svm)
        };
        let fitted = match self {
            Self::MediumMarginSvm => svm((0.1, Kernel::Linear))?,
            Self::WideMarginSvm => svm((0.01, Kernel::Linear))?,
            Self::ProjectedSvm => {
                let variance: f64 = (0..rows.width())
                    .filter_map(|c| stats::deviation(rows.column(c)))
                    .map(|sd| sd * sd)
                    .sum();
                svm((1.0, Kernel::Rbf { gamma: 0.3 / variance }))?
            }
            Self::Svm(kind) => svm((1.0, kind.with(1.0 / rows.width() as f64)))?,
            Self::CustomSvm { kernel, c } => svm((c, kernel))?,
            Self::GeneticSvm(kind) => svm(Search::genetic(kind, &rows, labels, seed)?)?,
            Self::Network { hidden } => {
                let (rows, labels) = thinned(&rows, labels, MOST_NETWORK_ROWS);
                Fitted::Network(Network::fit(&rows, &labels, hidden, seed)?)
            }
            Self::Neighbours { count } => Fitted::Neighbours(Neighbours::fit(rows, labels, count)?),
            Self::Bayes => Fitted::Bayes(Bayes::fit(&rows, labels)?),
            Self::Lda => Fitted::Bayes(Bayes::fit_means(&rows, labels)?),
        };
        Ok(Model { scaler, projection, fitted })
    }
}

impl Model {
    pub(crate) fn predict(&self, row: &[f64]) -> Prediction {
        let scaled = self.scaler.apply(row);
        let row = match &self.projection {
            Some(projection) => projection.apply(&scaled),
            None => scaled,
        };
        match &self.fitted {
            Fitted::Svm(model) => model.predict(&row),
            Fitted::Network(model) => model.predict(&row),
            Fitted::Neighbours(model) => model.predict(&row),
            Fitted::Bayes(model) => model.predict(&row),
        }
    }

    /// Whether its answer to this row would be a guess. A curved boundary knows nothing far from its training rows.
    pub(crate) fn would_extrapolate(&self, row: &[f64]) -> bool {
        let is_linear = matches!(&self.fitted, Fitted::Svm(svm) if svm.is_linear());
        !is_linear && self.scaler.apply(row).iter().any(|deviations| deviations.abs() > FARTHEST_KNOWN_SDS)
    }

    /// For a Bayes classifier, the error that its own Gaussians imply.
    pub(crate) fn implied_error_rate(&self) -> Option<f64> {
        if let Fitted::Bayes(model) = &self.fitted { Some(model.error_rate()) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    /// Three classes in concentric rings, which no straight line separates.
    fn rings(seed: u64) -> (Rows, Vec<usize>) {
        let labels: Vec<usize> = (0..150).map(|row| row % 3).collect();
        let point = |(n, &class): (&[f64], &usize)| {
            let radius = 2.0 * class as f64 + 0.2 * n[0];
            let (sin, cos) = (10.0 * n[1]).sin_cos();
            [100.0 + radius * cos, 0.01 * radius * sin]
        };
        (noise(seed, 300).chunks(2).zip(&labels).map(point).collect(), labels)
    }

    #[test]
    fn curved_classifiers_learn_rings_and_straight_ones_cannot() {
        let (rows, labels) = rings(1);
        let (unseen, truth) = rings(2);
        let accuracy = |name: &str| {
            let model = name.parse::<Classifier>().unwrap().fit(&rows, &labels, 0).unwrap();
            assert_eq!(
                serde_json::from_str::<Model>(&serde_json::to_string(&model).unwrap()).unwrap(),
                model
            );
            unseen.iter().zip(&truth).filter(|(row, class)| model.predict(row).class == **class).count()
                as f64
                / 150.0
        };
        for name in ["svm-rbf", "svm-polynomial", "ga-svm", "network-8", "knn-3", "bayes"] {
            assert!(accuracy(name) > 0.85, "{name}: {}", accuracy(name));
        }
        assert!(accuracy("lda") < 0.6 && accuracy("svm-linear") < 0.7);
        assert!(
            accuracy("ga-svm-spline") > accuracy("svm-spline"),
            "the search must find the larger C that splines need"
        );
    }
}
