//! Every input of the board live, and what is plugged into each.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};

use crate::analysis::quality::QualityLimits;
use crate::config::Rig;
use crate::device::{DeviceKind, PortSettings};
use crate::document::Table;
use crate::error::{FormError, Result};
use crate::session::Preview;
use crate::signal::{ChannelInfo, ChannelKind, MUSCLES, Unit};
use crate::tui::route::Route;
use crate::tui::screen::{Env, Keys, Next, Screen};
use crate::tui::screens::board_view;
use crate::tui::widgets::{Cursor, gauges, wrapped};

const ACTIVITY_CELLS: usize = 30;

/// What is plugged into an input.
#[derive(Clone, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
enum Role {
    Unused,
    Force,
    #[strum(to_string = "{0}")]
    Muscle(String),
}

pub(crate) struct Inputs {
    rig: Rig,
    preview: Preview,
    /// One for each input. Empty until the board has answered.
    roles: Vec<Role>,
    cursor: Cursor,
}

impl Inputs {
    pub(crate) fn new(rig: Rig) -> Self {
        Self { preview: Self::connect(&rig), rig, roles: Vec::new(), cursor: Cursor::default() }
    }

    fn connect(rig: &Rig) -> Preview {
        Preview::open(
            PortSettings { channels: rig.device.every_input(), force_port: None, ..rig.settings() },
            QualityLimits::default(),
        )
    }

    fn infos(&self) -> Vec<&ChannelInfo> {
        self.preview
            .link()
            .map_or(Vec::new(), |link| link.source().inputs.iter().map(|input| &input.info).collect())
    }

    fn cycle(&mut self, step: isize) {
        let Some(&info) = self.infos().get(self.cursor.index) else { return };
        // A Cyton's amplifiers take only EMG, and its analog pin only force.
        let can_take = |kind| self.rig.device != DeviceKind::Cyton || info.kind == kind;
        let mut choices = vec![Role::Unused];
        if self.rig.force_port.is_none() && can_take(ChannelKind::Force) {
            choices.push(Role::Force);
        }
        if can_take(ChannelKind::Emg) {
            choices.extend(MUSCLES.map(|muscle| Role::Muscle(muscle.into())));
        }
        let role = &mut self.roles[self.cursor.index];
        let current = choices.iter().position(|choice| choice == role).unwrap_or(0);
        *role = choices.swap_remove((current as isize + step).rem_euclid(choices.len() as isize) as usize);
    }

    /// A board that names its own inputs has them assigned from the start.
    fn stated_role(&self, info: &ChannelInfo) -> Role {
        match info.kind {
            ChannelKind::Force if self.rig.force_port.is_none() && self.rig.device == DeviceKind::Native => {
                Role::Force
            }
            ChannelKind::Emg if info.muscle().parse::<u32>().is_err() => Role::Muscle(info.muscle().into()),
            _ => Role::Unused,
        }
    }

    fn channel_names(&self) -> Result<Vec<String>> {
        let used: Vec<&Role> = self.roles.iter().filter(|role| **role != Role::Unused).collect();
        if used.is_empty() || used.iter().enumerate().any(|(index, role)| used[..index].contains(role)) {
            return Err(FormError::InputsUnassigned.into());
        }
        let name = |(role, info): (&Role, &ChannelInfo)| {
            // A board's scale for EMG says nothing of a load cell on the same input.
            let unit = |kind| {
                if kind == info.kind || (kind != ChannelKind::Force && info.unit.suits(kind)) {
                    info.unit
                } else {
                    Unit::Counts
                }
            };
            match role {
                Role::Unused => "-".into(),
                Role::Force => format!("force_{}", unit(ChannelKind::Force)),
                Role::Muscle(muscle) => format!("emg_{muscle}_{}", unit(ChannelKind::Emg)),
            }
        };
        let mut names: Vec<String> = self.roles.iter().zip(self.infos()).map(name).collect();
        // Fewer inputs give a SpikerShield a higher rate; only text lines must name every field.
        while self.rig.device != DeviceKind::Text && names.pop_if(|last| last == "-").is_some() {}
        Ok(names)
    }
}

impl Screen for Inputs {
    fn title(&self) -> String {
        "Set up a rig · 2 of 4: the inputs".into()
    }

    fn keys(&self) -> Keys {
        if self.roles.is_empty() {
            vec![("Enter", "try again"), ("Esc", "back")]
        } else {
            vec![("↑↓", "input"), ("←→", "assign"), ("Enter", "go on"), ("Esc", "back")]
        }
    }

    fn tick_interval(&self, _: &Env) -> Option<Duration> {
        Some(Duration::from_millis(100))
    }

    fn tick(&mut self, _: &Env) -> Result<Next> {
        self.preview.refresh();
        if self.roles.is_empty() {
            self.roles = self.infos().iter().map(|info| self.stated_role(info)).collect();
        }
        Ok(Next::Stay)
    }

    fn draw(&mut self, frame: &mut Frame<'_>, area: Rect, env: &Env) {
        let (Some(link), None) = (self.preview.link(), &self.preview.problem) else {
            return board_view::draw(frame, area, &self.preview, true, env);
        };
        let about = format!(
            "{}. Tense each muscle, or squeeze the dynamometer, to see which input is which. {}",
            board_view::describe(link),
            link.source().notes.join(" ")
        );
        let about = wrapped(&about, area.width - 2);
        let area = area.inner(Margin::new(1, 0));
        let [text, list] =
            Layout::vertical([Constraint::Length(about.height() as u16 + 1), Constraint::Fill(1)])
                .areas(area);
        frame.render_widget(about, text);
        let row = |(input, role): (usize, &Role)| {
            let (level, raw_preview) = self.preview.monitor.raw_preview(input, ACTIVITY_CELLS);
            vec![
                (input + 1).to_string(),
                format!("< {role} >"),
                format!("{level:>10.2}"),
                gauges::columns(&raw_preview, 1).to_string(),
            ]
        };
        self.cursor.draw(
            frame,
            list,
            &Table::new(
                ["Input", "Connected to", "   Reading", "Activity"],
                self.roles.iter().enumerate().map(row),
            ),
        );
    }

    fn press(&mut self, key: KeyEvent, _: &Env) -> Result<Next> {
        self.cursor.steer(key.code, self.roles.len());
        match key.code {
            KeyCode::Left | KeyCode::Right if !self.roles.is_empty() => {
                self.cycle(if key.code == KeyCode::Left { -1 } else { 1 })
            }
            KeyCode::Enter if self.roles.is_empty() && self.preview.problem.is_some() => {
                self.preview = Self::connect(&self.rig)
            }
            KeyCode::Enter if !self.roles.is_empty() => {
                let rig = Rig { channels: self.channel_names()?, ..self.rig.clone() };
                drop(self.preview.take_link());
                return if rig.force_port.is_some() || self.roles.contains(&Role::Force) {
                    Ok(Next::GoInstead(Route::RigWeights(rig)))
                } else {
                    Ok(Next::GoInstead(Route::RigSave(rig)))
                };
            }
            KeyCode::Esc => return Ok(Next::GoInstead(Route::RigBoard)),
            _ => {}
        }
        Ok(Next::Stay)
    }
}
