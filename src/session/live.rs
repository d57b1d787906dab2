//! A session on its own thread. It goes on whatever the terminal does.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::bulletin::Bulletin;
use super::conductor::{Conductor, Instruction, Notice};
use super::snapshot::Snapshot;
use super::writer::Writer;
use crate::device::{Link, LinkEvent, Socket};
use crate::error::{Error, Result};
use crate::shutdown::Shutdown;
use crate::store::{EventKind, LiveLock, SessionId};

/// A board's own clock is out by up to 1 %; more is a wrong setting.
const RATE_TOLERANCE: f64 = 0.02;
/// The count must also be this far from the clock, which no ordinary delay explains.
const RATE_EVIDENCE_S: f64 = 0.6;
const EVENT_PATIENCE: Duration = Duration::from_millis(30);
const SNAPSHOT_INTERVAL: Duration = Duration::from_millis(15);

pub(crate) struct LiveSession {
    pub id: SessionId,
    instructions: Sender<Instruction>,
    pub notices: Receiver<Notice>,
    snapshot: Arc<Mutex<Snapshot>>,
    thread: Option<JoinHandle<Result<Ended>>>,
}

pub(crate) struct Ended {
    /// The board, still connected, if the visit goes on to another session.
    pub link: Option<Link>,
}

pub(crate) struct Parts {
    pub conductor: Conductor,
    pub link: Link,
    pub writer: Writer,
    pub shutdown: Shutdown,
    /// How long to wait for a board that has gone; `None` waits for the operator.
    pub patience: Option<Duration>,
}

impl LiveSession {
    pub(crate) fn spawn(mut parts: Parts, claim: LiveLock, mut first: Snapshot) -> Self {
        let (instructions, orders) = channel();
        let (announce, notices) = channel();
        parts.conductor.describe(&mut first);
        let id = first.session;
        let snapshot = Arc::new(Mutex::new(first.clone()));
        let outlet = Outlet {
            _bulletin: Bulletin::start(claim, snapshot.clone()),
            draft: first,
            shared: snapshot.clone(),
            announce,
            published: Instant::now(),
        };
        Self {
            id,
            instructions,
            notices,
            snapshot,
            thread: Some(thread::spawn(move || run(parts, &orders, outlet))),
        }
    }

    pub(crate) fn instruct(&self, instruction: Instruction) {
        // After the session has ended there is nobody to tell.
        let _ = self.instructions.send(instruction);
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        self.snapshot.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn is_over(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Waits until the session has ended and everything is stored.
    pub(crate) fn finish(&mut self) -> Result<Ended> {
        match self.thread.take().map(JoinHandle::join) {
            Some(Ok(outcome)) => outcome,
            _ => Err(Error::Refused(
                "recording stopped unexpectedly. What was stored is recovered at the next start".into(),
            )),
        }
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
    _bulletin: Bulletin,
    draft: Snapshot,
    shared: Arc<Mutex<Snapshot>>,
    announce: Sender<Notice>,
    published: Instant,
}

impl Outlet {
    fn tell(&self, notice: Notice) {
        // The session goes on if nobody is listening.
        let _ = self.announce.send(notice);
    }

    fn publish(&mut self) {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner).clone_from(&self.draft);
        self.published = Instant::now();
    }

    fn set_alarm(&mut self, storing: Option<String>, board: Option<&str>) {
        let alarm = match (storing, board) {
            (Some(cause), _) => {
                Some(format!("NOT SAVING: {cause}. Samples are held in memory; do not quit."))
            }
            (None, Some(cause)) => Some(format!("PAUSED: {cause}. Check its cable and power; reconnecting.")),
            (None, None) => None,
        };
        self.draft.is_reconnecting = board.is_some();
        if alarm != self.draft.alarm {
            self.tell(Notice::Warning(alarm.clone().unwrap_or("Recording and saving again.".into())));
            self.draft.alarm = alarm;
            self.publish();
        }
    }
}

struct Outage {
    socket: Socket,
    cause: String,
    since: Instant,
}

fn heed(event: LinkEvent, conductor: &mut Conductor, outages: &mut Vec<Outage>) {
    match event {
        LinkEvent::Samples(block) => return conductor.feed(&block),
        LinkEvent::Gap { gap_s, force } => return conductor.bridge(gap_s, &force),
        LinkEvent::Ended => return conductor.wind_up(),
        LinkEvent::Down(socket, cause) => match outages.iter_mut().find(|outage| outage.socket == socket) {
            Some(outage) => outage.cause = cause,
            None => outages.push(Outage { socket, cause, since: Instant::now() }),
        },
        LinkEvent::Up(socket) => outages.retain(|outage| outage.socket != socket),
    }
    conductor.set_force_away(outages.iter().any(|outage| outage.socket == Socket::Dynamometer));
}

fn wrong_rate(link: &Link) -> Option<String> {
    let measured = link.measured_rate()?;
    let stated_hz = link.source().rate_hz;
    let error = (measured.rate_hz / stated_hz - 1.0).abs();
    if error > RATE_TOLERANCE && error * measured.over_s > RATE_EVIDENCE_S {
        Some(format!(
            "the board delivers {:.0} samples a second, not {stated_hz:.0}, so times and frequencies are out by as much",
            measured.rate_hz
        ))
    } else {
        None
    }
}

fn run(parts: Parts, orders: &Receiver<Instruction>, mut outlet: Outlet) -> Result<Ended> {
    let Parts { mut conductor, mut link, writer, shutdown, patience } = parts;
    let _busy = shutdown.postpone();
    let mut outages: Vec<Outage> = Vec::new();
    let mut has_told_of_rate = false;
    let status = loop {
        let mut interruption = if shutdown.is_requested() {
            Some("the terminal closed or the program was told to stop".to_owned())
        } else {
            None
        };
        if let Some(event) = link.next_event(EVENT_PATIENCE) {
            heed(event, &mut conductor, &mut outages);
        }
        match orders.try_recv() {
            Ok(instruction) => conductor.instruct(instruction),
            Err(_) if shutdown.is_requested() => {}
            Err(TryRecvError::Disconnected) => interruption = Some("the program ended unexpectedly".into()),
            Err(TryRecvError::Empty) => {}
        }
        if let Some(outage) = outages.first()
            && patience.is_some_and(|patience| outage.since.elapsed() >= patience)
        {
            interruption = Some(format!("the {} did not come back", outage.socket));
        }
        if let Some(cause) = interruption {
            for event in link.close() {
                heed(event, &mut conductor, &mut outages);
            }
            conductor.interrupt(&cause);
        }
        if !has_told_of_rate && let Some(detail) = wrong_rate(&link) {
            has_told_of_rate = true;
            conductor.notices.push(Notice::Warning(detail.clone()));
            conductor.note(EventKind::Rate, detail);
        }
        link.cue(conductor.effort(), conductor.hand());
        writer.submit(std::mem::take(&mut conductor.journal));
        for notice in conductor.notices.drain(..) {
            outlet.tell(notice);
        }
        outlet.set_alarm(writer.trouble(), outages.first().map(|outage| outage.cause.as_str()));
        if outlet.published.elapsed() >= SNAPSHOT_INTERVAL || conductor.ended.is_some() {
            conductor.describe(&mut outlet.draft);
            outlet.publish();
        }
        if let Some(status) = conductor.ended {
            break status;
        }
    };
    let goes_on = conductor.goes_on() && outages.is_empty() && !shutdown.is_requested();
    // A board that is not needed again is let go before the wait for the disk.
    let link = if goes_on { Some(link) } else { None };
    let stored = writer.finish(|trouble| outlet.set_alarm(Some(trouble), None));
    outlet.draft.ended = Some(status);
    outlet.publish();
    drop(outlet);
    stored.map(|()| Ended { link })
}
