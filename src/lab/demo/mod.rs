//! The demo: fictional patients with simulated histories, and an emulated rig.

mod patients;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chrono::{DateTime, Days, FixedOffset, Months, TimeDelta};

use super::{Lab, NewGoal, Readings};
use crate::config::Rig;
use crate::device::DeviceKind;
use crate::device::emulator::{Emulator, Options, Person};
use crate::error::Result;
use crate::protocol::Protocol;
use crate::session::{Fitting, PlannedTest, SessionRequest, SimulatedSession, VisitPlan, hands_in_order};
use crate::signal::{ForceUnit, Hand};
use crate::store::{Episode, NewSession, NotePart, Patient, PatientDetails, SessionId, SessionOrigin, Side};
use patients::{DemoPatient, Next, PATIENTS, PastVisit, Recorded, Typed};

const RIG_NAME: &str = "emulator";
const OPERATOR: &str = "demo";
const DIAL_UNIT: ForceUnit = ForceUnit::Kgf;

/// The demo never shares a database with a clinic.
pub(crate) fn database_beside(clinic_database: &Path) -> PathBuf {
    clinic_database.with_file_name("demo").join("demo.db")
}

/// Adds the example patients, unless there are patients already.
pub(crate) fn seed(lab: &Lab) -> Result<()> {
    let now = lab.clock().now();
    lab.store.transaction(|| {
        if !lab.patients().are_none()? {
            return Ok(());
        }
        PATIENTS.iter().try_for_each(|demo_patient| add_patient(lab, demo_patient, now))
    })
}

fn add_patient(lab: &Lab, demo: &DemoPatient, now: DateTime<FixedOffset>) -> Result<()> {
    let today = now.date_naive();
    let details = PatientDetails {
        code: demo.code.into(),
        name: demo.name.into(),
        born: today.checked_sub_months(Months::new(12 * demo.age_years + 5)),
        sex: Some(demo.sex),
        hand: Some(Hand::Right),
        affected: demo.affected,
        goals: demo.goals.into(),
        ..PatientDetails::default()
    };
    let referral = Episode {
        diagnosis: demo.diagnosis.into(),
        side: demo.affected,
        onset: demo.onset_days_ago.map(|days| today - Days::new(days)),
        precautions: demo.precautions.into(),
        referrer: demo.referrer.into(),
        review: match demo.next {
            Next::Review(in_days) => Some(today + TimeDelta::days(in_days)),
            Next::Discharged => None,
        },
        ..Episode::default()
    };
    let patient = lab.care().admit(&details, &referral)?;
    for goal in demo.measured_goals {
        let due = Some(today + TimeDelta::days(goal.due_in_days));
        let test = lab.config.manual_test(goal.test)?;
        lab.care()
            .set_goal(&patient, &NewGoal { test, hand: None, target: goal.target, unit: DIAL_UNIT, due })?;
    }
    for visit in demo.visits {
        add_visit(lab, &patient, visit, now - Days::new(visit.days_ago))?;
    }
    if let (Next::Discharged, Some(last)) = (&demo.next, demo.visits.last()) {
        lab.care().discharge(&patient, Some(today - Days::new(last.days_ago)))?;
    }
    Ok(())
}

fn add_visit(lab: &Lab, patient: &Patient, visit: &PastVisit, at: DateTime<FixedOffset>) -> Result<()> {
    let day = at.date_naive();
    if let Some(recorded) = &visit.recorded {
        simulate_tests(lab, patient, recorded, at, 10 * visit.days_ago)?;
    }
    let affected = patient.details.affected.and_then(Side::hand);
    for &Typed(test, own, of_the_other_hand) in visit.typed {
        let test = lab.config.manual_test(test)?;
        let hand = affected.filter(|_| test.manual_entry.has_hand);
        for (hand, values) in [(hand, own), (hand.map(Hand::other), of_the_other_hand)] {
            if values.is_empty() {
                continue;
            }
            let readings = Readings {
                patient: patient.clone(),
                test,
                hand,
                values: values
                    .iter()
                    .map(|&value| test.manual_entry.in_stored_unit(value, DIAL_UNIT))
                    .collect(),
                unmeasured: None,
                unit: DIAL_UNIT,
                day,
                handle: String::new(),
                condition: String::new(),
                pain: None,
            };
            lab.importer().store_as_made_up(&readings, OPERATOR)?;
        }
    }
    for (part, text) in [(NotePart::Assessment, visit.assessment), (NotePart::Plan, visit.plan)] {
        lab.store.write_note(patient, day, part, text, OPERATOR)?;
    }
    Ok(())
}

fn simulate_tests(
    lab: &Lab,
    patient: &Patient,
    visit: &Recorded,
    at: DateTime<FixedOffset>,
    first_seed: u64,
) -> Result<()> {
    let tests: std::result::Result<Vec<Protocol>, _> =
        visit.protocols.iter().map(|name| lab.config.protocol(name)).collect();
    let plan = VisitPlan::of_all(&tests?, &hands_in_order(Side::Both, &patient.details));
    let electrodes_cm =
        [("ECRB", 4.0), ("ECU", 11.0), ("ED", 9.0)].map(|(muscle, cm)| (muscle.into(), cm)).into();
    let fitting = Fitting { handle: "2".into(), electrodes_cm };
    for (position, PlannedTest { protocol, hand }) in (0..).zip(plan.combined()) {
        let seed = first_seed + position;
        let fitness = if hand == Hand::Right { visit.right } else { visit.left };
        let person = Person::new(seed).with_fitness(fitness.strength_n, fitness.endurance_s);
        let mut simulated =
            SimulatedSession::new(person, &protocol, hand, seed, lab.models().pipeline(None, None)?, false);
        let request = SessionRequest {
            fitting: fitting.clone(),
            ..SessionRequest::new(patient.clone(), protocol, hand, Rig::default())
        };
        let started_at = at + TimeDelta::seconds(position as i64);
        let id = begin_simulated(lab, &request, &simulated, seed, started_at)?;
        while simulated.controller.ended.is_none() {
            simulated.advance();
        }
        simulated.controller.journal.commit(&lab.store, id)?;
    }
    Ok(())
}

pub(super) fn begin_simulated(
    lab: &Lab,
    request: &SessionRequest,
    simulated: &SimulatedSession,
    seed: u64,
    started_at: DateTime<FixedOffset>,
) -> Result<SessionId> {
    let id = SessionId::random();
    lab.store.begin_session(&NewSession {
        id,
        patient: request.patient.id,
        protocol: &request.protocol.name,
        title: &request.protocol.title,
        hand: Some(request.hand),
        origin: SessionOrigin::Simulated,
        started_at,
        operator: OPERATOR,
        rig: RIG_NAME,
        setup: &request.setup(&simulated.source, seed),
        follows: None,
    })?;
    Ok(id)
}

/// A simulated person on an emulated board, for as long as this value lives.
pub(crate) struct DemoRig {
    pub rig: Rig,
    stop: Arc<AtomicBool>,
}

impl DemoRig {
    pub(crate) fn start(speed: f64) -> Result<Self> {
        let options = Options { kind: DeviceKind::Native, speed, faults: Vec::new() };
        let mut emulator = Emulator::new(Box::new(Person::new(1)), options)?;
        let rig =
            Rig { name: RIG_NAME.into(), port: emulator.path().display().to_string(), ..Rig::default() };
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = stop.clone();
        std::thread::spawn(move || emulator.run(&stopped));
        Ok(Self { rig, stop })
    }
}

impl Drop for DemoRig {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::Relaxed);
    }
}
