//! Getting a report or an export out: into a file, onto paper, or across to the user's own computer.

mod destination;
pub(crate) mod printer;
pub(crate) mod remote;

pub(crate) use destination::Destination;
