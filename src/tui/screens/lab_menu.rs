//! What concerns the whole lab, not one patient.

use super::models::Models;
use crate::tui::screen::Next;
use crate::tui::widgets::Menu;

pub fn menu() -> Menu {
    Menu::new("The lab").item("Fatigue models", "See, train and choose the model that judges EMG.", |env| Next::open(Models::open(env)?))
}
