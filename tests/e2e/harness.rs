//! A lab in a temporary folder, and emulated boards to record from.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_ergograph");
/// Only a hang takes this long. Nothing here tests speed.
const PATIENCE: Duration = Duration::from_secs(60);

/// One maximal grip, then one hold.
pub(crate) const SHORT_PROTOCOL: &str = r#"
name = "short"
title = "Short"
steps = [
    { kind = "mvc", repeat = 1, hold_s = 4, rest_s = 8, say = "Squeeze." },
    { kind = "hold", repeat = 1, until = "time", max_s = 25, rest_s = 0, say = "Hold." },
]
"#;

pub(crate) fn fixture(name: &str) -> String {
    format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// A path in the folder of real recordings.
pub(crate) fn data(name: &str) -> String {
    format!(
        "{}/{name}",
        std::env::var("ERGOGRAPH_DATA").expect("ERGOGRAPH_DATA must name the folder of real recordings")
    )
}

#[track_caller]
pub(crate) fn eventually<T>(what: impl Fn() -> String, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(Instant::now() < deadline, "waited in vain for {}", what());
        std::thread::sleep(Duration::from_millis(15));
    }
}

pub(crate) fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

pub(crate) fn with_spaces_evened(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// However its lines are wrapped.
#[track_caller]
pub(crate) fn assert_says(text: &str, phrases: &[&str]) {
    let evened = with_spaces_evened(text);
    for phrase in phrases {
        assert!(evened.contains(phrase), "`{phrase}` is not in\n{text}");
    }
}

pub(crate) fn page_count(pdf: &[u8]) -> usize {
    let text = String::from_utf8_lossy(pdf).replace(' ', "");
    text.matches("/Type/Page").count() - text.matches("/Type/Pages").count()
}

/// Hidden ones too.
pub(crate) fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_under(&path));
        } else {
            files.push(path);
        }
    }
    files
}

/// A child process that does not outlive its test.
pub(crate) struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A link to a pseudo-terminal. It must go before the terminal does, whose number another test may then get.
pub(crate) struct PortLink {
    link: PathBuf,
    terminal: PathBuf,
}

impl PortLink {
    pub(crate) fn at(link: PathBuf) -> Self {
        Self { terminal: link.read_link().unwrap(), link }
    }
}

impl Drop for PortLink {
    fn drop(&mut self) {
        if self.link.read_link().is_ok_and(|target| target == self.terminal) {
            let _ = std::fs::remove_file(&self.link);
        }
    }
}

/// Dropping it unplugs it.
pub(crate) struct Board {
    _link: PortLink,
    process: Running,
}

impl Board {
    pub(crate) fn id(&self) -> u32 {
        self.process.0.id()
    }
}

pub(crate) struct Lab {
    folder: tempfile::TempDir,
}

impl Lab {
    pub(crate) fn empty() -> Self {
        Self { folder: tempfile::tempdir().unwrap() }
    }

    /// With one patient, `P1`.
    pub(crate) fn new() -> Self {
        let lab = Self::empty();
        lab.run("patient add P1 --born 1970-06-15 --sex female");
        lab
    }

    /// Of a lab in which nothing is running.
    pub(crate) fn copy(&self) -> Self {
        let copy = Self::empty();
        for file in files_under(self.folder()) {
            let name = file.strip_prefix(self.folder()).unwrap();
            copy.write(name.to_str().unwrap(), std::fs::read(&file).unwrap());
        }
        copy
    }

    /// Changes the database behind the program's back.
    pub(crate) fn sql(&self, statements: &str) {
        rusqlite::Connection::open(self.path("lab.db")).unwrap().execute_batch(statements).unwrap();
    }

    /// What a command that succeeds prints on standard error.
    #[track_caller]
    pub(crate) fn notes(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        let notes = String::from_utf8_lossy(&output.stderr).into_owned();
        succeeded(output);
        notes
    }

    pub(crate) fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// `line` is split at spaces; pass anything that holds one through `Command::arg`.
    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .args(line.split_whitespace())
            .current_dir(self.folder())
            .env("ERGOGRAPH_DB", self.path("lab.db"))
            .stdin(Stdio::null());
        command
    }

    #[track_caller]
    pub(crate) fn run(&self, line: &str) -> String {
        succeeded(self.command(line).output().unwrap())
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"))).unwrap()
    }

    /// Checks that a command fails with this code, saying this, and prints no result.
    #[track_caller]
    pub(crate) fn refuses(&self, line: &str, code: i32, expected: &str) {
        let output = self.command(line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && message.contains(expected),
            "{line}: {}: {message}",
            output.status
        );
        assert_eq!(String::from_utf8_lossy(&output.stdout), "", "{line}");
    }

    /// An emulated board, linked at `port` in the lab's folder.
    pub(crate) fn board_at(&self, port: &str, flags: &str) -> Board {
        let mut command = self.command(&format!("emulate --link {port} {flags}"));
        let mut board = Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let mut path = String::new();
        BufReader::new(board.0.stdout.as_mut().unwrap()).read_line(&mut path).unwrap();
        assert_eq!(self.path(port).read_link().unwrap(), Path::new(path.trim()));
        Board { _link: PortLink::at(self.path(port)), process: board }
    }

    pub(crate) fn board(&self, flags: &str) -> Board {
        self.board_at("port", flags)
    }

    /// Records headless from the board at `port`, and returns the session as `show` gives it.
    #[track_caller]
    pub(crate) fn record(&self, flags: &str) -> Value {
        let id = self.json(&format!("record --patient P1 --port port --headless {flags}"))["id"].clone();
        self.json(&format!("show {id}"))
    }
}

#[track_caller]
pub(crate) fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}: {}", output.status, String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Checks that a recorded trial has the results of `analyze` on the file that was replayed.
#[track_caller]
pub(crate) fn assert_same_results(trial: &Value, file: &Value) {
    for field in ["/sample_rate_hz", "/samples", "/lost_samples", "/fatigue/verdict"] {
        assert_eq!(trial.pointer(field), file.pointer(field), "{field}");
    }
    let tolerances = [
        ("/channels/0/mdf_start_hz", 0.2),
        ("/channels/0/mdf_slope_hz_per_s", 0.02),
        ("/force/peak_n", 0.1),
        ("/force/drop_onset_s", 0.05),
    ];
    for (field, tolerance) in tolerances {
        match [trial, file].map(|result| result.pointer(field).and_then(Value::as_f64)) {
            [Some(recorded), Some(analysed)] => {
                assert!((recorded - analysed).abs() <= tolerance, "{field}: {recorded} is not {analysed}")
            }
            [recorded, analysed] => assert_eq!(recorded, analysed, "{field}"),
        }
    }
}
