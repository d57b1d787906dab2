//! One file per screen.

mod briefing;
mod comparison;
mod corrections;
mod guided;
mod import;
mod lab_menu;
mod live_view;
mod measures;
mod models;
mod new_session;
pub(crate) mod offers;
mod patient;
mod patient_form;
mod patients;
mod placement;
mod review;
mod review_panels;
mod save;
mod session;
pub(crate) mod setup;
mod watch;

pub(crate) use briefing::Briefing;
pub(crate) use patients::Patients;
pub(crate) use watch::Watch;
