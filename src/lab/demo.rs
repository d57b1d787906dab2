//! The demo: fictional patients with simulated histories, and an emulated rig.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chrono::{DateTime, Days, FixedOffset};

use super::Lab;
use crate::config::Rig;
use crate::device::DeviceKind;
use crate::device::emulator::{Emulator, Options, Person};
use crate::error::Result;
use crate::protocol::Protocol;
use crate::session::{Fitting, PlannedTest, SessionRequest, SimulatedSession, VisitPlan, hands_in_order};
use crate::signal::Hand;
use crate::store::{NewSession, Patient, PatientDetails, SessionId, SessionOrigin, Sex, Side};

const RIG_NAME: &str = "emulator";

/// How strong and how enduring a simulated hand is.
#[derive(Clone, Copy)]
struct Fitness {
    strength_n: f64,
    /// The time constant of a maximal hold's decay.
    endurance_s: f64,
}

struct PastVisit {
    days_ago: u64,
    protocols: &'static [&'static str],
    right: Fitness,
    left: Fitness,
}

struct DemoPatient {
    code: &'static str,
    name: &'static str,
    age_years: u32,
    sex: Sex,
    affected: Option<Side>,
    goals: &'static str,
    visits: &'static [PastVisit],
}

const fn fitness(strength_n: f64, endurance_s: f64) -> Fitness {
    Fitness { strength_n, endurance_s }
}

const GRIP_AND_PINCH: &[&str] = &["key-pinch", "grip-30s"];

const PATIENTS: [DemoPatient; 3] = [
    DemoPatient {
        code: "DEMO-1",
        name: "Example Recovering",
        age_years: 58,
        sex: Sex::Female,
        affected: Some(Side::Right),
        goals: "Open jars unaided, and carry shopping in the right hand.",
        visits: &[
            PastVisit {
                days_ago: 65,
                protocols: GRIP_AND_PINCH,
                right: fitness(92.0, 30.0),
                left: fitness(262.0, 72.0),
            },
            PastVisit {
                days_ago: 44,
                protocols: GRIP_AND_PINCH,
                right: fitness(128.0, 38.0),
                left: fitness(270.0, 76.0),
            },
            PastVisit {
                days_ago: 30,
                protocols: GRIP_AND_PINCH,
                right: fitness(151.0, 46.0),
                left: fitness(266.0, 73.0),
            },
            PastVisit {
                days_ago: 2,
                protocols: GRIP_AND_PINCH,
                right: fitness(222.0, 58.0),
                left: fitness(274.0, 78.0),
            },
        ],
    },
    DemoPatient {
        code: "DEMO-2",
        name: "Example Steady",
        age_years: 34,
        sex: Sex::Male,
        affected: None,
        goals: "",
        visits: &[
            PastVisit {
                days_ago: 30,
                protocols: &["grip-strength"],
                right: fitness(488.0, 62.0),
                left: fitness(455.0, 60.0),
            },
            PastVisit {
                days_ago: 3,
                protocols: &["forearm-rotation", "grip-fatigue"],
                right: fitness(481.0, 63.0),
                left: fitness(462.0, 62.0),
            },
        ],
    },
    DemoPatient {
        code: "DEMO-3",
        name: "Example Newcomer",
        age_years: 71,
        sex: Sex::Female,
        affected: None,
        goals: "",
        visits: &[],
    },
];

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
        for demo_patient in &PATIENTS {
            let patient = lab.store.add_patient(&PatientDetails {
                code: demo_patient.code.into(),
                name: demo_patient.name.into(),
                born: now
                    .date_naive()
                    .checked_sub_months(chrono::Months::new(12 * demo_patient.age_years + 5)),
                sex: Some(demo_patient.sex),
                hand: Some(Hand::Right),
                affected: demo_patient.affected,
                goals: demo_patient.goals.into(),
                ..PatientDetails::default()
            })?;
            for visit in demo_patient.visits {
                simulate_visit(lab, &patient, visit, now)?;
            }
        }
        Ok(())
    })
}

fn simulate_visit(lab: &Lab, patient: &Patient, visit: &PastVisit, now: DateTime<FixedOffset>) -> Result<()> {
    let tests: std::result::Result<Vec<Protocol>, _> =
        visit.protocols.iter().map(|name| lab.config.protocol(name)).collect();
    let plan = VisitPlan::of_all(&tests?, &hands_in_order(Side::Both, &patient.details));
    let electrodes_cm =
        [("ECRB", 4.0), ("ECU", 11.0), ("ED", 9.0)].map(|(muscle, cm)| (muscle.into(), cm)).into();
    let fitting = Fitting { handle: "2".into(), electrodes_cm };
    for (position, PlannedTest { protocol, hand }) in (0..).zip(plan.combined()) {
        let seed = 10 * visit.days_ago + position;
        let fitness = if hand == Hand::Right { visit.right } else { visit.left };
        let person = Person::new(seed).with_fitness(fitness.strength_n, fitness.endurance_s);
        let mut simulated =
            SimulatedSession::new(person, &protocol, hand, seed, lab.models().pipeline(None, None)?, false);
        let request = SessionRequest {
            fitting: fitting.clone(),
            ..SessionRequest::new(patient.clone(), protocol, hand, Rig::default())
        };
        let started_at = now - Days::new(visit.days_ago) + chrono::TimeDelta::seconds(position as i64);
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
        operator: "demo",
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
