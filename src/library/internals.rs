//! Ways in for the benchmarks and the fuzzer. They may change in any release.

use std::hint::black_box;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::features::{FeatureOptions, FeatureSet};
use crate::formats::sheets::{account::Account, entries, grid::Grid, patient_list, tables};
use crate::formats::{self, ReadOptions};
use crate::learn::{Kernel, KernelKind, Rows, Search, SvmSettings};

/// One run of a benchmark.
pub type Job = Box<dyn Fn()>;

fn noise(seed: u64, count: usize) -> Vec<f64> {
    ChaCha8Rng::seed_from_u64(seed).sample_iter(StandardNormal).take(count).collect()
}

/// Ten minutes of four channels at 1 kHz.
fn features(set: FeatureSet, length: usize) -> Job {
    let channels: Vec<Vec<f64>> = (0..4).map(|seed| noise(seed, 600_000)).collect();
    Box::new(move || {
        let mut features = set.features(&FeatureOptions::default(), 1000.0, length);
        let mut row = Vec::new();
        for start in (0..600_000).step_by(length) {
            row.clear();
            features
                .extract(&[0, 1, 2, 3].map(|channel| &channels[channel][start..start + length]), &mut row);
            black_box(&row);
        }
    })
}

/// Two classes that overlap, with a curved boundary, in 21 dimensions.
fn problem(count: usize) -> (Rows, Vec<usize>) {
    let mut rows = Rows::default();
    let mut labels = Vec::new();
    for draw in noise(9, 22 * count).chunks(22) {
        rows.push(&draw[..21]);
        labels.push(usize::from(draw[0] * draw[1] + draw[2] + draw[21] / 2.0 > 0.0));
    }
    (rows, labels)
}

fn fit() -> Job {
    let (rows, labels) = problem(2000);
    let settings =
        SvmSettings { kernel: Kernel::Rbf { gamma: 0.05 }, c: 10.0, balanced: false, calibrated: false };
    Box::new(move || assert!(black_box(settings.fit(&rows, &labels)).is_ok()))
}

/// C from 0.1 to 100 and γ from 0.001 to 1, ten of each, over seven folds.
fn search() -> Job {
    let (rows, labels) = problem(300);
    let step = |lowest: f64, index: i32| lowest * 10f64.powf(f64::from(index) / 3.0);
    Box::new(move || {
        let scores = |search: Search| {
            (0..100)
                .map(|at| search.score(step(0.1, at / 10), Kernel::Rbf { gamma: step(0.001, at % 10) }))
                .sum::<f64>()
        };
        assert!(black_box(Search::new(KernelKind::Rbf, &rows, &labels, 7).map(scores)).is_ok());
    })
}

/// Each runs on one thread.
pub fn jobs() -> [(&'static str, Job); 7] {
    [
        ("wpt-energy", features(FeatureSet::WptEnergy, 1000)),
        ("spectral", features(FeatureSet::Spectral, 1000)),
        ("wce", features(FeatureSet::Wce, 500)),
        ("wwpe", features(FeatureSet::Wwpe, 500)),
        ("classic", features(FeatureSet::Classic, 500)),
        ("svm-fit", fit()),
        ("svm-search", search()),
    ]
}

/// Reads bytes as a list, and as a recording of any format. A WFDB header finds its samples in the current folder.
pub fn read_any(bytes: &[u8]) -> bool {
    if let Ok(grid) = Grid::of(bytes, None) {
        let mut account = Account::default();
        black_box(patient_list::read(&grid, None, &[], &mut account));
        for table in grid.sheets.iter().flat_map(|sheet| tables::divide(sheet, &[]).tables) {
            table.show_columns(&mut account);
            black_box(entries::read(&table, &Default::default(), &mut account));
        }
    }
    formats::parse(bytes, std::path::Path::new("."), &ReadOptions::default())
        .and_then(formats::Draft::settle)
        .is_ok()
}
