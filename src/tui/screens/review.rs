//! Reviewing a trial: pan and zoom through it, look at any second, and correct its labels.

use std::ops::Range;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use super::review_panels::Lane;
use super::{review_movements, review_panels as panels};
use crate::analysis::{
    BASELINE, FATIGUED, FRESH, ForceUse, MovementResult, REST, TrialResult, UNUSABLE, WindowRecord,
    is_movement,
};
use crate::error::Result;
use crate::report::{bands, charts};
use crate::session::TrialRecord;
use crate::signal::{ChannelKind, LabelRun};
use crate::store::{Session, SessionId, StoredChannel, label_at};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen, simulated_mark};
use crate::tui::theme::{BAD, STRONG};
use crate::tui::widgets::{Field, Form, inset, wrapped};

/// The closest zoom.
const NARROWEST_S: f64 = 0.25;
/// A title, and two rows of trace.
const LEAST_LANE_ROWS: u16 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Correction {
    Label,
    From,
    To,
}

pub(crate) struct Review {
    session: Session,
    record: TrialRecord,
    /// Of each channel.
    kinds: Vec<ChannelKind>,
    duration_s: f64,
    view: Range<f64>,
    cursor_s: f64,
    /// Which EMG channel is shown, or shown first.
    muscle: usize,
    /// The picture of band by time takes the traces' place.
    shows_bands: bool,
}

impl Review {
    pub(crate) fn open(session: SessionId, trial_number: usize, env: &Env) -> Result<Self> {
        let record = env.lab.records().trial(session, trial_number)?;
        let session = env.lab.records().session(session)?;
        let channels = env.lab.records().channels(record.trial.id)?;
        let duration_s = channels.iter().map(StoredChannel::duration_s).fold(NARROWEST_S, f64::max);
        let kinds = channels.iter().map(|channel| channel.info().kind).collect();
        let onset_s = record.result.as_ref().and_then(|result| result.force.as_ref()?.drop_onset_s);
        let movement = record.result.as_ref().and_then(|result| result.movement.as_ref());
        let cursor_s = match movement.and_then(review_movements::first_to_look_at) {
            Some(start_s) => (start_s + 0.5).min(duration_s),
            None => (onset_s.unwrap_or(duration_s / 2.0).floor() + 0.5).min(duration_s),
        };
        Ok(Self {
            session,
            record,
            kinds,
            duration_s,
            view: 0.0..duration_s,
            cursor_s,
            muscle: 0,
            shows_bands: false,
        })
    }

    fn channels_of(&self, kind: ChannelKind) -> Vec<usize> {
        (0..self.kinds.len()).filter(|&channel| self.kinds[channel] == kind).collect()
    }

    fn movement(&self) -> Option<&MovementResult> {
        self.record.result.as_ref()?.movement.as_ref()
    }

    fn span_s(&self) -> f64 {
        self.view.end - self.view.start
    }

    fn show(&mut self, start_s: f64, span_s: f64) {
        let span_s = span_s.clamp(NARROWEST_S, self.duration_s);
        let start_s = start_s.clamp(0.0, self.duration_s - span_s);
        self.view = start_s..start_s + span_s;
    }

    fn zoom(&mut self, factor: f64) {
        let span_s = (self.span_s() * factor).max(NARROWEST_S);
        self.show(self.cursor_s - span_s / 2.0, span_s);
    }

    /// The view follows once the cursor leaves it.
    fn move_by(&mut self, seconds: f64) {
        self.cursor_s = (self.cursor_s + seconds).clamp(0.0, self.duration_s - 1e-6);
        if !self.view.contains(&self.cursor_s) {
            self.zoom(1.0);
        }
    }

    fn label_form(&self) -> Form<Correction> {
        let current = label_at(&self.record.labels, self.cursor_s).map(|label| label.run.clone());
        let mut names: Vec<&str> = match self.movement() {
            Some(_) => vec![REST, UNUSABLE],
            None => vec![FRESH, FATIGUED, BASELINE, REST, UNUSABLE],
        };
        for label in
            self.record.labels.iter().map(|label| label.run.label.as_str()).filter(|label| is_movement(label))
        {
            if !names.contains(&label) {
                names.push(label);
            }
        }
        let second = self.cursor_s.floor();
        // A movement is judged as a whole, so that is what its label corrects.
        let stretch = match review_movements::cue_at(&self.record.labels, self.cursor_s) {
            Some(cue) if self.movement().is_some() => cue.span(),
            _ => second..(second + 1.0).min(self.duration_s),
        };
        let fields = vec![
            Field::choice(Correction::Label, "Label", names).preset(current.as_ref().map(|run| &run.label)),
            Field::text(Correction::From, "From (s)", stretch.start),
            Field::text(Correction::To, "To (s)", stretch.end),
        ];
        let session = self.session.id;
        let trial = self.record.trial.number;
        let form = Form::new("Correct a label", fields, move |values, env| {
            let start_s = values.number(Correction::From)?.unwrap_or(0.0);
            let end_s = values.number(Correction::To)?.unwrap_or(0.0);

            let repetition = current.as_ref().and_then(|run| run.repetition);
            let run = LabelRun { start_s, end_s, label: values.text(Correction::Label), repetition };
            env.lab
                .corrections()
                .correct_label(session, trial, run)
                .map_err(|error| values.refuse(Correction::From, error))?;
            Ok(Next::Back)
        });
        form.introduced("Your label takes precedence, also in training, and the results are recomputed. The earlier one is kept.")
    }

    fn shown_muscle(&self) -> Option<usize> {
        self.channels_of(ChannelKind::Emg).get(self.muscle).copied()
    }

    /// Those of the muscle that is shown.
    fn windows(&self, seconds: Range<u32>, stride_s: u32, env: &Env) -> Result<Vec<WindowRecord>> {
        let muscle = self.shown_muscle();
        let mut windows = env.lab.records().windows(self.record.trial.id, seconds, stride_s)?;
        windows.retain(|window| Some(window.channel) == muscle);
        Ok(windows)
    }

    fn draw_stored(&self, frame: &mut Frame<'_>, area: Rect, env: &Env) -> Result<()> {
        let muscle = self.shown_muscle();
        let pictured = if self.shows_bands { muscle.zip(self.record.result.as_ref()) } else { None };
        let cursor_second = self.cursor_s as u32;
        let window = self.windows(cursor_second..cursor_second + 1, 1, env)?.pop();
        let labels = &self.record.labels;
        let mut reading = panels::reading(self.cursor_s, labels, window.as_ref());
        if let Some(call) =
            self.movement().and_then(|movement| review_movements::call_at(movement, labels, self.cursor_s))
        {
            reading += &format!(" · model: {}", call.outcome());
        }
        let words = wrapped(&reading, inset(area).width);
        let shows_spectrum = muscle.is_some() && pictured.is_none() && self.movement().is_none();
        let band_rows = if shows_spectrum { (area.height / 4).max(6) } else { 0 };
        let heights = [
            Constraint::Fill(1),
            Constraint::Length(4),
            Constraint::Length(words.height() as u16),
            Constraint::Length(band_rows),
        ];
        let [traces, strips, reading, spectrum] = Layout::vertical(heights).areas(area);
        let columns = usize::from(area.width - panels::GUTTER - 1);

        match pictured {
            Some((channel, result)) => self.draw_bands_by_time(frame, traces, channel, result, env)?,
            None => self.draw_traces(frame, traces, columns, env)?,
        }
        let stride_s = (self.span_s() / columns as f64).max(1.0) as u32;
        let seconds = self.view.start as u32 / stride_s * stride_s..self.view.end.ceil() as u32;
        let windows = self.windows(seconds, stride_s, env)?;
        let window_at =
            |time_s: f64| windows.iter().find(|window| window.start_s == time_s as u32 / stride_s * stride_s);
        let model = |time_s: f64| match self.movement() {
            Some(movement) => {
                review_movements::call_at(movement, labels, time_s).map_or(' ', review_movements::letter)
            }
            None => panels::state_letter(window_at(time_s)),
        };
        let is_left_out =
            |time_s: f64| window_at(time_s).is_some_and(|window| window.window.set_aside.is_some());
        panels::strips(frame, strips, &self.view, self.cursor_s, labels, &model, &is_left_out);
        frame.render_widget(words.style(STRONG), inset(reading));
        let band_width_hz =
            muscle.and_then(|channel| self.record.result.as_ref()?.channels.get(channel)?.band_width_hz);
        if shows_spectrum
            && let Some(record) = window
            && let Some(band_width_hz) = band_width_hz
        {
            panels::bands(frame, spectrum, &record.window, band_width_hz, env.shows_details);
        }
        Ok(())
    }

    /// For movements, as many muscles as have room. Otherwise one, under the force if the trial uses it.
    fn shown_channels(&self, height: u16) -> Vec<usize> {
        if self.movement().is_some() {
            let mut muscles = self.channels_of(ChannelKind::Emg);
            muscles.rotate_left(self.muscle);
            muscles.truncate(usize::from(height / LEAST_LANE_ROWS).max(1));
            return muscles;
        }
        let forces = if self.record.trial.task.requirements().force == ForceUse::Ignored {
            Vec::new()
        } else {
            self.channels_of(ChannelKind::Force)
        };
        forces.into_iter().take(1).chain(self.shown_muscle()).collect()
    }

    fn draw_traces(&self, frame: &mut Frame<'_>, area: Rect, columns: usize, env: &Env) -> Result<()> {
        let channels = env.lab.records().channels(self.record.trial.id)?;
        let shown = self.shown_channels(area.height);
        let areas = Layout::vertical(vec![Constraint::Fill(1); shown.len()]).split(area);
        for (channel, &area) in shown.iter().filter_map(|&position| channels.get(position)).zip(areas.iter())
        {
            // A braille cell is two dots wide.
            let extents = channel.overview(self.view.clone(), 2 * columns)?;
            panels::trace(frame, area, &Lane::new(channel.info(), extents, &self.record, env));
        }
        Ok(())
    }

    fn draw_bands_by_time(
        &self,
        frame: &mut Frame<'_>,
        area: Rect,
        channel: usize,
        result: &TrialResult,
        env: &Env,
    ) -> Result<()> {
        let windows = charts::judged_windows(&env.lab, &self.record.trial, result)?;
        let columns = bands::columns(
            windows.iter().filter(|record| record.channel == channel),
            result.judged_seconds(),
        );
        if let Some(muscle) = result.channels.get(channel) {
            panels::bands_by_time(frame, area, &self.view, muscle, &columns);
        }
        Ok(())
    }
}

impl Screen for Review {
    fn title(&self) -> String {
        format!(
            "session {} · trial {}: {}",
            self.session.number, self.record.trial.number, self.record.trial.title
        )
    }

    fn status(&self) -> String {
        simulated_mark(self.session.simulated)
    }

    fn keys(&self) -> Keys {
        vec![
            ("←→", "move"),
            ("+ -", "zoom"),
            ("Tab", "muscle"),
            ("w", "bands"),
            ("l", "label"),
            ("a", "note"),
            ("Esc", "back"),
            ("PgUp PgDn", "pan by a screen"),
            ("Home End", "to the start or the end"),
            ("b f F", "in the strips: baseline, fresh, fatigued"),
            ("? x", "in the strips: unsure, rejected or set aside"),
            ("- !", "in the strips: calibration, or seen as another movement"),
        ]
    }

    fn has_details(&self) -> bool {
        true
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        self.record = env.lab.records().trial(self.session.id, self.record.trial.number)?;
        Ok(())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        if let Err(error) = self.draw_stored(frame, area, env) {
            frame.render_widget(wrapped(&error.to_string(), area.width).style(BAD), area);
        }
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        let step_s = if self.span_s() < 4.0 { self.span_s() / 8.0 } else { (self.span_s() / 70.0).ceil() };
        match key.code {
            KeyCode::Left => self.move_by(-step_s),
            KeyCode::Right => self.move_by(step_s),
            KeyCode::PageUp => self.move_by(-self.span_s()),
            KeyCode::PageDown => self.move_by(self.span_s()),
            KeyCode::Home => self.move_by(-self.duration_s),
            KeyCode::End => self.move_by(self.duration_s),
            KeyCode::Char('+' | '=') | KeyCode::Up => self.zoom(0.5),
            KeyCode::Char('-') | KeyCode::Down => self.zoom(2.0),
            KeyCode::Tab => self.muscle = (self.muscle + 1) % self.channels_of(ChannelKind::Emg).len().max(1),
            KeyCode::Char('w') => self.shows_bands = !self.shows_bands,
            KeyCode::Char('l') => return Next::open(self.label_form()),
            KeyCode::Char('a') => {
                let trial = Some(self.record.trial.number);
                return Ok(Next::Go(Route::Note {
                    session: self.session.id,
                    trial,
                    at_s: Some(self.cursor_s),
                }));
            }
            KeyCode::Esc => return Ok(Next::Back),
            _ => {}
        }
        Ok(Next::Stay)
    }
}
