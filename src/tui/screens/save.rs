//! Saving reports and exports. Each gets a name of its own, and the screen says where it went.

use strum::IntoEnumIterator;

use crate::error::Result;
use crate::export::output::Destination;
use crate::session::SessionRecord;
use crate::tui::screen::Next;
use crate::tui::widgets::Menu;
use crate::{export, report};

fn saved(destination: &Destination) -> Result<Next> {
    Ok(Next::BackSaying(format!("Saved as\n{}", destination.path.display())))
}

pub fn session_menu(record: &SessionRecord) -> Menu {
    let (id, session) = (record.session.id, &record.session);
    let stem = format!("{} {} session {id}", session.patient, session.started_at.format("%Y-%m-%d"));
    let mut menu = Menu::new(format!("Save session {id} as"));
    for format in report::Format::iter() {
        let stem = stem.clone();
        menu = menu.item(format!("Report, {format}"), format.purpose(), move |env| {
            let destination = Destination::unused(&env.folder, &stem, format.extension());
            destination.write(&report::session_report(&env.lab, &env.lab.record(id)?)?.render(format)?)?;
            saved(&destination)
        });
    }
    for format in export::Format::iter() {
        let stem = stem.clone();
        menu = menu.item(format!("Data, {format}"), format.purpose(), move |env| {
            let destination = Destination::unused(&env.folder, &stem, format.extension());
            export::export(&env.lab, &env.lab.record(id)?, format, &destination)?;
            saved(&destination)
        });
    }
    menu
}
