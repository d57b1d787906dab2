//! One file per screen, in the order a visit meets them.

mod briefing;
mod guided;
mod import;
mod live_view;
mod new_session;
mod patient;
mod patient_form;
mod patients;
mod placement;
mod review;
mod review_panels;
mod save;
mod session;

pub use briefing::Briefing;
pub use patients::Patients;
