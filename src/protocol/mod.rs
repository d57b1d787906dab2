//! Test definitions and their state machine. Time is a count of samples; there is no clock here.
//!
//! A [`Protocol`] is read from TOML, [`plan`] spells it out as [`Step`]s, and a [`Runner`] takes those in turn.

mod block;
mod combining;
mod definition;
mod error;
mod hand;
mod plan;
mod runner;

pub(crate) use definition::{BUILT_IN, Protocol, safety_prompt};
pub(crate) use hand::Hand;
pub(crate) use plan::{Action, Step, plan};
pub(crate) use runner::{Command, Ending, Event, Runner, Sequel, Stage, View};
