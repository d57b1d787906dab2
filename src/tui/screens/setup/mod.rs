//! The set-up wizard: the board, its inputs, force calibration, then a name to save it under.

mod inputs;
mod weights;

use strum::IntoEnumIterator;

use crate::config::Rig;
use crate::device::{DeviceKind, list_ports};
use crate::error::{Error, Result};
use crate::formats::typed;
use crate::signal::{MAX_RATE_HZ, Mains, Unit};
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form, Menu};

const FORCE_UNITS: [Unit; 4] = [Unit::Counts, Unit::Newton, Unit::Kilogram, Unit::PoundForce];

pub(crate) fn rigs_menu(env: &Env) -> Menu {
    let menu =
        Menu::new("Rigs").item("+ Set up a rig", "Find the board, name its inputs, calibrate force.", |_| {
            Next::replace(board_form())
        });
    env.lab.config.rig_names().into_iter().fold(menu, |menu, name| {
        let state = env.lab.config.rig(&name).map(|rig| {
            rig.calibration.map_or("force not calibrated".into(), |calibration| calibration.describe())
        });
        menu.item(format!("Calibrate {name}"), state.unwrap_or_else(|error| error.to_string()), move |env| {
            Next::replace(weights::Weights::new(env.lab.config.rig(&name)?))
        })
    })
}

pub(crate) fn board_form() -> Form {
    let ports = list_ports();
    let usb: Vec<String> = ports
        .iter()
        .filter(|port| !port.product.is_empty())
        .map(|port| format!("{} ({})", port.stable_path(), port.product))
        .collect();
    let found = match usb.is_empty() {
        true => "No USB serial port was found. Plug the board in and come back, or type its path. `ergograph doctor` can say why.".into(),
        false => format!("Found: {}", usb.join(", ")),
    };
    let first =
        ports.iter().find(|port| !port.product.is_empty()).map_or(String::new(), |port| port.stable_path());
    let fields = vec![
        Field::text("Port", first),
        Field::described_choice(
            "Board",
            DeviceKind::iter().map(|kind| (kind.to_string(), kind.about().into())),
        ),
        Field::text("Rate (Hz)", "").hint("Needed only for text lines: how many the sketch prints a second."),
        Field::text("Baud", "").hint("Leave empty for the board's usual speed."),
        Field::text("Force port", "")
            .hint("Only for a dynamometer on a port of its own that prints one number a line."),
        Field::choice("Its unit", FORCE_UNITS).hint("Counts are calibrated with weights in step 3."),
    ];
    let form = Form::new("Set up a rig · 1 of 4: the board", fields, |values, _| {
        let number = |field: usize, range: std::ops::RangeInclusive<f64>| -> Result<Option<f64>> {
            let number = values.filled(field).map(typed::number).transpose()?;
            number.filter(|n| !range.contains(n)).map_or(Ok(number), |n| {
                Err(Error::Refused(format!("{n} is not from {} to {}", range.start(), range.end())))
            })
        };
        let force_port = values.filled(4).map(String::from);
        let rig = Rig {
            port: values.filled(0).unwrap_or_default().into(),
            device: values.parsed(1).unwrap_or_default(),
            rate_hz: number(2, 1.0..=MAX_RATE_HZ)?,
            baud: number(3, 300.0..=12e6)?.map(|baud| baud as u32),
            force_unit: force_port.as_ref().map(|_| FORCE_UNITS[values.chosen(5)]),
            force_port,
            ..Rig::default()
        };
        match (rig.problem(), rig.port.is_empty(), &rig.force_port) {
            (Some(problem), ..) => Err(Error::Refused(problem.into())),
            (None, true, None) => Err(Error::Refused("type the port's path, such as /dev/ttyACM0".into())),
            (None, true, Some(_)) => Next::replace(weights::Weights::new(rig)),
            (None, false, _) => Next::replace(inputs::Inputs::new(rig)),
        }
    });
    form.introduced(found)
}

fn save_form(rig: Rig) -> Form {
    let fields = vec![
        Field::text("Name", if rig.name.is_empty() { "bench" } else { &rig.name })
            .hint("Letters, digits, - and _."),
        Field::choice("Mains (Hz)", [50, 60])
            .preset(rig.mains_hz.map(u8::from))
            .hint("50 in most of the world; 60 in much of the Americas."),
        Field::choice("Mains filter", ["off", "on"])
            .preset(rig.notch.then_some("on"))
            .hint("Best left off: hum is removed without it."),
        Field::text("Lever arm (cm)", rig.lever_arm_cm.map_or(String::new(), |cm| cm.to_string()))
            .hint("Only for a force cell that resists a turn of the forearm: its distance from the axis."),
    ];
    Form::new("Set up a rig · 4 of 4: save", fields, move |values, env| {
        let name = values.text(0).to_owned();
        if name != rig.name && env.lab.config.rig_names().contains(&name) {
            return Err(Error::Refused(format!("there is a rig called {name} already. Choose another name")));
        }
        let rig = Rig {
            name,
            mains_hz: Some([Mains::Hz50, Mains::Hz60][values.chosen(1)]),
            notch: values.chosen(2) == 1,
            lever_arm_cm: values.filled(3).map(typed::number).transpose()?,
            ..rig.clone()
        };
        if let Some(problem) = rig.problem() {
            return Err(Error::Refused(problem.into()));
        }
        Ok(Next::BackSaying(format!(
            "The rig is ready, and saved as\n{}",
            env.lab.config.save_rig(&rig)?.display()
        )))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tui::tests::Driver;

    #[test]
    fn each_step_of_the_wizard() {
        let rig = || Rig { port: "/dev/no-such-port".into(), ..Rig::default() };
        let mut board =
            Driver::new(|_| {}, |_| Box::new(board_form().introduced("Found: /dev/ttyACM0 (Uno)")));
        insta::assert_snapshot!("setup_board", board.clear_field().press("/dev/no-such-port\tb").screen());
        insta::assert_snapshot!("setup_no_board", board.press("\n").wait_for("no serial port").screen());
        let points = vec![(0.0, 100.0), (49.03, 301.0), (98.07, 500.0)];
        let mut weights = Driver::new(|_| {}, |_| Box::new(weights::Weights::new(rig()).with_points(points)));
        insta::assert_snapshot!("setup_weights", weights.wait_for("no serial port").screen());
        insta::assert_snapshot!("setup_save", weights.press("\n").screen());
    }
}
