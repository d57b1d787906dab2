//! The board's end of a pseudo-terminal.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

/// The host's end is not held open here, so that its opening and closing can be seen.
pub(crate) struct Pty {
    master: OwnedFd,
    pub path: PathBuf,
}

impl Pty {
    pub(crate) fn open() -> io::Result<Self> {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        rustix::io::fcntl_setfd(&master, rustix::io::FdFlags::CLOEXEC)?;
        grantpt(&master)?;
        unlockpt(&master)?;
        rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
        let path = PathBuf::from(std::ffi::OsStr::from_bytes(ptsname(&master, Vec::new())?.as_bytes()));
        let slave = rustix::fs::open(&path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty())?;
        let mut terminal = tcgetattr(&slave)?;
        terminal.make_raw();
        tcsetattr(&slave, OptionalActions::Now, &terminal)?;
        Ok(Self { master, path })
    }

    /// Waits until there is something to do. Returns whether a host has the port open.
    pub(crate) fn wait(&self, timeout: Duration, for_room: bool, also: Option<BorrowedFd<'_>>) -> bool {
        let interest = if for_room { PollFlags::IN | PollFlags::OUT } else { PollFlags::IN };
        let mut watched = vec![PollFd::from_borrowed_fd(self.master.as_fd(), interest)];
        watched.extend(also.map(|socket| PollFd::from_borrowed_fd(socket, PollFlags::IN)));
        let timeout = Timespec { tv_sec: 0, tv_nsec: timeout.subsec_nanos().into() };
        rustix::io::retry_on_intr(|| poll(&mut watched, Some(&timeout))).is_ok()
            && !watched[0].revents().contains(PollFlags::HUP)
    }

    pub(crate) fn read(&self) -> Vec<u8> {
        let mut buffer = [0; 512];
        let count = rustix::io::read(&self.master, &mut buffer).unwrap_or(0);
        buffer[..count].to_vec()
    }

    /// Sends what fits and leaves the rest in `wire`.
    pub(crate) fn write(&self, wire: &mut Vec<u8>) {
        if !wire.is_empty() {
            wire.drain(..rustix::io::write(&self.master, wire).unwrap_or(0));
        }
    }
}
