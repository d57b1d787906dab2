//! `devices` and `doctor`: what is plugged in, and what stands in a recording's way.

use serde_json::json;

use super::global::Global;
use super::print;
use crate::config::Config;
use crate::device::list_ports;
use crate::document::Table;
use crate::error::{Error, Result};
use crate::lab::doctor::{self, CheckResult, Level};

fn listing(checks: &[CheckResult]) -> String {
    let row = |check: &CheckResult| vec![check.level.to_string(), check.topic.clone(), check.detail.clone()];
    print::table(&Table::new(["State", "What", "Detail"], checks.iter().map(row)))
}

pub(crate) fn list(global: &Global) -> Result<()> {
    let database = global.database()?;
    let ports: Vec<_> =
        list_ports().iter().map(|port| json!({ "path": port.path, "product": port.product })).collect();
    let checks = doctor::equipment(&database, global.clock());
    global.answer(
        &json!({ "ports": ports, "rigs": Config::beside(&database)?.rig_names(), "findings": checks }),
        || listing(&checks),
    )
}

pub(crate) fn examine(global: &Global) -> Result<()> {
    let checks = doctor::examine(&global.database()?, crate::tui::locale_is_utf8(), global.clock());
    let problem = checks.iter().find(|check| check.level == Level::Problem);
    global.answer(&json!({ "ok": problem.is_none(), "findings": checks }), || listing(&checks))?;
    match problem {
        Some(CheckResult { topic, detail, .. }) => {
            Err(Error::FailedCheck { topic: topic.to_string(), detail: detail.clone() })
        }
        None => Ok(()),
    }
}
