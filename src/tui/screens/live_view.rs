//! Draws a snapshot of a live session.

use std::time::Duration;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span};

use crate::analysis::MuscleState;
use crate::analysis::hold::DROP_DURATION_S;
use crate::protocol::{Action, Stage, View};
use crate::report::{Chart, Mark, Series, findings};
use crate::session::{ForceGauge, Pause, SignalState, Snapshot};
use crate::signal::ForceUnit;
use crate::tui::look::{ACCENT, ALARM, BAD, GOOD, STRONG};
use crate::tui::screen::Env;
use crate::tui::widgets::{big_text, bullets, gauges, plot, section, wrapped};

const TRACE_S: f64 = 30.0;

pub(crate) fn frame_interval(env: &Env) -> Duration {
    Duration::from_millis(if env.look.low_bandwidth { 200 } else { 64 })
}

pub(crate) fn title(snapshot: &Snapshot) -> String {
    let View { hand, step_number, step_count, .. } = &snapshot.view;
    format!("{} · {hand} · {} · step {step_number} of {step_count}", snapshot.patient, snapshot.protocol)
}

pub(crate) fn status(snapshot: &Snapshot) -> String {
    let seconds = snapshot.view.elapsed_s as u64;
    let recording = (snapshot.view.stage == Stage::Running)
        .then(|| format!("● REC {:02}:{:02}", seconds / 60, seconds % 60));
    let parts = [
        snapshot.simulated.then(|| "SIMULATED".into()),
        recording,
        Some(format!("lost {}", snapshot.lost_samples)),
    ];
    parts.into_iter().flatten().collect::<Vec<String>>().join("  ")
}

/// The cue, with the countdown where the patient needs one.
pub(crate) fn draw_cue(frame: &mut Frame<'_>, area: Rect, snapshot: &Snapshot) {
    let view = &snapshot.view;
    let left_s = view.remaining_s.map(|seconds| seconds.ceil() as u64);
    let text = match (view.stage, left_s) {
        _ if matches!(snapshot.pause, Some(Pause::HighPain(_))) => "PAUSED".into(),
        _ if snapshot.alarm.as_ref().is_some_and(|alarm| alarm.starts_with("PAUSED")) => "PAUSED".into(),
        (Stage::Resting, Some(left_s)) => format!("{} {}:{:02}", view.cue, left_s / 60, left_s % 60),
        (Stage::Running, Some(left_s)) if view.counts_down => format!("{} {left_s}", view.cue),
        _ => view.cue.clone(),
    };
    big_text::draw(frame, area, &text, if view.action == Action::Rest { ACCENT } else { GOOD });
}

pub(crate) fn draw(frame: &mut Frame<'_>, area: Rect, snapshot: &Snapshot, env: &Env) {
    let unit = env.lab.config.settings.force_unit;
    let is_tall = area.height >= 36;
    let emg_rows = (snapshot.emg.len() as u16 * if is_tall { 2 } else { 1 }).min(area.height / 5);
    let bar_rows = if snapshot.force.is_none() {
        0
    } else if is_tall {
        3
    } else {
        2
    };
    let heights = [if is_tall { 12 } else { 6 }, 1, bar_rows, 0, emg_rows + u16::from(emg_rows > 0), 1]
        .map(Constraint::Length);
    let heights = heights
        .into_iter()
        .enumerate()
        .map(|(row, height)| if row == 3 { Constraint::Fill(1) } else { height });
    let [cue, say, bar, middle, strips, state] = Layout::vertical(heights).areas(area);
    draw_cue(frame, Rect { y: cue.y + 1, height: cue.height - 1, ..cue }, snapshot);
    frame.render_widget(step_line(&snapshot.view).centered(), say);
    snapshot.force.as_ref().inspect(|gauge| gauges::force_bar(frame, bar, gauge, unit));
    match (&snapshot.alarm, snapshot.view.stage) {
        (Some(alarm), _) => {
            let inner = section(frame, middle, Line::styled("ATTENTION", ALARM));
            frame.render_widget(wrapped(alarm, inner.width).style(BAD), inner);
        }
        (None, Stage::Running) => plot::draw_row(frame, middle, &charts(snapshot, unit)),
        (None, _) => draw_interval(frame, middle, snapshot, unit),
    }
    if emg_rows > 0 {
        let inner = section(frame, strips, "EMG");
        gauges::emg_strips(frame, inner, &snapshot.emg);
    }
    frame.render_widget(state_line(snapshot), state.inner(Margin::new(1, 0)));
}

fn step_line(view: &View) -> Line<'static> {
    let left = view.remaining_s.map_or(String::new(), |seconds| match view.stage {
        Stage::Running => format!(" · {:.0} s left", seconds.ceil()),
        _ => format!(" · {:.0} s of rest left", seconds.ceil()),
    });
    match view.stage {
        Stage::Running => Line::from(format!("{}{left}", view.title)),
        Stage::Waiting | Stage::Resting => {
            Line::from(format!("Next: {}, {} hand{left}", view.title, view.hand))
        }
        Stage::Done => Line::from("The test is over."),
    }
}

fn pause_text(pause: Pause) -> String {
    match pause {
        Pause::FailedCheck => "The check failed. Put it right, then press Enter to check again.".into(),
        Pause::HighPain(pain) => {
            format!("Paused: pain is {pain}/10. Ask the patient whether they can safely go on.")
        }
        Pause::NoMvc => {
            "This hold needs a valid maximal grip to set its target. Repeat the grip, or skip it.".into()
        }
    }
}

/// Between trials: what the last one showed, and what to say for the next.
fn draw_interval(frame: &mut Frame<'_>, area: Rect, snapshot: &Snapshot, unit: ForceUnit) {
    let mut points = Vec::new();
    if let Some(last) = &snapshot.last_trial {
        points = findings::of_trial(&last.task, &last.result, unit);
    }
    points.extend(gauges::remedies(&snapshot.emg, snapshot.force.as_ref(), &points));
    let say = match snapshot.pause {
        Some(pause) => Some(wrapped(&pause_text(pause), area.width - 2).style(BAD)),
        None if snapshot.view.say.is_empty() => None,
        None => Some(wrapped(&format!("Say: \"{}\"", snapshot.view.say), area.width - 2).style(STRONG)),
    };
    let title = snapshot.last_trial.as_ref().map_or("Ready".into(), |last| match &last.result.signal_check {
        Some(check) if !check.passed => format!("{}: failed", last.title),
        _ => format!("{}: {}", last.title, last.status),
    });
    let inner = section(frame, area, title);
    let [found, next] = Layout::vertical([
        Constraint::Fill(1),
        Constraint::Length(say.as_ref().map_or(0, |say| say.height() as u16)),
    ])
    .areas(inner);
    frame.render_widget(bullets(&points, inner.width), found);
    frame.render_widget(say.unwrap_or_default(), next);
}

fn charts(snapshot: &Snapshot, unit: ForceUnit) -> Vec<Chart> {
    let mut charts = Vec::from_iter(
        snapshot.force.as_ref().map(|gauge| force_chart(gauge, snapshot.view.elapsed_s, unit)),
    );
    if !snapshot.emg.is_empty() && snapshot.progress.follows_fatigue {
        let trend = &snapshot.progress.mdf_pct;
        let first_s = trend.first().map_or(0.0, |point| point.0);
        let frame = Series::new(
            "",
            Mark::Guide,
            vec![(first_s, 70.0), (first_s, f64::NAN), (first_s, 100.0), (first_s + 20.0, 100.0)],
        );
        let now = trend.last().map_or(String::new(), |point| format!(": {:.0}", point.1));
        charts.push(Chart::new(
            format!("Median frequency, % of start{now}"),
            "seconds",
            vec![Series::new("", Mark::Line, trend.clone()), frame],
        ));
    }
    charts
}

/// The trace is drawn against the trial's clock, so only its newest cells change from frame to frame.
fn force_chart(gauge: &ForceGauge, now_s: f64, unit: ForceUnit) -> Chart {
    let start_s = ((now_s - TRACE_S) / 10.0).ceil().max(0.0) * 10.0;
    let newest_s = (now_s / ForceGauge::STEP_S).floor() * ForceGauge::STEP_S;
    let shown = |force: f64| unit.convert(force.max(0.0), gauge.unit);
    let point = |(age, force): (usize, &Option<f32>)| {
        (newest_s - age as f64 * ForceGauge::STEP_S, force.map_or(f64::NAN, |force| shown(force.into())))
    };
    let trace =
        gauge.trace.iter().rev().enumerate().map(point).take_while(|point| point.0 >= start_s).collect();
    let corners =
        vec![(start_s, 0.0), (start_s, f64::NAN), (start_s + TRACE_S, shown(gauges::full_scale(gauge)))];
    let mut series = vec![Series::new("", Mark::Line, trace), Series::new("", Mark::Guide, corners)];
    series.extend(gauge.line.map(|line| {
        Series::new("90 % line", Mark::Guide, vec![(start_s, shown(line)), (start_s + TRACE_S, shown(line))])
    }));
    Chart::new(format!("Force ({})", unit.label(gauge.unit)), "seconds", series)
}

fn state_line(snapshot: &Snapshot) -> Line<'static> {
    let progress = &snapshot.progress;
    if snapshot.view.stage != Stage::Running {
        return Line::from(if snapshot.emg.is_empty() {
            String::new()
        } else {
            format!("Fatigue model: {}", snapshot.model)
        });
    }
    // A fault that spoils force also spoils what the force rule would say here.
    let force_state = snapshot.force.as_ref().map(|gauge| gauge.state);
    if let Some(words) =
        force_state.filter(|state| matches!(state, SignalState::Faulty(_))).and_then(gauges::trouble)
    {
        return Line::from(vec!["Force: ".into(), words]);
    }
    if let Some(note) = &progress.movement_note {
        let seeing =
            progress.seeing.as_ref().map_or(String::new(), |movement| format!("Seeing: {movement}.  "));
        return Line::from(vec![Span::styled(seeing, STRONG), note.clone().into()]);
    }
    let below_for_s = snapshot.force.as_ref().and_then(|gauge| gauge.below_for_s);
    let (state, style) = match (progress.fatigue_probability.map(MuscleState::of), below_for_s) {
        _ if !progress.follows_fatigue => return Line::default(),
        (Some(MuscleState::Fatigued), _) | (_, Some(_)) => ("fatiguing", BAD),
        (Some(MuscleState::Fresh), None) => ("fresh", GOOD),
        (Some(MuscleState::Unsure), None) => ("unsure", STRONG),
        (None, None) => ("not judged yet", STRONG),
    };
    let rule = below_for_s.map_or(String::new(), |seconds| match seconds < DROP_DURATION_S {
        true => format!("    below the line for {seconds:.1} of {DROP_DURATION_S:.1} s"),
        false => format!("    below the line for {seconds:.0} s"),
    });
    Line::from(vec!["Muscle state: ".into(), Span::styled(state, style), rule.into()])
}

#[cfg(test)]
pub(crate) mod tests;
