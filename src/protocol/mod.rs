//! Test definitions and their state machine. Time is a count of samples; there is no clock here.
//!
//! A [`Protocol`] is read from TOML, [`Protocol::plan`] spells it out as trials, and a [`Runner`] takes those in turn.

mod definition;
mod error;
mod guidance;
mod handover;
mod runner;
mod variants;
mod view;

pub(crate) use definition::{BUILT_IN, Protocol};
pub(crate) use guidance::{is_named_for, muscle_of, safety_prompt};
pub(crate) use handover::{HANDOVER_S, NextTurn, RestsLeft};
pub(crate) use runner::{Command, Ending, Event, Runner};
pub(crate) use view::{Stage, View};
