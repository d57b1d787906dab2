//! Before a visit: what will be done, how to seat the patient, and one list of safety prompts for it all.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Text};

use crate::document::wrap;
use crate::error::Result;
use crate::plain_text::{capitalised, distinct};
use crate::session::SessionRequest;
use crate::store::SessionId;
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::theme::{ACCENT, BAD, PLAIN, STRONG};
use crate::tui::widgets::{Cursor, Scroll, inset, wrapped};

pub(crate) struct Safety {
    request: SessionRequest,
    /// Of the patient's current episode.
    precautions: String,
    prompts: Vec<String>,
    cursor: Cursor,
    scroll: Scroll,
}

impl Safety {
    pub(crate) fn open(mut request: SessionRequest, env: &Env) -> Result<Self> {
        let precautions = env.lab.care().episode(&request.patient, None)?.precautions;
        let prompts = distinct(request.tests().into_iter().flat_map(|planned| planned.protocol.safety));
        request.safety_exceptions.retain(|item| prompts.contains(item));
        Ok(Self { request, precautions, prompts, cursor: Cursor::default(), scroll: Scroll::default() })
    }

    pub(crate) fn resuming(id: SessionId, env: &Env) -> Result<Self> {
        let mut request = env.lab.recorder().resume_request(id)?;
        if let Some(rig) = env.demo_rig_named(&request.rig.name) {
            request.rig = rig;
        }
        Self::open(request, env)
    }

    /// A line for each hand, or one for both if they do the same.
    fn plan(&self) -> String {
        let tests = self.request.tests();
        let tests_of = |hand| {
            let of_the_hand = tests.iter().filter(|planned| planned.hand == hand);
            of_the_hand.map(|planned| planned.protocol.title.as_str()).collect::<Vec<_>>().join(", ")
        };
        match distinct(tests.iter().map(|planned| planned.hand))[..] {
            [first, second] if self.request.takes_turns() && tests_of(first) == tests_of(second) => {
                format!("The hands take turns, {first} first: {}.", tests_of(first))
            }
            [first, second] if tests_of(first) == tests_of(second) => {
                capitalised(&format!("{first} hand, then {second}: {}.", tests_of(first)))
            }
            [first, second] => capitalised(&format!(
                "{first} hand: {}.\nThen {second}: {}.",
                tests_of(first),
                tests_of(second)
            )),
            _ => capitalised(&format!("{} hand: {}.", self.request.hand, tests_of(self.request.hand))),
        }
    }

    fn toggle_exception(&mut self) {
        let Some(prompt) = self.prompts.get(self.cursor.index) else { return };
        if self.request.safety_exceptions.contains(prompt) {
            self.request.safety_exceptions.retain(|item| item != prompt);
        } else {
            self.request.safety_exceptions.push(prompt.clone());
        }
    }
}

impl Screen for Safety {
    fn title(&self) -> String {
        "Safety".into()
    }

    fn patient(&self) -> Option<String> {
        Some(self.request.patient.details.code_and_name())
    }

    fn keys(&self) -> Keys {
        vec![
            ("Enter", "all true"),
            ("c", "cleared by the surgeon or doctor"),
            ("Esc", "cancel"),
            ("↑↓", "move"),
        ]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let area = inset(area);
        let mut text = Text::from(Line::default());
        if !self.precautions.is_empty() {
            let precautions = wrapped(&format!("PRECAUTIONS: {}", self.precautions), area.width);
            text.extend(precautions.into_iter().map(|line| line.style(BAD)));
            text.push_line("");
        }
        text.extend(wrapped(&self.plan(), area.width));
        text.extend([Line::default(), Line::styled("Check before you start", STRONG)]);
        for (position, prompt) in self.prompts.iter().enumerate() {
            let is_selected = position == self.cursor.index;
            let lines = wrap(prompt, if is_selected { "▸ " } else { "• " }, area.width.into());
            text.extend(
                lines
                    .lines()
                    .map(|line| Line::styled(line.to_owned(), if is_selected { STRONG } else { PLAIN })),
            );
            if self.request.safety_exceptions.contains(prompt) {
                text.push_line(Line::styled("  Not so, but CLEARED by the surgeon or doctor.", ACCENT));
            }
        }
        // Each later test gives its own position when its turn comes.
        let first = &self.request.protocol;
        let is_for_all =
            self.request.tests().iter().all(|planned| planned.protocol.position == first.position);
        let heading = if is_for_all {
            "Position".into()
        } else {
            format!("Position for the first test, {}", first.title)
        };
        text.push_line("");
        text.extend(wrapped(&heading, area.width).into_iter().map(|line| line.style(STRONG)));
        text.extend(wrapped(&first.seating(), area.width));
        self.scroll.draw(frame, area, text);
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        match key.code {
            KeyCode::Enter => {
                return Ok(Next::GoInstead(Route::Placement(Box::new(self.request.clone()), None)));
            }
            KeyCode::Esc => return Ok(Next::Back),
            KeyCode::Char('c') => self.toggle_exception(),
            other if self.scroll.steer(other) => {}
            other => self.cursor.steer(other, self.prompts.len()),
        }
        Ok(Next::Stay)
    }
}
