//! How a rig is to be connected: its ports, its kind of board and its channels.

use serde::{Deserialize, Serialize};

use super::DeviceKind;
use crate::signal::{Scale, Unit};

/// Which board is where, and what is plugged into it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PortSettings {
    pub port: String,
    pub kind: DeviceKind,
    pub baud: Option<u32>,
    pub rate_hz: Option<f64>,
    /// Plain channel names in wire order; `-` leaves an input out. Empty keeps the board's own.
    pub channels: Vec<String>,
    /// From the force input's raw numbers to newtons.
    pub force_scale: Option<Scale>,
    /// It takes the place of any force input of the board's.
    pub force_port: Option<ForcePort>,
}

/// A dynamometer on a serial port of its own, which prints one number a line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ForcePort {
    pub port: String,
    pub baud: Option<u32>,
    pub rate_hz: Option<f64>,
    pub unit: Unit,
}

impl PortSettings {
    pub(super) fn of_force_port(&self) -> Option<Self> {
        let ForcePort { port, baud, rate_hz, unit } = self.force_port.clone()?;
        let channels = vec![format!("force_{unit}")];
        Some(Self {
            port,
            kind: DeviceKind::Text,
            baud,
            rate_hz,
            channels,
            force_scale: self.force_scale,
            force_port: None,
        })
    }
}
