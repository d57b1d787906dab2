//! Test definitions and their state machine. Time is a count of samples; there is no clock here.
//!
//! A [`Protocol`] is read from TOML, [`plan`] spells it out as [`Step`]s, and a [`Runner`] takes those in turn.

mod block;
mod combining;
mod definition;
pub(crate) mod endurance;
mod error;
mod guidance;
mod plan;
mod runner;

pub(crate) use crate::signal::Hand;
pub(crate) use definition::{BUILT_IN, Protocol};
pub(crate) use guidance::{is_named_for, muscle_of, safety_prompt};
pub(crate) use plan::{Action, Step, plan};
pub(crate) use runner::{Command, Ending, Event, NextTest, Runner, Stage, View};
