//! Every classifier behind one pair of calls: fit, then predict. Scaling is part of the fit.

use serde::{Deserialize, Serialize};

use super::discriminant::Projection;
use super::{Kernel, LearnError, Prediction, Rows, Scaler, Svm, SvmSettings};
use crate::signal::stats;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Classifier {
    LinearSvm { c: f64 },
    /// An RBF SVM on the discriminant projection: many features, few examples.
    ProjectedSvm,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Fitted {
    Svm(Svm),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    scaler: Scaler,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    projection: Option<Projection>,
    fitted: Fitted,
}

fn svm(kernel: Kernel, c: f64) -> SvmSettings {
    SvmSettings { kernel, c, balanced: true, calibrated: true }
}

impl Classifier {
    pub fn fit(self, rows: &Rows, labels: &[usize]) -> Result<Model, LearnError> {
        let scaler = Scaler::standard(rows);
        let mut rows = scaler.apply_all(rows);
        let projection = (self == Self::ProjectedSvm).then(|| Projection::fit(&rows, labels)).transpose()?;
        if let Some(projection) = &projection {
            rows = rows.iter().map(|row| projection.apply(row)).collect();
        }
        let fitted = match self {
            Self::LinearSvm { c } => Fitted::Svm(svm(Kernel::Linear, c).fit(&rows, labels)?),
            Self::ProjectedSvm => {
                let variance: f64 = (0..rows.width()).filter_map(|c| stats::deviation(rows.column(c))).map(|sd| sd * sd).sum();
                Fitted::Svm(svm(Kernel::Rbf { gamma: 0.3 / variance }, 1.0).fit(&rows, labels)?)
            }
        };
        Ok(Model { scaler, projection, fitted })
    }
}

impl Model {
    pub fn predict(&self, row: &[f64]) -> Prediction {
        let scaled = self.scaler.apply(row);
        let row = self.projection.as_ref().map(|projection| projection.apply(&scaled)).unwrap_or(scaled);
        match &self.fitted {
            Fitted::Svm(svm) => svm.predict(&row),
        }
    }
}
