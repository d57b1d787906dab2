//! The guided test, as the operator drives it.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::Rect;

use super::{live_view, ratings};
use crate::activity::Action;
use crate::error::Result;
use crate::protocol::{Command, Stage};
use crate::report::{ReportLength, ReportSubject};
use crate::session::{Electrodes, LiveSession, OperatorCommand, Pause, SessionRequest, Snapshot};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::widgets::{Field, Form, Menu, PainKeys, Scroll};

const REASONS: [&str; 7] =
    ["patient asked", "pain", "felt unwell", "poor signal", "grip slipped", "misunderstood the cue", "other"];

/// It is not Enter, which also confirms every form.
const CUT_REST: (&str, &str) = ("n", "start now");

#[derive(Clone, Copy, PartialEq)]
enum ReasonFor {
    Reason,
    Details,
}

pub(crate) struct Guided {
    request: SessionRequest,
    scroll: Scroll,
    /// Shared with the forms that open over this screen.
    session: Rc<RefCell<LiveSession>>,
    snapshot: Snapshot,
    pain_keys: PainKeys,
}

impl Guided {
    pub(crate) fn new(request: SessionRequest, session: LiveSession) -> Self {
        Self {
            request,
            scroll: Scroll::default(),
            snapshot: session.snapshot(),
            pain_keys: PainKeys::default(),
            session: Rc::new(RefCell::new(session)),
        }
    }

    /// Once a turn is stored: the visit's next, its other arm, or the results.
    fn go_on(&self, env: &Env) -> Result<Route> {
        let ended = self.session.borrow_mut().finish()?;
        let id = self.session.borrow().id;
        env.lab.recorder().close_the_visit_of(id)?;
        let Some(link) = ended.link else { return self.results(env) };
        let Some(next) = env.lab.recorder().next_request(&self.request, id, ended.rests)? else {
            return self.results(env);
        };
        if next.electrodes == Electrodes::ToBeMoved {
            return Ok(Route::Placement(Box::new(next), Some(Box::new(link))));
        }
        let session = env.lab.recorder().start(&next, link, env.shutdown.clone())?;
        Ok(Route::Guided(Box::new(next), Box::new(session)))
    }

    fn results(&self, env: &Env) -> Result<Route> {
        let session = env.lab.records().session(self.session.borrow().id)?;
        let patient = self.request.patient.id;
        let of_the_day = env
            .lab
            .records()
            .sessions(Some(patient))?
            .into_iter()
            .filter(|other| other.visit == session.visit);
        if of_the_day.count() < 2 {
            return Ok(Route::Session(session.id));
        }
        Ok(Route::Report(ReportSubject::Visit {
            patient,
            day: Some(session.day()),
            length: ReportLength::FirstPage,
        }))
    }

    fn command(&self, command: OperatorCommand) {
        self.session.borrow().command(command);
    }

    /// Holds the session while the operator says why.
    fn ask_why(&self, title: &str, command: fn(String) -> OperatorCommand) -> Result<Next> {
        self.command(OperatorCommand::Protocol(Command::Stop));
        let session = self.session.clone();
        Next::open(Form::new(
            title,
            vec![
                Field::choice(ReasonFor::Reason, "Reason", REASONS),
                Field::text(ReasonFor::Details, "Details", ""),
            ],
            move |values, _| {
                let reason = match values.filled(ReasonFor::Details) {
                    Some(details) => format!("{}: {details}", values.text(ReasonFor::Reason)),
                    None => values.text(ReasonFor::Reason),
                };
                session.borrow().command(command(reason));
                Ok(Next::Back)
            },
        ))
    }

    fn ask_to_end(&self) -> Result<Next> {
        self.command(OperatorCommand::Protocol(Command::Stop));
        let session = self.session.clone();
        let menu =
            Menu::new(if self.request.tests().len() > 1 { "End the visit?" } else { "End the session?" })
                .item("Carry on", "Back to the test.", |_| Ok(Next::Back));
        Next::open(menu.item("End it here", "Everything recorded so far is kept.", move |_| {
            session.borrow().command(OperatorCommand::Quit);
            Ok(Next::Back)
        }))
    }
}

impl Screen for Guided {
    fn title(&self) -> String {
        live_view::title(&self.snapshot)
    }

    fn patient(&self) -> Option<String> {
        Some(self.request.patient.details.code_and_name())
    }

    fn status(&self) -> String {
        live_view::status(&self.snapshot)
    }

    fn keys(&self) -> Keys {
        let view = &self.snapshot.view;
        let is_resting = view.remaining_s.is_some();
        let mut keys = match (view.stage, self.snapshot.pause) {
            (Stage::Running, _) => return vec![("Space", "stop"), ("m", "mark this moment")],
            (_, Some(Pause::FailedCheck)) => {
                return vec![("Enter", "check again"), ("c", "carry on anyway"), ("Esc", "end session")];
            }
            (Stage::Done, Some(Pause::HighPain(_))) => vec![("Esc", "end session"), ("c", "carry on")],
            (_, Some(Pause::HighPain(_))) => vec![("Esc", "end session"), ("c", "carry on"), ("s", "skip")],
            (_, Some(Pause::NoMvc)) => vec![("s", "skip"), ("Esc", "end session")],
            (Stage::Waiting, None) if is_resting => {
                vec![("Enter", "start after the rest"), ("s", "skip"), ("Esc", "end"), CUT_REST]
            }
            (Stage::Waiting, None) => vec![("Enter", "start"), ("s", "skip"), ("Esc", "end session")],
            (Stage::Resting, None) => {
                vec![("Space", "wait"), CUT_REST, ("s", "skip"), ("Esc", "end")]
            }
            (Stage::Done, None) if view.next_test.is_some() => {
                vec![("Enter", "go on after the rest"), ("Space", "wait"), CUT_REST, ("Esc", "end")]
            }
            (Stage::Done, None) => vec![("Enter", "see the results")],
        };
        if view.can_repeat {
            keys.insert(1, ("r", "repeat last"));
            if self.snapshot.asks_for_ratings {
                keys.insert(1, ("p", "pain, effort"));
            }
        }
        keys
    }

    fn has_details(&self) -> bool {
        true
    }

    fn cue(&self) -> Option<&str> {
        Some(&self.snapshot.view.cue)
    }

    fn tick_interval(&self, env: &Env) -> Option<Duration> {
        Some(live_view::frame_interval(env))
    }

    fn tick(&mut self, env: &Env) -> Result<Next> {
        let session = self.session.borrow();
        // The snapshot says all that the notices do.
        while session.notices.try_recv().is_ok() {}
        self.snapshot = session.snapshot();
        if !session.is_over() {
            return Ok(Next::Stay);
        }
        drop(session);
        Ok(match self.go_on(env) {
            Ok(route) => Next::GoInstead(route),
            Err(error) => Next::BackSaying(error.to_string()),
        })
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        live_view::draw(frame, area, &self.snapshot, &mut self.scroll, env);
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        let snapshot = self.session.borrow().snapshot();
        let letter = key.code.as_char().filter(|_| live_view::asks_for_pain(&snapshot));
        if let Some(pain) = self.pain_keys.press(letter) {
            self.command(OperatorCommand::RatePain(pain));
            return Ok(Next::Stay);
        }
        let Snapshot { view, pause, .. } = snapshot;
        match (key.code, view.stage) {
            (KeyCode::Char(' ') | KeyCode::Esc, Stage::Running) if view.action != Action::Anything => {
                return self
                    .ask_why("Stopped, and everything so far is kept. Why?", OperatorCommand::Explain);
            }
            (KeyCode::Char(' '), _) | (KeyCode::Esc, Stage::Running) => {
                self.command(OperatorCommand::Protocol(Command::Stop))
            }
            (KeyCode::Char('m'), Stage::Running) => self.command(OperatorCommand::Mark),
            (_, Stage::Running) => {}
            (KeyCode::Enter, _) => self.command(OperatorCommand::Protocol(Command::Proceed)),
            (KeyCode::Char('n'), _) if view.remaining_s.is_some() => {
                self.command(OperatorCommand::Protocol(Command::CutRestShort))
            }
            (KeyCode::Esc, Stage::Done) if view.next_test.is_none() => self.command(OperatorCommand::Quit),
            (KeyCode::Char('c'), _) if pause.is_some() => self.command(OperatorCommand::CarryOn),
            (KeyCode::Char('r'), _) if view.can_repeat => {
                return self.ask_why("Repeat the last trial. Why?", |reason| {
                    OperatorCommand::Protocol(Command::Repeat(reason))
                });
            }
            (KeyCode::Char('p'), _) if view.can_repeat => {
                // The next trial must not start while the form hides its cue.
                self.command(OperatorCommand::Protocol(Command::Stop));
                let session = self.session.clone();
                return Next::open(ratings::form("the last trial", move |ratings, _| {
                    session.borrow().command(OperatorCommand::Rate(ratings));
                    Ok(())
                }));
            }
            (KeyCode::Char('s'), Stage::Waiting | Stage::Resting) => {
                return self.ask_why(&format!("Skip {}. Why?", view.title), |reason| {
                    OperatorCommand::Protocol(Command::Skip(reason))
                });
            }
            (KeyCode::Esc, _) => return self.ask_to_end(),
            (other, _) => {
                self.scroll.steer(other);
            }
        }
        Ok(Next::Stay)
    }
}
