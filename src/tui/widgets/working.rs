//! Long work on a thread of its own, with a progress bar and a way out.

use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use ratatui::text::Text;

use crate::error::Result;
use crate::lab::Lab;
use crate::plain_text::{as_sentence, capitalised};
use crate::progress::Progress;
use crate::tui::screen::{Env, Keys, Next, Screen};

pub(crate) struct Working {
    title: &'static str,
    progress: Progress,
    thread: Option<JoinHandle<Result<String>>>,
}

impl Working {
    /// What `work` returns is shown once it is done.
    pub(crate) fn start(
        title: &'static str,
        env: &Env,
        work: impl FnOnce(&Lab, &Progress) -> Result<String> + Send + 'static,
    ) -> Self {
        let progress = Progress::default();
        let database = env.lab.database().to_owned();
        let clock = env.lab.clock();
        let reported = progress.clone();
        Self {
            title,
            progress,
            thread: Some(thread::spawn(move || work(&Lab::open(&database, clock)?, &reported))),
        }
    }
}

impl Screen for Working {
    fn title(&self) -> String {
        self.title.into()
    }

    fn keys(&self) -> Keys {
        vec![("Esc", "cancel")]
    }

    fn tick_interval(&self, _: &Env) -> Option<Duration> {
        Some(Duration::from_millis(100))
    }

    fn tick(&mut self, _: &Env) -> Result<Next> {
        Ok(match self.thread.take_if(|thread| thread.is_finished()).map(JoinHandle::join) {
            None => Next::Stay,
            Some(Ok(outcome)) => Next::BackSaying(outcome.unwrap_or_else(as_sentence)),
            Some(Err(_)) => Next::BackSaying("The work stopped unexpectedly.".into()),
        })
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = area.inner(Margin::new(1, 1));
        let stage = self.progress.stage();
        let filled = usize::from(area.width) * stage.done.min(stage.total) / stage.total.max(1);
        let bar = "█".repeat(filled) + &"░".repeat(usize::from(area.width) - filled);
        frame.render_widget(
            Text::from(format!("{} {} of {}\n{bar}", capitalised(stage.doing), stage.done, stage.total)),
            area,
        );
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        if key.code == KeyCode::Esc {
            self.progress.cancel();
        }
        Ok(Next::Stay)
    }
}
