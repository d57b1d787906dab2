//! Draws a snapshot of a live session.

use std::time::Duration;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span, Text};

use crate::activity::{Action, Feedback};
use crate::analysis::MuscleState;
use crate::analysis::force::hold::DROP_DURATION_S;
use crate::document::{Chart, Mark, Series, XAxis};
use crate::plain_text::capitalised;
use crate::protocol::{Stage, View};
use crate::report::findings;
use crate::session::{ForceGauge, Pause, SignalState, Snapshot};
use crate::signal::{ForceUnit, Hand};
use crate::tui::screen::Env;
use crate::tui::theme::{ACCENT, ALARM, BAD, GOOD, PLAIN, STRONG};
use crate::tui::widgets::{Scroll, big_text, bullets, gauges, inset, plot, section, wrapped};

/// From this height on, the cue and the gauges are drawn larger.
const TALL_ROWS: u16 = 36;
const TRACE_S: f64 = 30.0;
/// Fifteen frames a second keep the force bar within a tenth of a second of the hand.
const FRAME_INTERVAL: Duration = Duration::from_millis(64);
const LOW_BANDWIDTH_FRAME_INTERVAL: Duration = Duration::from_millis(200);

pub(crate) fn frame_interval(env: &Env) -> Duration {
    if env.theme.low_bandwidth { LOW_BANDWIDTH_FRAME_INTERVAL } else { FRAME_INTERVAL }
}

pub(crate) fn title(snapshot: &Snapshot) -> String {
    let View { hand, step_number, step_count, .. } = &snapshot.view;
    format!("{hand} · {} · step {step_number} of {step_count}", snapshot.protocol)
}

pub(crate) fn patient(snapshot: &Snapshot) -> String {
    format!("{} {}", snapshot.patient, snapshot.patient_name).trim().into()
}

/// Once a test's last trial is over.
pub(crate) fn asks_for_pain(snapshot: &Snapshot) -> bool {
    snapshot.asks_for_ratings
        && snapshot.view.stage == Stage::Done
        && !snapshot.view.is_between_turns
        && snapshot.last_trial.is_some()
}

pub(crate) fn status(snapshot: &Snapshot) -> String {
    let mut parts = Vec::new();
    if snapshot.simulated {
        parts.push("SIMULATED".to_owned());
    }
    if snapshot.view.stage == Stage::Running {
        let seconds = snapshot.view.elapsed_s as u64;
        parts.push(format!("● REC {:02}:{:02}", seconds / 60, seconds % 60));
    }
    if snapshot.lost_samples > 0 {
        parts.push(format!("{} samples lost", snapshot.lost_samples));
    }
    parts.join("  ")
}

/// The cue, with the countdown where the patient needs one.
pub(crate) fn draw_cue(frame: &mut Frame<'_>, area: Rect, snapshot: &Snapshot) {
    let view = &snapshot.view;
    let left_s = view.remaining_s.map(|seconds| seconds.ceil() as u64);
    let text = match (view.stage, left_s) {
        _ if snapshot.is_reconnecting || matches!(snapshot.pause, Some(Pause::HighPain(_))) => {
            "PAUSED".into()
        }
        (Stage::Resting | Stage::Done, Some(left_s)) => {
            format!("{} {}:{:02}", view.cue, left_s / 60, left_s % 60)
        }
        (Stage::Running, Some(left_s)) if view.counts_down => format!("{} {left_s}", view.cue),
        _ => view.cue.clone(),
    };
    big_text::draw(frame, area, &text, if view.action == Action::Rest { ACCENT } else { GOOD });
}

pub(crate) fn draw(frame: &mut Frame<'_>, area: Rect, snapshot: &Snapshot, scroll: &mut Scroll, env: &Env) {
    let unit = env.lab.config.settings.force_unit;
    let width = inset(area).width;
    let is_tall = area.height >= TALL_ROWS;
    let step = wrapped(&step_line(&snapshot.view), width).centered();
    let state = state_text(snapshot, env.shows_details, width);
    let words = words(snapshot, unit, width);

    let bar_rows = match snapshot.force {
        None => 0,
        Some(_) if is_tall => 3,
        Some(_) => 2,
    };
    let strip_rows = (snapshot.emg.len() as u16 * if is_tall { 2 } else { 1 }).min(area.height / 5);
    let emg_rows = if strip_rows > 0 { strip_rows + 1 } else { 0 };
    let fixed_rows = step.height() as u16 + bar_rows + emg_rows + state.height() as u16;
    let big_cue_rows = if is_tall { 12 } else { 6 };
    // Between efforts, what went wrong matters more than a large REST.
    let word_rows = words.as_ref().map_or(0, |(_, text)| text.height() as u16 + 1);
    let is_crowded =
        snapshot.view.stage != Stage::Running && fixed_rows + big_cue_rows + word_rows > area.height;
    let [cue, step_area, bar, middle, strips, state_area] = Layout::vertical([
        Constraint::Length(if is_crowded { 2 } else { big_cue_rows }),
        Constraint::Length(step.height() as u16),
        Constraint::Length(bar_rows),
        Constraint::Fill(1),
        Constraint::Length(emg_rows),
        Constraint::Length(state.height() as u16),
    ])
    .areas(area);

    draw_cue(frame, Rect { y: cue.y + 1, height: cue.height.saturating_sub(1), ..cue }, snapshot);
    frame.render_widget(step, inset(step_area));
    if let Some(gauge) = &snapshot.force {
        gauges::force_bar(frame, bar, gauge, unit);
    }
    match words {
        Some((title, text)) => {
            let inner = section(frame, middle, &title, if snapshot.alarm.is_some() { ALARM } else { PLAIN });
            scroll.draw(frame, inner, text);
        }
        None => plot::draw_row(frame, middle, &charts(snapshot, unit)),
    }
    if strip_rows > 0 {
        let count = snapshot.emg.len();
        let title = if count > strip_rows.into() {
            format!("EMG, the first {strip_rows} of {count}")
        } else {
            "EMG".into()
        };
        let inner = section(frame, strips, &title, PLAIN);
        gauges::emg_strips(frame, inner, &snapshot.emg);
    }
    frame.render_widget(state, inset(state_area));
}

fn step_line(view: &View) -> String {
    let left = match (view.remaining_s, view.stage) {
        (None, _) => String::new(),
        (Some(seconds), Stage::Running) => format!(" · {:.0} s left", seconds.ceil()),
        (Some(seconds), _) => format!(" · {:.0} s of rest left", seconds.ceil()),
    };
    match (view.stage, &view.next_test) {
        (Stage::Running, _) => format!("{}, {} hand{left}", view.title, view.hand),
        (Stage::Waiting | Stage::Resting, _) => format!("Next: {}, {} hand{left}", view.title, view.hand),
        (Stage::Done, Some(next_test)) => format!("Next: {next_test}{left}"),
        (Stage::Done, None) => "The test is over.".into(),
    }
}

/// It names the hand, since the cue may be for the other by now.
fn pain_question(answer: Option<f64>, hand: Hand) -> String {
    match answer {
        None => capitalised(&format!(
            "{hand} hand. Ask: \"How much did this test hurt, from 0 to 10?\" Type the number."
        )),
        Some(pain) => {
            format!("Pain in this test: {pain}/10, {hand} hand. To correct it, type another number.")
        }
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

/// A title and its text: an alarm; or between trials, what the last showed and what to say for the next.
fn words(snapshot: &Snapshot, unit: ForceUnit, width: u16) -> Option<(String, Text<'static>)> {
    if let Some(alarm) = &snapshot.alarm {
        return Some(("ATTENTION".into(), wrapped(alarm, width).style(BAD)));
    }
    if snapshot.view.stage == Stage::Running {
        return None;
    }
    let mut points = match &snapshot.last_trial {
        Some(last) => findings::of_trial(&last.task, &last.result, unit),
        None if snapshot.position.is_empty() => Vec::new(),
        None => vec![snapshot.position.clone()],
    };
    points.extend(gauges::remedies(&snapshot.emg, snapshot.force.as_ref(), &points));
    let mut text = bullets(&points, width);
    let (prompt, style) = match snapshot.pause {
        Some(pause) => (pause_text(pause), BAD),
        None if asks_for_pain(snapshot) => (pain_question(snapshot.test_pain, snapshot.view.hand), STRONG),
        None if snapshot.view.say.is_empty() => (String::new(), PLAIN),
        None => (format!("Say: \"{}\"", snapshot.view.say), STRONG),
    };
    let prompt = wrapped(&prompt, width).into_iter().map(|line| line.style(style));
    // What waits for an answer must not be below the findings, where it may be out of sight.
    if asks_for_pain(snapshot) || matches!(snapshot.pause, Some(Pause::HighPain(_))) {
        text.lines.splice(..0, prompt);
    } else {
        text.extend(prompt);
    }
    let title = match &snapshot.last_trial {
        None => "Ready".into(),
        Some(last) if last.result.signal_check.as_ref().is_some_and(|check| !check.passed) => {
            format!("{}: failed", last.title)
        }
        Some(last) => format!("{}: {}", last.title, last.status),
    };
    Some((title, text))
}

fn charts(snapshot: &Snapshot, unit: ForceUnit) -> Vec<Chart> {
    let mut charts = Vec::from_iter(
        snapshot.force.as_ref().map(|gauge| force_chart(gauge, snapshot.view.elapsed_s, unit)),
    );
    if !snapshot.emg.is_empty()
        && let Feedback::Fatigue { mdf_pct: trend, .. } = &snapshot.feedback
    {
        let first_s = trend.first().map_or(0.0, |point| point.0);
        // Unseen corners keep the axes still until the trend leaves them.
        let frame = Series::new(
            "",
            Mark::Guide,
            vec![(first_s, 70.0), (first_s, f64::NAN), (first_s, 100.0), (first_s + 20.0, 100.0)],
        );
        let now = trend.last().map_or(String::new(), |point| format!(": {:.0}", point.1));
        charts.push(Chart::new(
            format!("Median frequency, % of start{now}"),
            XAxis::Seconds,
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
    Chart::new(format!("Force ({})", unit.label(gauge.unit)), XAxis::Seconds, series)
}

fn state_text(snapshot: &Snapshot, shows_details: bool, width: u16) -> Text<'static> {
    let mut text = match (&snapshot.feedback, snapshot.view.stage) {
        (Feedback::Movements { seeing, note: Some(note), .. }, Stage::Running) => {
            let seeing = seeing.as_ref().map_or(String::new(), |movement| format!("Seeing: {movement}.  "));
            wrapped(&format!("{seeing}{note}"), width)
        }
        (_, Stage::Running) => muscle_state(snapshot).into(),
        _ => Text::default(),
    };
    if shows_details {
        let by_wce = match snapshot.feedback {
            Feedback::Movements { right_by_wce_alone: Some(count), .. } => {
                format!(" Right by WCE alone: {count}.")
            }
            _ => String::new(),
        };
        text.extend(wrapped(
            &format!("Fatigue model: {}. Samples lost: {}.{by_wce}", snapshot.model, snapshot.lost_samples),
            width,
        ));
    }
    text
}

fn muscle_state(snapshot: &Snapshot) -> Line<'static> {
    // A fault that spoils force also spoils what the force rule would say here.
    let force_state = snapshot.force.as_ref().map(|gauge| gauge.state);
    if let Some(words) =
        force_state.filter(|state| matches!(state, SignalState::Faulty(_))).and_then(gauges::trouble)
    {
        return Line::from(vec!["Force: ".into(), words]);
    }
    let Feedback::Fatigue { probability, .. } = snapshot.feedback else { return Line::default() };
    let below_for_s = snapshot.force.as_ref().and_then(|gauge| gauge.below_for_s);
    let (state, style) = match (probability.map(MuscleState::of), below_for_s) {
        (Some(MuscleState::Fatigued), _) | (_, Some(_)) => ("fatiguing", BAD),
        (Some(MuscleState::Fresh), None) => ("fresh", GOOD),
        (Some(MuscleState::Unsure), None) => ("unsure", STRONG),
        (None, None) => ("not judged yet", STRONG),
    };
    let rule = match below_for_s {
        None => String::new(),
        Some(seconds) if seconds < DROP_DURATION_S => {
            format!("    below the line for {seconds:.1} of {DROP_DURATION_S:.1} s")
        }
        Some(seconds) => format!("    below the line for {seconds:.0} s"),
    };
    Line::from(vec!["Muscle state: ".into(), Span::styled(state, style), rule.into()])
}

#[cfg(test)]
pub(crate) mod tests;
