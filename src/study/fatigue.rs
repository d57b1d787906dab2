//! Cuts recordings into one-second fatigue windows, each with its baseline and its last 3 s.

use rayon::prelude::*;

use super::corpus::{Corpus, Take, stretch};
use super::{Case, Cases};
use crate::analysis::fatigue_model::{BASELINE_WINDOWS, RECENT_WINDOWS};
use crate::analysis::{BASELINE, ChannelWindow, Context, Efforts, FATIGUED, FRESH, Meter, RawCondition, Task, WindowMeter};
use crate::error::{Error, Result};
use crate::learn::Example;
use crate::progress::Progress;
use crate::signal::LabelRun;

/// Makes one muscle's row from its baseline windows and its last few, the one to judge last.
pub type Describe = fn(&[ChannelWindow], &[ChannelWindow]) -> Vec<f64>;

/// A stretch to cut into windows. Windows from `context_s` on may serve as the last 3 s.
struct Span {
    run: LabelRun,
    context_s: f64,
}

pub fn cases(corpus: &Corpus, describe: Describe, progress: &Progress) -> Result<Cases> {
    progress.begin("measuring", corpus.takes.len());
    let spans: Vec<Vec<Span>> = corpus.takes.par_iter().map(spans).collect();
    let baseline_of = |position: usize| Some((&corpus.takes[position], spans[position].iter().find(|span| span.run.label == BASELINE)?));
    let of_take = |(position, take): (usize, &Take)| {
        let mut cases = Vec::new();
        let mut same_person = (0..corpus.takes.len()).filter(|&other| take.label.is_some() && corpus.takes[other].subject == take.subject);
        let baseline = baseline_of(position).or_else(|| same_person.find_map(baseline_of));
        let mut meter = WindowMeter::new(corpus.rate_hz);
        for span in spans[position].iter().filter(|span| [FRESH, FATIGUED].contains(&span.run.label.as_str())) {
            let missing = || Error::Refused(format!("{} has no run labelled baseline to compare with", take.path.display()));
            let (source, baseline) = baseline.ok_or_else(missing)?;
            let lead = ((span.run.start_s - span.context_s + 1e-6) as usize).min(RECENT_WINDOWS - 1);
            let fresh = windows(source, baseline.run.start_s, baseline.run.end_s, corpus.rate_hz, &mut meter);
            let series = windows(take, span.run.start_s - lead as f64, span.run.end_s, corpus.rate_hz, &mut meter);
            let class = usize::from(span.run.label == FATIGUED);
            for second in lead..series.first().map_or(0, Vec::len) {
                let example = |(muscle, (fresh, own)): (usize, (&Vec<ChannelWindow>, &Vec<ChannelWindow>))| {
                    let fresh: Vec<ChannelWindow> = fresh.iter().copied().filter(ChannelWindow::is_measured).collect();
                    let window = own.get(second).filter(|window| window.is_measured() && !fresh.is_empty())?;
                    let series = position * crate::signal::MAX_CHANNELS + muscle;
                    Some(Example { row: describe(&fresh, &own[..=second]), screened: window.log_ratios(), class, series })
                };
                let examples = fresh.iter().zip(&series).enumerate().filter_map(example).collect();
                cases.push(Case { examples, class, subject: take.subject, repetition: position, scored: true });
            }
        }
        progress.step().map(|()| cases)
    };
    let cases = corpus.takes.par_iter().enumerate().map(of_take).collect::<Result<Vec<_>>>()?.concat();
    if cases.is_empty() {
        return Err(Error::Refused("no recording has a second labelled fresh or fatigued".into()));
    }
    Ok(Cases { cases, classes: vec![FRESH.into(), FATIGUED.into()], subjects: corpus.subjects.clone() })
}

/// A recording labelled as a whole is scored over its contractions. A fresh one's first 3 s are the baseline.
fn spans(take: &Take) -> Vec<Span> {
    let runs = &take.recording.labels;
    let Some(label) = take.label.as_ref().filter(|_| runs.is_empty()) else {
        let context_s = runs.iter().find(|run| run.label == BASELINE).map_or(0.0, |baseline| baseline.start_s);
        return runs.iter().map(|run| Span { run: run.clone(), context_s }).collect();
    };
    let efforts = Efforts::find(&Meter::measure(&take.recording, &Task::Free, None), &Task::Free, &Context::default());
    let mut spans: Vec<Span> = Vec::new();
    for seconds in efforts.contractions.iter().map(|contraction| contraction.windows()).filter(|seconds| seconds.len() >= BASELINE_WINDOWS) {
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

/// Per muscle, the whole seconds from `start_s` that fit before `end_s`.
fn windows(take: &Take, start_s: f64, end_s: f64, rate_hz: f64, meter: &mut WindowMeter) -> Vec<Vec<ChannelWindow>> {
    let starts = (0..(end_s - start_s + 1e-6) as usize).map(|second| start_s + second as f64);
    let of_muscle = |(raw, conditioned): (&crate::signal::Channel, &Vec<f64>)| {
        let measure = |start_s: f64| {
            let condition = RawCondition::of(stretch(&raw.samples, raw.info.rate_hz, start_s, 1.0)?);
            Some(meter.measure(stretch(conditioned, rate_hz, start_s, 1.0)?, condition))
        };
        starts.clone().map_while(measure).collect()
    };
    take.recording.channels.iter().zip(&take.conditioned).map(of_muscle).collect()
}
