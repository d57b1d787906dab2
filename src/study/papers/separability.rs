//! Ranks feature × component × wavelet by the RES index, and plots the winner.

use rayon::prelude::*;
use strum::IntoEnumIterator;

use super::Settings;
use crate::analysis::{REACTION_S, spoken};
use crate::document::{Block, Chart, Mark, Series, Table, XAxis};
use crate::error::Result;
use crate::features::Extractor;
use crate::features::classic::{Classic, NAMES};
use crate::learn::{Rows, Scaler};
use crate::progress::Progress;
use crate::signal::dwt::{Component, Dwt};
use crate::signal::stats;
use crate::signal::wavelet::Wavelet;
use crate::study::Corpus;
use crate::study::corpus::bridged;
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
    let (inner_length, inner_hz) =
        source.map_or((length, rate_hz), |(_, component)| component.sampling(length, rate_hz));
    let mut classic =
        Classic::new(inner_hz, inner_length, runs.first().map_or(0.0, |run| threshold_for(run.file)));
    let mut transform = source.map(|(wavelet, component)| (Dwt::new(wavelet, component.level), component));
    for run in runs {
        let starts = (0..).map(|step| run.span.start_s + REACTION_S + f64::from(step) * WINDOW_S);
        for window in starts
            .take_while(|start_s| start_s + WINDOW_S <= run.span.end_s)
            .filter_map(|start_s| run.window(rate_hz, start_s, WINDOW_S))
        {
            let mut values = Vec::new();
            for samples in window.into_iter().map(bridged) {
                match &mut transform {
                    Some((dwt, component)) => {
                        dwt.decompose(&samples);
                        classic.extract(dwt.component(*component), &mut values);
                    }
                    None => classic.extract(&samples, &mut values),
                }
            }
            labels.push(run.class);
            for (feature, table) in tables.iter_mut().enumerate() {
                table.push(&values.iter().copied().skip(feature).step_by(NAMES.len()).collect::<Vec<_>>())
            }
        }
    }
    (labels, tables)
}

pub(crate) fn run(corpus: &Corpus, settings: &Settings, progress: &Progress) -> Result<Vec<Block>> {
    let (classes, runs) = runs(corpus, &settings.classes)?;
    let people: Vec<Vec<&Run<'_>>> = (0..corpus.subjects.len())
        .map(|subject| runs.iter().filter(|run| run.file.subject == subject).collect())
        .collect();
    let components = || Component::all(LEVELS, false).chain(Component::all(LEVELS, true));
    let daubechies = Wavelet::iter().filter(|&wavelet| wavelet != Wavelet::Sym8);
    let sources: Vec<Source> = [None]
        .into_iter()
        .chain(daubechies.flat_map(|wavelet| components().map(move |component| Some((wavelet, component)))))
        .collect();
    progress.begin("measuring", sources.len());
    let rank = |&source: &Source| {
        let measured: Vec<_> = people.iter().map(|runs| measure(runs, source, corpus.rate_hz)).collect();
        let index = |feature: usize| {
            Some((
                stats::mean(
                    measured.iter().filter_map(|(labels, tables)| res_index(&tables[feature], labels)),
                )?,
                feature,
                source,
            ))
        };
        progress.step().map(|()| (0..NAMES.len()).filter_map(index).collect::<Vec<_>>())
    };
    let mut ranking = sources.par_iter().map(rank).collect::<Result<Vec<_>>>()?.concat();
    ranking.sort_by(|a, b| b.0.total_cmp(&a.0));

    let is_published = |&(_, feature, source): &(f64, usize, Source)| {
        source.is_some_and(|(wavelet, component)| wavelet == Wavelet::Db7 && component.to_string() == "D2")
            && ["zc", "wamp", "mav"].contains(&NAMES[feature])
    };
    let names = |source: Source| {
        source.map_or(["signal".into(), "-".into()], |(wavelet, component)| {
            [component.to_string(), wavelet.to_string()]
        })
    };
    let row = |(rank, &(index, feature, source)): (usize, &(f64, usize, Source))| {
        [(rank + 1).to_string(), NAMES[feature].into()]
            .into_iter()
            .chain(names(source))
            .chain([format!("{index:.2}")])
            .collect()
    };
    let listed =
        ranking.iter().enumerate().filter(|(rank, entry)| *rank < LISTED || is_published(entry)).map(row);
    let what = format!(
        "RES index within each person, then the mean: the best of {}, and the paper's three. It describes these data and tests nothing.",
        ranking.len()
    );
    let mut blocks = vec![
        Block::Paragraph(what),
        Block::Table(Table::new(["rank", "feature", "component", "wavelet", "RES"], listed)),
    ];
    if let Some((&(_, feature, source), runs)) =
        ranking.first().zip(people.iter().find(|runs| !runs.is_empty()))
    {
        let (labels, tables) = measure(runs, source, corpus.rate_hz);
        let scaled = Scaler::unit_range(&tables[feature]).apply_all(&tables[feature]);
        let [x, y] = [0, 1].map(|axis| {
            settings.channels.get(axis).copied().unwrap_or(axis).min(scaled.width().saturating_sub(1))
        });
        let cloud = |(class, name): (usize, &String)| {
            Series::new(
                spoken(name),
                Mark::Scatter,
                scaled
                    .iter()
                    .zip(&labels)
                    .filter(|(_, label)| **label == class)
                    .map(|(row, _)| (row[x], row[y]))
                    .collect(),
            )
        };
        let title = format!("{} of {}, channel {} (first person)", NAMES[feature], names(source)[0], y + 1);
        blocks.push(Block::Charts(vec![Chart::new(
            title,
            XAxis::Labelled(format!("channel {}", x + 1)),
            classes.iter().enumerate().map(cloud).collect(),
        )]));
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
