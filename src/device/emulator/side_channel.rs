//! The side channel between a session and an emulator.
//!
//! A simulated person has to hear the cues, and a session has to know that its data are not a
//! patient's. Both travel on a local socket named after the pseudo-terminal, so the wire carries
//! only what a real board would send.

use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::path::Path;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::device::origin::Origin;
use crate::device::timekeeper::Timing;
use crate::signal::Hand;

/// What the person at the electrodes has been asked to do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Effort {
    /// No instruction.
    Unprompted,
    Rest,
    /// Grip at this share of the fresh maximum.
    Grip(f64),
    Movement(String),
    /// Make this movement as hard as possible, against the force cell.
    Turn(String),
    /// Hang a weight of this many newtons on the dynamometer.
    Hang(f64),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Message {
    Hello {
        origin: Origin,
        speed: f64,
    },
    /// `received_s` is how much signal the session had received when it gave the cue.
    Cue {
        effort: Effort,
        hand: Option<Hand>,
        received_s: f64,
    },
    EndOfReplay,
}

/// One end of the channel. Neither sending nor receiving ever blocks.
pub(crate) struct SideChannel {
    stream: UnixStream,
    unread: Vec<u8>,
    pub closed: bool,
}

impl SideChannel {
    pub(crate) fn new(stream: UnixStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        Ok(Self { stream, unread: Vec::new(), closed: false })
    }

    pub(crate) fn listen(port: &Path) -> io::Result<UnixListener> {
        let address = address(port)?;
        if let Some(stale) = address.as_pathname() {
            let _ = std::fs::remove_file(stale);
        }
        let listener = UnixListener::bind_addr(&address)?;
        listener.set_nonblocking(true)?;
        Ok(listener)
    }

    pub(crate) fn socket(&self) -> &UnixStream {
        &self.stream
    }

    pub(crate) fn send(&mut self, message: &Message) {
        if let Ok(line) = serde_json::to_string(message) {
            // A cue that finds the socket full is superseded by the next one.
            let _ = self.stream.write((line + "\n").as_bytes());
        }
    }

    pub(crate) fn receive(&mut self) -> Option<Message> {
        loop {
            if let Some(end) = self.unread.iter().position(|&byte| byte == b'\n') {
                match serde_json::from_slice(self.unread.drain(..=end).as_slice()) {
                    Ok(message) => return Some(message),
                    Err(_) => continue,
                }
            }
            let mut buffer = [0; 1024];
            match self.stream.read(&mut buffer) {
                Ok(count) if count > 0 && self.unread.len() < 1 << 16 => self.unread.extend(&buffer[..count]),
                outcome => {
                    self.closed = !matches!(outcome, Err(error) if error.kind() == io::ErrorKind::WouldBlock);
                    return None;
                }
            }
        }
    }
}

/// The session's end of the channel. This is all that the rest of `device` knows of a simulated person or a replay.
pub(crate) struct Simulation {
    channel: SideChannel,
    pub origin: Origin,
    speed: f64,
}

impl Simulation {
    /// `None` unless an emulator is behind the port.
    pub(crate) fn behind(port: &Path) -> Option<Self> {
        let mut channel = SideChannel::new(UnixStream::connect_addr(&address(port).ok()?).ok()?).ok()?;
        let deadline = Instant::now() + Duration::from_secs(1);
        while !channel.closed && Instant::now() < deadline {
            if let Some(Message::Hello { origin, speed }) = channel.receive() {
                return Some(Self { channel, origin, speed });
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        Some(Self { channel, origin: Origin::Simulated, speed: 1.0 })
    }

    pub(crate) fn timing(&self) -> Timing {
        if self.speed == 1.0 && self.origin != Origin::Replay {
            Timing::WallClock
        } else {
            Timing::Emulated { speed: self.speed }
        }
    }

    pub(crate) fn cue(&mut self, effort: Effort, hand: Option<Hand>, received_s: f64) {
        self.channel.send(&Message::Cue { effort, hand, received_s });
    }

    pub(crate) fn replay_has_ended(&mut self) -> bool {
        matches!(self.channel.receive(), Some(Message::EndOfReplay))
    }
}

fn address(port: &Path) -> io::Result<SocketAddr> {
    let device = std::fs::metadata(port)?;
    let name = format!("ergograph-emulator-{}-{}", device.dev(), device.rdev());
    #[cfg(target_os = "linux")]
    return <SocketAddr as std::os::linux::net::SocketAddrExt>::from_abstract_name(name);
    #[cfg(not(target_os = "linux"))]
    SocketAddr::from_pathname(std::env::temp_dir().join(name))
}
