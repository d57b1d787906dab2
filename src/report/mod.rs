//! Reports. Start at [`Subject`], which builds a [`Report`] and saves it in a [`Format`].
//!
//! The screens reuse the sentences, tables and charts that reports are made of.

pub(crate) mod bands;
pub(crate) mod change;
mod chart;
mod chart_shapes;
pub(crate) mod charts;
mod comparison;
pub(crate) mod details;
pub(crate) mod findings;
mod html;
mod model;
pub(crate) mod models;
mod norm_picture;
mod pdf;
pub(crate) mod progress;
mod session;
mod shapes;
mod sides;
mod subject;
pub(crate) mod text;
pub(crate) mod trends;
mod visit;

pub(crate) use chart::{Chart, Mark, Series};
pub(crate) use model::{Block, DISCLAIMER, Report, SIMULATED, Table, number};
pub(crate) use subject::{Depth, Format, Subject};
