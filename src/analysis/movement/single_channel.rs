//! The published single-channel method, which runs beside the SVM on a rig with one EMG channel.

use crate::analysis::{MovementResult, SingleChannel};
use crate::learn::{Classifier, Rows};

/// Adds its verdicts to a result. It adds nothing until every movement has been calibrated with an onset.
pub(super) fn judge(result: &mut MovementResult) {
    let mut rows = Rows::default();
    let mut labels = Vec::new();
    for repetition in result.repetitions.iter().filter(|repetition| repetition.calibration) {
        let class = result.classes.iter().position(|class| *class == repetition.cue);
        if let (Some(class), Some(wce)) = (class, repetition.wce_7_8.first()) {
            rows.push(wce);
            labels.push(class);
        }
    }
    let Ok(model) = Classifier::Bayes.fit(&rows, &labels, 0) else { return };
    let mut correct = 0;
    for repetition in result.repetitions.iter_mut().filter(|repetition| !repetition.calibration) {
        if let Some(wce) = repetition.wce_7_8.first() {
            let said = &result.classes[model.predict(wce).class];
            correct += usize::from(*said == repetition.cue);
            repetition.recognised_by_wce = Some(said.clone());
        }
    }
    let expected_error_pct = model.implied_error_rate().map(|rate| 100.0 * rate);
    result.single_channel = Some(SingleChannel { correct, expected_error_pct });
}
