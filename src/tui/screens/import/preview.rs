//! What a file holds, and which of its channels are EMG and force.

use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::document::{Chart, Mark, Series, XAxis};
use crate::error::{FormError, Result};
use crate::formats::{self, Draft, DraftChannel, ReadOptions};
use crate::report::details;
use crate::signal::{ChannelKind, stats};
use crate::store::Patient;
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::PLAIN;
use crate::tui::widgets::{Cursor, Scroll, bullets, inset, plot, section};

const POINTS: usize = 200;

pub(crate) struct Preview {
    patient: Patient,
    path: PathBuf,
    draft: Draft,
    cursor: Cursor,
    scroll: Scroll,
}

impl Preview {
    pub(crate) fn open(patient: Patient, path: PathBuf) -> Result<Self> {
        Ok(Self {
            draft: formats::inspect(&path, &ReadOptions::default())?,
            patient,
            path,
            cursor: Cursor::default(),
            scroll: Scroll::default(),
        })
    }

    fn numbers_of(&self, kind: ChannelKind) -> Vec<String> {
        (1..)
            .zip(&self.draft.channels)
            .filter(|(_, channel)| channel.kind == kind)
            .map(|(number, _)| format!("#{number}"))
            .collect()
    }

    fn assign(&mut self, kind: ChannelKind) {
        for (index, channel) in self.draft.channels.iter_mut().enumerate() {
            if index == self.cursor.index {
                channel.kind = kind;
            } else if kind == ChannelKind::Force && channel.kind == kind {
                channel.kind = ChannelKind::Other;
            }
        }
    }
}

/// The lowest and highest sample of each stretch, so that no burst is missed.
fn outline(channel: &DraftChannel) -> Chart {
    let stride = channel.samples.len().div_ceil(POINTS).max(1);
    let extremes = |(index, stretch): (usize, &[f64])| {
        let at = (index * stride) as f64 / channel.rate_hz.unwrap_or(1.0);
        let (low, high) = stats::extent(stretch.iter().copied()).unwrap_or((f64::NAN, f64::NAN));
        [(at, low), (at, high)]
    };
    let series =
        Series::new("", Mark::Line, channel.samples.chunks(stride).enumerate().flat_map(extremes).collect());
    Chart::new(
        channel.name.clone(),
        if channel.rate_hz.is_some() { XAxis::Seconds } else { XAxis::Labelled("samples".into()) },
        vec![series],
    )
}

impl Screen for Preview {
    fn title(&self) -> String {
        format!("{} · {}", self.path.file_name().unwrap_or_default().display(), self.draft.format)
    }

    fn keys(&self) -> Keys {
        vec![
            ("Enter", "import"),
            ("e", "is EMG"),
            ("f", "is force"),
            ("o", "leave out"),
            ("Esc", "back"),
            ("s", "it is a sheet of readings"),
            ("↑↓", "move"),
        ]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let notes = bullets(&self.draft.warnings, area.width - 2);
        let heights = [
            Constraint::Length((notes.height() as u16).min(area.height / 4)),
            Constraint::Fill(1),
            Constraint::Length((self.draft.channels.len() as u16 + 2).min(area.height / 2 - 1)),
        ];
        let [warnings, chart, channels] = Layout::vertical(heights).areas(area);
        self.scroll.draw(frame, inset(warnings), notes);
        plot::draw_row(frame, chart, self.draft.channels.get(self.cursor.index).map(outline).as_slice());
        let channels = section(frame, channels, "Channels", PLAIN);
        self.cursor.draw(frame, channels, &details::file_channels(&self.draft));
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        match key.code {
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Char('s') => {
                return Ok(Next::GoInstead(Route::PreviewSheet(
                    Some(self.patient.clone()),
                    self.path.clone(),
                )));
            }
            KeyCode::Char('e') => self.assign(ChannelKind::Emg),
            KeyCode::Char('f') => self.assign(ChannelKind::Force),
            KeyCode::Char('o') => self.assign(ChannelKind::Other),
            KeyCode::Enter => {
                let options = ReadOptions {
                    emg: self.numbers_of(ChannelKind::Emg),
                    force: self.numbers_of(ChannelKind::Force).into_iter().next(),
                    only_chosen: true,
                    ..ReadOptions::default()
                };
                if options.emg.is_empty() && options.force.is_none() {
                    return Err(FormError::NoChannelMarked.into());
                }
                return Ok(Next::GoInstead(Route::ImportForm {
                    patient: self.patient.clone(),
                    path: self.path.clone(),
                    options: Box::new(options),
                    questions: self.draft.questions().into_iter().map(|question| question.text).collect(),
                }));
            }
            other if self.scroll.steer(other) => {}
            other => self.cursor.steer(other, self.draft.channels.len()),
        }
        Ok(Next::Stay)
    }
}
