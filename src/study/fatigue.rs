//! Cuts recordings into one-second fatigue windows, each with its baseline and its last 3 s.

use std::ops::Range;

use rayon::prelude::*;

use super::corpus::{Corpus, Take, bridged, stretch};
use super::{Case, Cases, Fitting, Recipe};
use crate::analysis::change::{BASELINE_WINDOWS, Baseline, RECENT_WINDOWS};
use crate::analysis::fatigue_model::Inputs;
use crate::analysis::quality::{Limits, RawCondition};
use crate::analysis::{
    BASELINE, Brief, ChannelWindow, Context, FATIGUED, FRESH, Focus, Meter, Screened, Task, WindowMeter,
};
use crate::error::{Error, Result};
use crate::learn::Example;
use crate::progress::Progress;
use crate::signal::{LEAST_SPECTRAL_RATE_HZ, LabelRun, MAX_CHANNELS, stats};

/// A stretch to cut into windows. Windows from `context_s` on may serve as the last 3 s.
struct Span {
    run: LabelRun,
    context_s: f64,
}

/// One muscle's consecutive seconds, with the method's features of each.
#[derive(Default)]
struct Series {
    windows: Vec<ChannelWindow>,
    values: Vec<Vec<f64>>,
}

pub(crate) fn cases(corpus: &Corpus, method: &Recipe, progress: &Progress) -> Result<Cases> {
    if corpus.rate_hz < LEAST_SPECTRAL_RATE_HZ {
        return Err(Error::Refused(format!(
            "EMG at {} Hz has no spectrum to judge fatigue by",
            corpus.rate_hz
        )));
    }
    progress.begin("measuring", corpus.takes.len());
    let screened: Vec<Option<Screened>> =
        corpus.takes.par_iter().map(|take| method.session.map(|_| screened(take))).collect();
    let spans: Vec<Vec<Span>> = corpus.takes.par_iter().map(spans).collect();
    let baseline_of =
        |position: usize| Some((position, spans[position].iter().find(|span| span.run.label == BASELINE)?));
    let of_take = |(position, take): (usize, &Take)| {
        let mut cases = Vec::new();
        let mut same_person = (0..corpus.takes.len())
            .filter(|&other| take.label.is_some() && corpus.takes[other].subject == take.subject);
        let baseline = baseline_of(position).or_else(|| same_person.find_map(baseline_of));
        for span in spans[position].iter().filter(|span| [FRESH, FATIGUED].contains(&span.run.label.as_str()))
        {
            let missing = || {
                Error::Refused(format!(
                    "{} has no run labelled baseline to compare with",
                    take.path.display()
                ))
            };
            let (source, baseline) = baseline.ok_or_else(missing)?;
            let lead = ((span.run.start_s - span.context_s + 1e-6) as usize).min(RECENT_WINDOWS - 1);
            let series_of = |position: usize, seconds| {
                measure(&corpus.takes[position], screened[position].as_ref(), seconds, corpus.rate_hz, method)
            };
            let fresh = series_of(source, baseline.run.span());
            let own = series_of(position, span.run.start_s - lead as f64..span.run.end_s);
            let class = usize::from(span.run.label == FATIGUED);
            for second in lead..own.first().map_or(0, |series| series.windows.len()) {
                let example = |(muscle, (fresh, own)): (usize, (&Series, &Series))| {
                    let screened =
                        own.windows.get(second).filter(|window| window.is_measured())?.log_ratios();
                    Some(Example {
                        row: row(method, fresh, own, second)?,
                        screened,
                        class,
                        series: position * MAX_CHANNELS + muscle,
                    })
                };
                let examples = fresh.iter().zip(&own).enumerate().filter_map(example).collect();
                cases.push(Case {
                    examples,
                    class,
                    subject: take.subject,
                    repetition: position,
                    scored: true,
                });
            }
        }
        progress.step().map(|()| cases)
    };
    let cases = corpus.takes.par_iter().enumerate().map(of_take).collect::<Result<Vec<_>>>()?.concat();
    if cases.is_empty() {
        return Err(Error::Refused("no recording has a second labelled fresh or fatigued".into()));
    }
    Ok(Cases {
        cases,
        classes: vec![FRESH.into(), FATIGUED.into()],
        subjects: corpus.subjects.clone(),
        seed: 0,
        fitting: method
            .session
            .map_or(Fitting::Published, |method| Fitting::SessionFatigue(Inputs::of(method))),
    })
}

/// `None` if the method needs a baseline and none of it was usable.
fn row(method: &Recipe, fresh: &Series, own: &Series, second: usize) -> Option<Vec<f64>> {
    if !method.against_baseline {
        return Some(own.values[second].clone());
    }
    let recent = (second + 1).saturating_sub(RECENT_WINDOWS)..second + 1;
    if let Some(method) = method.session {
        let change = Baseline::of(&fresh.windows).compare(&own.windows[recent]).change?;
        return Some(Inputs::of(method).row(&change));
    }
    let mean = |series: &Series, seconds: Range<usize>, feature: usize| {
        stats::mean(
            seconds
                .filter(|&second| series.windows[second].is_measured())
                .map(|second| series.values[second][feature]),
        )
    };
    (0..own.values[second].len())
        .map(|feature| {
            Some(mean(own, recent.clone(), feature)? - mean(fresh, 0..fresh.windows.len(), feature)?)
        })
        .collect()
}

fn screened(take: &Take) -> Screened {
    let measured = Meter::measure(&take.recording, &Task::Free, None);
    Screened::new(
        measured,
        &Brief::new(&Task::Free, &[]),
        &Context::default(),
        &Limits::default(),
        Focus::Principal,
    )
}

/// A recording labelled as a whole is scored over its contractions. A fresh one's first 3 s are the baseline.
fn spans(take: &Take) -> Vec<Span> {
    let runs = &take.recording.labels;
    let Some(label) = take.label.as_ref().filter(|_| runs.is_empty()) else {
        let context_s =
            runs.iter().find(|run| run.label == BASELINE).map_or(0.0, |baseline| baseline.start_s);
        return runs.iter().map(|run| Span { run: run.clone(), context_s }).collect();
    };
    let mut spans: Vec<Span> = Vec::new();
    for seconds in screened(take)
        .contractions
        .iter()
        .map(|contraction| contraction.windows())
        .filter(|seconds| seconds.len() >= BASELINE_WINDOWS)
    {
        let span = |start: usize, end: usize, label: &str| Span {
            run: LabelRun { start_s: start as f64, end_s: end as f64, label: label.into(), repetition: None },
            context_s: seconds.start as f64,
        };
        let first = seconds.start + if spans.is_empty() && label == FRESH { BASELINE_WINDOWS } else { 0 };
        spans.extend((first > seconds.start).then(|| span(seconds.start, first, BASELINE)));
        spans.push(span(first, seconds.end, label));
    }
    spans
}

/// Per muscle, the whole seconds that fit in a stretch. A method that mixes muscles gets one series of them all.
fn measure(
    take: &Take,
    screened: Option<&Screened>,
    seconds: Range<f64>,
    rate_hz: f64,
    method: &Recipe,
) -> Vec<Series> {
    let (mut meter, mut features) =
        (WindowMeter::new(rate_hz), method.extractor(take, rate_hz, rate_hz.round() as usize));
    let muscles: Vec<usize> = (0..take.conditioned.len()).collect();
    let side_by_side = !method.against_baseline || method.features.spans_channels();
    let of_group = |group: &[usize]| {
        let mut series = Series::default();
        for start_s in
            (0..(seconds.end - seconds.start + 1e-6) as usize).map(|second| seconds.start + second as f64)
        {
            let raw = &take.recording.channels[group[0]];
            let window = group
                .iter()
                .map(|&muscle| stretch(&take.conditioned[muscle], rate_hz, start_s, 1.0).map(bridged))
                .collect::<Option<Vec<_>>>();
            let Some((window, raw)) = window.zip(stretch(&raw.samples, raw.info.rate_hz, start_s, 1.0))
            else {
                break;
            };
            let mut measured = meter.measure(&window[0], RawCondition::of(raw));
            // A session's seconds are whole ones, so the nearest says what its quality stage would set aside.
            let nearest =
                screened.and_then(|own| own.measured.emg[group[0]].windows.get(start_s.round() as usize));
            if let Some(nearest) = nearest {
                measured.set_aside = measured.set_aside.or(nearest.set_aside);
            }
            series.windows.push(measured);
            let mut values = Vec::new();
            features.extract(&window.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut values);
            series.values.push(values);
        }
        series
    };
    muscles.chunks(if side_by_side { muscles.len().max(1) } else { 1 }).map(of_group).collect()
}
