//! What concerns the whole lab, not one patient.

use crate::document::text;
use crate::report::details;
use crate::tui::route::Route;
use crate::tui::screen::Next;
use crate::tui::widgets::{Menu, Pager, Working};

pub(crate) fn menu() -> Menu {
    Menu::new("The lab")
        .link("Rigs", "Set up a board, calibrate force, or remove a rig.", || Route::Rigs)
        .link("Settings", "The clinic's name, operator, units, paper and thresholds.", || Route::Settings)
        .link("Watch", "Follow a session that is live in another terminal.", || Route::Watch {
            session: None,
            patient_view: false,
        })
        .link("Fatigue models", "See, train and choose the model that judges EMG.", || Route::Models)
        .link("Import a spreadsheet", "Dial readings of any number of patients.", || Route::PickFile(None))
        .link("Undo an import", "Remove all that one spreadsheet added.", || Route::UndoImport)
        .link("Table of all sessions", "One row per session, for a spreadsheet.", || Route::SaveTable)
        .item("Audit trail", "Who created, changed, exported or erased what.", |env| {
            let table = details::audit(&env.lab.records().audit_trail(None, 500)?);
            Next::open(Pager::new("Audit trail", move |width| text::table(&table, width)))
        })
        .item("Recompute", "Every session whose results are from an earlier method.", |env| {
            Next::open(Working::start("Recomputing", env, |lab, progress| {
                let outcome = lab.corrections().recompute_outdated(None, progress)?;
                Ok([outcome.sentence()].into_iter().chain(outcome.failed).collect::<Vec<_>>().join("\n"))
            }))
        })
        .item("Back up", "A verified copy beside the database. Keep one on another disk too.", |env| {
            Next::open(Working::start("Backing up", env, |lab, _| {
                Ok(format!("Saved and verified: {}", lab.maintenance().backup(None)?.display()))
            }))
        })
}
