//! Choosing a visit's tests, hands and rig. They start as they were last time.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::document::Table;
use crate::error::{FormError, Result};
use crate::plain_text::distinct;
use crate::protocol::Protocol;
use crate::session::{SessionRequest, VisitPlan, hands_in_order};
use crate::store::{Patient, Side};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::{PLAIN, STRONG};
use crate::tui::widgets::{Cursor, Field, Form, Menu, inset, section, wrapped};

/// The test that the list opens on at a first visit.
const USUAL_TEST: &str = "grip-fatigue";

pub(crate) fn without_a_rig(patient: Patient) -> Menu {
    Menu::new("No rig is set up yet")
        .item("Set up a rig", "For guided tests.", |_| Ok(Next::GoInstead(Route::RigBoard)))
        .item("Type in values", "From a dial, a goniometer or a questionnaire.", move |_| {
            Ok(Next::GoInstead(Route::TypedReadings(patient.clone())))
        })
}

struct Choice {
    protocol: Protocol,
    is_ticked: bool,
}

/// One of the clinic's named sets.
struct TestSet {
    name: String,
    /// Their positions among the choices.
    tests: Vec<usize>,
}

/// A variant that the list does not offer is added to it. The others are told as problems.
fn test_sets(tests: &mut Vec<Choice>, problems: &mut Vec<String>, env: &Env) -> Vec<TestSet> {
    let mut sets = Vec::new();
    for name in env.lab.config.settings.test_sets.keys() {
        match env.lab.config.test_set(name).unwrap_or(Ok(Vec::new())) {
            Ok(protocols) => {
                let mut position_of = |protocol: Protocol| {
                    tests
                        .iter()
                        .position(|test| test.protocol.is_the_same_variant_as(&protocol))
                        .unwrap_or_else(|| {
                            tests.push(Choice { protocol, is_ticked: false });
                            tests.len() - 1
                        })
                };
                let mut positions = distinct(protocols.into_iter().map(&mut position_of));
                positions.sort_unstable();
                sets.push(TestSet { name: name.clone(), tests: positions });
            }
            Err(problem) => problems.push(problem.to_string()),
        }
    }
    sets
}

fn minutes_in_words(minutes: Option<f64>) -> String {
    minutes.map_or("until stopped".into(), |minutes| format!("{} min", minutes.ceil()))
}

/// With no tests, the set is removed.
fn save_set(name: String, tests: Vec<String>, env: &Env) -> Result<Next> {
    let mut settings = env.lab.config.settings.clone();
    settings.test_sets.retain(|known, _| !known.eq_ignore_ascii_case(&name));
    if !tests.is_empty() {
        settings.test_sets.insert(name, tests);
    }
    env.lab.save_settings(&settings)?;
    Ok(Next::BackReconfigured)
}

pub(crate) struct NewVisit {
    patient: Patient,
    /// Lightest first, which is the order in which they are run.
    tests: Vec<Choice>,
    /// They are listed before the tests.
    sets: Vec<TestSet>,
    side: Side,
    allows_turns: bool,
    /// As far as is known before it is connected.
    rig_has_emg: bool,
    /// The chosen one comes first.
    rigs: Vec<String>,
    safety_exceptions: Vec<String>,
    /// Why any of the clinic's own protocols is not offered.
    problems: Vec<String>,
    cursor: Cursor,
}

impl NewVisit {
    pub(crate) fn open(patient: Patient, env: &Env) -> Result<Self> {
        let history = env.lab.records().history(patient.id)?;
        let last = env.lab.recorder().last_visit(&patient.details, &history).unwrap_or_default();
        let (offered, mut problems) = env.lab.recorder().offered_protocols();
        let choice = |protocol: Protocol| Choice {
            is_ticked: last
                .plan
                .tests
                .iter()
                .any(|planned| planned.protocol.is_the_same_variant_as(&protocol)),
            protocol,
        };
        let mut tests: Vec<Choice> = offered.into_iter().map(choice).collect();
        let sets = test_sets(&mut tests, &mut problems, env);
        let first_ticked = tests.iter().position(|test| test.is_ticked);
        let usual =
            tests.iter().position(|test| test.protocol.name == USUAL_TEST).filter(|_| sets.is_empty());
        let side = match distinct(last.plan.tests.iter().map(|planned| planned.hand))[..] {
            [hand] => hand.into(),
            _ => Side::Both,
        };
        let mut rigs = env.rig_names();
        rigs.sort_by_key(|name| *name != last.rig);
        let mut screen = Self {
            cursor: Cursor::at(first_ticked.or(usual).map_or(0, |position| sets.len() + position)),
            allows_turns: env.lab.recorder().allows_turns(&history),
            rig_has_emg: true,
            safety_exceptions: last.safety_exceptions,
            patient,
            tests,
            sets,
            side,
            rigs,
            problems,
        };
        screen.look_at_the_rig(env);
        Ok(screen)
    }

    fn rig(&self) -> &str {
        self.rigs.first().map_or("", String::as_str)
    }

    fn look_at_the_rig(&mut self, env: &Env) {
        self.rig_has_emg = env.rig(self.rig()).map_or(true, |rig| rig.may_have_emg());
    }

    fn ticked(&self) -> Vec<usize> {
        (0..self.tests.len()).filter(|&position| self.tests[position].is_ticked).collect()
    }

    /// The tests of a row of the list.
    fn tests_of_row(&self, row: usize) -> Vec<usize> {
        match self.sets.get(row) {
            Some(set) => set.tests.clone(),
            None => {
                Vec::from_iter(Some(row - self.sets.len()).filter(|&position| position < self.tests.len()))
            }
        }
    }

    /// With none ticked, those under the cursor.
    fn chosen(&self) -> Vec<usize> {
        let ticked = self.ticked();
        if ticked.is_empty() { self.tests_of_row(self.cursor.index) } else { ticked }
    }

    fn plan_of(&self, tests: &[usize]) -> VisitPlan {
        let protocols: Vec<Protocol> =
            tests.iter().map(|&position| self.tests[position].protocol.clone()).collect();
        let plan = VisitPlan::of_all(&protocols, &hands_in_order(self.side, &self.patient.details));
        VisitPlan { allows_turns: self.allows_turns, ..plan }
    }

    fn titles(&self, tests: &[usize]) -> String {
        tests
            .iter()
            .map(|&position| self.tests[position].protocol.title.as_str())
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// A set takes the place of whatever was ticked.
    fn tick_row(&mut self) {
        let of_the_row = self.tests_of_row(self.cursor.index);
        let is_a_set = self.cursor.index < self.sets.len();
        let was_just_that = self.ticked() == of_the_row;
        for (position, test) in self.tests.iter_mut().enumerate() {
            let is_of_the_row = of_the_row.contains(&position);
            test.is_ticked =
                if is_a_set { is_of_the_row && !was_just_that } else { test.is_ticked != is_of_the_row };
        }
    }

    fn table(&self) -> Table {
        let row = |row: usize| {
            let tests = self.tests_of_row(row);
            let (is_ticked, name) = match self.sets.get(row) {
                Some(set) => (self.ticked() == tests, format!("{} (a set)", set.name)),
                None => (self.ticked().contains(&(row - self.sets.len())), self.titles(&tests)),
            };
            let minutes = self.plan_of(&tests).usual_minutes(self.rig_has_emg);
            vec![format!("[{}] {name}", if is_ticked { 'x' } else { ' ' }), minutes_in_words(minutes)]
        };
        Table::new(["", ""], (0..self.sets.len() + self.tests.len()).map(row))
    }

    fn set_form(&self) -> Form<()> {
        let chosen = self.chosen();
        let tests: Vec<String> =
            chosen.iter().map(|&position| self.tests[position].protocol.variant_name()).collect();
        let form =
            Form::new("Name this set of tests", vec![Field::text((), "Name", "")], move |values, env| {
                let name = values.filled(()).ok_or(FormError::NoSetName)?;
                let taken =
                    env.lab.config.test_set(&name).map(|_| format!("This replaces the set called {name}."));
                values.query((), taken)?;
                save_set(name, tests.clone(), env)
            });
        form.introduced(format!("{}. The whole clinic will be offered it.", self.titles(&chosen)))
    }

    fn start(&self, env: &Env) -> Result<Next> {
        let request = SessionRequest {
            safety_exceptions: self.safety_exceptions.clone(),
            ..SessionRequest::of_visit(
                self.patient.clone(),
                &self.plan_of(&self.chosen()),
                env.rig(self.rig())?,
            )?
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
            ("Enter", "start"),
            ("s", "save as a set"),
            ("t", "turns"),
            ("r", "rig"),
            ("Esc", "cancel"),
            ("x", "remove a set"),
            ("↑↓", "move"),
        ]
    }

    /// The sets may have changed.
    fn reload(&mut self, env: &Env) -> Result<()> {
        let former_sets = self.sets.len();
        self.sets = test_sets(&mut self.tests, &mut Vec::new(), env);
        self.cursor = Cursor::at((self.cursor.index + self.sets.len()).saturating_sub(former_sets));
        Ok(())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let width = inset(area).width;
        let hands: Vec<String> =
            hands_in_order(self.side, &self.patient.details).iter().map(ToString::to_string).collect();
        let chosen = self.chosen();
        let visit = self.plan_of(&chosen);
        let hands = hands.join(if visit.takes_turns() { " and " } else { ", then " })
            + if visit.takes_turns() { " in turns" } else { "" };
        let minutes = minutes_in_words(visit.usual_minutes(self.rig_has_emg));
        let plan = wrapped(
            &format!(
                "Hands: {hands}.   Rig: {}.   Time: {minutes}.\nTests: {}.",
                self.rig(),
                self.titles(&chosen)
            ),
            width,
        )
        .style(STRONG);
        let about = match self.cursor.index.checked_sub(self.sets.len()) {
            Some(position) => {
                self.tests.get(position).map_or(String::new(), |test| test.protocol.summary.clone())
            }
            None => format!("{}.", self.titles(&self.tests_of_row(self.cursor.index))),
        };
        let mut about = wrapped(&about, width);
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
        let list =
            section(frame, list, "The lightest go first. Times are without fitting the electrodes", PLAIN);
        let table = self.table();
        self.cursor.draw(frame, list, &table);
        let bottom = section(frame, bottom, "About this test", PLAIN);
        frame.render_widget(about, bottom);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        match key.code {
            KeyCode::Enter => return self.start(env),
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Char(' ') => self.tick_row(),
            KeyCode::Char('t') => self.allows_turns = !self.allows_turns,
            KeyCode::Char('s') => return Next::open(self.set_form()),
            KeyCode::Char('x') if self.cursor.index < self.sets.len() => {
                let name = self.sets[self.cursor.index].name.clone();
                let menu =
                    Menu::new(format!("Remove the set {name}?")).item("Keep it", "", |_| Ok(Next::Back));
                return Next::open(menu.item("Remove it", "Its tests stay.", move |env| {
                    save_set(name.clone(), Vec::new(), env)
                }));
            }
            KeyCode::Char('h') => {
                self.side = match self.side {
                    Side::Both => Side::Right,
                    Side::Right => Side::Left,
                    Side::Left => Side::Both,
                }
            }
            KeyCode::Char('r') if !self.rigs.is_empty() => {
                self.rigs.rotate_left(1);
                self.look_at_the_rig(env);
            }
            other => self.cursor.steer(other, self.sets.len() + self.tests.len()),
        }
        Ok(Next::Stay)
    }
}
