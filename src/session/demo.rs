//! The demo: fictional patients with simulated histories, and an emulated rig.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chrono::{DateTime, Days, FixedOffset, NaiveDate};

use super::conductor::{Carries, Conductor};
use super::{Lab, Request};
use crate::analysis::Methods;
use crate::config::Rig;
use crate::device::emulator::{Emulator, Options, Person, Subject, quantise};
use crate::device::{Block, DeviceKind, Origin, Source};
use crate::error::Result;
use crate::protocol::{Hand, Protocol, Runner, plan};
use crate::signal::Input;
use crate::store::{NewSession, Patient, PatientDetails, SessionId, SessionOrigin, Sex};

const BITS: u8 = 12;
const RIG_NAME: &str = "emulator";

/// Days ago, protocol, hand, strength in newtons, and endurance time constant in seconds.
type Visit = (u64, &'static str, Hand, f64, f64);

struct Story {
    code: &'static str,
    name: &'static str,
    age_years: u32,
    sex: Sex,
    visits: &'static [Visit],
}

const STORIES: [Story; 3] = [
    Story {
        code: "DEMO-1",
        name: "Example Recovering",
        age_years: 58,
        sex: Sex::Female,
        visits: &[
            (63, "grip-fatigue", Hand::Right, 140.0, 30.0),
            (42, "grip-fatigue", Hand::Right, 175.0, 40.0),
            (21, "grip-fatigue", Hand::Right, 205.0, 55.0),
            (7, "forearm-rotation", Hand::Right, 230.0, 60.0),
            (2, "grip-fatigue", Hand::Right, 275.0, 70.0),
        ],
    },
    Story {
        code: "DEMO-2",
        name: "Example Steady",
        age_years: 34,
        sex: Sex::Male,
        visits: &[
            (30, "grip-fatigue", Hand::Left, 455.0, 60.0),
            (3, "grip-fatigue", Hand::Left, 462.0, 62.0),
        ],
    },
    Story { code: "DEMO-3", name: "Example Newcomer", age_years: 71, sex: Sex::Female, visits: &[] },
];

/// The demo never shares a database with a clinic.
pub(crate) fn database_beside(clinic_database: &Path) -> PathBuf {
    clinic_database.with_file_name("demo").join("demo.db")
}

impl Lab {
    /// Adds the example patients, unless there are patients already.
    pub(crate) fn seed_demo(&self, now: DateTime<FixedOffset>) -> Result<()> {
        self.store.transaction(|| {
            for story in STORIES.iter().take(if self.store.search_patients("", true, Some(1))?.is_empty() {
                usize::MAX
            } else {
                0
            }) {
                let born: Option<NaiveDate> =
                    now.date_naive().checked_sub_months(chrono::Months::new(12 * story.age_years + 5));
                let details = PatientDetails {
                    code: story.code.into(),
                    name: story.name.into(),
                    born,
                    sex: Some(story.sex),
                    hand: Some(Hand::Right),
                    ..PatientDetails::default()
                };
                let patient = self.store.add_patient(&details)?;
                story.visits.iter().try_for_each(|visit| self.simulate_visit(&patient, visit, now))?;
            }
            Ok(())
        })
    }

    fn simulate_visit(
        &self,
        patient: &Patient,
        &(days_ago, protocol, hand, strength_n, endurance_s): &Visit,
        now: DateTime<FixedOffset>,
    ) -> Result<()> {
        let (protocol, rig) = (self.config.protocol(protocol)?, Rig::default());
        let person = Person::new(days_ago).with_fitness(strength_n, endurance_s);
        let mut rehearsal =
            Rehearsal::new(person, &protocol, hand, days_ago, self.methods(None, None)?, false);
        let request = Request::new(patient.clone(), protocol, hand, rig);
        let id = self.begin_rehearsal(&request, &rehearsal, days_ago, now - Days::new(days_ago))?;
        while rehearsal.conductor.ended.is_none() {
            rehearsal.advance();
        }
        Ok(rehearsal.conductor.journal.commit(&self.store, id)?)
    }

    pub(super) fn begin_rehearsal(
        &self,
        request: &Request,
        rehearsal: &Rehearsal,
        seed: u64,
        started_at: DateTime<FixedOffset>,
    ) -> Result<SessionId> {
        Ok(self.store.begin_session(&NewSession {
            uuid: &uuid::Uuid::new_v4().to_string(),
            patient: request.patient.id,
            protocol: &request.protocol.name,
            title: &request.protocol.title,
            hand: Some(request.hand),
            origin: SessionOrigin::Simulated,
            started_at,
            operator: "demo",
            rig: RIG_NAME,
            setup: &request.setup(&rehearsal.source, seed),
        })?)
    }
}

/// A simulated person taken through a protocol as fast as it can be computed, with no port between.
pub(crate) struct Rehearsal {
    person: Person,
    source: Source,
    pub conductor: Conductor,
}

impl Rehearsal {
    pub(crate) fn new(
        person: Person,
        protocol: &Protocol,
        hand: Hand,
        seed: u64,
        methods: Methods,
        attended: bool,
    ) -> Self {
        let mut signals = person.signals();
        if protocol.has_turns() {
            for (signal, muscle) in signals.channels.iter_mut().zip(["pronator_teres", "biceps"]) {
                signal.info.name = format!("emg_{muscle}_mV");
            }
        }
        let inputs: Vec<Input> = signals
            .channels
            .iter()
            .map(|s| Input { info: s.info.clone(), scale: s.fitted_scale(BITS) })
            .collect();
        let (board, rate_hz) = ("ergograph emulator".into(), signals.rate_hz);
        let runner = Runner::new(plan(protocol, hand, seed, None), 0, rate_hz, attended);
        let conductor = Conductor::new(runner, inputs.clone(), methods, Carries::default(), 0);
        Self {
            person,
            source: Source {
                force_port_rate_hz: None,
                board,
                rate_hz,
                bits: Some(BITS),
                inputs,
                origin: Origin::Simulated,
                notes: Vec::new(),
            },
            conductor,
        }
    }

    /// Lets a tenth of a second pass.
    pub(crate) fn advance(&mut self) {
        let Source { rate_hz, inputs, .. } = &self.source;
        let (effort, mut columns) = (self.conductor.effort(), vec![Vec::new(); inputs.len()]);
        for _ in 0..(rate_hz / 10.0) as usize {
            let frame = self.person.next_frame(*rate_hz, &effort).unwrap_or_default().iter().zip(inputs);
            columns.iter_mut().zip(frame).for_each(|(column, (&value, input))| {
                column.push(if value.is_nan() { value } else { quantise(value, input.scale, BITS).into() });
            });
        }
        self.conductor.feed(&Block { columns, corrupt_bytes: 0 });
    }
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
