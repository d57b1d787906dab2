//! Choosing a visit's tests, hands and rig. They start as they were last time.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::document::Table;
use crate::error::Result;
use crate::plain_text::distinct;
use crate::protocol::Protocol;
use crate::session::{SessionRequest, VisitPlan, hands_in_order};
use crate::store::{Patient, Side};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::{PLAIN, STRONG};
use crate::tui::widgets::{Cursor, Menu, inset, section, wrapped};

/// The test that the list opens on at a first visit.
const USUAL_TEST: &str = "grip-fatigue";

pub(crate) fn without_a_rig(patient: Patient) -> Menu {
    Menu::new("No rig is set up yet")
        .item("Set up a rig", "For guided tests.", |_| Ok(Next::GoInstead(Route::RigBoard)))
        .item("Type in readings", "From a dial dynamometer or a pinch gauge.", move |_| {
            Ok(Next::GoInstead(Route::TypedReadings(patient.clone())))
        })
}

struct Choice {
    protocol: Protocol,
    is_ticked: bool,
}

pub(crate) struct NewVisit {
    patient: Patient,
    /// Lightest first, which is the order in which they are run.
    tests: Vec<Choice>,
    side: Side,
    /// The chosen one comes first.
    rigs: Vec<String>,
    safety_exceptions: Vec<String>,
    /// Why any of the clinic's own protocols is not offered.
    problems: Vec<String>,
    cursor: Cursor,
}

impl NewVisit {
    pub(crate) fn open(patient: Patient, env: &Env) -> Result<Self> {
        let last = env
            .lab
            .recorder()
            .last_visit(&patient.details, &env.lab.records().history(patient.id)?)
            .unwrap_or_default();
        let (offered, problems) = env.lab.recorder().offered_protocols();
        let choice = |protocol: Protocol| Choice {
            is_ticked: last
                .plan
                .tests
                .iter()
                .any(|planned| planned.protocol.is_the_same_variant_as(&protocol)),
            protocol,
        };
        let tests: Vec<Choice> = offered.into_iter().map(choice).collect();
        let first_ticked = tests.iter().position(|test| test.is_ticked);
        let usual = tests.iter().position(|test| test.protocol.name == USUAL_TEST);
        let side = match distinct(last.plan.tests.iter().map(|planned| planned.hand))[..] {
            [hand] => hand.into(),
            _ => Side::Both,
        };
        let mut rigs = env.rig_names();
        rigs.sort_by_key(|name| *name != last.rig);
        let cursor = Cursor::at(first_ticked.or(usual).unwrap_or(0));
        Ok(Self { patient, tests, side, rigs, safety_exceptions: last.safety_exceptions, problems, cursor })
    }

    /// With none ticked, the one under the cursor.
    fn chosen(&self) -> Vec<Protocol> {
        let has_ticks = self.tests.iter().any(|test| test.is_ticked);
        let is_chosen = |&(position, test): &(usize, &Choice)| {
            if has_ticks { test.is_ticked } else { position == self.cursor.index }
        };
        self.tests.iter().enumerate().filter(is_chosen).map(|(_, test)| test.protocol.clone()).collect()
    }

    fn start(&self, env: &Env) -> Result<Next> {
        let plan = VisitPlan::of_all(&self.chosen(), &hands_in_order(self.side, &self.patient.details));
        let rig = env.rig(self.rigs.first().map_or("", String::as_str))?;
        let request = SessionRequest {
            safety_exceptions: self.safety_exceptions.clone(),
            ..SessionRequest::of_visit(self.patient.clone(), &plan, rig)?
        };
        Ok(Next::GoInstead(Route::Safety(Box::new(request))))
    }
}

impl Screen for NewVisit {
    fn title(&self) -> String {
        "New visit".into()
    }

    fn patient(&self) -> Option<String> {
        Some(self.patient.details.code_and_name())
    }

    fn keys(&self) -> Keys {
        vec![
            ("Space", "tick"),
            ("h", "hands"),
            ("r", "rig"),
            ("Enter", "start"),
            ("Esc", "cancel"),
            ("↑↓", "move"),
        ]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let width = inset(area).width;
        let hands: Vec<String> =
            hands_in_order(self.side, &self.patient.details).iter().map(ToString::to_string).collect();
        let titles: Vec<String> = self.chosen().into_iter().map(|protocol| protocol.title).collect();
        let rig = self.rigs.first().map_or("", String::as_str);
        let plan = wrapped(
            &format!("Hands: {}.   Rig: {rig}.\nTests: {}.", hands.join(", then "), titles.join(", ")),
            width,
        )
        .style(STRONG);
        let mut about =
            wrapped(self.tests.get(self.cursor.index).map_or("", |test| &test.protocol.summary), width);
        if let Some(problem) = self.problems.first() {
            about
                .extend(wrapped(&format!("Left out: {}", problem.lines().next().unwrap_or_default()), width));
        }
        let heights = [
            Constraint::Length(plan.height() as u16),
            Constraint::Fill(1),
            Constraint::Length(about.height().max(2) as u16 + 1),
        ];
        let [top, list, bottom] = Layout::vertical(heights).areas(area);
        frame.render_widget(plan, inset(top));
        let row = |test: &Choice| {
            vec![format!("[{}] {}", if test.is_ticked { 'x' } else { ' ' }, test.protocol.title)]
        };
        let list = section(frame, list, "The lightest go first", PLAIN);
        self.cursor.draw(frame, list, &Table::new([""], self.tests.iter().map(row)));
        let bottom = section(frame, bottom, "About this test", PLAIN);
        frame.render_widget(about, bottom);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        match key.code {
            KeyCode::Enter => return self.start(env),
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Char(' ') => {
                if let Some(test) = self.tests.get_mut(self.cursor.index) {
                    test.is_ticked = !test.is_ticked;
                }
            }
            KeyCode::Char('h') => {
                self.side = match self.side {
                    Side::Both => Side::Right,
                    Side::Right => Side::Left,
                    Side::Left => Side::Both,
                }
            }
            KeyCode::Char('r') if !self.rigs.is_empty() => self.rigs.rotate_left(1),
            other => self.cursor.steer(other, self.tests.len()),
        }
        Ok(Next::Stay)
    }
}
