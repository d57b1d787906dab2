//! One file per screen.

mod briefing;
mod comparison;
mod corrections;
mod guided;
mod measures;
mod import;
mod lab_menu;
mod live_view;
mod models;
mod new_session;
pub mod offers;
mod patient;
mod patient_form;
mod patients;
mod placement;
mod review;
mod review_panels;
mod save;
mod session;
pub mod setup;
mod watch;

pub use briefing::Briefing;
pub use patients::Patients;
pub use watch::Watch;
