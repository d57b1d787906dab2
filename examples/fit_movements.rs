//! Packet energies and WCE, then SVR rejection, then an SVM, on a file's labelled movements:
//! `cargo run --example fit_movements -- [FILE]`. It fits on each movement's early repetitions, and scores the rest.

use ergograph::{FeatureSet, LabelRun, Svm, WindowOptions};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/simulated_rotation.csv.gz");
const MOVEMENTS: [&str; 2] = ["supination", "pronation"];
const WINDOW_S: f64 = 0.5;
const REACTION_S: f64 = 0.5;

fn main() -> Result<(), ergograph::Error> {
    let recording = ergograph::read_recording(std::env::args().nth(1).unwrap_or(SAMPLE.into()))?;
    let mut windows = WindowOptions::default();
    windows.window_s = Some(WINDOW_S);
    windows.step_s = Some(WINDOW_S / 5.0);
    let energies = ergograph::extract_features_with(&recording, FeatureSet::WptEnergy, &windows)?;
    let entropies = ergograph::extract_features_with(&recording, FeatureSet::Wce, &windows)?;
    let levels = ergograph::extract_features_with(&recording, FeatureSet::RmsEntropy, &windows)?;

    let mut rows = Vec::new();
    let mut labels = Vec::new();
    let mut tests = Vec::new();
    for (class, movement) in MOVEMENTS.into_iter().enumerate() {
        let runs: Vec<_> = recording.labels().iter().filter(|run| run.label == movement).collect();
        let mut early = Vec::new();
        let mut watched = Vec::new();
        for ((energy, entropy), level) in energies.rows.iter().zip(&entropies.rows).zip(&levels.rows) {
            let start_s = energy[0];
            let holds_it =
                |run: &&LabelRun| run.start_s + REACTION_S <= start_s && start_s + WINDOW_S <= run.end_s;
            let Some(repetition) = runs.iter().position(holds_it) else { continue };
            let row = [&energy[1..], &entropy[1..], &level[1..]].concat();
            if 2 * repetition < runs.len() {
                early.push(row);
                watched.push(energy[1..5].to_vec());
            } else {
                tests.push((row, class));
            }
        }
        for (row, is_outlier) in early.into_iter().zip(ergograph::find_outliers(&watched)?) {
            if !is_outlier {
                rows.push(row);
                labels.push(class);
            }
        }
    }

    let svm = Svm::search(&rows, &labels, 0)?;
    let mut right = 0;
    for (row, class) in &tests {
        right += usize::from(svm.predict(row)?.class == *class);
    }
    let origin = if recording.is_simulated() { "SIMULATED DATA: " } else { "" };
    println!("{origin}fitted on {} windows; {right} of {} later ones are right", rows.len(), tests.len());
    Ok(())
}
