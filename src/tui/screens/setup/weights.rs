//! Calibrating force with known weights.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Line;

use crate::analysis::Zero;
use crate::analysis::quality::QualityLimits;
use crate::config::{Calibration, Rig, Weighing};
use crate::device::PortSettings;
use crate::device::emulator::Effort;
use crate::error::{FormError, Result};
use crate::formats::typed;
use crate::plain_text::capitalised;
use crate::session::{ForceGauge, Preview};
use crate::signal::{NEWTONS_PER_KGF, Scale};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::STRONG;
use crate::tui::widgets::{TextInput, wrapped};

const INSTRUCTIONS: &str = "With nothing on the dynamometer, type 0 and press Enter. Then hang two or more known weights \
    in turn; when the reading is steady, type each one's mass and press Enter.";

pub(crate) struct Weights {
    rig: Rig,
    preview: Preview,
    typed: TextInput,
    points: Vec<Weighing>,
}

impl Weights {
    pub(crate) fn new(rig: Rig) -> Self {
        let preview = Preview::open(
            PortSettings { force_scale: Some(Scale::IDENTITY), ..rig.settings() },
            QualityLimits::default(),
        );
        Self { rig, preview, typed: TextInput::default(), points: Vec::new() }
    }

    #[cfg(test)]
    pub(crate) fn with_points(self, points: Vec<(f64, f64)>) -> Self {
        Self {
            points: points.into_iter().map(|(load_n, raw)| Weighing::typed(load_n, raw)).collect(),
            ..self
        }
    }

    /// The last second, taken as the reading of this load.
    fn weigh(&self, load_n: f64) -> Option<Weighing> {
        if self.preview.problem.is_some() {
            return None;
        }
        let gauge = self.preview.monitor.force(Zero::default())?;
        let steps_a_second = (1.0 / ForceGauge::STEP_S) as usize;
        let readings: Vec<f64> =
            gauge.trace.iter().rev().take(steps_a_second).flatten().map(|&raw| raw.into()).collect();
        Weighing::of(load_n, &readings)
    }
}

impl Screen for Weights {
    fn title(&self) -> String {
        "Set up a rig · 3 of 4: force".into()
    }

    fn keys(&self) -> Keys {
        let action = match (self.typed.is_empty(), self.points.is_empty()) {
            (false, _) => "take this reading",
            (true, true) => "skip calibration",
            (true, false) => "finish",
        };
        vec![("Enter", action), ("Backspace", "undo"), ("Esc", "cancel")]
    }

    fn paste(&mut self, text: &str, _: &Env) -> Result<()> {
        self.typed.paste(text);
        Ok(())
    }

    fn tick_interval(&self, _: &Env) -> Option<Duration> {
        Some(Duration::from_millis(200))
    }

    fn tick(&mut self, _: &Env) -> Result<Next> {
        // An emulated board hangs the weight as soon as its mass is typed.
        if let Ok(load_kg) = typed::number(&self.typed.text()) {
            self.preview.effort = Effort::Hang(load_kg * NEWTONS_PER_KGF);
        }
        self.preview.refresh();
        Ok(Next::Stay)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let area = area.inner(Margin::new(1, 1));
        let mut text = wrapped(INSTRUCTIONS, area.width);
        let reading = match (&self.preview.problem, self.weigh(0.0)) {
            (Some(problem), _) => capitalised(problem),
            (None, Some(now)) => format!("Reading now: {:.1}", now.reading),
            (None, None) => "Waiting for a force reading...".into(),
        };
        text.extend(wrapped(&format!("\n{reading}"), area.width));
        text.extend([
            Line::styled(format!("Load hanging now (kg): {}", self.typed.with_cursor()), STRONG),
            Line::default(),
        ]);
        text.extend(self.points.iter().map(|Weighing { load_n, reading, .. }| {
            Line::from(format!("{:>8.2} kg reads {reading:.1}", load_n / NEWTONS_PER_KGF))
        }));
        if self.points.len() > 1 {
            let fit = Calibration::fit(&self.points, env.lab.clock().today())
                .map_or_else(|error| error.to_string(), |calibration| calibration.describe());
            text.extend(wrapped(&format!("\n{}.", capitalised(&fit)), area.width));
        }
        frame.render_widget(text, area);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        match key.code {
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Enter if self.typed.is_empty() => {
                let calibration = if self.points.is_empty() {
                    self.rig.calibration.clone()
                } else {
                    Some(Calibration::fit(&self.points, env.lab.clock().today())?)
                };
                return Ok(Next::GoInstead(Route::RigSave(Rig { calibration, ..self.rig.clone() })));
            }
            KeyCode::Enter => {
                let weighing = self.weigh(typed::number(&self.typed.text())? * NEWTONS_PER_KGF);
                self.points.push(weighing.ok_or(FormError::NoForceYet)?);
                self.typed = TextInput::default();
            }
            KeyCode::Backspace if self.typed.is_empty() => {
                self.points.pop();
            }
            _ => {
                self.typed.edit(key);
            }
        }
        Ok(Next::Stay)
    }
}
