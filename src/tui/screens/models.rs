//! The fatigue models: what each is, which is in use, and training a new one.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};

use crate::analysis::fatigue::model::ModelCard;
use crate::error::Result;
use crate::lab::ModelStatus;
use crate::report::models;
use crate::study::clinic;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::PLAIN;
use crate::tui::widgets::{Cursor, Working, bullets, section};

pub(crate) struct Models {
    models: Vec<(ModelCard, ModelStatus)>,
    cursor: Cursor,
}

impl Models {
    pub(crate) fn open(env: &Env) -> Result<Self> {
        let models = env.lab.models().all()?;
        // A model that has just been trained is the last.
        let has_trained = models.last().is_some_and(|(card, _)| !card.is_built_in());
        Ok(Self { cursor: Cursor::at(if has_trained { models.len() - 1 } else { 0 }), models })
    }
}

fn as_shown(card: &ModelCard, env: &Env) -> ModelCard {
    let name = if env.shows_details { card.name.clone() } else { card.plain_name() };
    ModelCard { name, ..card.clone() }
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
        *self = Self::open(env)?;
        Ok(())
    }

    fn has_details(&self) -> bool {
        true
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let [list, about] = Layout::vertical([Constraint::Fill(1), Constraint::Length(13)]).areas(area);
        let shown: Vec<(ModelCard, ModelStatus)> =
            self.models.iter().map(|(card, usage)| (as_shown(card, env), *usage)).collect();
        self.cursor.draw(frame, list.inner(Margin::new(1, 1)), &models::table(&shown));
        let points = models::describe(&self.models[self.cursor.index].0, env.shows_details);
        let about = section(frame, about, &shown[self.cursor.index].0.name, PLAIN);
        frame.render_widget(bullets(&points, about.width), about);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        self.cursor.steer(key.code, self.models.len());
        match key.code {
            KeyCode::Enter => {
                let name = self.models[self.cursor.index].0.name.clone();
                let shown = as_shown(&self.models[self.cursor.index].0, env).name;
                let meaning = env.lab.models().activate(&name)?.replace(&name, &shown);
                self.models = env.lab.models().all()?;
                Ok(Next::Say(format!("{meaning} Stored results stay as they are until you recompute them.")))
            }
            KeyCode::Char('t') => Next::open(Working::start("Training", env, |lab, progress| {
                Ok(clinic::train(lab, lab.models().method(None), 0, progress)?.sentence())
            })),
            KeyCode::Esc => Ok(Next::Back),
            _ => Ok(Next::Stay),
        }
    }
}
