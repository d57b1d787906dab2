//! `devices`.

use serde_json::json;

use super::{Global, print};
use crate::config::Config;
use crate::device::list_ports;
use crate::error::Result;
use crate::report::Table;

pub fn list(global: &Global) -> Result<()> {
    let (ports, rigs) = (list_ports(), Config::beside(&global.database()?)?.rig_names());
    let value = json!({ "ports": ports.iter().map(|port| json!({ "path": port.path, "product": port.product })).collect::<Vec<_>>(), "rigs": rigs });
    let table = Table::new(["Port", "Product"], ports.iter().map(|port| vec![port.path.clone(), port.product.clone()]));
    global.answer(&value, || format!("{}\nSaved rigs: {}", print::table(&table), rigs.join(", ")))
}
