//! The thread that reads one port: it alone touches it, and it reconnects when the board goes away.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::boards::{self, Connection};
use super::decoder::Decoded;
use super::emulator::Simulation;
use super::port::{Port, is_somebodys_terminal, now_s};
use super::timekeeper::{MeasuredRate, TimedBlock, Timekeeper};
use super::{DeviceError, PortRole, PortSettings, SampleBlock};

/// Longer than the half-second clumps in which some USB adapters deliver.
const SILENCE_S: f64 = 1.5;
const SILENT_FRAMES: f64 = 3.0;
/// Reopening the port throws away whatever is late, so a silent board is first listened to for this long more.
const LISTENING_S: f64 = 3.5;
const QUIET_AFTER_REPLAY_S: f64 = 0.2;
const RETRY_PAUSE: Duration = Duration::from_millis(200);
/// Reading no more often than this keeps the processor idle.
const GATHER: Duration = Duration::from_millis(20);

pub(super) enum ReaderEvent {
    TimedBlock(TimedBlock),
    Down(String),
    Up,
    Ended,
}

/// What a reader shares with its link.
pub(super) struct Shared {
    pub simulation: Option<Simulation>,
    pub measured_rate: Option<MeasuredRate>,
}

pub(super) fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Reader {
    pub role: PortRole,
    pub settings: PortSettings,
    /// Where on the wire the recorded channels are.
    pub positions: Vec<usize>,
    pub reports: SyncSender<(PortRole, ReaderEvent)>,
    pub shared: Arc<Mutex<Shared>>,
    pub closing: Arc<AtomicBool>,
    pub timekeeper: Timekeeper,
    pub is_down: bool,
}

impl Reader {
    pub(super) fn run(mut self, mut port: Port, mut connection: Connection) {
        loop {
            let fault = self.stream(&mut port, &mut connection);
            self.settle();
            let _ = port.send(connection.stop);
            // The old handle must go first, or the board may come back under another name.
            drop(port);
            let Some(fault) = fault else { return self.report(ReaderEvent::Ended) };
            self.go_down(fault);
            let Some(restored) = self.reconnect(&connection) else { return };
            (port, connection) = restored;
            self.timekeeper.restart(port.timing);
        }
    }

    /// Returns what went wrong, or `None` when the stream is over.
    fn stream(&mut self, port: &mut Port, connection: &mut Connection) -> Option<&'static str> {
        let rate_hz = connection.description.rate_hz;
        let silence_s = SILENCE_S.max(SILENT_FRAMES / rate_hz);
        let mut decoded = Decoded::default();
        let mut heard_s = now_s();
        let mut replay_is_over = false;
        loop {
            let received = port.receive_all();
            connection.decoder.feed(&std::mem::take(&mut port.pending), &mut decoded);
            if !decoded.values.is_empty() {
                heard_s = now_s();
                let block = self.block(std::mem::take(&mut decoded), connection.description.inputs.len());
                let is_hurried = block.frames() as f64 >= 4.0 * GATHER.as_secs_f64() * rate_hz.max(100.0);
                self.pass_on(block, heard_s);
                if !is_hurried && received.is_ok() {
                    thread::sleep(GATHER);
                }
                if received.is_ok() {
                    continue;
                }
            }
            if !replay_is_over && self.replay_has_ended() {
                replay_is_over = true;
                heard_s = now_s();
            }
            let quiet_s = now_s() - heard_s;
            match received {
                Err(DeviceError::Cancelled) => return None,
                Err(_) if replay_is_over => return None,
                Err(_) => return Some("was disconnected"),
                Ok(()) if replay_is_over && quiet_s > QUIET_AFTER_REPLAY_S => return None,
                Ok(()) if quiet_s > silence_s + LISTENING_S && self.is_down => {
                    return Some("has gone silent");
                }
                Ok(()) if quiet_s > silence_s && !port.has_input() => {
                    self.settle();
                    self.go_down("has gone silent");
                }
                Ok(()) => {}
            }
        }
    }

    fn block(&self, decoded: Decoded, width: usize) -> SampleBlock {
        let column =
            |&position: &usize| decoded.values.iter().skip(position).step_by(width).copied().collect();
        SampleBlock {
            columns: self.positions.iter().map(column).collect(),
            corrupt_bytes: decoded.corrupt_bytes,
        }
    }

    fn pass_on(&mut self, block: SampleBlock, at_s: f64) {
        if std::mem::take(&mut self.is_down) {
            self.report(ReaderEvent::Up);
        }
        let mut blocks = Vec::new();
        self.timekeeper.take(block, at_s, &mut blocks);
        lock(&self.shared).measured_rate = self.timekeeper.measured();
        for piece in blocks {
            self.report(ReaderEvent::TimedBlock(piece));
        }
    }

    fn settle(&mut self) {
        let mut blocks = Vec::new();
        self.timekeeper.settle(&mut blocks);
        for piece in blocks {
            self.report(ReaderEvent::TimedBlock(piece));
        }
    }

    fn go_down(&mut self, fault: &str) {
        if !self.is_down {
            self.is_down = true;
            self.report(ReaderEvent::Down(format!("The {} {fault}", self.role)));
        }
    }

    fn replay_has_ended(&self) -> bool {
        lock(&self.shared).simulation.as_mut().is_some_and(Simulation::replay_has_ended)
    }

    fn reconnect(&self, before: &Connection) -> Option<(Port, Connection)> {
        let mut has_warned = false;
        while !self.closing.load(Ordering::Relaxed) {
            if is_somebodys_terminal(&self.settings.port) {
                thread::sleep(RETRY_PAUSE);
                continue;
            }
            match boards::connect(&self.settings, &self.closing) {
                Ok((port, connection, simulation))
                    if connection.description.is_the_board_of(&before.description) =>
                {
                    lock(&self.shared).simulation = simulation;
                    return Some((port, connection));
                }
                Ok((mut port, other, _)) => {
                    let _ = port.send(other.stop);
                    if !has_warned {
                        has_warned = true;
                        self.report(ReaderEvent::Down(format!(
                            "A different {} is now on the port",
                            self.role
                        )));
                    }
                }
                Err(_) => {}
            }
            thread::sleep(RETRY_PAUSE);
        }
        None
    }

    fn report(&self, report: ReaderEvent) {
        // The receiver outlives this thread: the link joins it.
        let _ = self.reports.send((self.role, report));
    }
}
