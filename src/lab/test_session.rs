//! For tests: a simulated session in a lab of its own, driven step by step with no thread or port.

use super::Lab;
use super::demo::begin_simulated;
use crate::activity::Action;
use crate::clock::Clock;
use crate::config::Rig;
use crate::device::emulator::{Person, SimulatedFault};
use crate::protocol::View;
use crate::session::{OperatorCommand, SessionRecord, SessionRequest, SimulatedSession, Snapshot};
use crate::signal::Hand;
use crate::store::{PatientDetails, SessionId, Sex};

pub(crate) struct TestSession {
    pub lab: Lab,
    id: SessionId,
    simulated: SimulatedSession,
    _folder: tempfile::TempDir,
}

impl TestSession {
    pub(crate) fn headless(protocol: &str, faults: &[SimulatedFault]) -> Self {
        Self::new(protocol, faults, false)
    }

    pub(crate) fn attended(protocol: &str, faults: &[SimulatedFault]) -> Self {
        Self::new(protocol, faults, true)
    }

    fn new(protocol: &str, faults: &[SimulatedFault], attended: bool) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let lab = Lab::open(&folder.path().join("lab.db"), Clock::System).unwrap();
        let born = "1970-01-01".parse().ok();
        let details = PatientDetails { code: "P".into(), born, sex: Some(Sex::Female), ..Default::default() };
        let patient = lab.patients().add(&details).unwrap();
        let request =
            SessionRequest::new(patient, lab.config.protocol(protocol).unwrap(), Hand::Right, Rig::default());
        let person = Person::new(1).with_faults(faults);
        let pipeline = lab.models().pipeline(None, None).unwrap();
        let mut simulated =
            SimulatedSession::new(person, &request.protocol, Hand::Right, 1, pipeline, attended);
        simulated.controller.pause_at_pain = lab.config.settings.pause_at_pain;
        let id = begin_simulated(&lab, &request, &simulated, 1, lab.clock().now()).unwrap();
        Self { lab, id, simulated, _folder: folder }
    }

    pub(crate) fn until(&mut self, reached: impl Fn(&View) -> bool) -> &mut Self {
        while !reached(&self.simulated.controller.view()) {
            assert!(self.simulated.controller.ended.is_none(), "the session ended first");
            self.simulated.advance();
        }
        self
    }

    pub(crate) fn pass(&mut self, seconds: f64) -> &mut Self {
        for _ in 0..(10.0 * seconds) as usize {
            self.simulated.advance();
        }
        self
    }

    pub(crate) fn finish(&mut self) -> &mut Self {
        while self.simulated.controller.ended.is_none() {
            self.simulated.advance();
        }
        self
    }

    pub(crate) fn command(&mut self, command: OperatorCommand) -> &mut Self {
        self.simulated.controller.command(command);
        self
    }

    pub(crate) fn unplug(&mut self, seconds: f64) -> &mut Self {
        self.simulated.controller.bridge(seconds, &[]);
        self
    }

    pub(crate) fn snapshot(&mut self) -> Snapshot {
        let mut snapshot = Snapshot::default();
        self.simulated.controller.describe(&mut snapshot);
        snapshot
    }

    /// Stores what has happened so far, and reads it back.
    pub(crate) fn record(&mut self) -> SessionRecord {
        self.simulated.controller.journal.commit(&self.lab.store, self.id).unwrap();
        self.lab.records().record(self.id).unwrap()
    }
}

/// Stores a whole simulated session. Returns its id, and a snapshot from each of its cues.
pub(crate) fn simulate(
    lab: &Lab,
    request: &SessionRequest,
    faults: &[SimulatedFault],
    day: &str,
) -> (SessionId, Vec<Snapshot>) {
    let person = Person::new(1).with_faults(faults);
    let mut simulated = SimulatedSession::new(
        person,
        &request.protocol,
        request.hand,
        1,
        lab.models().pipeline(None, None).unwrap(),
        false,
    );
    let id =
        begin_simulated(lab, request, &simulated, 1, format!("{day}T10:00:00Z").parse().unwrap()).unwrap();
    let mut snapshots: Vec<Snapshot> = Vec::new();
    while simulated.controller.ended.is_none() {
        simulated.advance();
        let view = simulated.controller.view();
        let is_late_in_its_cue = view.remaining_s.is_none_or(|left_s| left_s < 1.0) || view.elapsed_s > 8.0;
        let is_new = !snapshots.iter().any(|seen| seen.view.title == view.title && seen.view.cue == view.cue);
        if is_new && is_late_in_its_cue {
            let mut snapshot = Snapshot {
                patient: request.patient.details.code.clone(),
                patient_name: request.patient.details.name.clone(),
                asks_for_ratings: request.protocol.ratings,
                protocol: request.protocol.title.clone(),
                position: request.protocol.seating(),
                model: "starter".into(),
                simulated: true,
                ..Snapshot::default()
            };
            simulated.controller.describe(&mut snapshot);
            snapshots.push(snapshot);
        }
        if view.action == Action::Anything && view.elapsed_s > 15.0 {
            simulated.controller.end_early();
        }
    }
    simulated.controller.journal.commit(&lab.store, id).unwrap();
    (id, snapshots)
}
