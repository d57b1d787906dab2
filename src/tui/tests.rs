//! Whole-screen snapshots, reached by pressing keys as a user would.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::app::App;
use super::screen::Screen;
use super::*;
use crate::config::Rig;
use crate::session::Lab;

pub(crate) struct Driver {
    pub app: App,
    _folder: tempfile::TempDir,
}

impl Driver {
    pub(crate) fn new(prepare: impl FnOnce(&Lab), first: impl FnOnce(&Env) -> Box<dyn Screen>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("ergograph.toml"), "operator = \"tester\"").unwrap();
        let lab = Lab::open(&folder.path().join("lab.db")).unwrap();
        prepare(&lab);
        let demo_rig =
            Some(Rig { name: "emulator".into(), port: "/dev/no-such-port".into(), ..Rig::default() });
        let today = "2026-03-02".parse().unwrap();
        let env = Env {
            lab,
            look: Look::default(),
            shutdown: Default::default(),
            demo_rig,
            folder: folder.path().into(),
            today,
        };
        let first = first(&env);
        Self { app: App::new(env, first, None), _folder: folder }
    }

    pub(crate) fn demo() -> Self {
        Self::new(
            |lab| lab.seed_demo("2026-03-02T10:00:00+01:00".parse().unwrap()).unwrap(),
            |env| Box::new(screens::Patients::open(env).unwrap()),
        )
    }

    /// `\n` is Enter, `\x1b` is Esc, and the arrows are themselves.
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

#[test]
fn browsing_and_reviewing() {
    let mut driver = Driver::demo();
    insta::assert_snapshot!("patients", driver.screen());
    insta::assert_snapshot!("help", driver.press("?").screen());
    insta::assert_snapshot!("search", driver.press(" RECOV").screen());
    insta::assert_snapshot!("patient", driver.press("\n").screen());
    insta::assert_snapshot!("patient_large", driver.screen_at(120, 40));
    insta::assert_snapshot!("rotation_session", driver.press("↓\n").screen());
    insta::assert_snapshot!("session", driver.press("\x1b↑\n").screen());
    insta::assert_snapshot!("report", driver.press("r").screen());
    insta::assert_snapshot!("save_menu", driver.press("\x1bx").screen());
    insta::assert_snapshot!("review", driver.press("\x1b\n").screen());
    insta::assert_snapshot!("review_bands", driver.press("w").screen());
    insta::assert_snapshot!("review_zoomed", driver.press("w\t++++→").screen());
    insta::assert_snapshot!("label_form", driver.press("l").screen());
    assert!(driver.press("u\n").screen().contains("unusable (clinician)"));
    insta::assert_snapshot!("note_form", driver.press("aFelt a cramp?").screen());
    assert!(driver.press("\n\x1b").screen_at(120, 40).contains("s: Felt a cramp?"));
}

#[test]
fn starting_a_session() {
    let mut driver = Driver::new(|_| {}, |env| Box::new(screens::Patients::open(env).unwrap()));
    insta::assert_snapshot!("patient_form", driver.press("P-1\n\tZoë\t03/04/1960\n").screen());
    driver.clear_field();
    insta::assert_snapshot!("patient_without_sessions", driver.press("1960-04-03\tf\tl\n").screen());
    insta::assert_snapshot!("new_session", driver.press("n").screen());
    insta::assert_snapshot!("briefing", driver.press("\n").screen());
    insta::assert_snapshot!(
        "placement_without_a_port",
        driver.press("\n").wait_for("no serial port").screen()
    );
    insta::assert_snapshot!("too_small", driver.screen_at(50, 6));
}

#[test]
fn ascii_mode_draws_nothing_else() {
    let mut driver = Driver::demo();
    driver.app.env.look.glyphs = Glyphs::Ascii;
    for keys in ["", "\n", "\n", "r", "\x1b\n"] {
        let screen = driver.press(keys).screen();
        assert!(screen.is_ascii(), "{screen}");
    }
    insta::assert_snapshot!("review_ascii", driver.screen());
}

#[test]
fn the_models_screen_explains_and_refuses_to_train_on_simulated_data() {
    let mut driver = Driver::demo();
    insta::assert_snapshot!("lab_menu", driver.press("\t").screen());
    insta::assert_snapshot!("models", driver.press("f\n").screen());
    driver.press("t").wait_for("too little to train on: 0 patients");
}

#[test]
fn measures_comparison_and_corrections() {
    let mut driver = Driver::demo();
    insta::assert_snapshot!("progress", driver.press("recov\nr").screen());
    insta::assert_snapshot!("comparison", driver.press("\x1bc↓↓c").screen());
    insta::assert_snapshot!("measures", driver.press("\x1b↑↑\nm").screen());
    insta::assert_snapshot!("corrections", driver.press("\x1be").screen());
    insta::assert_snapshot!("exclusion", driver.press("\n<b>\u{9b}31m slipped").screen());
    assert!(driver.press("\n").screen_at(160, 50).contains("EXCLUDED, <b>\u{FFFD}31m slipped"));
    insta::assert_snapshot!("ratings", driver.press("e↓\n3\t11\n").screen());
    insta::assert_snapshot!("archive_or_erase", driver.press("\x1b\x1bd").screen());
    insta::assert_snapshot!("erase", driver.press("↓\n").screen());
    assert!(driver.press("DEMO-1\n").screen().contains("Search"));
}

#[test]
fn importing_a_file_that_leaves_its_channels_and_rate_open() {
    let mut driver = Driver::new(|_| {}, |env| Box::new(screens::Patients::open(env).unwrap()));
    let rows: String = (0..3000).map(|row| format!("{};{}\n", (row * 37) % 101, row / 30)).collect();
    std::fs::write(driver.app.env.folder.join("old.txt"), format!("A0;A1\n{rows}")).unwrap();
    insta::assert_snapshot!("import_picker", driver.press("P-1\n\niold").screen());
    insta::assert_snapshot!("import_preview", driver.press("\ne↓f").screen());
    insta::assert_snapshot!("import_form", driver.press("\nl\t1000\tc\tk").screen());
    assert!(
        driver
            .press("\n")
            .wait_for("1 imported")
            .press(" \x1b")
            .screen()
            .contains("Imported recording  left")
    );
}
