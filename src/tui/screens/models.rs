//! The fatigue models: what each is, which is in use, and training a new one.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};

use crate::analysis::fatigue_model::ModelCard;
use crate::error::Result;
use crate::report::models;
use crate::session::ModelUse;
use crate::study::clinic;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{Cursor, Working, bullets, section};

pub(crate) struct Models {
    models: Vec<(ModelCard, ModelUse)>,
    cursor: Cursor,
}

impl Models {
    pub(crate) fn open(env: &Env) -> Result<Self> {
        let models = env.lab.models()?;
        // A model that has just been trained is the last.
        let has_own = models.last().is_some_and(|(card, _)| !card.name.starts_with("starter"));
        Ok(Self { cursor: Cursor::at(if has_own { models.len() - 1 } else { 0 }), models })
    }
}

impl Screen for Models {
    fn title(&self) -> String {
        "Fatigue models".into()
    }

    fn keys(&self) -> Keys {
        vec![
            ("Enter", "use this one"),
            ("t", "train on this clinic's labels"),
            ("Esc", "back"),
            ("↑↓", "move"),
        ]
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        Self::open(env).map(|fresh| *self = fresh)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let [list, about] = Layout::vertical([Constraint::Fill(1), Constraint::Length(13)]).areas(area);
        self.cursor.draw(frame, list.inner(Margin::new(1, 1)), &models::table(&self.models));
        let (card, _) = &self.models[self.cursor.index];
        let about = section(frame, about, card.name.clone());
        frame.render_widget(bullets(&models::describe(card), about.width), about);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        self.cursor.steer(key.code, self.models.len());
        match key.code {
            KeyCode::Enter => {
                let name = self.models[self.cursor.index].0.name.clone();
                let meaning = env.lab.activate_model(&name)?;
                self.models = env.lab.models()?;
                Ok(Next::Say(format!("{meaning} Stored results stay as they are until you recompute them.")))
            }
            KeyCode::Char('t') => Next::open(Working::start("Training", env, |lab, progress| {
                Ok(clinic::train(lab, lab.method(None), 0, progress)?.sentence())
            })),
            KeyCode::Esc => Ok(Next::Back),
            _ => Ok(Next::Stay),
        }
    }
}
