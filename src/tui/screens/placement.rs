//! Fitting one arm, with the signal live and last time's settings shown. Nothing is stored yet.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use chrono::NaiveDate;
use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Text;

use super::typed_readings::ABOUT_A_CONDITION;
use super::{board_view, live_view};
use crate::device::Link;
use crate::error::Result;
use crate::lab::last_fitting;
use crate::plain_text::distinct;
use crate::session::{Electrodes, Fitting, PlannedTest, Preview, SessionRequest};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::{BAD, STRONG};
use crate::tui::widgets::{Field, Form, Scroll, bullets, inset, wrapped};

const SITES_NOTE: &str = "Clean the skin. Put each pair 20 mm apart along the fibres, and the reference on bone. \
                          These landmarks are a starting point: feel for the muscle.";
/// The words keep this many rows, however much the board has to say.
const LEAST_TEXT_ROWS: u16 = 3;

#[derive(Clone, PartialEq)]
enum Setting {
    Handle,
    Distance(String),
    Condition,
}

pub(crate) struct Placement {
    request: SessionRequest,
    preview: Preview,
    last_time: Fitting,
    /// These two are shared with the form that opens over this screen.
    fitting: Rc<RefCell<Fitting>>,
    condition: Rc<RefCell<String>>,
    scroll: Scroll,
}

impl Placement {
    pub(crate) fn open(request: SessionRequest, link: Option<Link>, env: &Env) -> Result<Self> {
        let limits = env.lab.config.settings.signal_check;
        let history = env.lab.records().history(request.patient.id)?;
        let day = match request.resumes.or(request.follows) {
            Some(before) => env.lab.records().session(before)?.day(),
            None => env.lab.clock().today(),
        };
        let last_time = last_fitting(&history, request.hand, day);
        let mut fitting = last_fitting(&history, request.hand, NaiveDate::MAX);
        if !request.fitting.is_empty() || request.resumes.is_some() {
            fitting.handle.clone_from(&request.fitting.handle);
        }
        if !request.fitting.electrodes_cm.is_empty() {
            fitting.electrodes_cm.clone_from(&request.fitting.electrodes_cm);
        } else if fitting.electrodes_cm.is_empty() {
            // This arm's tests so far today were made without them.
            fitting.electrodes_cm.clone_from(&last_time.electrodes_cm);
        }
        let condition = Rc::new(RefCell::new(request.condition.clone()));
        let preview = match link {
            Some(link) => Preview::of(link, limits),
            None => Preview::open(request.rig.settings(), limits),
        };
        Ok(Self {
            request,
            preview,
            last_time,
            fitting: Rc::new(RefCell::new(fitting)),
            condition,
            scroll: Scroll::default(),
        })
    }

    fn tests_of_this_arm(&self) -> Vec<PlannedTest> {
        self.request.tests().into_iter().filter(|planned| planned.hand == self.request.hand).collect()
    }

    fn needs_electrodes(&self) -> bool {
        let rig_has_emg = self.preview.link().is_none() || !self.preview.monitor.emg().is_empty();
        rig_has_emg
            && self.request.electrodes != Electrodes::OnTheOtherArm
            && self.tests_of_this_arm().iter().any(|planned| !planned.protocol.ignores_emg())
    }

    fn words(&self, width: u16) -> Text<'static> {
        let fitting = self.fitting.borrow();
        let mut settings: String = if fitting.is_empty() {
            "Press e to note the handle setting and the distances, for next time.".into()
        } else if *fitting == self.last_time {
            format!("As last time: {fitting}.")
        } else if self.last_time.is_empty() {
            format!("Today: {fitting}.")
        } else {
            format!("Today: {fitting}. Last time: {}.", self.last_time)
        };
        if !self.condition.borrow().is_empty() {
            settings += &format!(" Condition: {}.", self.condition.borrow());
        }
        let mut text = Text::from_iter(wrapped(&settings, width).into_iter().map(|line| line.style(STRONG)));
        if self.request.takes_turns() && self.request.follows.is_none() {
            text.extend(wrapped("The hands take turns, at this one handle setting.", width));
        }
        if self.request.electrodes == Electrodes::OnTheOtherArm {
            text.extend(wrapped(
                &format!("Any electrodes stay on the {} arm for now.", self.request.hand.other()),
                width,
            ));
            return text;
        }
        if !self.needs_electrodes() {
            text.extend(wrapped("Only force is measured, so no electrodes are needed.", width));
            return text;
        }
        let source = self.preview.link().map(Link::source);
        if let Some(warning) = source.and_then(|source| self.request.misnamed_channels(source)) {
            text.extend(wrapped(&warning, width).into_iter().map(|line| line.style(BAD)));
        }
        text.extend(wrapped(SITES_NOTE, width));
        let sites =
            distinct(self.tests_of_this_arm().into_iter().flat_map(|planned| planned.protocol.electrodes));
        text.extend(bullets(&sites, width));
        text
    }

    fn fitting_form(&self) -> Form<Setting> {
        let current = self.fitting.borrow().clone();
        let traces = if self.needs_electrodes() { self.preview.monitor.emg() } else { Vec::new() };
        let muscles = distinct(
            traces.into_iter().map(|trace| trace.title).chain(current.electrodes_cm.keys().cloned()),
        );
        // A test that is under way keeps the handle setting and the condition that it began with.
        let is_under_way = self.request.resumes.is_some();
        let mut fields = Vec::new();
        if !is_under_way {
            fields.push(
                Field::text(Setting::Handle, "Handle setting", &current.handle)
                    .hint("Position 2 is the usual one on a Jamar."),
            );
        }
        for muscle in &muscles {
            let field = Field::optional_text(
                Setting::Distance(muscle.clone()),
                format!("{muscle} (cm)"),
                current.electrodes_cm.get(muscle),
            );
            fields.push(field.hint("From the elbow crease to the middle of the pair."));
        }
        if !is_under_way {
            fields.push(
                Field::text(Setting::Condition, "Condition", self.condition.borrow()).hint(ABOUT_A_CONDITION),
            );
        }
        let shared = self.fitting.clone();
        let condition = self.condition.clone();
        Form::new(format!("Fitting of the {} arm", self.request.hand), fields, move |values, _| {
            let mut fitting = Fitting { handle: current.handle.clone(), ..Fitting::default() };
            for muscle in &muscles {
                if let Some(cm) =
                    values.number_within(Setting::Distance(muscle.clone()), 0.0, Fitting::FARTHEST_CM)?
                {
                    fitting.electrodes_cm.insert(muscle.clone(), cm);
                }
            }
            if !is_under_way {
                fitting.handle = values.text(Setting::Handle);
                condition.replace(values.text(Setting::Condition));
            }
            shared.replace(fitting);
            Ok(Next::Back)
        })
    }

    fn start(&mut self, env: &Env) -> Next {
        let mut request = SessionRequest {
            fitting: self.fitting.borrow().clone(),
            condition: self.condition.borrow().clone(),
            ..self.request.clone()
        };
        if !self.needs_electrodes() {
            request.fitting.electrodes_cm.clear();
        }
        let Some(link) = self.preview.take_link() else { return Next::Stay };
        match env.lab.recorder().start(&request, link, env.shutdown.clone()) {
            Ok(session) => Next::GoInstead(Route::Guided(Box::new(request), Box::new(session))),
            Err(error) => {
                self.preview.problem = Some(error.to_string());
                Next::Stay
            }
        }
    }
}

impl Screen for Placement {
    fn title(&self) -> String {
        format!("{} ARM · Electrodes and handle", self.request.hand.to_string().to_uppercase())
    }

    fn patient(&self) -> Option<String> {
        Some(self.request.patient.details.code_and_name())
    }

    fn keys(&self) -> Keys {
        let mut keys = match (self.preview.link(), &self.preview.problem) {
            (Some(_), None) => vec![("Enter", "start")],
            (None, Some(_)) => vec![("Enter", "try again")],
            _ => Vec::new(),
        };
        keys.extend([("e", "handle, distances, condition"), ("Esc", "cancel")]);
        keys
    }

    fn tick_interval(&self, env: &Env) -> Option<Duration> {
        Some(2 * live_view::frame_interval(env))
    }

    fn tick(&mut self, _: &Env) -> Result<Next> {
        self.preview.refresh();
        Ok(Next::Stay)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let words = self.words(inset(area).width);
        let shows_emg = self.needs_electrodes();
        let spare_rows = area.height.saturating_sub(board_view::height(&self.preview, shows_emg, area.width));
        let text_rows = (words.height() as u16 + 1).min(spare_rows.max(LEAST_TEXT_ROWS));
        let [text, live] = Layout::vertical([Constraint::Length(text_rows), Constraint::Fill(1)]).areas(area);
        self.scroll.draw(frame, inset(text), words);
        board_view::draw(frame, live, &self.preview, shows_emg, env);
    }

    fn press(&mut self, key: KeyEvent, env: &Env) -> Result<Next> {
        self.preview.refresh();
        let is_connected = self.preview.link().is_some();
        let has_problem = self.preview.problem.is_some();
        match key.code {
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Char('e') => return Next::open(self.fitting_form()),
            KeyCode::Enter if is_connected && !has_problem => return Ok(self.start(env)),
            KeyCode::Enter if !is_connected && has_problem => {
                self.preview =
                    Preview::open(self.request.rig.settings(), env.lab.config.settings.signal_check);
            }
            other => self.scroll.steer_with_any_key(other),
        }
        Ok(Next::Stay)
    }
}
