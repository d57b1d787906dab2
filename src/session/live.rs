//! A session on its own thread. It goes on whatever the terminal does.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::conductor::{Carries, Conductor, Instruction, Notice};
use super::snapshot::Snapshot;
use super::writer::Writer;
use super::{Lab, Setup};
use crate::config::Rig;
use crate::device::{Link, LinkEvent, Origin, Source};
use crate::error::{Error, Result};
use crate::protocol::{Hand, Protocol, Runner, plan};
use crate::shutdown::Shutdown;
use crate::signal::ChannelKind;
use crate::store::{LiveLock, NewSession, Patient, SessionId, SessionOrigin, Status, Store};

const EVENT_PATIENCE: Duration = Duration::from_millis(20);
const SNAPSHOT_INTERVAL: Duration = Duration::from_millis(20);

#[derive(Clone, Debug)]
pub struct Request {
    pub patient: Patient,
    pub protocol: Protocol,
    pub hand: Hand,
    pub rig: Rig,
    pub free_duration_s: Option<f64>,
    /// Someone is at the keys.
    pub attended: bool,
    /// How long to wait for a board that has gone; `None` waits for the operator.
    pub reconnect_patience: Option<Duration>,
}

pub struct LiveSession {
    pub id: SessionId,
    instructions: Sender<Instruction>,
    pub notices: Receiver<Notice>,
    snapshot: Arc<Mutex<Snapshot>>,
    thread: Option<JoinHandle<Result<Status>>>,
}

impl Request {
    fn check(&self, source: &Source) -> Result<()> {
        let has = |kind| source.inputs.iter().any(|input| input.info.kind == kind);
        let problem = match (has(ChannelKind::Emg), has(ChannelKind::Force)) {
            (false, false) => "no input is named as EMG or force. Name them with --channels, such as emg_ed_counts,force_counts",
            (false, true) if self.protocol.needs_emg() => "this protocol needs EMG, and the rig has only force. Choose a grip protocol",
            _ => return Ok(()),
        };
        Err(Error::Refused(problem.into()))
    }

    pub(super) fn setup(&self, source: &Source, seed: u64) -> Setup {
        let (protocol, rig, source) = (Some(self.protocol.clone()), Some(self.rig.clone()), Some(source.clone()));
        Setup { protocol, rig, source, notch: self.rig.notch(), seed, free_duration_s: self.free_duration_s, ..Setup::default() }
    }
}

impl Lab {
    /// Starts recording. A shutdown interrupts the session, keeping everything so far.
    pub fn start(&self, request: &Request, link: Link, shutdown: Shutdown) -> Result<LiveSession> {
        let source = link.source().clone();
        request.check(&source)?;
        let (store, methods) = (Store::open(self.store.path())?, self.methods(request.rig.notch())?);
        let uuid = uuid::Uuid::new_v4();
        let claim = store.claim_session(&uuid.to_string())?;
        let setup = request.setup(&source, uuid.as_u64_pair().1 & u64::from(u32::MAX));
        let id = store.begin_session(&NewSession {
            uuid: &uuid.to_string(),
            patient: request.patient.id,
            protocol: &request.protocol.name,
            title: &request.protocol.title,
            hand: Some(request.hand),
            origin: match source.origin {
                Origin::Board => SessionOrigin::Board,
                Origin::Replay => SessionOrigin::Replay,
                Origin::Simulated => SessionOrigin::Simulated,
            },
            started_at: chrono::Local::now().fixed_offset(),
            operator: &self.config.operator(),
            rig: &request.rig.name,
            setup: &setup,
        })?;
        let steps = plan(&request.protocol, request.hand, setup.seed, request.free_duration_s);
        let snapshot = Snapshot {
            session: id,
            patient: request.patient.details.code.clone(),
            protocol: request.protocol.title.clone(),
            simulated: source.origin == Origin::Simulated,
            model: methods.fatigue_model.card.summary(),
            ..Snapshot::default()
        };
        let runner = Runner::new(steps, 0, source.rate_hz, request.attended);
        let mut conductor = Conductor::new(runner, source.inputs, methods, Carries::default(), 0);
        conductor.notices.splice(..0, source.notes.into_iter().map(Notice::Warning));
        let writer = Writer::start(store, id, shutdown.clone());
        Ok(LiveSession::spawn(Parts { conductor, link, writer, claim, shutdown, patience: request.reconnect_patience }, snapshot))
    }
}

struct Parts {
    conductor: Conductor,
    link: Link,
    writer: Writer,
    claim: Option<LiveLock>,
    shutdown: Shutdown,
    patience: Option<Duration>,
}

impl LiveSession {
    fn spawn(mut parts: Parts, mut first: Snapshot) -> Self {
        let ((instructions, orders), (announce, notices)) = (channel(), channel());
        parts.conductor.describe(&mut first);
        let (id, snapshot) = (first.session, Arc::new(Mutex::new(first.clone())));
        let outlet = Outlet { draft: first, shared: snapshot.clone(), announce, published: Instant::now() };
        Self { id, instructions, notices, snapshot, thread: Some(thread::spawn(move || run(parts, &orders, outlet))) }
    }

    pub fn instruct(&self, instruction: Instruction) {
        // After the session has ended there is nobody to tell.
        let _ = self.instructions.send(instruction);
    }

    pub fn snapshot(&self) -> Snapshot {
        self.snapshot.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn is_over(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Waits until the session has ended and everything is stored.
    pub fn finish(&mut self) -> Result<Status> {
        let failed = || Err(Error::Refused("recording stopped unexpectedly. What was stored is recovered at the next start".into()));
        self.thread.take().and_then(|thread| thread.join().ok()).unwrap_or_else(failed)
    }
}

impl Drop for LiveSession {
    /// Losing its front end interrupts a session; it never abandons it.
    fn drop(&mut self) {
        self.instructions = channel().0;
        let _ = self.finish();
    }
}

/// The session thread's side of what front ends read.
struct Outlet {
    draft: Snapshot,
    shared: Arc<Mutex<Snapshot>>,
    announce: Sender<Notice>,
    published: Instant,
}

impl Outlet {
    fn publish(&mut self) {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner).clone_from(&self.draft);
        self.published = Instant::now();
    }

    fn set_alarm(&mut self, storing: Option<String>, board: Option<&str>) {
        let storing = storing.map(|cause| format!("NOT SAVING: {cause}. Samples are held in memory; do not quit."));
        let alarm = storing.or(board.map(|cause| format!("PAUSED: {cause}. Check its cable and power; reconnecting.")));
        if alarm != self.draft.alarm {
            let _ = self.announce.send(Notice::Warning(alarm.clone().unwrap_or("Recording and saving again.".into())));
            self.draft.alarm = alarm;
            self.publish();
        }
    }
}

fn run(parts: Parts, orders: &Receiver<Instruction>, mut outlet: Outlet) -> Result<Status> {
    let Parts { mut conductor, mut link, writer, claim, shutdown, patience } = parts;
    let _busy = shutdown.postpone();
    let mut down: Option<(String, Instant)> = None;
    let status = loop {
        let mut interruption = shutdown.is_requested().then_some("the terminal closed or the program was told to stop");
        match link.next_event(EVENT_PATIENCE) {
            Some(LinkEvent::Samples(block)) => conductor.feed(&block),
            Some(LinkEvent::Down(cause)) => down = Some((cause, down.map_or_else(Instant::now, |(_, since)| since))),
            Some(LinkEvent::Up { gap_s }) => {
                down = None;
                conductor.bridge(gap_s);
            }
            Some(LinkEvent::Ended) => conductor.wind_up(),
            None => {}
        }
        match orders.try_recv() {
            Ok(instruction) => conductor.instruct(instruction),
            Err(std::sync::mpsc::TryRecvError::Disconnected) => interruption = Some("the program ended unexpectedly"),
            Err(std::sync::mpsc::TryRecvError::Empty) => {}
        }
        if down.as_ref().zip(patience).is_some_and(|((_, since), patience)| since.elapsed() >= patience) {
            interruption = Some("the board did not come back");
        }
        if let Some(cause) = interruption {
            for event in link.close() {
                if let LinkEvent::Samples(block) = event {
                    conductor.feed(&block);
                }
            }
            conductor.interrupt(cause);
        }
        link.cue(conductor.effort());
        writer.submit(std::mem::take(&mut conductor.journal));
        conductor.notices.drain(..).for_each(|notice| drop(outlet.announce.send(notice)));
        outlet.set_alarm(writer.trouble(), down.as_ref().map(|(cause, _)| cause.as_str()));
        if outlet.published.elapsed() >= SNAPSHOT_INTERVAL || conductor.ended.is_some() {
            conductor.describe(&mut outlet.draft);
            outlet.publish();
        }
        if let Some(status) = conductor.ended {
            break status;
        }
    };
    drop(link);
    let stored = writer.finish(|trouble| outlet.set_alarm(Some(trouble), None));
    outlet.draft.ended = Some(status);
    outlet.publish();
    drop(claim);
    Ok(stored.map(|()| status)?)
}
