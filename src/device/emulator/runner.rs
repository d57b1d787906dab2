//! The emulator's clock: it paces a subject's samples through a firmware onto the pseudo-terminal.

use std::os::fd::AsFd;
use std::os::unix::net::UnixListener;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::pty::Pty;
use super::side_channel::{Effort, Message, SideChannel};
use super::{Firmware, SignalSource, SimulatedFault};
use crate::device::{DeviceError, DeviceKind, Origin, boards};

const TICK: Duration = Duration::from_millis(8);
const BOOT: Duration = Duration::from_millis(150);
const SLOW_BOOT: Duration = Duration::from_secs(2);
/// How long a finished replay waits for a host that has no side channel to read the rest.
const LINGER: Duration = Duration::from_secs(3);
const TRANSMIT_BUFFER_BYTES: usize = 8192;
/// Faster than real time, the person runs no further than this ahead of the cues.
const CUE_LEAD_S: f64 = 0.15;
const CUE_TIMEOUT: Duration = Duration::from_millis(500);

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub kind: DeviceKind,
    /// Seconds of signal per second of real time.
    pub speed: f64,
    pub faults: Vec<SimulatedFault>,
}

pub(crate) struct Emulator {
    pty: Pty,
    listener: UnixListener,
    source: Box<dyn SignalSource>,
    firmware: Box<dyn Firmware>,
    options: Options,
    origin: Origin,
    side_channel: Option<SideChannel>,
    effort: Effort,
    /// When the last cue came, and how much signal the host had seen by then.
    last_cue: Option<(Instant, f64)>,
    /// Signal that was sent but that the host never counted, such as during its handshake.
    uncounted_s: f64,
    sent_s: f64,
    /// Signal that the clock has made due but that is not yet sent.
    due_s: f64,
    wire: Vec<u8>,
    ended_at: Option<Instant>,
}

impl Emulator {
    pub(crate) fn new(source: Box<dyn SignalSource>, options: Options) -> Result<Self, DeviceError> {
        let failed = |doing| move |cause| DeviceError::Emulator { doing, cause };
        let signals = source.signals();
        let pty = Pty::open().map_err(failed("open a pseudo-terminal"))?;
        Ok(Self {
            listener: SideChannel::listen(&pty.path).map_err(failed("listen for cues"))?,
            firmware: boards::firmware(options.kind, &signals)?,
            origin: if signals.simulated { Origin::Simulated } else { Origin::Replay },
            pty,
            source,
            options,
            side_channel: None,
            effort: Effort::Unprompted,
            last_cue: None,
            uncounted_s: 0.0,
            sent_s: 0.0,
            due_s: 0.0,
            wire: Vec::new(),
            ended_at: None,
        })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.pty.path
    }

    /// Serves one host after another, until `stop` is set or a replay has been read to its end.
    pub(crate) fn run(&mut self, stop: &AtomicBool) {
        while !stop.load(Ordering::Relaxed) && self.ended_at.is_none() {
            if self.pty.wait(Duration::ZERO, false, None) {
                self.serve(stop);
            } else {
                self.pty.read();
                std::thread::sleep(3 * TICK);
            }
        }
    }

    fn serve(&mut self, stop: &AtomicBool) {
        let slow = self.options.faults.contains(&SimulatedFault::SlowBoot);
        let booted = Instant::now() + if slow { SLOW_BOOT } else { BOOT };
        while Instant::now() < booted {
            self.receive_cues();
            std::thread::sleep(TICK);
        }
        if slow {
            self.pty.read();
        }
        self.wire.clear();
        self.firmware.reset(&mut self.wire);
        let mut last_tick = Instant::now();
        let mut announced = false;
        let mut hurry = false;
        while !stop.load(Ordering::Relaxed) {
            let cues = self.side_channel.as_ref().map(|side_channel| side_channel.socket().as_fd());
            if !self.pty.wait(TICK, hurry || !self.wire.is_empty(), cues) {
                break;
            }
            self.firmware.receive(&self.pty.read(), &mut self.wire);
            self.receive_cues();
            hurry = self.produce(std::mem::replace(&mut last_tick, Instant::now()).elapsed());
            self.pty.write(&mut self.wire);
            match (self.ended_at, &mut self.side_channel) {
                (Some(_), _) if !self.wire.is_empty() => self.ended_at = Some(Instant::now()),
                (Some(_), Some(side_channel)) if !announced => {
                    side_channel.send(&Message::EndOfReplay);
                    announced = true;
                }
                (Some(moment), None) if moment.elapsed() > LINGER => break,
                _ => {}
            }
        }
    }

    fn receive_cues(&mut self) {
        if let Ok(mut side_channel) = self.listener.accept().and_then(|(stream, _)| SideChannel::new(stream))
        {
            side_channel.send(&Message::Hello { origin: self.origin, speed: self.options.speed });
            self.side_channel = Some(side_channel);
            self.last_cue = None;
        }
        let Some(side_channel) = &mut self.side_channel else { return };
        while let Some(message) = side_channel.receive() {
            if let Message::Cue { effort, hand, received_s } = message {
                if let Some(hand) = hand {
                    self.source.use_hand(hand);
                }
                self.uncounted_s = self.uncounted_s.min(self.sent_s - received_s);
                self.effort = effort;
                self.last_cue = Some((Instant::now(), received_s));
            }
        }
        if side_channel.closed {
            self.side_channel = None;
            self.last_cue = None;
            self.effort = Effort::Unprompted;
        }
    }

    /// How far the subject may run before it must hear from the session again.
    fn horizon_s(&mut self) -> f64 {
        if self.options.speed <= 1.0 || !self.source.follows_cues() || self.side_channel.is_none() {
            return f64::INFINITY;
        }
        let (heard_at, received_s) = self.last_cue.get_or_insert_with(|| {
            self.uncounted_s = self.sent_s;
            (Instant::now(), 0.0)
        });
        if heard_at.elapsed() > CUE_TIMEOUT {
            *heard_at = Instant::now();
            self.uncounted_s = self.sent_s - *received_s;
        }
        self.uncounted_s + *received_s + CUE_LEAD_S
    }

    /// Makes the samples that are due. Returns whether more are waiting for room on the wire.
    fn produce(&mut self, elapsed: Duration) -> bool {
        let (Some(rate_hz), None) = (self.firmware.streaming_rate_hz(), self.ended_at) else {
            self.due_s = 0.0;
            return false;
        };
        let speed = self.options.speed;
        self.due_s = (self.due_s + elapsed.as_secs_f64() * speed).min(speed.max(1.0) + 1.0 / rate_hz);
        let step_s = 1.0 / rate_hz;
        let horizon_s = self.horizon_s();
        // A live board loses what its host does not collect; a replay or a fast run waits.
        let is_live = speed <= 1.0 && self.source.follows_cues();
        while self.due_s >= step_s && self.sent_s < horizon_s {
            let before = self.wire.len();
            if before >= TRANSMIT_BUFFER_BYTES && !is_live {
                return true;
            }
            let Some(frame) = self.source.next_frame(rate_hz, &self.effort) else {
                self.firmware.flush(&mut self.wire);
                self.ended_at = Some(Instant::now());
                break;
            };
            self.firmware.sample(frame, &mut self.wire);
            if before >= TRANSMIT_BUFFER_BYTES {
                self.wire.truncate(before);
            }
            if self.options.faults.contains(&SimulatedFault::Corruption)
                && (self.sent_s + step_s).floor() > self.sent_s.floor()
            {
                self.wire.insert(self.wire.len().saturating_sub(3), 0xFF);
            }
            self.sent_s += step_s;
            self.due_s -= step_s;
        }
        false
    }
}
