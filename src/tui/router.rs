//! The one place that builds screens.

use super::route::Route;
use super::screen::{Env, Screen};
use super::screens::*;
use crate::error::Result;

pub(crate) fn build(route: Route, env: &Env) -> Result<Box<dyn Screen>> {
    Ok(match route {
        Route::Patients => Box::new(patients::Patients::open(env)?),
        Route::Patient(id) => Box::new(patient::PatientScreen::open(id, env)?),
        Route::NewPatient { code } => Box::new(patient_form::add(&code)),
        Route::EditPatient(patient) => Box::new(patient_form::edit(&patient, env)?),
        Route::BeginEpisode(patient) => Box::new(patient_form::begin_episode(&patient, env)?),
        Route::Goals(patient) => Box::new(goals::Goals::open(patient, env)?),
        Route::VisitNote(patient, day) => Box::new(visit_note::form(patient, day, env)?),
        Route::Discharge(patient) => Box::new(discharge::menu(patient, env)?),
        Route::Thresholds(patient) => Box::new(thresholds::form(&patient, env)),
        Route::ArchiveOrErase(patient) => Box::new(removal::menu(patient)),

        Route::NewVisit(patient) if env.rig_names().is_empty() => Box::new(new_visit::without_a_rig(patient)),
        Route::NewVisit(patient) => Box::new(new_visit::NewVisit::open(patient, env)?),
        Route::TypedReadings(patient) => Box::new(typed_readings::form(patient, env)?),
        Route::Safety(request) => Box::new(safety::Safety::open(*request, env)?),
        Route::Resume(id) => Box::new(safety::Safety::resuming(id, env)?),
        Route::Placement(request, link) => {
            Box::new(placement::Placement::open(*request, link.map(|link| *link), env)?)
        }
        Route::Guided(request, session) => Box::new(guided::Guided::new(*request, *session)),

        Route::Session(id) => Box::new(session::SessionScreen::open(id, env)?),
        Route::Measures(id) => Box::new(measures::Measures::open(id, env)?),
        Route::Review { session, trial } => Box::new(review::Review::open(session, trial, env)?),
        Route::Corrections { session, trial } => Box::new(corrections::menu(session, trial, env)?),
        Route::Note { session, trial, at_s } => Box::new(corrections::note_form(session, trial, at_s)),
        Route::Move(misfiled) => Box::new(patients::Patients::to_move(misfiled, env)?),

        Route::Report(subject) => Box::new(report_view::ReportView::open(subject, env)?),
        Route::Comparison(subject) => Box::new(comparison::Comparison::open(subject, env)?),
        Route::SaveAs(subject) => Box::new(save::menu(subject, env)?),
        Route::SaveTable => Box::new(save::table_form()),
        Route::Saved { path, warnings } => Box::new(saved::Saved::new(&path, warnings)),

        Route::PickFile(patient) => Box::new(import::picker::Picker::new(patient, env)),
        Route::PreviewSheet(patient, path) => {
            Box::new(import::sheet::SheetPreview::open(patient, path, env)?)
        }
        Route::UndoImport => Box::new(import::undoing::menu(env)?),
        Route::PreviewFile(patient, path) => Box::new(import::preview::Preview::open(patient, path)?),
        Route::ImportForm { patient, path, options, questions } => {
            Box::new(import::form::form(patient, path, *options, &questions))
        }

        Route::LabMenu => Box::new(lab_menu::menu()),
        Route::Settings => Box::new(settings::form(&env.lab.config.settings)),
        Route::Models => Box::new(models::Models::open(env)?),
        Route::Watch { session, patient_view } => Box::new(watch::Watch::new(session, patient_view)),
        Route::Rigs => Box::new(setup::rigs::menu(env)),
        Route::RigBoard => Box::new(setup::board::form()),
        Route::RigInputs(rig) => Box::new(setup::inputs::Inputs::new(rig)),
        Route::RigWeights(rig) => Box::new(setup::weights::Weights::new(rig)),
        Route::RigSave(rig) => Box::new(setup::naming::form(rig)),
    })
}
