//! How well each measure repeats over one arm's holds: ICC(1,1), SEM and MDC.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;

use crate::activity::assess_recording;
use crate::analysis::{ChannelResult, Intent, Method, Pipeline, TrialResult};
use crate::document::{Block, Table};
use crate::error::{Result, StudyError};
use crate::formats::sheets::dataset;
use crate::formats::{self, ReadOptions};
use crate::progress::Progress;
use crate::signal::stats;

/// Two measurements must differ by this many SEM to differ with 95 % confidence.
const MDC_IN_SEM: f64 = 1.96 * std::f64::consts::SQRT_2;

type Reading = fn(&TrialResult) -> Option<f64>;

fn over_muscles(result: &TrialResult, value: fn(&ChannelResult) -> Option<f64>) -> Option<f64> {
    stats::mean(result.channels.iter().filter_map(value))
}

const MEASURES: [(&str, Reading); 9] = [
    ("emg_fatigue_index_pct", |result| result.emg_fatigue_index_pct),
    ("mdf_start_hz", |result| over_muscles(result, |muscle| muscle.mdf_start_hz)),
    ("mdf_slope_pct_per_s", |result| over_muscles(result, |muscle| Some(muscle.mdf?.slope_pct_per_s))),
    ("mnf_slope_pct_per_s", |result| over_muscles(result, |muscle| Some(muscle.mnf?.slope_pct_per_s))),
    ("hold_s", |result| Some(result.main_contraction?.duration_s())),
    ("peak_n", |result| result.force.as_ref()?.peak_n),
    ("time_to_fatigue_s", |result| result.force.as_ref()?.time_to_fatigue_s),
    ("static_fatigue_index_pct", |result| result.force.as_ref()?.measures.static_fatigue_index_pct),
    ("dynamic_fatigue_index_pct", |result| result.force.as_ref()?.measures.dynamic_fatigue_index_pct),
];

#[derive(Debug)]
struct Repeatability {
    icc: f64,
    sem: f64,
}

/// By one-way analysis of variance, for groups of unequal size. It takes two groups of two values.
fn repeatability(groups: &[Vec<f64>]) -> Option<Repeatability> {
    let all = groups.concat();
    let total = all.len() as f64;
    let count = groups.len() as f64;
    let grand_mean = stats::mean(all)?;
    let mut between = 0.0;
    let mut within = 0.0;
    for group in groups {
        let mean = stats::mean(group.iter().copied())?;
        between += group.len() as f64 * (mean - grand_mean).powi(2) / (count - 1.0);
        within += group.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (total - count);
    }
    let squared_sizes: f64 = groups.iter().map(|group| (group.len() as f64).powi(2)).sum();
    let usual_size = (total - squared_sizes / total) / (count - 1.0);
    let icc = (between - within) / (between + (usual_size - 1.0) * within);
    if icc.is_finite() { Some(Repeatability { icc, sem: within.sqrt() }) } else { None }
}

pub(crate) fn run(folder: &Path, progress: &Progress) -> Result<Vec<Block>> {
    let entries = dataset::entries(folder)?;
    let pipeline = Pipeline::built_in(Method::Default, None)?;
    progress.begin("analysing", entries.len());
    let analyse = |entry: &dataset::IndexRow| {
        let (recording, _) = formats::read(&entry.path, &ReadOptions::default())?;
        progress.step().map(|()| assess_recording(&recording, Intent::Unknown, &pipeline).1.result)
    };
    let results: Vec<TrialResult> = entries.par_iter().map(analyse).collect::<Result<_>>()?;
    let mut arms = BTreeMap::<_, Vec<&TrialResult>>::new();
    for (entry, result) in entries.iter().zip(&results) {
        arms.entry((&entry.subject, &entry.side)).or_default().push(result);
    }
    let row = |(name, read): (&str, Reading)| {
        let values = arms.values().map(|holds| holds.iter().copied().filter_map(read).collect::<Vec<f64>>());
        let groups: Vec<Vec<f64>> = values.filter(|group| group.len() > 1).collect();
        let Repeatability { icc, sem } = repeatability(&groups)?;
        let all = groups.concat();
        let above_zero_pct =
            100.0 * all.iter().filter(|&&value| value > 0.0).count() as f64 / all.len() as f64;
        let mut cells = vec![name.to_owned(), groups.len().to_string(), all.len().to_string()];
        cells.extend([stats::mean(all)?, icc, sem, MDC_IN_SEM * sem].map(|value| format!("{value:.2}")));
        cells.push(format!("{above_zero_pct:.0}"));
        Some(cells)
    };
    let table = Table::new(
        ["Measure", "Arms", "Holds", "Mean", "ICC", "SEM", "MDC", "% > 0"],
        MEASURES.into_iter().filter_map(row),
    );
    if table.rows.is_empty() {
        return Err(StudyError::TooFewArms.into());
    }
    let key = "ICC(1,1) over each arm's recordings. SEM is the spread within an arm, and MDC the least difference between two \
               single recordings that is real with 95 % confidence, both in the measure's unit.";
    Ok(vec![Block::Paragraph(key.into()), Block::Table(table)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_worked_example_of_shrout_and_fleiss_has_their_icc() {
        let ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]];
        let found = repeatability(&ratings.map(|target| target.map(f64::from).to_vec())).unwrap();
        assert_close(&[found.icc, found.sem.powi(2)], &[0.1657, 6.264], 1e-3);
        assert!(repeatability(&[vec![1.0, 2.0]]).is_none());
    }
}
