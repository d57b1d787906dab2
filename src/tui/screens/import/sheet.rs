//! How a sheet of readings is read. A column's meaning can be changed here, and nothing is stored until Enter.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Text;

use super::sheet_answers::{answers_form, meaning_form};
use crate::document::text;
use crate::error::Result;
use crate::formats::sheets::account::{Answer, Problem};
use crate::formats::sheets::grid::Grid;
use crate::lab::{SheetAsRead, SheetOptions};
use crate::plain_text::{as_sentence, printable};
use crate::report::sheet;
use crate::store::Patient;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::{BAD, PLAIN, STRONG};
use crate::tui::widgets::{Cursor, Pager, Scroll, height_of, inset, section, wrapped};

const SETS_SHOWN: usize = 20;
/// More would make the list slow to scroll.
const MOST_SETS_LISTED: usize = 1000;

pub(crate) struct SheetPreview {
    grid: Grid,
    /// The forms that open over this screen change them.
    options: Rc<RefCell<SheetOptions>>,
    read: SheetAsRead,
    cursor: Cursor,
    scroll: Scroll,
}

fn with_its_key(problem: &Problem) -> String {
    let key = match problem.answer {
        Some(Answer::Column) => " Press c on the column.",
        Some(_) => " Press a to answer.",
        None => "",
    };
    as_sentence(problem.text.replace("--ignore-title", "`Titles to ignore`")) + key
}

impl SheetPreview {
    pub(crate) fn open(patient: Option<Patient>, path: PathBuf, env: &Env) -> Result<Self> {
        let grid = Grid::read(&path, None)?;
        let options = SheetOptions { patient, ..SheetOptions::default() };
        Ok(Self {
            read: env.lab.importer().read_sheet(&path, &grid, &options)?,
            grid,

            options: Rc::new(RefCell::new(options)),
            cursor: Cursor::default(),
            scroll: Scroll::default(),
        })
    }

    /// What stops the import, or else what it would store.
    fn outcome(&self, width: u16) -> Text<'static> {
        let account = &self.read.account;
        let mut outcome = Text::default();
        let mut add = |words: &str, style| {
            outcome.extend(wrapped(words, width).into_iter().map(|line| line.style(style)))
        };
        for problem in &account.problems {
            add(&with_its_key(problem), BAD);
        }
        let is_ready = account.problems.is_empty();
        if is_ready {
            add(&sheet::extent(&self.read).unwrap_or_default(), STRONG);
        }
        if !account.left_out.is_empty() {
            add(&format!("Lines or sheets left out: {}. Press v to see why.", account.left_out.len()), PLAIN);
        }
        for warning in &account.warnings {
            add(warning, PLAIN);
        }
        if is_ready {
            outcome.extend(Text::from(printable(&text::table(
                &sheet::sets(&self.read, SETS_SHOWN),
                width.into(),
            ))));
        }
        outcome
    }
}

impl Screen for SheetPreview {
    fn title(&self) -> String {
        format!("{} · how it is read", self.read.path.file_name().unwrap_or_default().display())
    }

    fn patient(&self) -> Option<String> {
        Some(
            self.options
                .borrow()
                .patient
                .as_ref()
                .map(|patient| patient.details.code_and_name())
                .unwrap_or_default(),
        )
    }

    fn keys(&self) -> Keys {
        let mut keys = vec![
            ("c", "change column"),
            ("a", "answers"),
            ("v", "view all"),
            ("Esc", "back"),
            ("↑↓", "move"),
        ];
        if self.read.account.problems.is_empty() {
            keys.insert(0, ("Enter", "import"));
        }
        keys
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        self.read = env.lab.importer().read_sheet(&self.read.path, &self.grid, &self.options.borrow())?;
        Ok(())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let columns = sheet::columns(&self.read.account);
        let height = height_of(&columns, area.width).min(area.height / 2);
        let [top, bottom] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
        self.cursor.draw(frame, top, &columns);
        let title = if self.read.account.problems.is_empty() {
            "What would be stored"
        } else {
            "It cannot be imported yet"
        };
        let bottom = inset(section(frame, bottom, title, PLAIN));
        self.scroll.draw(frame, bottom, self.outcome(bottom.width));
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        let columns = &self.read.account.columns;
        match (key.code, columns.get(self.cursor.index)) {
            (KeyCode::Esc, _) => return Ok(Next::Back),
            (KeyCode::Enter, _) if self.read.account.problems.is_empty() => {
                let stored = env.lab.importer().store_sheet(&self.read, false)?;
                let undoing = if stored.import.is_some() {
                    "\nUndo an import, in the lab's menu, takes them out again."
                } else {
                    ""
                };
                return Ok(Next::BackSaying(stored.sentences(false) + undoing));
            }
            (KeyCode::Char('c'), Some(column)) => {
                return Next::open(meaning_form(column, self.options.clone()));
            }
            (KeyCode::Char('a'), _) => return Next::open(answers_form(&self.grid, self.options.clone())),
            (KeyCode::Char('v'), _) => {
                let blocks = sheet::blocks(&self.read, MOST_SETS_LISTED);
                return Next::open(Pager::new("All that was read", move |width| {
                    text::blocks(&blocks, width)
                }));
            }
            (other, _) if self.scroll.steer(other) => {}
            (other, _) => self.cursor.steer(other, columns.len()),
        }
        Ok(Next::Stay)
    }
}
