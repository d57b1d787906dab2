//! Ranks feature × component × wavelet by how well it parts movements, and plots the winner. Start at [`run`].
//!
//! The measure is the RES index: the Ratio of Euclidean distance between classes to Standard deviation within them.

use rayon::prelude::*;
use strum::IntoEnumIterator;

use super::settings::StudySettings;
use crate::analysis::{REACTION_S, display_name};
use crate::document::{Block, Chart, Mark, Series, Table, XAxis};
use crate::error::Result;
use crate::features::classic::NAMES;
use crate::features::{FeatureOptions, FeatureSet};
use crate::learn::{Rows, Scaler};
use crate::progress::Progress;
use crate::signal::dwt::Component;
use crate::signal::stats;
use crate::signal::wavelet::Wavelet;
use crate::study::Dataset;
use crate::study::dataset::bridged;
use crate::study::movement::{Run, runs};
use crate::study::recipe::threshold_for;

const WINDOW_S: f64 = 0.256;
const LEVELS: usize = 4;
const LISTED: usize = 25;

/// `None` is the signal itself.
type Source = Option<(Wavelet, Component)>;

/// The mean distance between class means over the mean spread within a class, each column scaled to 0..1.
fn res_index(rows: &Rows, labels: &[usize]) -> Option<f64> {
    let scaled = Scaler::unit_range(rows).apply_all(rows);
    let members = |class: usize| {
        scaled.select(&(0..labels.len()).filter(|&row| labels[row] == class).collect::<Vec<_>>())
    };
    let classes: Vec<Rows> = (0..=*labels.iter().max()?).map(members).filter(|rows| rows.len() > 0).collect();
    let columns = || 0..rows.width();
    let means: Vec<Vec<f64>> = classes
        .iter()
        .map(|class| columns().filter_map(|c| stats::mean(class.column(c))).collect())
        .collect();
    let distance =
        |a: &Vec<f64>, b: &Vec<f64>| a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt();
    let between = stats::mean(
        means.iter().enumerate().flat_map(|(index, a)| means[..index].iter().map(move |b| distance(a, b))),
    )?;
    let within = stats::mean(
        classes.iter().flat_map(|class| columns().filter_map(|c| stats::deviation(class.column(c)))),
    )?;
    if within > 0.0 { Some(between / within) } else { None }
}

/// One person's windows: their classes, and per feature a row of channels for each.
fn measure(runs: &[&Run<'_>], source: Source, rate_hz: f64) -> (Vec<usize>, Vec<Rows>) {
    let mut labels = Vec::new();
    let mut tables = vec![Rows::default(); NAMES.len()];
    let length = (WINDOW_S * rate_hz).round() as usize;
    let (wavelet, component) = source.unzip();
    let threshold = runs.first().map_or(0.0, |run| threshold_for(run.file));
    let options = FeatureOptions { wavelet, component, threshold, ..FeatureOptions::default() };
    let mut classic = FeatureSet::Classic.features(&options, rate_hz, length);
    for run in runs {
        let starts = (0..).map(|step| run.span.start_s + REACTION_S + f64::from(step) * WINDOW_S);
        for window in starts
            .take_while(|start_s| start_s + WINDOW_S <= run.span.end_s)
            .filter_map(|start_s| run.window(rate_hz, start_s, WINDOW_S))
        {
            let mut values = Vec::new();
            for samples in window.into_iter().map(bridged) {
                classic.extract(&[&samples], &mut values);
            }
            labels.push(run.class);
            for (feature, table) in tables.iter_mut().enumerate() {
                table.push(&values.iter().copied().skip(feature).step_by(NAMES.len()).collect::<Vec<_>>())
            }
        }
    }
    (labels, tables)
}

/// One feature of one source, with its RES index averaged over people.
struct Ranked {
    index: f64,
    feature: usize,
    source: Source,
}

impl Ranked {
    /// The paper's best were three features of the second detail of db7.
    fn is_the_papers_choice(&self) -> bool {
        let is_its_source = |(wavelet, component): (Wavelet, Component)| {
            wavelet == Wavelet::Db7 && component.to_string() == "D2"
        };
        self.source.is_some_and(is_its_source) && ["zc", "wamp", "mav"].contains(&NAMES[self.feature])
    }

    fn component_and_wavelet(&self) -> (String, String) {
        match self.source {
            Some((wavelet, component)) => (component.to_string(), wavelet.to_string()),
            None => ("signal".into(), "-".into()),
        }
    }
}

fn sources() -> Vec<Source> {
    let mut sources = vec![None];
    for daubechies in Wavelet::iter().filter(|&wavelet| wavelet != Wavelet::Sym8) {
        for component in Component::all_coefficients(LEVELS).chain(Component::all_rebuilt(LEVELS)) {
            sources.push(Some((daubechies, component)));
        }
    }
    sources
}

/// Best first. `people` holds each person's runs of a movement.
fn rank(people: &[Vec<&Run<'_>>], rate_hz: f64, progress: &Progress) -> Result<Vec<Ranked>> {
    let sources = sources();
    progress.begin("measuring", sources.len());
    let score = |&source: &Source| -> Result<Vec<Ranked>> {
        let measured: Vec<_> = people.iter().map(|runs| measure(runs, source, rate_hz)).collect();
        let mut scored = Vec::new();
        for feature in 0..NAMES.len() {
            let by_person =
                measured.iter().filter_map(|(labels, tables)| res_index(&tables[feature], labels));
            if let Some(index) = stats::mean(by_person) {
                scored.push(Ranked { index, feature, source });
            }
        }
        progress.step()?;
        Ok(scored)
    };
    let by_source = sources.par_iter().map(score).collect::<Result<Vec<_>>>()?;
    let mut ranking: Vec<Ranked> = by_source.into_iter().flatten().collect();
    ranking.sort_by(|a, b| b.index.total_cmp(&a.index));
    Ok(ranking)
}

fn table(ranking: &[Ranked]) -> Table {
    let mut rows = Vec::new();
    for (rank, entry) in (1..).zip(ranking) {
        if rank <= LISTED || entry.is_the_papers_choice() {
            let (component, wavelet) = entry.component_and_wavelet();
            let index = format!("{:.2}", entry.index);
            rows.push(vec![rank.to_string(), NAMES[entry.feature].into(), component, wavelet, index]);
        }
    }
    Table::new(["rank", "feature", "component", "wavelet", "RES"], rows)
}

/// One person's windows on two channels, a cloud for each class.
fn scatter(
    best: &Ranked,
    runs: &[&Run<'_>],
    classes: &[String],
    settings: &StudySettings,
    rate_hz: f64,
) -> Chart {
    let (labels, tables) = measure(runs, best.source, rate_hz);
    let scaled = Scaler::unit_range(&tables[best.feature]).apply_all(&tables[best.feature]);
    let last_channel = scaled.width().saturating_sub(1);
    let [x, y] = [0, 1].map(|axis| settings.channels.get(axis).copied().unwrap_or(axis).min(last_channel));
    let mut clouds = Vec::new();
    for (class, name) in classes.iter().enumerate() {
        let members = scaled.iter().zip(&labels).filter(|(_, label)| **label == class);
        let points = members.map(|(row, _)| (row[x], row[y])).collect();
        clouds.push(Series::new(display_name(name), Mark::Scatter, points));
    }
    let (component, _) = best.component_and_wavelet();
    let title = format!("{} of {component}, channel {} (first person)", NAMES[best.feature], y + 1);
    Chart::new(title, XAxis::Labelled(format!("channel {}", x + 1)), clouds)
}

pub(crate) fn run(dataset: &Dataset, settings: &StudySettings, progress: &Progress) -> Result<Vec<Block>> {
    let (classes, movements) = runs(dataset, &settings.classes)?;
    let people: Vec<Vec<&Run<'_>>> = (0..dataset.subjects.len())
        .map(|subject| movements.iter().filter(|movement| movement.file.subject == subject).collect())
        .collect();
    let ranking = rank(&people, dataset.rate_hz, progress)?;
    let caption = format!(
        "RES index within each person, then the mean: the best of {}, and the paper's three. It describes these data and tests nothing.",
        ranking.len()
    );
    let mut blocks = vec![Block::Paragraph(caption), Block::Table(table(&ranking))];
    if let Some(best) = ranking.first()
        && let Some(first_person) = people.iter().find(|runs| !runs.is_empty())
    {
        blocks.push(Block::Charts(vec![scatter(best, first_person, &classes, settings, dataset.rate_hz)]));
    }
    Ok(blocks)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_index_matches_the_hand_calculation() {
        // Scaled by 10: means 0.1 and 0.8, spreads 0.1 and 0.2.
        let index = res_index(&[[0.0], [2.0], [6.0], [10.0]].into_iter().collect(), &[0, 0, 1, 1]).unwrap();
        assert!((index - 0.7 / 0.15).abs() < 1e-12);
    }
}
