//! Step one of setting a rig up: which board, and on which port.

use strum::IntoEnumIterator;

use crate::config::Rig;
use crate::device::{DeviceKind, list_ports};
use crate::error::{FormError, Result};
use crate::signal::{MAX_RATE_HZ, Unit};
use crate::tui::route::Route;
use crate::tui::screen::Next;
use crate::tui::widgets::{Field, Form, Values};

const FORCE_UNITS: [Unit; 6] =
    [Unit::Counts, Unit::Newton, Unit::Kilogram, Unit::PoundForce, Unit::Gram, Unit::Volt];
const NO_PORT: &str = "No USB serial port was found. Plug the board in and come back, or type its path. `ergograph doctor` can say why.";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    Port,
    Board,
    Rate,
    Baud,
    ForcePort,
    ForceUnit,
}

pub(crate) fn form() -> Form<Question> {
    let mut ports = list_ports();
    ports.retain(|port| !port.product.is_empty());
    let named: Vec<String> =
        ports.iter().map(|port| format!("{} ({})", port.stable_path(), port.product)).collect();
    let found = if ports.is_empty() { NO_PORT.into() } else { format!("Found: {}", named.join(", ")) };
    let fields = vec![
        Field::optional_text(Question::Port, "Port", ports.first().map(|port| port.stable_path())),
        Field::described_choice(
            Question::Board,
            "Board",
            DeviceKind::iter().map(|kind| (kind.to_string(), kind.about().into())),
        ),
        Field::text(Question::Rate, "Rate (Hz)", "")
            .hint("Needed only for text lines: how many the sketch prints a second."),
        Field::text(Question::Baud, "Baud", "").hint("Leave empty for the board's usual speed."),
        Field::text(Question::ForcePort, "Force port", "")
            .hint("Only for a dynamometer on a port of its own that prints one number a line."),
        Field::choice(Question::ForceUnit, "Its unit", FORCE_UNITS)
            .hint("Counts are calibrated with weights in step 3."),
    ];
    Form::new("Set up a rig · 1 of 4: the board", fields, |values, _| {
        next_step(entered(values)?).map_err(|error| values.refuse(Question::Port, error))
    })
    .introduced(found)
}

fn entered(values: &Values<'_, Question>) -> Result<Rig> {
    let force_port = values.filled(Question::ForcePort);
    Ok(Rig {
        port: values.text(Question::Port),
        device: values.parsed(Question::Board).unwrap_or_default(),
        rate_hz: values.number_within(Question::Rate, 1.0, MAX_RATE_HZ)?,
        baud: values.number_within(Question::Baud, 300.0, 12e6)?.map(|baud| baud as u32),
        force_unit: if force_port.is_some() { values.parsed(Question::ForceUnit) } else { None },
        force_port,
        ..Rig::default()
    })
}

fn next_step(rig: Rig) -> Result<Next> {
    if let Some(problem) = rig.problem() {
        return Err(FormError::Rig(problem).into());
    }
    if !rig.port.is_empty() {
        return Ok(Next::GoInstead(Route::RigInputs(rig)));
    }
    if rig.force_port.is_none() {
        return Err(FormError::NoPort.into());
    }
    Ok(Next::GoInstead(Route::RigWeights(rig)))
}
