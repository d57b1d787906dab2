//! Tests of the real binary. They share one executable, since linking is the slow part of a build.

// Helpers fail the test that calls them, just as the test itself would.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]
// The binary has its own clock, so a test that needs its date asks the system.
#![allow(clippy::disallowed_methods)]

mod boards;
mod care;
mod change;
mod clinic;
mod commands;
mod cut_short;
mod faults;
mod filing;
mod guided;
mod harness;
mod health_records;
mod importing;
mod library;
mod live_board;
mod merge_order;
mod methods;
mod odd_boards;
mod peers;
mod quality;
mod real_answers;
mod real_data;
mod real_faults;
mod real_grips;
mod record_care;
mod record_keeping;
mod recorder;
mod recording;
mod released;
mod rests;
mod rotation;
mod sentences;
mod sheets;
mod terminal;
mod turns;
mod visits;
