//! The stack of screens, and what they all share: title, footer, help and messages.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;
use unicode_width::UnicodeWidthStr;

use super::look::{BAD, SELECTED, STRONG};
use super::screen::{Env, Next, Screen};
use super::widgets::{popup, wrapped};
use crate::error::Result;
use crate::report::findings::capitalised;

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
    /// What the last screen said as it closed, to be printed once the terminal is restored.
    pub farewell: Option<String>,
}

impl App {
    pub(crate) fn new(env: Env, first: Box<dyn Screen>, greeting: Option<String>) -> Self {
        Self { env, screens: vec![first], overlay: greeting.map(Overlay::Message), farewell: None }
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
        if let Some(screen) = self.screens.last_mut() {
            let next = screen.tick(&self.env);
            self.follow(next);
        }
    }

    pub(crate) fn press(&mut self, key: KeyEvent) {
        let Some(screen) = self.screens.last_mut() else { return };
        if key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL) {
            return self.env.shutdown.request();
        }
        // Any key closes an overlay, and the stop key must also get through it.
        if self.overlay.take().is_some() && !(key.code == KeyCode::Char(' ') && screen.cue().is_some()) {
            return;
        }
        if key.code == KeyCode::F(1) || (key.code == KeyCode::Char('?') && !screen.takes_text()) {
            self.overlay = Some(Overlay::Help);
        } else {
            let next = screen.press(key, &self.env);
            self.follow(next);
        }
    }

    pub(crate) fn follow(&mut self, next: Result<Next>) {
        let outcome = next.and_then(|next| {
            if matches!(next, Next::Replace(_) | Next::Back | Next::BackSaying(_)) {
                self.screens.pop();
            }
            let went_back = matches!(next, Next::Back | Next::BackSaying(_) | Next::Home(_));
            match next {
                Next::Open(screen) | Next::Replace(screen) => self.screens.push(screen),
                Next::BackSaying(text) if self.screens.is_empty() => self.farewell = Some(text),
                Next::Say(text) | Next::BackSaying(text) => self.overlay = Some(Overlay::Message(text)),
                Next::Home(text) => {
                    self.screens.truncate(1);
                    self.overlay = Some(Overlay::Message(text));
                }
                Next::Stay | Next::Back => {}
            }
            self.screens.last_mut().filter(|_| went_back).map_or(Ok(()), |screen| screen.reload(&self.env))
        });
        if let Err(error) = outcome {
            self.overlay = Some(Overlay::Problem(format!("{}.", capitalised(error.to_string().trim_end()))));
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
        self.env.look.finish(frame.buffer_mut());
    }

    fn draw_screen(&mut self, frame: &mut Frame<'_>, area: Rect) {
        let Some(screen) = self.screens.last_mut() else { return };
        let [header, body, footer] =
            Layout::vertical([Constraint::Length(1), Constraint::Fill(1), Constraint::Length(1)]).areas(area);
        frame.render_widget(Line::styled(format!(" {}", screen.title()), SELECTED), header);
        let status = Some(screen.status())
            .filter(|status| !status.is_empty())
            .map_or(String::new(), |status| format!(" {status} "));
        frame.render_widget(Line::styled(status, SELECTED.patch(STRONG)).right_aligned(), header);
        screen.draw(frame, body, &self.env);

        let help = (if screen.takes_text() { "F1" } else { "?" }, "help");
        let mut room = usize::from(area.width) - 9;
        let fits = |(key, action): &(&str, &str)| {
            room.checked_sub(key.width() + action.width() + 3).map(|left| room = left).is_some()
        };
        let hints = screen.keys().into_iter().take_while(fits).chain([help]);
        let spans = hints.flat_map(|(key, action)| {
            [Span::styled(format!(" {key}"), STRONG), Span::raw(format!(" {action} "))]
        });
        frame.render_widget(Line::from_iter(spans), footer);

        match &self.overlay {
            Some(Overlay::Help) => {
                let keys = screen.keys().into_iter().chain([("Ctrl-C", "quit; a recording is kept")]);
                popup(
                    frame,
                    body,
                    "Keys",
                    STRONG,
                    &keys.map(|(key, action)| format!("{key:<12}{action}")).collect::<Vec<_>>().join("\n"),
                );
            }
            Some(Overlay::Message(text)) => popup(frame, body, "Note", STRONG, text),
            Some(Overlay::Problem(text)) => popup(frame, body, "That did not work", BAD, text),
            None => {}
        }
    }
}
