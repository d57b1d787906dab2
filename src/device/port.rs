//! A serial port with deadlines, cancellation and errors that name the remedy.

use std::io::{ErrorKind, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use serialport::{ClearBuffer, SerialPort, SerialPortType};

use super::DeviceError;
use super::timekeeper::Timing;

const LARGEST_BACKLOG_BYTES: usize = 1 << 16;
const READ_TIMEOUT: Duration = Duration::from_millis(50);

pub(crate) struct Port {
    serial: Box<dyn SerialPort>,
    path: String,
    cancelled: Arc<AtomicBool>,
    /// Read but not yet consumed. What a handshake leaves here goes to the decoder.
    pub pending: Vec<u8>,
    pub bytes_seen: u64,
    pub timing: Timing,
}

/// Seconds on a clock that runs on while the PC is suspended.
pub(super) fn now_s() -> f64 {
    let now = rustix::time::clock_gettime(rustix::time::ClockId::Boottime);
    now.tv_sec as f64 + now.tv_nsec as f64 * 1e-9
}

impl Port {
    pub(crate) fn open(path: &str, baud: u32, cancelled: Arc<AtomicBool>) -> Result<Self, DeviceError> {
        crate::database_files::refuse(Path::new(path))
            .map_err(|cause| DeviceError::NotSerial { port: path.into(), cause: cause.to_string() })?;
        // Boards with native USB stay mute until DTR is raised.
        let opened = serialport::new(path, baud).timeout(READ_TIMEOUT).dtr_on_open(true).open();
        let serial = opened.map_err(|error| match error.kind() {
            serialport::ErrorKind::Io(ErrorKind::NotFound) => DeviceError::NoPort(path.into()),
            serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => DeviceError::NoPermission(path.into()),
            serialport::ErrorKind::NoDevice => DeviceError::Busy(path.into()),
            _ => DeviceError::NotSerial { port: path.into(), cause: error.description },
        })?;
        Ok(Self {
            serial,
            path: path.into(),
            cancelled,
            pending: Vec::new(),
            bytes_seen: 0,
            timing: Timing::WallClock,
        })
    }

    pub(crate) fn set_baud(&mut self, baud: u32) -> Result<(), DeviceError> {
        let refused =
            |error: serialport::Error| DeviceError::Setup(format!("{baud} baud was refused: {error}"));
        self.serial.set_baud_rate(baud).map_err(refused)?;
        self.discard();
        Ok(())
    }

    pub(crate) fn discard(&mut self) {
        // If the port has gone, the next read says so.
        let _ = self.serial.clear(ClearBuffer::Input);
        self.pending.clear();
    }

    pub(crate) fn send(&mut self, bytes: &[u8]) -> Result<(), DeviceError> {
        match self.serial.write_all(bytes) {
            Err(error) if error.kind() != ErrorKind::TimedOut => {
                Err(DeviceError::Disconnected(self.path.clone()))
            }
            _ => Ok(()),
        }
    }

    /// Waits briefly for bytes and adds them to `pending`. Returns how many came.
    pub(crate) fn receive(&mut self) -> Result<usize, DeviceError> {
        if self.cancelled.load(Ordering::Relaxed) {
            return Err(DeviceError::Cancelled);
        }
        let mut buffer = [0; 8192];
        match self.serial.read(&mut buffer) {
            Ok(count) if count > 0 => {
                self.pending.extend_from_slice(&buffer[..count]);
                self.bytes_seen += count as u64;
                Ok(count)
            }
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => Ok(0),
            _ => Err(DeviceError::Disconnected(self.path.clone())),
        }
    }

    pub(crate) fn has_input(&self) -> bool {
        self.serial.bytes_to_read().is_ok_and(|count| count > 0)
    }

    /// Waits briefly for bytes, then takes all that are waiting.
    pub(crate) fn receive_all(&mut self) -> Result<(), DeviceError> {
        let most_bytes = self.pending.len() + LARGEST_BACKLOG_BYTES;
        while self.receive()? > 0 && self.has_input() && self.pending.len() < most_bytes {}
        Ok(())
    }

    /// Reads until `find` makes something of the pending bytes, or the time is up.
    pub(crate) fn wait_for<T>(
        &mut self,
        timeout: Duration,
        mut find: impl FnMut(&mut Vec<u8>) -> Option<T>,
    ) -> Result<Option<T>, DeviceError> {
        let deadline = Instant::now() + timeout;
        loop {
            let found = find(&mut self.pending);
            if found.is_some() || Instant::now() >= deadline {
                return Ok(found);
            }
            self.receive()?;
        }
    }

    /// Reads until the pending bytes pass `test`. Returns whether they did in time.
    pub(crate) fn wait_until(
        &mut self,
        timeout: Duration,
        test: impl Fn(&[u8]) -> bool,
    ) -> Result<bool, DeviceError> {
        let passed = self.wait_for(timeout, |bytes| if test(bytes) { Some(()) } else { None })?;
        Ok(passed.is_some())
    }

    /// Drops input until a read finds none: the tail of a stream that has been told to stop.
    pub(crate) fn drain(&mut self) -> Result<(), DeviceError> {
        let deadline = Instant::now() + Duration::from_millis(500);
        while self.receive()? > 0 && Instant::now() < deadline {}
        self.pending.clear();
        Ok(())
    }
}

/// Whether the path leads to a terminal that somebody is working in.
///
/// An emulator's or a network bridge's port is a pseudo-terminal. Once it has gone, the system gives its
/// number to the next login, and a link that was left behind then leads there.
pub(super) fn is_somebodys_terminal(path: &str) -> bool {
    let Ok(device) = std::fs::metadata(path) else { return false };
    let Ok(processes) = std::fs::read_dir("/proc") else { return false };
    processes.flatten().any(|process| controlling_terminal(&process.path()) == Some(device.rdev()))
}

/// The device number in the fifth field after a process's name. `None` if it has no terminal.
fn controlling_terminal(process: &Path) -> Option<u64> {
    let status = std::fs::read_to_string(process.join("stat")).ok()?;
    let (_, after_name) = status.rsplit_once(')')?;
    let number: u64 = after_name.split_whitespace().nth(4)?.parse().ok()?;
    if number == 0 { None } else { Some(number) }
}

pub(crate) struct PortListing {
    pub path: String,
    pub product: String,
}

impl PortListing {
    /// A name that survives replugging, where the system offers one.
    pub(crate) fn stable_path(&self) -> String {
        let mut links =
            std::fs::read_dir("/dev/serial/by-id").into_iter().flatten().flatten().map(|entry| entry.path());
        links
            .find(|link| link.canonicalize().is_ok_and(|target| target == Path::new(&self.path)))
            .map_or(self.path.clone(), |link| link.display().to_string())
    }
}

/// The serial ports of this computer, USB ones first.
pub(crate) fn list_ports() -> Vec<PortListing> {
    // Without libudev the crate scans this folder, and panics if it is missing.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    let describe = |port: serialport::SerialPortInfo| {
        let product = match port.port_type {
            SerialPortType::UsbPort(usb) => {
                format!("{} (USB {:04x}:{:04x})", usb.product.unwrap_or_default(), usb.vid, usb.pid)
            }
            _ => String::new(),
        };
        PortListing { path: port.port_name, product }
    };
    let mut ports: Vec<_> =
        serialport::available_ports().unwrap_or_default().into_iter().map(describe).collect();
    ports.sort_by_key(|port| (port.product.is_empty(), port.path.clone()));
    ports
}
