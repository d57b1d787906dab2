//! What concerns the whole lab, not one patient.

use super::models::Models;
use super::{Watch, setup};
use crate::tui::screen::Next;
use crate::tui::widgets::Menu;

pub fn menu() -> Menu {
    Menu::new("The lab")
        .item("Rigs", "Set up a board, or calibrate force.", |env| Next::open(setup::rigs_menu(env)))
        .item("Watch", "Follow a session that is live in another terminal.", |_| Next::open(Watch::new(None, false)))
        .item("Fatigue models", "See, train and choose the model that judges EMG.", |env| Next::open(Models::open(env)?))
}
