//! A rig as one stream of frames: a board, and perhaps a dynamometer on a port of its own.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::emulator::Effort;
use super::joiner::Joiner;
use super::reader::{Reader, ReaderEvent, Shared, lock};
use super::timekeeper::{Content, MeasuredRate, Timekeeper};
use super::wiring::Wiring;
use super::{DeviceError, DeviceKind, LinkEvent, Origin, PortRole, PortSettings, boards};
use crate::signal::{ANALYSIS_RATE_HZ, ChannelKind, Hand, Input, same_rate};

const QUEUED_REPORTS: usize = 2048;

/// The board as connected and wired.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ConnectedRig {
    pub board: String,
    pub rate_hz: f64,
    pub bits: Option<u8>,
    pub inputs: Vec<Input>,
    pub origin: Origin,
    pub notes: Vec<String>,
    /// How often a dynamometer on its own port gives a reading. Each stands for the frames nearest to it.
    #[serde(default)]
    pub force_port_rate_hz: Option<f64>,
}

impl ConnectedRig {
    pub(crate) fn has(&self, kind: ChannelKind) -> bool {
        self.inputs.iter().any(|input| input.info.kind == kind)
    }

    /// A rate that was measured is never quite the same twice.
    pub(crate) fn is_wired_like(&self, other: &Self) -> bool {
        let wiring = |rig: &Self| -> Vec<_> {
            rig.inputs.iter().map(|input| (input.info.name.clone(), input.scale)).collect()
        };
        wiring(self) == wiring(other) && same_rate(self.rate_hz, other.rate_hz) && self.origin == other.origin
    }
}

/// The reader threads. Dropping them stops the boards.
struct Readers {
    reports: Receiver<(PortRole, ReaderEvent)>,
    closing: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
    /// The board's comes last.
    shared: Vec<Arc<Mutex<Shared>>>,
}

impl Readers {
    fn connect(
        &mut self,
        role: PortRole,
        settings: &PortSettings,
        reports: SyncSender<(PortRole, ReaderEvent)>,
    ) -> Result<ConnectedRig, DeviceError> {
        let (port, connection, simulation) = boards::connect(settings, &self.closing)?;
        let description = &connection.description;
        let Wiring { positions, inputs, mut notes } = Wiring::new(&description.inputs, settings)?;
        notes.extend(description.notes.iter().cloned());
        let rate_hz = description.rate_hz;
        if rate_hz < 0.99 * ANALYSIS_RATE_HZ && inputs.iter().any(|input| input.info.kind == ChannelKind::Emg)
        {
            notes.push(format!(
                "At {rate_hz:.0} Hz this board is too slow for the fatigue model, and for spectral results comparable with 1000 Hz ones."
            ));
        }
        let origin = simulation.as_ref().map(|simulation| simulation.origin);
        let source = ConnectedRig {
            board: description.board.clone(),
            rate_hz,
            bits: description.bits,
            inputs,
            origin: if description.simulated { Origin::Simulated } else { origin.unwrap_or_default() },
            notes,
            force_port_rate_hz: None,
        };
        let shared = Arc::new(Mutex::new(Shared { simulation, measured_rate: None }));
        // Text has no known rates to choose among, so timing it again would cost seconds of each reconnection.
        let known_hz = if settings.kind == DeviceKind::Text { Some(rate_hz) } else { None };
        let reader = Reader {
            role,
            settings: PortSettings { rate_hz: settings.rate_hz.or(known_hz), ..settings.clone() },
            positions,
            reports,
            shared: shared.clone(),
            closing: self.closing.clone(),
            timekeeper: Timekeeper::new(rate_hz, connection.decoder.counter(), port.timing),
            is_down: false,
        };
        self.shared.push(shared);
        self.threads.push(thread::spawn(move || reader.run(port, connection)));
        Ok(source)
    }

    /// Returns what had been read but not yet collected.
    fn stop(&mut self) -> Vec<(PortRole, ReaderEvent)> {
        self.closing.store(true, Ordering::Relaxed);
        let remaining = self.reports.iter().collect();
        for thread in self.threads.drain(..) {
            let _ = thread.join();
        }
        remaining
    }
}

impl Drop for Readers {
    fn drop(&mut self) {
        self.stop();
    }
}

pub(crate) struct Link {
    source: ConnectedRig,
    readers: Readers,
    /// `None` with one port.
    joiner: RefCell<Option<Joiner>>,
    board_is_disconnected: Cell<bool>,
    /// Frames collected since the board last connected.
    collected: Cell<usize>,
}

impl Link {
    /// Connects, which can take a few seconds. Setting `closing` abandons the attempt.
    pub(crate) fn open(settings: &PortSettings, closing: Arc<AtomicBool>) -> Result<Self, DeviceError> {
        let (sender, reports) = sync_channel(QUEUED_REPORTS);
        let mut readers = Readers { reports, closing, threads: Vec::new(), shared: Vec::new() };
        let source = connect(&mut readers, settings, sender)?;
        let has_two_ports = source.force_port_rate_hz.is_some();
        let joiner = RefCell::new(if has_two_ports { Some(Joiner::default()) } else { None });
        Ok(Self { source, readers, joiner, board_is_disconnected: Cell::new(false), collected: Cell::new(0) })
    }

    pub(crate) fn source(&self) -> &ConnectedRig {
        &self.source
    }

    /// The board's frames per second by the PC's clock, once the stream has run long enough to tell.
    pub(crate) fn measured_rate(&self) -> Option<MeasuredRate> {
        lock(self.readers.shared.last()?).measured_rate
    }

    pub(crate) fn next_event(&self, timeout: Duration) -> Option<LinkEvent> {
        let deadline = Instant::now() + timeout;
        let event = loop {
            if let Some(joined) = self.joined_event() {
                break joined;
            }
            match self.readers.reports.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok((role, report)) => {
                    if let Some(event) = self.receive(role, report) {
                        break event;
                    }
                }
                Err(RecvTimeoutError::Timeout) => return None,
                Err(RecvTimeoutError::Disconnected) => break LinkEvent::Ended,
            }
        };
        match &event {
            LinkEvent::Samples(block) => self.collected.update(|frames| frames + block.frames()),
            LinkEvent::Up(PortRole::Board) => self.collected.set(0),
            _ => {}
        }
        Some(event)
    }

    fn joined_event(&self) -> Option<LinkEvent> {
        self.joiner.borrow_mut().as_mut()?.next_event(self.source.rate_hz)
    }

    fn receive(&self, role: PortRole, report: ReaderEvent) -> Option<LinkEvent> {
        let mut joiner = self.joiner.borrow_mut();
        if let ReaderEvent::Down(_) | ReaderEvent::Up = report {
            let is_disconnected = matches!(report, ReaderEvent::Down(_));
            match (role, joiner.as_mut()) {
                (PortRole::Dynamometer, Some(joiner)) => joiner.force_is_disconnected = is_disconnected,
                _ => self.board_is_disconnected.set(is_disconnected),
            }
        }
        match (report, joiner.as_mut()) {
            (ReaderEvent::Down(cause), _) => Some(LinkEvent::Down(role, cause)),
            (ReaderEvent::Up, _) => Some(LinkEvent::Up(role)),
            (ReaderEvent::Ended, None) => None,
            (ReaderEvent::Ended, Some(joiner)) => {
                // A replay on either port ends the stream, once what is waiting has been given.
                joiner.force_is_disconnected = true;
                self.readers.closing.store(true, Ordering::Relaxed);
                None
            }
            (ReaderEvent::TimedBlock(piece), Some(joiner)) => {
                match role {
                    PortRole::Board => joiner.add_frames(piece),
                    PortRole::Dynamometer => joiner.add_force(&piece),
                }
                None
            }
            (ReaderEvent::TimedBlock(piece), None) => Some(match piece.content {
                Content::Samples(block) => LinkEvent::Samples(block),
                Content::Missing { frames } => {
                    LinkEvent::Gap { gap_s: frames as f64 / self.source.rate_hz, force: Vec::new() }
                }
            }),
        }
    }

    /// Passes the cue to a simulated person, if that is who is there. Real boards are sent nothing.
    pub(crate) fn cue(&self, effort: Effort, hand: Option<Hand>) {
        let received_s = self.collected.get() as f64 / self.source.rate_hz;
        for shared in &self.readers.shared {
            if let Some(simulation) = &mut lock(shared).simulation {
                simulation.cue(effort.clone(), hand, received_s);
            }
        }
    }

    /// Stops the boards and returns what had been read but not yet collected.
    pub(crate) fn close(&mut self) -> Vec<LinkEvent> {
        let remaining = self.readers.stop();
        let mut events: Vec<LinkEvent> =
            remaining.into_iter().filter_map(|(role, report)| self.receive(role, report)).collect();
        if let Some(joiner) = self.joiner.get_mut() {
            joiner.finish(self.board_is_disconnected.get(), self.source.rate_hz);
        }
        events.extend(std::iter::from_fn(|| self.joined_event()));
        events
    }
}

fn connect(
    readers: &mut Readers,
    settings: &PortSettings,
    reports: SyncSender<(PortRole, ReaderEvent)>,
) -> Result<ConnectedRig, DeviceError> {
    let Some(force_settings) = settings.of_force_port() else {
        return readers.connect(PortRole::Board, settings, reports);
    };
    // On its own, the dynamometer sets the time.
    if settings.port.is_empty() {
        return readers.connect(PortRole::Board, &force_settings, reports);
    }
    // The dynamometer goes first, so that the board's first frames have their force.
    let force = readers.connect(PortRole::Dynamometer, &force_settings, reports.clone())?;
    let mut source = readers.connect(PortRole::Board, settings, reports)?;
    for mut input in force.inputs {
        input.info.rate_hz = source.rate_hz;
        source.inputs.push(input);
    }
    source.notes.extend(force.notes);
    source.origin = source.origin.max(force.origin);
    source.force_port_rate_hz = Some(force.rate_hz);
    Ok(source)
}
