//! `devices` and `doctor`: what is plugged in, and what stands in a recording's way.

use serde_json::json;

use super::global::Global;
use super::print;
use crate::config::Config;
use crate::device::list_ports;
use crate::document::Table;
use crate::error::{Error, Result};
use crate::lab::doctor::{self, CheckResult, Level};

fn listing(findings: &[CheckResult]) -> String {
    let row = |finding: &CheckResult| {
        vec![finding.level.to_string(), finding.topic.clone(), finding.detail.clone()]
    };
    print::table(&Table::new(["State", "What", "Detail"], findings.iter().map(row)))
}

pub(crate) fn list(global: &Global) -> Result<()> {
    let database = global.database()?;
    let ports: Vec<_> =
        list_ports().iter().map(|port| json!({ "path": port.path, "product": port.product })).collect();
    let findings = doctor::equipment(&database, global.clock());
    global.answer(
        &json!({ "ports": ports, "rigs": Config::beside(&database)?.rig_names(), "findings": findings }),
        || listing(&findings),
    )
}

pub(crate) fn examine(global: &Global) -> Result<()> {
    let findings = doctor::examine(&global.database()?, crate::tui::locale_is_utf8(), global.clock());
    let problem = findings.iter().find(|finding| finding.level == Level::Problem);
    global.answer(&json!({ "ok": problem.is_none(), "findings": findings }), || listing(&findings))?;
    match problem {
        Some(CheckResult { topic, detail, .. }) => {
            Err(Error::FailedCheck { topic: topic.to_string(), detail: detail.clone() })
        }
        None => Ok(()),
    }
}
