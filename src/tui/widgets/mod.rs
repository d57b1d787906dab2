//! Pieces that several screens draw. Each wraps or scrolls its text, and none cuts it off.

pub(crate) mod big_text;
mod blocks;
mod field;
mod field_row;
mod form;
mod frames;
pub(crate) mod gauges;
mod list;
mod menu;
mod pager;
mod pain_keys;
pub(crate) mod plot;
mod scroll;
mod text_input;
mod values;
mod working;

pub(crate) use field::Field;
pub(crate) use form::Form;
pub(crate) use frames::{bullets, inset, popup, section, wrapped};
pub(crate) use list::{Cursor, POINTER_WIDTH, height_of};
pub(crate) use menu::Menu;
pub(crate) use pager::Pager;
pub(crate) use pain_keys::PainKeys;
pub(crate) use scroll::Scroll;
pub(crate) use text_input::TextInput;
pub(crate) use values::Values;
pub(crate) use working::Working;
