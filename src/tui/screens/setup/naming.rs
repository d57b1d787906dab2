//! The last step of setting a rig up: its name, its mains and its lever.

use crate::config::Rig;
use crate::error::FormError;
use crate::signal::Mains;
use crate::tui::screen::Next;
use crate::tui::widgets::{Field, Form};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    Name,
    Mains,
    Notch,
    LeverArm,
}

#[derive(PartialEq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
enum Switch {
    Off,
    On,
}

pub(crate) fn form(rig: Rig) -> Form<Question> {
    let fields = vec![
        Field::text(Question::Name, "Name", if rig.name.is_empty() { "bench" } else { &rig.name })
            .hint("Letters, digits, - and _."),
        Field::choice(Question::Mains, "Mains (Hz)", [50, 60])
            .preset(rig.mains_hz.map(u8::from))
            .hint("50 in most of the world; 60 in much of the Americas."),
        Field::choice(Question::Notch, "Mains filter", [Switch::Off, Switch::On])
            .preset(Some(if rig.notch { Switch::On } else { Switch::Off }))
            .hint("Best left off: hum is removed without it."),
        Field::optional_text(Question::LeverArm, "Lever arm (cm)", rig.lever_arm_cm)
            .hint("Only for a force cell that resists a turn of the forearm: its distance from the axis."),
    ];
    Form::new("Set up a rig · 4 of 4: save", fields, move |values, env| {
        let name = values.text(Question::Name);
        if name != rig.name && env.lab.config.rig_names().contains(&name) {
            return Err(values.refuse(Question::Name, FormError::RigNameTaken(name)));
        }
        let rig = Rig {
            name,
            mains_hz: values.parsed::<u8>(Question::Mains).and_then(|hz| Mains::try_from(hz).ok()),
            notch: values.parsed(Question::Notch) == Some(Switch::On),
            lever_arm_cm: values.number_within(Question::LeverArm, 1.0, 100.0)?,
            ..rig.clone()
        };
        if let Some(problem) = rig.problem() {
            return Err(FormError::Rig(problem).into());
        }
        let path = env.lab.config.save_rig(&rig).map_err(|error| values.refuse(Question::Name, error))?;
        Ok(Next::BackSaying(format!("The rig is ready, and saved as\n{}", path.display())))
    })
}
