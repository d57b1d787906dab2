//! Tests of the real binary. They share one executable, since linking is the slow part of a build.

// Helpers fail the test that calls them, just as the test itself would.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod boards;
mod clinic;
mod commands;
mod faults;
mod guided;
mod harness;
mod importing;
mod library;
mod live_board;
mod methods;
mod peers;
mod quality;
mod real_answers;
mod real_data;
mod real_faults;
mod real_grips;
mod real_time;
mod record_care;
mod recording;
mod released;
mod rotation;
mod terminal;
mod visits;
