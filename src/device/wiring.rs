//! Gives a board's inputs the names, units and calibration of the rig.

use super::kind::ALL_INPUTS;
use super::{DeviceError, PortSettings};
use crate::signal::{ChannelInfo, ChannelKind, Input, Scale, Unit};

/// The name that leaves an input out.
pub(crate) const UNUSED: &str = "-";

/// The channels to record, each with its position on the wire.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Wiring {
    pub positions: Vec<usize>,
    pub inputs: Vec<Input>,
    pub notes: Vec<String>,
}

pub(crate) fn parse_name(name: &str, rate_hz: f64) -> Result<ChannelInfo, DeviceError> {
    ChannelInfo::from_plain_name(name, rate_hz).ok_or_else(|| {
        DeviceError::Setup(format!(
            "`{name}` is not a channel name. Use emg_<muscle>_<V|mV|uV|counts>, force_<N|kg|lbf|g|V|counts>, \
             or - for an unused input"
        ))
    })
}

impl Wiring {
    pub(crate) fn new(offered: &[Input], settings: &PortSettings) -> Result<Self, DeviceError> {
        let names = if settings.channels == [ALL_INPUTS] { &[] } else { &settings.channels[..] };
        if names.len() > offered.len() {
            let named = names.len();
            let offered = offered.len();
            return Err(DeviceError::Setup(format!(
                "{named} channels are named but the board sends {offered}. Correct --channels or the rig"
            )));
        }
        let mut wiring = Self { positions: Vec::new(), inputs: Vec::new(), notes: Vec::new() };
        for (position, offered_input) in offered.iter().enumerate() {
            let mut input = match names.get(position) {
                None if names.is_empty() => offered_input.clone(),
                Some(name) if name != UNUSED => {
                    renamed(offered_input, parse_name(name, offered_input.info.rate_hz)?)
                }
                _ => continue,
            };
            if input.info.kind == ChannelKind::Force && settings.force_port.is_some() {
                continue;
            }
            if input.info.kind == ChannelKind::Force {
                if let Some(scale) = settings.force_scale {
                    input = Input { info: with_unit(input.info, Unit::Newton), scale };
                } else if input.info.unit.newtons().is_none() {
                    let unit = input.info.standard_unit().0;
                    wiring.notes.push(format!(
                        "Force is not calibrated, so it is shown in {unit}. Run `ergograph calibrate`."
                    ));
                }
            }
            if wiring.inputs.iter().any(|earlier| earlier.info.name == input.info.name) {
                return Err(DeviceError::Setup(format!(
                    "two channels are named {}. Rename one",
                    input.info.name
                )));
            }
            wiring.positions.push(position);
            wiring.inputs.push(input);
        }
        if wiring.inputs.is_empty() {
            return Err(DeviceError::Setup("every input is unused. Name at least one in --channels".into()));
        }
        Ok(wiring)
    }
}

/// A name can ask for a physical unit, but only the board's own scale can supply one.
fn renamed(offered_input: &Input, wanted: ChannelInfo) -> Input {
    let (own_unit, own_factor) = offered_input.info.standard_unit();
    let (unit, factor) = wanted.standard_unit();
    if own_unit == unit && unit != Unit::Counts {
        Input {
            info: wanted,
            scale: Scale {
                factor: offered_input.scale.factor * (own_factor / factor),
                ..offered_input.scale
            },
        }
    } else {
        with_unit(wanted, Unit::Counts).into()
    }
}

fn with_unit(info: ChannelInfo, unit: Unit) -> ChannelInfo {
    let stem = info.name.rsplit_once('_').map_or(info.name.as_str(), |(stem, _)| stem);
    ChannelInfo { name: format!("{stem}_{unit}"), unit, ..info }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wire(channels: &[&str], force_scale: Option<Scale>) -> Result<Wiring, DeviceError> {
        let scale = Scale { zero: 512.0, factor: 0.5 };
        let board = ["emg_1_mV", "emg_2_mV", "emg_3_mV"]
            .map(|name| Input { info: parse_name(name, 1e3).unwrap(), scale });
        let channels = channels.iter().map(|name| name.to_string()).collect();
        Wiring::new(&board, &PortSettings { channels, force_scale, ..PortSettings::default() })
    }

    #[test]
    fn naming_an_input_newtons_does_not_calibrate_it() {
        let wiring = wire(&["emg_ed_uV", "-", "force_N"], None).unwrap();
        assert_eq!(wiring.positions, [0, 2]);
        assert_eq!(wiring.inputs[0].scale.to_value(514.0), 1000.0);
        assert_eq!(
            (wiring.inputs[1].info.name.as_str(), wiring.inputs[1].scale),
            ("force_counts", Scale::IDENTITY)
        );
        assert!(wiring.notes[0].contains("not calibrated"));
    }

    #[test]
    fn a_calibration_gives_newtons() {
        let wiring = wire(&["force_counts"], Some(Scale { zero: 100.0, factor: 0.25 })).unwrap();
        assert_eq!(
            (wiring.inputs[0].info.name.as_str(), wiring.inputs[0].scale.to_value(500.0)),
            ("force_N", 100.0)
        );
    }

    #[test]
    fn impossible_wirings_are_refused() {
        for channels in [&["a", "b", "c", "d"][..], &["biceps"], &["-"], &["emg_a_mV", "emg_a_mV"]] {
            assert!(wire(channels, None).is_err(), "{channels:?}");
        }
    }
}
