//! What concerns the whole lab, not one patient.

use super::models::Models;
use super::{Watch, save, setup};
use crate::report::{details, text};
use crate::tui::screen::Next;
use crate::tui::widgets::{Menu, Pager, Working};

pub(crate) fn menu() -> Menu {
    Menu::new("The lab")
        .item("Rigs", "Set up a board, or calibrate force.", |env| Next::open(setup::rigs_menu(env)))
        .item("Watch", "Follow a session that is live in another terminal.", |_| {
            Next::open(Watch::new(None, false))
        })
        .item("Fatigue models", "See, train and choose the model that judges EMG.", |env| {
            Next::open(Models::open(env)?)
        })
        .item("Table of all sessions", "One row per session, for a spreadsheet.", |_| save::table_form())
        .item("Audit trail", "Who created, changed, exported or erased what.", |env| {
            let table = details::audit(&env.lab.store.audit_trail(None, 500)?);
            Next::open(Pager::new("Audit trail", move |width| text::table(&table, width)))
        })
        .item("Recompute", "Every session whose results are from an earlier method.", |env| {
            Next::open(Working::start("Recomputing", env, |lab, progress| {
                let outcome = lab.recompute_outdated(None, progress)?;
                Ok([outcome.sentence()].into_iter().chain(outcome.failed).collect::<Vec<_>>().join("\n"))
            }))
        })
        .item("Back up", "A verified copy beside the database. Keep one on another disk too.", |env| {
            Next::open(Working::start("Backing up", env, |lab, _| {
                Ok(format!("Saved and verified: {}", lab.backup(None)?.display()))
            }))
        })
}
