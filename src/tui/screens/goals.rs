//! The goals of a patient's current episode: how far each has come, and setting or changing one.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Margin, Rect};
use strum::IntoEnumIterator;

use super::patient_form::ABOUT_A_DATE_TO_COME;
use crate::document::Table;
use crate::error::{CareError, Error, FormError, Result};
use crate::lab::NewGoal;
use crate::measure::ManualTest;
use crate::plain_text::distinct;
use crate::report::care::goal_table;
use crate::signal::{ForceUnit, Hand};
use crate::store::{Goal, Patient, PatientId, Side};
use crate::summary::FigureUnit;
use crate::tui::screen::{Env, Keys, Next, Screen, simulated_mark};
use crate::tui::widgets::{Cursor, Field, Form, Menu, wrapped};

const NO_GOALS: &str = "None yet. Press n to set one. It is drawn on the trends, and marked once it is met.";

pub(crate) struct Goals {
    patient: Patient,
    goals: Vec<Goal>,
    table: Table,
    is_simulated: bool,
    /// What this patient's dial reads.
    unit: ForceUnit,
    cursor: Cursor,
}

impl Goals {
    pub(crate) fn open(id: PatientId, env: &Env) -> Result<Self> {
        let record = env.lab.records().of_patient(id)?;
        let episode = record.current_episode();
        let goals = record.goals_in(&episode);
        let shown_in = env.lab.config.settings.force_unit;
        Ok(Self {
            table: goal_table(&goals, episode.discharged.unwrap_or(env.lab.clock().today()), shown_in),
            is_simulated: goals
                .iter()
                .filter_map(|goal| goal.latest.as_ref())
                .any(|point| point.record.session.simulated),
            goals: goals.iter().map(|progress| progress.goal).collect(),
            unit: record
                .history
                .iter()
                .rev()
                .find_map(|session| session.setup.dial_unit)
                .unwrap_or(shown_in.likely_dial_unit()),
            patient: record.patient.clone(),
            cursor: Cursor::default(),
        })
    }

    /// With a former goal, it takes that one's place.
    fn form(&self, former: Option<Goal>, env: &Env) -> Form<GoalField> {
        let own = env.lab.config.own_measures().unwrap_or_default().into_iter().filter_map(ManualTest::of);
        let tests = distinct(ManualTest::all().chain(own).chain(former.map(|goal| goal.test)));
        let hand = former.and_then(|goal| goal.hand).or(self.patient.details.affected.and_then(Side::hand));
        let shown_target = former.map(|goal| {
            (FigureUnit::of_typed(goal.test).convert(goal.target, self.unit) * 1e3).round() / 1e3
        });
        let fields = vec![
            Field::choice(GoalField::Test, "Test", tests.iter().map(|test| test.title()))
                .preset(former.map(|goal| goal.test.title()))
                .hint("A letter goes to the next test that begins with it."),
            Field::optional_text(GoalField::Target, "Target", shown_target)
                .hint("For a score of which less is better, the most that it may be."),
            Field::optional_text(GoalField::Due, "By", former.and_then(|goal| goal.due))
                .hint(ABOUT_A_DATE_TO_COME),
            Field::optional_choice::<Hand>(GoalField::Hand, "Hand", hand).hint("A questionnaire has none."),
            Field::choice(GoalField::Unit, "A force is in", ForceUnit::iter()).preset(Some(self.unit)),
        ];
        let id = self.patient.id;
        Form::new(
            if former.is_some() { "Change the goal" } else { "New goal" },
            fields,
            move |values, env| {
                let patient = env.lab.patients().by_id(id)?;
                let Some(&test) = tests.iter().find(|test| test.title() == values.text(GoalField::Test))
                else {
                    return Ok(Next::Stay);
                };
                let new = NewGoal {
                    test,
                    hand: values.parsed(GoalField::Hand),
                    target: values
                        .number(GoalField::Target)?
                        .ok_or_else(|| values.refuse(GoalField::Target, FormError::NoTarget))?,
                    unit: values.parsed(GoalField::Unit).unwrap_or_default(),
                    due: values.date_to_come(GoalField::Due, env.lab.clock().today())?,
                };
                let set = match &former {
                    Some(former) => env.lab.care().replace_goal(&patient, former, &new),
                    None => {
                        let ended = env.lab.care().episode(&patient, None)?.discharged;
                        values.query(GoalField::Test, ended.map(|day| format!("The patient was discharged on {day}, so a new goal begins another episode.")))?;
                        env.lab.care().set_goal(&patient, &new)
                    }
                };
                set.map(|_| Next::Back).map_err(|error| values.refuse(field_at_fault(&error), error))
            },
        )
    }

    fn ask_to_withdraw(&self, goal: Goal) -> Menu {
        let id = self.patient.id;
        Menu::new(format!("Take back the goal for {}?", goal.test.title()))
            .item("Keep it", "", |_| Ok(Next::Back))
            .item("Take it back", "It leaves the reports and the trends.", move |env| {
                env.lab.care().withdraw_goal(id, &goal).map(|()| Next::Back)
            })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum GoalField {
    Test,
    Target,
    Due,
    Hand,
    Unit,
}

fn field_at_fault(error: &Error) -> GoalField {
    match error {
        Error::Care(CareError::WhichHand(_)) => GoalField::Hand,
        Error::Import(_) => GoalField::Target,
        Error::Store(_) => GoalField::Due,
        _ => GoalField::Test,
    }
}

impl Screen for Goals {
    fn title(&self) -> String {
        "Goals".into()
    }

    fn patient(&self) -> Option<String> {
        Some(self.patient.details.code_and_name())
    }

    fn status(&self) -> String {
        simulated_mark(self.is_simulated)
    }

    fn keys(&self) -> Keys {
        vec![("n", "new goal"), ("Enter", "change"), ("x", "take back"), ("Esc", "back"), ("↑↓", "move")]
    }

    fn reload(&mut self, env: &Env) -> Result<()> {
        *self = Self { cursor: self.cursor.clone(), ..Self::open(self.patient.id, env)? };
        Ok(())
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = area.inner(Margin::new(1, 1));
        if self.goals.is_empty() {
            frame.render_widget(wrapped(NO_GOALS, area.width), area);
        } else {
            self.cursor.draw(frame, area, &self.table);
        }
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        self.cursor.steer(key.code, self.goals.len());
        match (key.code, self.goals.get(self.cursor.index).copied()) {
            (KeyCode::Char('n'), _) => Next::open(self.form(None, env)),
            (KeyCode::Enter, selected) => Next::open(self.form(selected, env)),
            (KeyCode::Char('x'), Some(goal)) => Next::open(self.ask_to_withdraw(goal)),
            (KeyCode::Esc, _) => Ok(Next::Back),
            _ => Ok(Next::Stay),
        }
    }
}
