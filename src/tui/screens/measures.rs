//! A session's figures, each with its formula, source and limits.

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::document::Table;
use crate::error::{FormError, Result};
use crate::measure::Measure;
use crate::plain_text::or_dash;
use crate::report::{change, headlines};
use crate::store::SessionId;
use crate::summary::SummarisedSession;
use crate::tui::screen::{Env, Keys, Next, Screen, simulated_mark};
use crate::tui::theme::PLAIN;
use crate::tui::widgets::{Cursor, Scroll, bullets, section};

pub(crate) struct Measures {
    title: String,
    simulated: bool,
    /// For each row of the table: its measure, and its cautions or why it is missing.
    rows: Vec<(Measure, Option<String>)>,
    table: Table,
    cursor: Cursor,
    scroll: Scroll,
}

impl Measures {
    pub(crate) fn open(id: SessionId, env: &Env) -> Result<Self> {
        let record = env.lab.records().record(id)?;
        let history = env.lab.records().history(record.session.patient_id)?;
        let summarised = &SummarisedSession::of(&record);
        let earlier = change::previous(&history, summarised);
        let earlier = earlier.as_ref();
        let title = headlines::session_title(&record.session);
        let settings = &env.lab.config.settings;
        let mut table = change::key_figures(
            summarised,
            earlier,
            &env.lab.retests().thresholds([&record])?,
            settings.force_unit,
        );
        let mut rows = Vec::new();
        for figure in summarised.summary.shown() {
            let then = earlier.and_then(|earlier| earlier.summary.like(figure));
            let cautioned =
                [Some(figure), then].into_iter().flatten().filter(|figure| !figure.cautions.is_empty());
            let remarks: Vec<String> = cautioned.map(|figure| figure.text(settings.force_unit)).collect();
            rows.push((figure.measure, (!remarks.is_empty()).then(|| remarks.join("; "))));
        }
        if !summarised.summary.percentiles.is_empty() {
            rows.push((Measure::Percentile, None));
        }
        for missing in &summarised.summary.missing {
            let hand = or_dash(missing.hand);
            let turn = missing.direction.map_or(String::new(), |direction| format!(", {direction}"));
            let name = format!("{}{turn}", missing.measure.definition().name);
            let mut row = vec![name, hand, "not given".into()];
            row.resize(table.headings.len(), String::new());
            table.rows.push(row);
            rows.push((missing.measure, Some(format!("Not given: {}.", missing.reason))));
        }
        if rows.is_empty() {
            return Err(FormError::NoMeasures.into());
        }
        Ok(Self {
            title,
            simulated: summarised.record.session.simulated,
            rows,
            table,
            cursor: Cursor::default(),
            scroll: Scroll::default(),
        })
    }
}

impl Screen for Measures {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn status(&self) -> String {
        simulated_mark(self.simulated)
    }

    fn keys(&self) -> Keys {
        vec![("↑↓", "explain another"), ("Esc", "back"), ("*", "reaches its threshold"), ("( )", "has none")]
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, _: &Env) {
        let [list, about] = Layout::vertical([Constraint::Fill(1), Constraint::Length(10)]).areas(area);
        self.cursor.draw(frame, list, &self.table);
        let (measure, remark) = &self.rows[self.cursor.index];
        let points: Vec<String> = remark.iter().cloned().chain(measure.explanation()).collect();
        let about = section(frame, about, &measure.definition().name, PLAIN);
        self.scroll.draw(frame, about, bullets(&points, about.width));
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        if !self.scroll.steer(key.code) {
            self.cursor.steer(key.code, self.rows.len());
            self.scroll = Scroll::default();
        }
        Ok(if key.code == KeyCode::Esc { Next::Back } else { Next::Stay })
    }
}
