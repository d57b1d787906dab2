//! A board of the test's own on a pseudo-terminal. It keeps real time, and drops what its host does not collect.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use crate::harness::{Lab, PortLink};

pub(crate) trait Sketch: Send + 'static {
    /// Sees all that the host has sent, each time that grows by a byte. Returns a reply.
    fn hear(&mut self, _heard: &[u8], _is_streaming: &mut bool) -> Vec<u8> {
        Vec::new()
    }

    fn frame(&mut self, number: usize, sampled_at: Instant) -> Vec<u8>;
}

/// A sketch that takes no commands.
impl<Frame: FnMut(usize, Instant) -> Vec<u8> + Send + 'static> Sketch for Frame {
    fn frame(&mut self, number: usize, sampled_at: Instant) -> Vec<u8> {
        self(number, sampled_at)
    }
}

pub(crate) struct LiveBoard {
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
    heard: Arc<Mutex<Vec<u8>>>,
    link: Option<PortLink>,
}

impl LiveBoard {
    pub(crate) fn streaming(lab: &Lab, port: &str, rate_hz: f64, sketch: impl Sketch) -> Self {
        Self::start(lab, port, rate_hz, true, sketch)
    }

    pub(crate) fn idle(lab: &Lab, rate_hz: f64, sketch: impl Sketch) -> Self {
        Self::start(lab, "port", rate_hz, false, sketch)
    }

    fn start(lab: &Lab, port: &str, rate_hz: f64, mut is_streaming: bool, mut sketch: impl Sketch) -> Self {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK).unwrap();
        let name = ptsname(&master, Vec::new()).unwrap();
        let slave =
            rustix::fs::open(&name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        let mut settings = tcgetattr(&slave).unwrap();
        settings.make_raw();
        tcsetattr(&slave, OptionalActions::Now, &settings).unwrap();
        let _ = std::fs::remove_file(lab.path(port));
        std::os::unix::fs::symlink(name.to_str().unwrap(), lab.path(port)).unwrap();

        let mut board = Self {
            stop: Arc::default(),
            thread: None,
            heard: Arc::default(),
            link: Some(PortLink::at(lab.path(port))),
        };
        let stop = board.stop.clone();
        let heard = board.heard.clone();
        board.thread = Some(std::thread::spawn(move || {
            let _kept_open = slave;
            let mut since = Instant::now();
            let mut made = 0;
            while !stop.load(Ordering::Relaxed) {
                let mut wire = Vec::new();
                let mut byte = [0];
                while rustix::io::read(&master, &mut byte) == Ok(1) {
                    let mut heard = heard.lock().unwrap();
                    heard.push(byte[0]);
                    if !is_streaming {
                        since = Instant::now();
                        made = 0;
                    }
                    wire.extend(sketch.hear(&heard, &mut is_streaming));
                }
                while is_streaming && (made as f64) < since.elapsed().as_secs_f64() * rate_hz {
                    wire.extend(sketch.frame(made, since + Duration::from_secs_f64(made as f64 / rate_hz)));
                    made += 1;
                }
                let _ = rustix::io::write(&master, &wire);
                std::thread::sleep(Duration::from_millis(3));
            }
        }));
        board
    }

    pub(crate) fn heard(&self) -> Vec<u8> {
        self.heard.lock().unwrap().clone()
    }
}

impl Drop for LiveBoard {
    fn drop(&mut self) {
        drop(self.link.take());
        self.stop.store(true, Ordering::Relaxed);
        let _ = self.thread.take().unwrap().join();
    }
}

pub(crate) fn line(text: impl std::fmt::Display) -> Vec<u8> {
    format!("{text}\r\n").into_bytes()
}
