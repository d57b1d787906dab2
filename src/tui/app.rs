//! The stack of screens, and what they all share: title, footer, help and messages.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;
use unicode_width::UnicodeWidthStr;

use super::router;
use super::screen::{Env, Keys, Next, Screen};
use super::theme::{BAD, SELECTED, STRONG};
use super::widgets::{Scroll, popup, wrapped};
use crate::error::Result;
use crate::output::remote;
use crate::plain_text::as_sentence;

const LEAST_SIZE: (u16, u16) = (80, 24);

enum Overlay {
    Help,
    Message(String),
    Problem(String),
}

pub(crate) struct App {
    pub env: Env,
    screens: Vec<Box<dyn Screen>>,
    overlay: Option<Overlay>,
    overlay_scroll: Scroll,
    /// Waiting to be sent to the terminal.
    pub clipboard: Option<String>,
    /// What the last screen said as it closed, to be printed once the terminal is restored.
    pub farewell: Option<String>,
}

impl App {
    pub(crate) fn new(env: Env, first: Box<dyn Screen>, greeting: Option<String>) -> Self {
        Self {
            env,
            screens: vec![first],
            overlay: greeting.map(Overlay::Message),
            overlay_scroll: Scroll::default(),
            clipboard: None,
            farewell: None,
        }
    }

    pub(crate) fn is_over(&self) -> bool {
        self.screens.is_empty() || self.env.shutdown.is_requested()
    }

    pub(crate) fn tick_interval(&self) -> Option<Duration> {
        self.screens.last()?.tick_interval(&self.env)
    }

    pub(crate) fn cue(&self) -> Option<&str> {
        self.screens.last()?.cue()
    }

    pub(crate) fn tick(&mut self) {
        self.env.lab.refresh();
        if let Some(screen) = self.screens.last_mut() {
            let next = screen.tick(&self.env);
            self.follow(next);
        }
    }

    pub(crate) fn paste(&mut self, text: &str) {
        self.env.lab.refresh();
        let Some(screen) = self.screens.last_mut() else { return };
        if self.overlay.is_none() {
            let pasted = screen.paste(text, &self.env);
            self.follow(pasted.map(|()| Next::Stay));
        }
    }

    pub(crate) fn press(&mut self, key: KeyEvent) {
        self.env.lab.refresh();
        let Some(screen) = self.screens.last_mut() else { return };
        if key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL) {
            return self.env.shutdown.request();
        }
        if self.overlay.is_some() && self.overlay_scroll.steer(key.code) {
            return;
        }
        // Any other key closes an overlay, and the stop key must also get through it.
        let is_the_stop_key = key.code == KeyCode::Char(' ') && screen.cue().is_some();
        self.overlay_scroll = Scroll::default();
        if self.overlay.take().is_some() && !is_the_stop_key {
            return;
        }
        let next = match key.code {
            code if code == KeyCode::F(1) || (code == KeyCode::Char('?') && !screen.takes_text()) => {
                self.overlay = Some(Overlay::Help);
                return;
            }
            KeyCode::Char('d') if screen.has_details() => {
                self.env.shows_details = !self.env.shows_details;
                screen.reload(&self.env).map(|()| Next::Stay)
            }
            _ => screen.press(key, &self.env),
        };
        self.follow(next);
    }

    pub(crate) fn follow(&mut self, next: Result<Next>) {
        if let Err(error) = next.and_then(|next| self.carry_out(next)) {
            self.overlay = Some(Overlay::Problem(as_sentence(error)));
        }
    }

    fn carry_out(&mut self, next: Next) -> Result<()> {
        match next {
            Next::Stay => {}
            Next::Go(route) => self.screens.push(router::build(route, &self.env)?),
            Next::GoInstead(route) => {
                // It may hold the port that the next one opens.
                self.screens.pop();
                match router::build(route, &self.env) {
                    Ok(screen) => self.screens.push(screen),
                    Err(error) => self.say(as_sentence(error)),
                }
            }
            Next::Open(screen) => self.screens.push(screen),
            Next::Replace(screen) => {
                self.screens.pop();
                self.screens.push(screen);
            }
            Next::Back => self.go_back()?,
            Next::BackSaying(text) => {
                self.go_back()?;
                self.say(text);
            }
            Next::BackReconfigured => {
                self.env.lab.reload_settings()?;
                self.go_back()?;
            }
            Next::Home(text) => {
                self.screens.truncate(2);
                self.go_back()?;
                self.say(text);
            }
            Next::Say(text) => self.say(text),
            Next::Copy(text) => {
                self.clipboard = Some(text);
                self.say(remote::COPIED.into());
            }
        }
        Ok(())
    }

    fn go_back(&mut self) -> Result<()> {
        self.screens.pop();
        match self.screens.last_mut() {
            Some(screen) => screen.reload(&self.env),
            None => Ok(()),
        }
    }

    fn say(&mut self, text: String) {
        if self.screens.is_empty() {
            self.farewell = Some(text);
        } else {
            self.overlay = Some(Overlay::Message(text));
        }
    }

    pub(crate) fn draw(&mut self, frame: &mut Frame<'_>) {
        let area = frame.area();
        if area.width < LEAST_SIZE.0 || area.height < LEAST_SIZE.1 {
            let (width, height) = LEAST_SIZE;
            let live = self
                .cue()
                .map_or(String::new(), |cue| format!("{cue}\nRecording goes on. Space stops the trial.\n"));
            let text = format!(
                "{live}The terminal is too small: {}x{}. Enlarge it to {width}x{height}, or press Ctrl-C to quit.",
                area.width, area.height
            );
            frame.render_widget(Paragraph::new(wrapped(&text, area.width)), area);
        } else {
            self.draw_screen(frame, area);
        }
        self.env.theme.finish(frame.buffer_mut());
    }

    fn draw_screen(&mut self, frame: &mut Frame<'_>, area: Rect) {
        let patient = self.screens.iter().rev().find_map(|screen| screen.patient());
        let Some(screen) = self.screens.last_mut() else { return };
        let status = match screen.status().as_str() {
            "" => String::new(),
            status => format!(" {status} "),
        };
        let parts: Vec<String> =
            patient.into_iter().chain([screen.title()]).filter(|part| !part.is_empty()).collect();
        let title = wrapped(&parts.join(" · "), area.width.saturating_sub(status.width() as u16 + 2));
        let heights = [Constraint::Length(title.height() as u16), Constraint::Fill(1), Constraint::Length(1)];
        let [header, body, footer] = Layout::vertical(heights).areas(area);
        frame.buffer_mut().set_style(header, SELECTED);
        frame.render_widget(title, header.inner(Margin::new(1, 0)));
        frame.render_widget(Line::styled(status, SELECTED.patch(STRONG)).right_aligned(), header);
        screen.draw(frame, body, &self.env);

        let mut keys = screen.keys();
        if screen.has_details() {
            keys.push(("d", if self.env.shows_details { "hide details" } else { "details" }));
        }
        frame.render_widget(hints(&keys, screen.takes_text(), area.width), footer);
        let scroll = &mut self.overlay_scroll;
        match &self.overlay {
            Some(Overlay::Help) => {
                keys.push(("Ctrl-C", "quit; a recording is kept"));
                let lines: Vec<String> =
                    keys.iter().map(|(key, action)| format!("{key:<14}{action}")).collect();
                popup(frame, body, "Keys", STRONG, &lines.join("\n"), scroll);
            }
            Some(Overlay::Message(text)) => popup(frame, body, "Note", STRONG, text, scroll),
            Some(Overlay::Problem(text)) => popup(frame, body, "That did not work", BAD, text, scroll),
            None => {}
        }
    }
}

/// As many keys as fit, then the one that lists them all.
fn hints(keys: &Keys, takes_text: bool, width: u16) -> Line<'static> {
    let hint = |(key, action): (&str, &str)| {
        [Span::styled(format!(" {key}"), STRONG), Span::raw(format!(" {action} "))]
    };
    let width_of = |spans: &[Span<'_>]| spans.iter().map(Span::width).sum::<usize>();
    let help = hint((if takes_text { "F1" } else { "?" }, "help"));
    let mut spans = Vec::new();
    for &key in keys {
        if width_of(&spans) + width_of(&hint(key)) + width_of(&help) > width.into() {
            break;
        }
        spans.extend(hint(key));
    }
    spans.extend(help);
    spans.into()
}
