//! A session on its own thread. It goes on whatever the terminal does.

use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::controller::{Notice, OperatorCommand, Rated, SessionController};
use super::publisher::SnapshotPublisher;
use super::simulated;
use super::snapshot::Snapshot;
use super::writer::Writer;
use crate::circumstance::Circumstance;
use crate::device::{Link, LinkEvent, PortRole};
use crate::error::{RecordingError, Result};
use crate::protocol::RestsLeft;
use crate::shutdown::Shutdown;
use crate::store::{EventKind, LiveLock, SessionId};

/// A board's own clock is out by up to 1 %; more is a wrong setting.
const RATE_TOLERANCE: f64 = 0.02;
/// The count must also be this far from the clock, which no ordinary delay explains.
const RATE_EVIDENCE_S: f64 = 0.6;
const EVENT_TIMEOUT: Duration = Duration::from_millis(30);
const SNAPSHOT_INTERVAL: Duration = Duration::from_millis(15);

pub(crate) struct LiveSession {
    pub id: SessionId,
    commands: Sender<OperatorCommand>,
    pub notices: Receiver<Notice>,
    snapshot: Arc<Mutex<Snapshot>>,
    thread: Option<JoinHandle<Result<Ended>>>,
}

pub(crate) struct Ended {
    /// The board, still connected, if the visit goes on to another turn.
    pub link: Option<Link>,
    pub rests: RestsLeft,
}

pub(crate) struct SessionParts {
    pub controller: SessionController,
    pub link: Link,
    pub writer: Writer,
    pub shutdown: Shutdown,
    /// How long to wait for a board that has gone; `None` waits for the operator.
    pub headless_timeout: Option<Duration>,
}

impl LiveSession {
    pub(crate) fn spawn(
        id: SessionId,
        mut parts: SessionParts,
        claim: LiveLock,
        mut first: Snapshot,
    ) -> Self {
        let (commands, commanded) = channel();
        let (announce, notices) = channel();
        parts.controller.describe(&mut first);
        let snapshot = Arc::new(Mutex::new(first.clone()));
        let broadcast = Broadcast {
            _publisher: SnapshotPublisher::start(claim, snapshot.clone()),
            draft: first,
            shared: snapshot.clone(),
            announce,
            published: Instant::now(),
        };
        Self {
            id,
            commands,
            notices,
            snapshot,
            thread: Some(thread::spawn(move || run(parts, &commanded, broadcast))),
        }
    }

    pub(crate) fn command(&self, command: OperatorCommand) {
        // After the session has ended there is nobody to tell.
        let _ = self.commands.send(command);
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
            _ => Err(RecordingError::Died.into()),
        }
    }
}

impl Drop for LiveSession {
    /// Losing its front end interrupts a session; it never abandons it.
    fn drop(&mut self) {
        self.commands = channel().0;
        let _ = self.finish();
    }
}

/// The session thread's side of what front ends read.
struct Broadcast {
    _publisher: SnapshotPublisher,
    draft: Snapshot,
    shared: Arc<Mutex<Snapshot>>,
    announce: Sender<Notice>,
    published: Instant,
}

impl Broadcast {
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
    role: PortRole,
    cause: String,
    since: Instant,
}

fn handle_link_event(event: LinkEvent, controller: &mut SessionController, outages: &mut Vec<Outage>) {
    match event {
        LinkEvent::Samples(block) => return controller.feed(&block),
        LinkEvent::Gap { gap_s, force } => return controller.bridge(gap_s, &force),
        LinkEvent::Ended => return controller.end_early(),
        LinkEvent::Down(role, cause) => match outages.iter_mut().find(|outage| outage.role == role) {
            Some(outage) => outage.cause = cause,
            None => outages.push(Outage { role, cause, since: Instant::now() }),
        },
        LinkEvent::Up(role) => outages.retain(|outage| outage.role != role),
    }
    controller.set_force_away(outages.iter().any(|outage| outage.role == PortRole::Dynamometer));
}

fn wrong_rate(link: &Link) -> Option<Circumstance> {
    let measured = link.measured_rate()?;
    let stated_hz = link.source().rate_hz;
    let error = (measured.rate_hz / stated_hz - 1.0).abs();
    if error > RATE_TOLERANCE && error * measured.over_s > RATE_EVIDENCE_S {
        Some(Circumstance::WrongRate { measured_hz: measured.rate_hz, stated_hz })
    } else {
        None
    }
}

fn run(
    parts: SessionParts,
    commanded: &Receiver<OperatorCommand>,
    mut broadcast: Broadcast,
) -> Result<Ended> {
    let SessionParts { mut controller, mut link, writer, shutdown, headless_timeout } = parts;
    let _busy = shutdown.postpone();
    let mut outages: Vec<Outage> = Vec::new();
    let mut has_warned_of_rate = false;
    let status = loop {
        let mut interruption = if shutdown.is_requested() { Some(Circumstance::ToldToStop) } else { None };
        if let Some(event) = link.next_event(EVENT_TIMEOUT) {
            handle_link_event(event, &mut controller, &mut outages);
        }
        match commanded.try_recv() {
            Ok(command) => controller.command(command),
            Err(_) if shutdown.is_requested() => {}
            Err(TryRecvError::Disconnected) => interruption = Some(Circumstance::ProgramDied),
            Err(TryRecvError::Empty) => {}
        }
        if let Some(pain) = writer.take_pain_rated_elsewhere() {
            controller.heed_pain(pain, Rated::Elsewhere);
        }
        if let Some(outage) = outages.first()
            && headless_timeout.is_some_and(|headless_timeout| outage.since.elapsed() >= headless_timeout)
        {
            interruption = Some(match outage.role {
                PortRole::Board => Circumstance::BoardGone,
                PortRole::Dynamometer => Circumstance::DynamometerGone,
            });
        }
        if let Some(cause) = interruption {
            for event in link.close() {
                handle_link_event(event, &mut controller, &mut outages);
            }
            controller.interrupt(cause);
        }
        if !has_warned_of_rate && let Some(detail) = wrong_rate(&link) {
            has_warned_of_rate = true;
            controller.notices.push(Notice::Warning(detail.to_string()));
            controller.note(EventKind::Rate, detail);
        }
        if let Some((step, action)) = controller.cue() {
            link.cue(simulated::effort_for(step, action), Some(step.hand));
        }
        writer.submit(std::mem::take(&mut controller.journal));
        for notice in controller.notices.drain(..) {
            broadcast.tell(notice);
        }
        broadcast.set_alarm(writer.trouble(), outages.first().map(|outage| outage.cause.as_str()));
        if broadcast.published.elapsed() >= SNAPSHOT_INTERVAL || controller.ended.is_some() {
            controller.describe(&mut broadcast.draft);
            broadcast.publish();
        }
        if let Some(status) = controller.ended {
            break status;
        }
    };
    let goes_on = controller.goes_on() && outages.is_empty() && !shutdown.is_requested();
    // A board that is not needed again is let go before the wait for the disk.
    let link = if goes_on { Some(link) } else { None };
    let stored = writer.finish(|trouble| broadcast.set_alarm(Some(trouble), None));
    broadcast.draft.ended = Some(status);
    broadcast.publish();
    drop(broadcast);
    stored.map(|()| Ended { link, rests: controller.rests_for_the_next_turn() })
}
