//! A session's figures, each with its formula, source and limits.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::error::{Error, Result};
use crate::report::figures::Figures;
use crate::report::{Table, change};
use crate::session::SessionRecord;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{Cursor, bullets, section};

pub(crate) struct Measures {
    title: String,
    simulated: bool,
    figures: Figures,
    table: Table,
    cursor: Cursor,
}

impl Measures {
    pub(crate) fn open(
        title: String,
        record: &SessionRecord,
        earlier: Option<&SessionRecord>,
        env: &Env,
    ) -> Result<Self> {
        let figures = Some(Figures::of(record))
            .filter(|figures| !figures.0.is_empty())
            .ok_or(Error::Refused("this session has no force or fatigue measures".into()))?;
        Ok(Self {
            title,
            simulated: record.session.simulated,
            figures,
            table: change::key_figures(record, earlier, &env.lab.config.settings),
            cursor: Cursor::default(),
        })
    }
}

impl Screen for Measures {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn status(&self) -> String {
        if self.simulated { "SIMULATED".into() } else { String::new() }
    }

    fn keys(&self) -> Keys {
        vec![("↑↓", "explain another"), ("Esc", "back")]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let [list, about] = Layout::vertical([Constraint::Fill(1), Constraint::Length(9)]).areas(area);
        self.cursor.draw(frame, list, &self.table);
        let measure = self.figures.0[self.cursor.index].measure;
        let about = section(frame, about, measure.entry().name);
        frame.render_widget(bullets(&measure.explanation(), about.width), about);
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        self.cursor.steer(key.code, self.figures.0.len());
        Ok(if key.code == KeyCode::Esc { Next::Back } else { Next::Stay })
    }
}
