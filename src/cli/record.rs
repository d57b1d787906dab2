//! `record`: one session, on screen or headless.

use std::time::Duration;

use clap::Args;

use super::arguments::{Board, number_within, one_of};
use super::interactive::Display;
use super::{Global, history, print};
use crate::device::Link;
use crate::error::{Error, Result};
use crate::protocol::Hand;
use crate::report::findings;
use crate::session::{Lab, LiveSession, Notice, Request};
use crate::shutdown::Shutdown;
use crate::store::{SessionId, Status};
use crate::tui::{self, Start};

#[derive(Args)]
pub(crate) struct Record {
    #[arg(long, value_name = "CODE", required_unless_present = "resume")]
    patient: Option<String>,
    /// A protocol's name, such as grip-fatigue, forearm-rotation or free; or a TOML file
    #[arg(long, value_name = "NAME", required_unless_present = "resume")]
    protocol: Option<String>,
    /// Carry an interrupted session on from the step where it broke off
    #[arg(long, value_name = "ID", conflicts_with_all = ["patient", "protocol", "hand", "rig", "duration", "method"])]
    resume: Option<i64>,
    /// The hand tested [default: the dominant one, else right]
    #[arg(long, value_parser = one_of::<Hand>(), ignore_case = true)]
    hand: Option<Hand>,
    /// The percentage of MVC to hold, in a submaximal test
    #[arg(long, value_name = "PCT", conflicts_with = "resume")]
    target: Option<f64>,
    /// Add the recovery set to repeated grips
    #[arg(long, conflicts_with = "resume")]
    recovery: bool,
    /// Print cues as lines, and need no keys
    #[arg(long)]
    headless: bool,
    /// End a free recording after this many seconds of samples
    #[arg(long, value_name = "S", value_parser = number_within(0.001, 86_400.0))]
    duration: Option<f64>,
    /// When headless, how long to wait for a board that has gone
    #[arg(long, value_name = "S", default_value = "15", value_parser = number_within(0.0, 86_400.0))]
    reconnect: f64,
    #[command(flatten)]
    choice: super::arguments::MethodChoice,
    #[command(flatten)]
    board: Board,
}

impl Record {
    pub(crate) fn run(self, global: &Global, display: &Display) -> Result<()> {
        let lab = global.lab()?;
        let mut request = match self.resume {
            Some(id) => lab
                .resume_request(SessionId(id))
                .and_then(|request| Ok(Request { rig: self.board.over(request.rig.clone())?, ..request }))?,
            None => {
                let patient = lab.store.patient(&self.patient.unwrap_or_default())?;
                let (protocol, hand) = (
                    lab.config.protocol(&self.protocol.unwrap_or_default())?,
                    self.hand.or(patient.details.hand).unwrap_or_default(),
                );
                let protocol = protocol
                    .varied(self.target, self.recovery)
                    .map_err(|problem| Error::Usage(problem.to_string()))?;
                if let Some(earlier) =
                    lab.resumable()?.filter(|record| record.session.patient == patient.details.code)
                {
                    print::note(format!(
                        "Session {0} was interrupted. To carry it on instead: ergograph record --resume {0}",
                        earlier.session.id
                    ));
                }
                Request {
                    free_duration_s: self.duration,
                    method: self.choice.method,
                    ..Request::new(patient, protocol, hand, self.board.rig(&lab.config)?)
                }
            }
        };
        request.headless_patience = self.headless.then(|| Duration::from_secs_f64(self.reconnect));
        if !self.headless {
            tui::require_terminal()?;
            return display.run(lab, None, Start::Session(Box::new(request)));
        }
        let link = Link::open(&request.rig.settings(), Default::default())?;
        let session = lab.start(&request, link, Shutdown::on_signals(|| ())?)?;
        follow(&lab, session, global, display.bell)
    }
}

/// Prints a session's cues until it ends. If nobody reads them, it records all the same.
fn follow(lab: &Lab, mut session: LiveSession, global: &Global, bell: bool) -> Result<()> {
    let say = |text: String| if global.json { print::note(text) } else { drop(print::line(text)) };
    say(format!("Session {} is recording.", session.id));
    for notice in session.notices.iter() {
        match notice {
            Notice::Step { title, say: words } if words.is_empty() => say(title),
            Notice::Step { title, say: words } => say(format!("{title}. Say: \"{words}\"")),
            Notice::Cue(cue) => {
                say(format!("  {cue}"));
                let _ = std::io::Write::write_all(&mut std::io::stderr(), if bell { b"\x07" } else { b"" });
            }
            Notice::Rest { seconds } => say(format!("  REST for {seconds:.0} s")),
            Notice::TrialEnded(trial) => {
                findings::of_trial(&trial.task, &trial.result, lab.config.settings.force_unit)
                    .into_iter()
                    .for_each(|finding| say(format!("  - {finding}")))
            }
            Notice::Warning(warning) => print::note(format!("warning: {warning}")),
        }
    }
    let status = session.finish()?;
    let record = lab.record(session.id)?;
    history::print_session(lab, &record, global)?;
    let cause = record
        .events
        .iter()
        .rfind(|event| event.kind == crate::store::EventKind::Interruption)
        .map_or("", |event| &event.detail);
    match status {
        Status::Interrupted => Err(Error::Refused(format!(
            "session {} was interrupted: {cause}. Everything recorded is kept",
            session.id
        ))),
        _ => Ok(()),
    }
}
