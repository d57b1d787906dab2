//! The saved rigs: setting one up, calibrating it, and removing it.

use crate::tui::route::Route;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::Menu;

pub(crate) const ABOUT_SETTING_UP: &str = "Find the board, name its inputs, calibrate force.";

pub(crate) fn menu(env: &Env) -> Menu {
    let mut menu =
        Menu::new("Rigs").item("+ Set up a rig", ABOUT_SETTING_UP, |_| Ok(Next::GoInstead(Route::RigBoard)));
    for name in env.lab.config.rig_names() {
        let state = match env.lab.config.rig(&name) {
            Ok(rig) => {
                rig.calibration.map_or("force not calibrated".into(), |calibration| calibration.describe())
            }
            Err(error) => error.to_string(),
        };
        let removed = name.clone();
        menu = menu
            .item(format!("Calibrate {name}"), state, move |env| {
                Ok(Next::GoInstead(Route::RigWeights(env.lab.config.rig(&name)?)))
            })
            .item(format!("Remove {removed}"), "Its sessions are kept.", move |_| {
                Next::replace(ask_to_remove(removed.clone()))
            });
    }
    menu
}

fn ask_to_remove(name: String) -> Menu {
    Menu::new(format!("Remove the rig {name}?")).item("Keep it", "", |_| Ok(Next::Back)).item(
        "Remove it",
        "Its wiring and its calibration go. Its sessions are kept.",
        move |env| {
            env.lab.config.remove_rig(&name)?;
            Ok(Next::BackSaying(format!("The rig {name} is removed.")))
        },
    )
}
