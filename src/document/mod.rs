//! A document as data, and how to draw it as text, HTML or PDF. It knows nothing of patients or signals.
//!
//! Start at [`Document`], which is a list of [`Block`]s. Reports and studies fill one in, and screens reuse its tables and charts.

mod chart;
mod chart_shapes;
mod format;
mod html;
mod model;
mod norm_picture;
mod pdf;
mod shapes;
pub(crate) mod text;
mod text_chart;
mod wrapping;

pub(crate) use chart::{Axis, Chart, Mark, Series, Shift, XAxis};
pub(crate) use format::Format;
pub(crate) use model::{Block, DISCLAIMER, Document, Fact, SIMULATED, Table, number};
pub(crate) use norm_picture::{Lane, NormPicture};
pub(crate) use wrapping::wrap;
