//! `emulate`: plays a board on a pseudo-terminal, for practice and for tests.

use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::{number_within, one_of};
use super::file_flags::Reading;
use super::global::Global;
use super::print;
use crate::activity::assess_recording;
use crate::analysis::{Intent, Method, Pipeline};
use crate::device::DeviceKind;
use crate::device::emulator::{
    Efforts, Emulator, Options, Person, RecordedEffort, Replay, SignalSource, SimulatedFault,
};
use crate::error::{Error, Result};
use crate::formats;
use crate::shutdown::Shutdown;
use crate::signal::{Hand, Recording};

#[derive(Args)]
pub(crate) struct Emulate {
    /// The kind of board
    #[arg(long, value_name = "KIND", default_value = "native", value_parser = one_of::<DeviceKind>())]
    device: DeviceKind,
    /// Play this recording once, in place of a simulated person
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
    /// Answer each cue to work with the next of these recordings' efforts. Each opens with 1 s of rest
    #[arg(long, value_name = "FILE", num_args = 1.., conflicts_with = "replay")]
    efforts: Vec<PathBuf>,
    /// This hand of the simulated person is weaker, and tires sooner
    #[arg(long, value_name = "HAND", value_parser = one_of::<Hand>(), conflicts_with_all = ["replay", "efforts"])]
    affected: Option<Hand>,
    /// Run this many times faster than life
    #[arg(long, value_name = "X", default_value = "1", value_parser = number_within(0.01, 1e6))]
    speed: f64,
    /// Also make a symbolic link to the port here
    #[arg(long, value_name = "PATH")]
    link: Option<PathBuf>,
    /// Trouble to rehearse
    #[arg(long, value_delimiter = ',', value_parser = one_of::<SimulatedFault>())]
    fault: Vec<SimulatedFault>,
    /// Which simulated person
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    reading: Reading,
}

impl Emulate {
    fn read(&self, file: &Path) -> Result<Recording> {
        let (recording, warnings) = formats::read(file, &self.reading.options())?;
        print::warnings(&warnings);
        Ok(recording)
    }

    fn subject(&self) -> Result<Box<dyn SignalSource>> {
        if let Some(file) = &self.replay {
            return Ok(Box::new(Replay::new(self.read(file)?)?));
        }
        if self.efforts.is_empty() {
            return Ok(Box::new(
                Person::new(self.seed).with_faults(&self.fault).with_affected(self.affected),
            ));
        }
        let pipeline = Pipeline::built_in(Method::default(), None)?;
        let mut efforts = Vec::new();
        for file in &self.efforts {
            let recording = self.read(file)?;
            let (_, assessment) = assess_recording(&recording, Intent::Unknown, &pipeline);
            let onset_s = assessment.result.contractions.first().map(|contraction| contraction.start_s);
            efforts.push(RecordedEffort::new(&file.display().to_string(), recording, onset_s)?);
        }
        Ok(Box::new(Efforts::new(efforts)?))
    }

    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let subject = self.subject()?;
        let signals = subject.signals();
        let mut emulator =
            Emulator::new(subject, Options { kind: self.device, speed: self.speed, faults: self.fault })?;
        let shutdown = Shutdown::on_signals(|| ())?;
        let port = emulator.path().to_owned();
        let _linked = self.link.map(|link| PortLink::new(link, &port)).transpose()?;
        global.answer(&serde_json::json!({ "port": port }), || port.display().to_string())?;
        let what = if signals.simulated { "simulated signals" } else { "a replay" };
        print::note(format!(
            "Playing {what}. Record with: --port {} {}",
            port.display(),
            signals.flags(self.device)
        ));
        emulator.run(shutdown.flag());
        Ok(())
    }
}

/// A symbolic link that lasts as long as the port it names.
struct PortLink {
    link: PathBuf,
    port: PathBuf,
}

impl PortLink {
    /// Only another link is ever replaced.
    fn new(link: PathBuf, port: &Path) -> Result<Self> {
        if link.is_symlink() {
            let _ = std::fs::remove_file(&link);
        }
        match std::os::unix::fs::symlink(port, &link) {
            Ok(()) => Ok(Self { link, port: port.into() }),
            Err(cause) => Err(Error::Write { path: link, cause }),
        }
    }
}

impl Drop for PortLink {
    fn drop(&mut self) {
        if self.link.read_link().is_ok_and(|target| target == self.port) {
            let _ = std::fs::remove_file(&self.link);
        }
    }
}
