//! The real binary in a pseudo-terminal, read through a terminal emulator.

use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::harness::{Lab, PROGRAM, eventually};

pub(crate) const ENTER: &str = "\r";
pub(crate) const ESC: &str = "\x1b";
pub(crate) const DOWN: &str = "\x1b[B";
pub(crate) const HOME: &str = "\x1b[H";
pub(crate) const RIGHT: &str = "\x1b[C";

pub(crate) struct Seen {
    pub parser: vt100::Parser,
    pub bytes: Vec<u8>,
}

pub(crate) struct Terminal {
    pub child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keys: Box<dyn Write + Send>,
    /// Holding this lock freezes the terminal: nothing more is read from it.
    pub seen: Arc<Mutex<Seen>>,
}

pub(crate) fn command(lab: &Lab, line: &str) -> CommandBuilder {
    let mut command = CommandBuilder::new(PROGRAM);
    command.args(line.split_whitespace());
    command.cwd(lab.folder());
    command.env("ERGOGRAPH_DB", lab.path("lab.db"));
    command.env("LC_ALL", "C.UTF-8");
    command.env("TERM", "xterm");
    command.env_remove("NO_COLOR");
    command
}

impl Terminal {
    pub(crate) fn open(lab: &Lab, line: &str) -> Self {
        Self::spawn(command(lab, line), 80, 24)
    }

    pub(crate) fn spawn(command: CommandBuilder, cols: u16, rows: u16) -> Self {
        let pair = native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let seen = Arc::new(Mutex::new(Seen {
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            bytes: Vec::new(),
        }));
        let mut reader = pair.master.try_clone_reader().unwrap();
        let shared = seen.clone();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                let mut seen = shared.lock().unwrap();
                seen.parser.process(&buffer[..count]);
                seen.bytes.extend(&buffer[..count]);
            }
        });
        Self { child, keys: pair.master.take_writer().unwrap(), master: pair.master, seen }
    }

    pub(crate) fn path(&self) -> PathBuf {
        self.master.tty_name().unwrap()
    }

    pub(crate) fn screen(&self) -> String {
        let seen = self.seen.lock().unwrap();
        seen.parser.screen().rows(0, u16::MAX).collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    pub(crate) fn expect(&mut self, text: &str) -> &mut Self {
        eventually(
            || format!("`{text}` on\n{}", self.screen()),
            || self.screen().contains(text).then_some(()),
        );
        self
    }

    pub(crate) fn press(&mut self, keys: &str) -> &mut Self {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub(crate) fn resize(&mut self, cols: u16, rows: u16) -> &mut Self {
        self.seen
            .lock()
            .unwrap()
            .parser
            .screen_mut()
            .set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self
    }

    /// Waits for the program to end, and checks that it left the terminal as it found it.
    #[track_caller]
    pub(crate) fn expect_restored(&mut self) -> u32 {
        let status = eventually(|| "the program to exit".into(), || self.child.try_wait().unwrap());
        let is_restored = |screen: &vt100::Screen| !screen.alternate_screen() && !screen.hide_cursor();
        eventually(
            || "the normal screen".into(),
            || is_restored(self.seen.lock().unwrap().parser.screen()).then_some(()),
        );
        assert!(format!("{:?}", self.master.get_termios().unwrap().local_flags).contains("ICANON"));
        status.exit_code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
