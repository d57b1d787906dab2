//! Drives the screens by pressing keys, as a user would.

mod care;
mod forms;
mod mending;
mod nothing_cut;
mod screens_as_seen;
mod sheets;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::app::App;
use super::screen::Screen;
use super::*;
use crate::clock::Clock;
use crate::config::Rig;
use crate::lab::Lab;
use crate::store::SessionId;

pub(crate) struct Driver {
    pub app: App,
    _folder: tempfile::TempDir,
}

fn clock() -> Clock {
    Clock::Stopped("2026-03-02T10:00:00+01:00".parse().unwrap())
}

/// Whether it offers to print depends on the computer.
fn without_the_footer(screen: String) -> String {
    screen.trim_end().rsplit_once('\n').unwrap().0.into()
}

impl Driver {
    pub(crate) fn session(&self, number: i64) -> SessionId {
        self.app.env.lab.records().id_of_number(number).unwrap()
    }

    pub(crate) fn new(prepare: impl FnOnce(&Lab), first: impl FnOnce(&Env) -> Box<dyn Screen>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("ergograph.toml"), "operator = \"tester\"").unwrap();
        let lab = Lab::open(&folder.path().join("lab.db"), clock()).unwrap();
        prepare(&lab);
        let demo_rig =
            Some(Rig { name: "emulator".into(), port: "/dev/no-such-port".into(), ..Rig::default() });
        let env = Env {
            lab,
            theme: Theme::default(),
            shutdown: Default::default(),
            demo_rig,
            folder: folder.path().into(),
            shows_details: false,
        };
        let first = first(&env);
        Self { app: App::new(env, first, None), _folder: folder }
    }

    pub(crate) fn with(prepare: impl FnOnce(&Lab)) -> Self {
        Self::new(prepare, |env| router::build(Route::Patients, env).unwrap())
    }

    /// The demo is simulated once, and copied for each test.
    pub(crate) fn demo() -> Self {
        static DEMO: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| {
            let folder = tempfile::tempdir().unwrap();
            let lab = Lab::open(&folder.path().join("demo.db"), clock()).unwrap();
            crate::lab::demo::seed(&lab).unwrap();
            std::fs::read(lab.maintenance().backup(None).unwrap()).unwrap()
        });
        Self::with(|lab| {
            let copy = lab.database().with_file_name("demo.db");
            std::fs::write(&copy, &*DEMO).unwrap();
            lab.maintenance().merge(&copy).unwrap();
            std::fs::remove_file(copy).unwrap();
        })
    }

    /// `\n` is Enter, `\x1b` is Esc, `⇟` is PgDn, `⇱` and `⇲` are Home and End, and the arrows are themselves.
    pub(crate) fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            let code = match key {
                '\n' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                '\x1b' => KeyCode::Esc,
                '↑' => KeyCode::Up,
                '↓' => KeyCode::Down,
                '←' => KeyCode::Left,
                '→' => KeyCode::Right,
                '⇟' => KeyCode::PageDown,
                '⇱' => KeyCode::Home,
                '⇲' => KeyCode::End,
                other => KeyCode::Char(other),
            };
            self.app.press(KeyEvent::from(code));
        }
        self
    }

    pub(crate) fn clear_field(&mut self) -> &mut Self {
        self.app.press(KeyEvent::new(KeyCode::Char('u'), crossterm::event::KeyModifiers::CONTROL));
        self
    }

    pub(crate) fn screen_at(&mut self, width: u16, height: u16) -> String {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| self.app.draw(frame)).unwrap();
        let rows = terminal.backend().buffer().content.chunks(width.max(1).into());
        rows.map(|row| row.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n")
            .collect()
    }

    /// The screen at 80×24, after checking that other sizes draw too.
    pub(crate) fn screen(&mut self) -> String {
        for (width, height) in [(0, 0), (1, 1), (81, 25), (80, 60), (250, 24), (120, 40)] {
            self.screen_at(width, height);
        }
        self.screen_at(80, 24)
    }

    /// Lets the screen's background work finish.
    pub(crate) fn wait_for(&mut self, text: &str) -> &mut Self {
        for _ in 0..3000 {
            self.app.tick();
            if self.screen_at(80, 24).contains(text) {
                return self;
            }
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        panic!("`{text}` never appeared on\n{}", self.screen_at(80, 24));
    }
}
