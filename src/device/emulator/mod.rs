//! A board on a pseudo-terminal, so that demos and tests take the same path as real recordings.

mod efforts;
mod faults;
mod parts;
mod person;
mod pty;
mod replay;
mod runner;
pub(crate) mod side_channel;
mod signals;

pub(crate) use efforts::{Efforts, RecordedEffort};
pub(crate) use faults::SimulatedFault;
pub(crate) use parts::{Firmware, SignalSource};
pub(crate) use person::Person;
pub(crate) use replay::Replay;
pub(crate) use runner::{Emulator, Options};
pub(crate) use side_channel::{Effort, Simulation};
pub(crate) use signals::{Signal, Signals, codes, is_lost, quantise};
