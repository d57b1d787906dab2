//! Placing the electrodes, with the signal live. Nothing is stored yet.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};

use super::briefing::title_of;
use super::guided::Guided;
use super::live_view;
use crate::analysis::quality::Zero;
use crate::error::Result;
use crate::report::findings::capitalised;
use crate::session::{Preview, Request};
use crate::tui::look::BAD;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{bullets, gauges, section, wrapped};

const SITES_NOTE: &str = "Clean the skin. Put each pair 20 mm apart along the fibres, and the reference on bone. \
    These landmarks are a starting point: feel for the muscle.";

pub(crate) struct Placement {
    request: Request,
    preview: Preview,
}

impl Placement {
    pub(crate) fn new(request: Request, env: &Env) -> Self {
        Self { preview: Preview::open(request.rig.settings(), env.lab.config.settings.signal_check), request }
    }
}

/// The board's state, its notes and its live inputs.
pub(crate) fn draw_preview(frame: &mut Frame<'_>, area: Rect, preview: &Preview, env: &Env) {
    let source = preview.link().map(|link| link.source());
    let measured = preview
        .link()
        .and_then(|link| link.measured_rate())
        .map(|measured| measured.rate_hz)
        .map_or(String::new(), |hz| format!(" (measured {hz:.0})"));
    let title = source
        .map_or("Board".into(), |source| format!("{}, {:.0} Hz{measured}", source.board, source.rate_hz));
    let area = section(frame, area, title);
    let source = match (source, &preview.problem) {
        (_, Some(problem)) => {
            return frame
                .render_widget(wrapped(&format!("{}.", capitalised(problem)), area.width).style(BAD), area);
        }
        (None, None) => return frame.render_widget("Connecting...", area),
        (Some(source), None) => source,
    };
    let force = preview.monitor.force(Zero::default());
    let traces = preview.monitor.emg();
    let mut points = gauges::remedies(&traces, force.as_ref(), &[]);
    points.extend(source.notes.iter().cloned());
    let notes = bullets(&points, area.width);
    let spare_rows = area.height.saturating_sub(traces.len().min(3) as u16 + u16::from(force.is_some()));
    let note_rows = if points.is_empty() { 0 } else { (notes.height() as u16).min(spare_rows) };
    let heights =
        [Constraint::Length(note_rows), Constraint::Fill(1), Constraint::Length(force.is_some().into())];
    let [notes_area, strips, bar] = Layout::vertical(heights).areas(area);
    frame.render_widget(notes, notes_area);
    gauges::emg_strips(frame, strips, &traces);
    force.inspect(|gauge| gauges::force_bar(frame, bar, gauge, env.lab.config.settings.force_unit));
}

impl Screen for Placement {
    fn title(&self) -> String {
        title_of(&self.request, "Electrodes")
    }

    fn keys(&self) -> Keys {
        match (self.preview.link(), &self.preview.problem) {
            (Some(_), None) => vec![("Enter", "start"), ("Esc", "cancel")],
            (None, Some(_)) => vec![("Enter", "try again"), ("Esc", "cancel")],
            _ => vec![("Esc", "cancel")],
        }
    }

    fn tick_interval(&self, env: &Env) -> Option<Duration> {
        Some(2 * live_view::frame_interval(env))
    }

    fn tick(&mut self, _: &Env) -> Result<Next> {
        self.preview.refresh();
        Ok(Next::Stay)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let has_emg = self.preview.link().is_none() || !self.preview.monitor.emg().is_empty();
        let mut sites = wrapped(
            if has_emg { SITES_NOTE } else { "This rig measures force alone, so no electrodes are needed." },
            area.width - 2,
        );
        if has_emg {
            sites.extend(bullets(&self.request.protocol.electrodes, area.width - 2));
        }
        let [text, live] = Layout::vertical([
            Constraint::Length((sites.height() as u16 + 1).min(area.height - 7)),
            Constraint::Fill(1),
        ])
        .areas(area);
        frame.render_widget(sites, text.inner(Margin::new(1, 0)));
        draw_preview(frame, live, &self.preview, env);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        self.preview.refresh();
        match (key.code, self.preview.link().is_some(), self.preview.problem.is_some()) {
            (KeyCode::Esc, ..) => return Ok(Next::Back),
            (KeyCode::Enter, false, true) => {
                self.preview =
                    Preview::open(self.request.rig.settings(), env.lab.config.settings.signal_check)
            }
            (KeyCode::Enter, true, false) => {
                if let Some(link) = self.preview.take_link() {
                    match env.lab.start(&self.request, link, env.shutdown.clone()) {
                        Ok(session) => return Next::replace(Guided::new(session)),
                        Err(error) => self.preview.problem = Some(error.to_string()),
                    }
                }
            }
            _ => {}
        }
        Ok(Next::Stay)
    }
}
