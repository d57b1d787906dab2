//! The reader thread: it alone touches the port, and it reconnects when the board goes away.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::boards::{self, Connection};
use super::port::Port;
use super::prompter::{Message, Prompter};
use super::wiring::Wiring;
use super::{Decoded, DeviceError, Effort, Origin, Settings};
use crate::signal::{ANALYSIS_RATE_HZ, ChannelKind, Input};

/// Longer than the half-second clumps in which some USB adapters deliver.
const SILENCE: Duration = Duration::from_millis(1500);
const QUIET_AFTER_REPLAY: Duration = Duration::from_millis(200);
const RETRY_PAUSE: Duration = Duration::from_millis(200);
/// Reading no more often than this keeps the processor idle.
const GATHER: Duration = Duration::from_millis(20);
const RATE_TIMING: Duration = Duration::from_secs(4);
const QUEUED_BLOCKS: usize = 512;

/// The board as connected and wired.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Source {
    pub board: String,
    pub rate_hz: f64,
    pub bits: Option<u8>,
    pub inputs: Vec<Input>,
    pub origin: Origin,
    pub notes: Vec<String>,
}

/// Raw numbers, one column per recorded channel. Lost samples are `NaN`.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub columns: Vec<Vec<f64>>,
    pub corrupt_bytes: u64,
}

impl Block {
    pub(crate) fn frames(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }
}

#[derive(Debug)]
pub(crate) enum LinkEvent {
    Samples(Block),
    /// The board is gone or silent, for this reason. The link keeps trying.
    Down(String),
    /// The board is back. The gap is by the PC's clock, since the board's count has restarted.
    Up {
        gap_s: f64,
    },
    /// A replayed recording has played to its end.
    Ended,
}

type SharedPrompter = Arc<Mutex<Option<Prompter>>>;

pub(crate) struct Link {
    source: Source,
    events: Receiver<LinkEvent>,
    prompter: SharedPrompter,
    closing: Arc<AtomicBool>,
    reader: Option<JoinHandle<()>>,
    /// Frames collected since the board last connected.
    collected: Cell<usize>,
    measured_rate_hz: Arc<Mutex<Option<f64>>>,
}

impl Link {
    /// Connects, which can take a few seconds. Setting `closing` abandons the attempt.
    pub(crate) fn open(settings: &Settings, closing: Arc<AtomicBool>) -> Result<Self, DeviceError> {
        let (mut port, connection) = boards::connect(settings, &closing)?;
        let description = &connection.description;
        let mut wiring = Wiring::new(&description.inputs, settings)?;
        let (prompter, origin) = port.emulator.take().unzip();
        wiring.notes.extend(description.notes.iter().cloned());
        if description.rate_hz < 0.99 * ANALYSIS_RATE_HZ
            && wiring.inputs.iter().any(|input| input.info.kind == ChannelKind::Emg)
        {
            let rate_hz = description.rate_hz;
            wiring.notes.push(format!("At {rate_hz:.0} Hz this board is too slow for the fatigue model, and for spectral results comparable with 1000 Hz ones."));
        }
        let source = Source {
            board: description.board.clone(),
            rate_hz: description.rate_hz,
            bits: description.bits,
            inputs: wiring.inputs.clone(),
            origin: if description.simulated { Origin::Simulated } else { origin.unwrap_or_default() },
            notes: std::mem::take(&mut wiring.notes),
        };
        let (sender, events) = sync_channel(QUEUED_BLOCKS);
        let prompter = Arc::new(Mutex::new(prompter));
        let reader = Reader {
            settings: settings.clone(),
            positions: wiring.positions,
            events: sender,
            prompter: prompter.clone(),
            closing: closing.clone(),
            last_frame: Instant::now(),
            measured_rate_hz: Arc::default(),
        };
        let measured_rate_hz = reader.measured_rate_hz.clone();
        let reader = Some(thread::spawn(move || reader.run(port, connection)));
        Ok(Self { source, events, prompter, closing, reader, collected: Cell::new(0), measured_rate_hz })
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    /// Frames per second by the PC's clock, once the stream has run long enough to tell.
    pub(crate) fn measured_rate_hz(&self) -> Option<f64> {
        *self.measured_rate_hz.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn next_event(&self, patience: Duration) -> Option<LinkEvent> {
        match self.events.recv_timeout(patience) {
            Ok(event) => {
                match &event {
                    LinkEvent::Samples(block) => self.collected.update(|frames| frames + block.frames()),
                    _ => self.collected.set(0),
                }
                Some(event)
            }
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(LinkEvent::Ended),
        }
    }

    /// Passes the cue to a simulated person, if that is who is there. Real boards are sent nothing.
    pub(crate) fn cue(&self, effort: Effort) {
        let seen_s = self.collected.get() as f64 / self.source.rate_hz;
        if let Some(prompter) = self.prompter.lock().unwrap_or_else(PoisonError::into_inner).as_mut() {
            prompter.send(&Message::Cue { effort, seen_s });
        }
    }

    /// Stops the board and returns what had been read but not yet collected.
    pub(crate) fn close(&mut self) -> Vec<LinkEvent> {
        self.closing.store(true, Ordering::Relaxed);
        let remaining = self.events.iter().collect();
        if let Some(reader) = self.reader.take() {
            let _ = reader.join();
        }
        remaining
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.close();
    }
}

struct Reader {
    settings: Settings,
    positions: Vec<usize>,
    events: SyncSender<LinkEvent>,
    prompter: SharedPrompter,
    closing: Arc<AtomicBool>,
    last_frame: Instant,
    measured_rate_hz: Arc<Mutex<Option<f64>>>,
}

impl Reader {
    fn run(mut self, mut port: Port, mut connection: Connection) {
        loop {
            let fault = self.stream(&mut port, &mut connection);
            let _ = port.send(connection.stop);
            // The old handle must go first, or the board may come back under another name.
            drop(port);
            let Some(reason) = fault else { return };
            self.report(LinkEvent::Down(reason));
            let Some(restored) = self.reconnect(&connection) else { return };
            (port, connection) = restored;
            self.report(LinkEvent::Up { gap_s: self.last_frame.elapsed().as_secs_f64() });
            self.last_frame = Instant::now();
        }
    }

    /// Returns what went wrong, or `None` when the stream is over.
    fn stream(&mut self, port: &mut Port, connection: &mut Connection) -> Option<String> {
        let (width, rate_hz) = (connection.description.inputs.len(), connection.description.rate_hz);
        let (mut decoded, mut replay_ended) = (Decoded::default(), None::<Instant>);
        // The first frames may have waited through the handshake, so timing starts after them.
        let mut timed: Option<(Instant, usize)> = None;
        loop {
            connection.decoder.feed(&port.pending, &mut decoded);
            port.pending.clear();
            let frames = decoded.values.len() / width;
            if frames > 0 {
                let column = |&position: &usize| {
                    decoded.values.iter().skip(position).step_by(width).copied().collect()
                };
                let columns = self.positions.iter().map(column).collect();
                self.report(LinkEvent::Samples(Block { columns, corrupt_bytes: decoded.corrupt_bytes }));
                (decoded, self.last_frame) = (Decoded::default(), Instant::now());
                let (since, count) = *timed
                    .insert(timed.map_or((self.last_frame, 0), |(since, count)| (since, count + frames)));
                if port.in_real_time && since.elapsed() > RATE_TIMING {
                    *self.measured_rate_hz.lock().unwrap_or_else(PoisonError::into_inner) =
                        Some(count as f64 / since.elapsed().as_secs_f64());
                }
                if (frames as f64) < 4.0 * GATHER.as_secs_f64() * rate_hz {
                    thread::sleep(GATHER);
                }
            }
            replay_ended = replay_ended.or_else(|| self.replay_has_ended().then(Instant::now));
            let quiet_since = |moment: Instant| moment.max(self.last_frame).elapsed();
            match (port.receive(), replay_ended) {
                (Err(DeviceError::Cancelled), _) | (Err(_), Some(_)) => return None,
                (Err(_), None) if self.replay_has_ended() => return None,
                (Err(_), None) => return Some("The board was disconnected".into()),
                (Ok(0), Some(moment)) if quiet_since(moment) > QUIET_AFTER_REPLAY => return None,
                (Ok(_), _)
                    if self.last_frame.elapsed() > SILENCE.max(Duration::from_secs_f64(3.0 / rate_hz)) =>
                {
                    // After a stall of our own, such as a suspended process, good bytes are waiting.
                    connection.decoder.feed(&std::mem::take(&mut port.pending), &mut decoded);
                    if decoded.values.is_empty() {
                        return Some("The board has gone silent".into());
                    }
                }
                (Ok(_), _) => {}
            }
        }
    }

    fn replay_has_ended(&self) -> bool {
        let mut prompter = self.prompter.lock().unwrap_or_else(PoisonError::into_inner);
        matches!(prompter.as_mut().and_then(Prompter::receive), Some(Message::EndOfReplay))
    }

    fn reconnect(&self, before: &Connection) -> Option<(Port, Connection)> {
        let mut warned = false;
        while !self.closing.load(Ordering::Relaxed) {
            match boards::connect(&self.settings, &self.closing) {
                Ok((mut port, connection)) if connection.description == before.description => {
                    let prompter = port.emulator.take().map(|(prompter, _)| prompter);
                    *self.prompter.lock().unwrap_or_else(PoisonError::into_inner) = prompter;
                    return Some((port, connection));
                }
                Ok((mut port, other)) => {
                    let _ = port.send(other.stop);
                    if !std::mem::replace(&mut warned, true) {
                        self.report(LinkEvent::Down("A different board is now on the port".into()));
                    }
                }
                Err(_) => {}
            }
            thread::sleep(RETRY_PAUSE);
        }
        None
    }

    fn report(&self, event: LinkEvent) {
        // The receiver outlives this thread: `Link::close` joins it.
        let _ = self.events.send(event);
    }
}
