//! `record`: a session or a visit, on screen or headless.

use std::path::Path;
use std::time::Duration;

use clap::Args;

use super::arguments::{number_within, one_of};
use super::board_flags::Board;
use super::global::Global;
use super::interactive::Display;
use super::{history, print};
use crate::device::Link;
use crate::error::{Error, RecordingError, Result};
use crate::export::session_json;
use crate::lab::{Lab, last_fitting};
use crate::plain_text::{distinct, or_empty};
use crate::protocol::{Protocol, safety_prompt};
use crate::report::findings;
use crate::session::{
    Arm, Electrodes, Fitting, LiveSession, Notice, SessionRecord, SessionRequest, VisitPlan, hands_in_order,
};
use crate::shutdown::Shutdown;
use crate::signal::{ChannelKind, channel_title};
use crate::store::{EventKind, SessionId, Side, Status};
use crate::summary::Summary;
use crate::tui::{self, Route};

#[derive(Args)]
pub(crate) struct Record {
    #[arg(long, value_name = "CODE", required_unless_present = "resume")]
    patient: Option<String>,
    /// A protocol's name, such as grip-fatigue, forearm-rotation or free; or a TOML file. Several make a visit, as does the name of one of the clinic's sets
    #[arg(long, value_name = "A,B", required_unless_present = "resume")]
    protocol: Option<String>,
    /// Carry an interrupted session or visit on from the step where it broke off
    #[arg(long, value_name = "ID", conflicts_with_all = ["patient", "protocol", "hand", "rig", "duration", "method"])]
    resume: Option<i64>,
    /// The hand tested; of both, the unaffected goes first. On its own, grip-strength alternates hands from this one [default: the dominant one, else right]
    #[arg(long, value_parser = one_of::<Side>(), ignore_case = true)]
    hand: Option<Side>,
    /// The dynamometer's handle setting
    #[arg(long, value_name = "SETTING", conflicts_with = "resume")]
    handle: Option<String>,
    /// A tag such as "after treatment". Tests that differ in it, or in the handle, stand side by side
    #[arg(long, value_name = "TEXT", conflicts_with = "resume", allow_hyphen_values = true)]
    condition: Option<String>,
    /// Each electrode pair's distance from the elbow, such as ed=6,ecu=9.5
    #[arg(long, value_name = "MUSCLE=CM", value_delimiter = ',', value_parser = distance, conflicts_with = "resume")]
    electrodes: Vec<(String, f64)>,
    /// A safety item that the surgeon or doctor has cleared, such as recent-surgery
    #[arg(long, value_name = "ITEM", value_parser = safety_prompt, conflicts_with = "resume")]
    cleared: Vec<String>,
    /// The percentage of MVC to hold, in a submaximal test
    #[arg(long, value_name = "PCT", conflicts_with = "resume")]
    target: Option<f64>,
    /// Add the recovery set to repeated grips
    #[arg(long, conflicts_with = "resume")]
    recovery: bool,
    /// In a visit of both hands, finish one before the other begins
    #[arg(long, conflicts_with = "resume")]
    no_turns: bool,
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

fn distance(text: &str) -> std::result::Result<(String, f64), String> {
    let (muscle, cm) = text.split_once('=').ok_or("write it as MUSCLE=CM, such as ed=6.5")?;
    let title = channel_title(&format!("emg_{}_mV", muscle.trim().to_lowercase()));
    Ok((title, number_within(0.0, Fitting::FARTHEST_CM)(cm)?))
}

impl Record {
    pub(crate) fn run(self, global: &Global, display: &Display) -> Result<()> {
        let lab = global.lab()?;
        let mut request = match self.resume {
            Some(id) => {
                let request = lab.recorder().resume_request(lab.records().id_of_number(id)?)?;
                SessionRequest { rig: self.board.over(request.rig.clone())?, ..request }
            }
            None => self.new_request(&lab)?,
        };
        if !self.headless {
            tui::require_terminal()?;
            return display.run(lab, None, Route::Safety(Box::new(request)));
        }
        request.headless_timeout = Some(Duration::from_secs_f64(self.reconnect));
        record_headless(&lab, request, global, display.bell)
    }

    fn new_request(&self, lab: &Lab) -> Result<SessionRequest> {
        let patient = lab.patients().by_code(self.patient.as_deref().unwrap_or_default())?;
        let tests = self.tests(lab)?;
        let hands = match self.hand {
            Some(side) => hands_in_order(side, &patient.details),
            None => vec![patient.details.hand.unwrap_or_default()],
        };
        if let Some((earlier, _)) = lab.recorder().resumable(Some(&patient))? {
            print::note(format!(
                "Session {0} was interrupted. To carry it on instead: ergograph record --resume {0}",
                earlier.session.number
            ));
        }
        let rig = self.board.rig(&lab.config)?;
        let request = match (&tests[..], &hands[..]) {
            ([protocol], &[hand]) => SessionRequest::new(patient, protocol.clone(), hand, rig),
            _ => {
                let allows_turns = lab.config.settings.hands_take_turns && !self.no_turns;
                SessionRequest::of_visit(
                    patient,
                    &VisitPlan { allows_turns, ..VisitPlan::of_all(&tests, &hands) },
                    rig,
                )?
            }
        };
        Ok(SessionRequest {
            free_duration_s: self.duration,
            method: self.choice.method,
            fitting: Fitting {
                handle: self.handle.clone().unwrap_or_default(),
                electrodes_cm: self.electrodes.iter().cloned().collect(),
            },
            safety_exceptions: self.cleared.clone(),
            condition: self.condition.clone().unwrap_or_default(),
            ..request
        })
    }

    /// `--target` and `--recovery` apply to the tests that have one.
    fn tests(&self, lab: &Lab) -> Result<Vec<Protocol>> {
        let list = self.protocol.as_deref().unwrap_or_default();
        if lab.config.protocol(list).is_err()
            && let Some(set) = lab.config.test_set(list)
        {
            if self.target.is_some() || self.recovery {
                return Err(Error::Usage(
                    "a set states its own targets, so it takes no --target or --recovery".into(),
                ));
            }
            return Ok(set?);
        }
        let names: Vec<&str> =
            if Path::new(list).is_file() { vec![list] } else { list.split(',').map(str::trim).collect() };
        let mut protocols = Vec::new();
        for name in names {
            protocols.push(lab.config.protocol(name)?);
        }
        for problem in lab.config.protocols().1 {
            print::note(format!("warning: {}", problem.to_string().trim_end()));
        }
        let any_has_target = protocols.iter().any(|protocol| protocol.target_pct().is_some());
        let any_has_series = protocols.iter().any(Protocol::has_series);
        let vary = |protocol: Protocol| {
            // If none has one, each is asked, and says so.
            let target = if protocol.target_pct().is_some() || !any_has_target { self.target } else { None };
            let recovery = self.recovery && (protocol.has_series() || !any_has_series);
            protocol.with_overrides(target, recovery).map_err(|problem| Error::Usage(problem.to_string()))
        };
        protocols.into_iter().map(vary).collect()
    }
}

/// With `--json`, one session is printed as an object, and a visit of several as a list.
fn record_headless(lab: &Lab, first: SessionRequest, global: &Global, bell: bool) -> Result<()> {
    let is_one_session = first.tests().len() == 1;
    let history = lab.records().history(first.patient.id)?;
    let precautions = lab.care().episode(&first.patient, None)?.precautions;
    if !precautions.is_empty() {
        print::note(format!("PRECAUTIONS: {precautions}"));
    }
    // What the flags say of the fitting holds for both arms.
    let given_fitting = if first.is_after_a_break { None } else { Some(first.fitting.clone()) };
    let shutdown = Shutdown::on_signals(|| ())?;
    let mut next = Some((Link::open(&first.rig.settings(), Default::default())?, first));
    let mut sessions: Vec<SessionId> = Vec::new();
    let mut hands_begun = Vec::new();
    let mut last_turn = None;
    while let Some((link, mut request)) = next.take() {
        if !hands_begun.contains(&request.hand) {
            hands_begun.push(request.hand);
            let fitting = last_fitting(&history, request.hand, lab.clock().today());
            if !fitting.is_empty() {
                print::note(format!("Last time, {} arm: {fitting}.", request.hand));
            }
        }
        if request.electrodes == Electrodes::ToBeMoved && link.source().has(ChannelKind::Emg) {
            print::note(format!("The electrodes belong on the {} arm from here on.", request.hand));
        }
        request.fitting = given_fitting.clone().unwrap_or(request.fitting);
        let mut session = lab.recorder().start(&request, link, shutdown.clone())?;
        follow(lab, &session, global, bell);
        let ended = session.finish()?;
        lab.recorder().close_the_visit_of(session.id)?;
        if let Some(link) = ended.link {
            next = lab
                .recorder()
                .next_request(&request, session.id, ended.rests)?
                .map(|request| (link, request));
        }
        let record = lab.records().record(session.id)?;
        let awaits_its_turn = next.is_some() && record.next_step().is_some();
        if !awaits_its_turn && (is_one_session || !global.json) {
            history::print_session(lab, &record, global)?;
        }
        sessions.push(session.id);
        last_turn = Some(record);
    }
    if !is_one_session && global.json {
        let mut records: Vec<SessionRecord> =
            distinct(sessions).into_iter().map(|id| lab.records().record(id)).collect::<Result<_>>()?;
        // Scripts know the list as one hand's tests and then the other's.
        records.sort_by_key(|record| record.arm() == Arm::Second);
        let all: Result<Vec<_>> =
            records.iter().map(|record| session_json(record, &Summary::of(record))).collect();
        global.answer(&all?, String::new)?;
    }
    last_turn.map_or(Ok(()), |last| require_the_end(lab, &last))
}

fn require_the_end(lab: &Lab, last: &SessionRecord) -> Result<()> {
    let number = last.session.number;
    let interruption = last.events.iter().rfind(|event| event.kind == EventKind::Interruption);
    if last.session.status == Status::Interrupted && (interruption.is_some() || last.setup.visit.is_none()) {
        let cause = or_empty(interruption.map(|event| &event.detail));
        return Err(RecordingError::Interrupted { session: number, cause }.into());
    }
    match lab.recorder().resumption_point(last)? {
        Some(point) => Err(RecordingError::VisitUnfinished { session: number, next: point }.into()),
        None => Ok(()),
    }
}

/// Prints a session's cues until it ends. If nobody reads them, it records all the same.
fn follow(lab: &Lab, session: &LiveSession, global: &Global, bell: bool) {
    let say = |text: String| if global.json { print::note(text) } else { drop(print::line(text)) };
    say(format!("Session {} is recording.", session.snapshot().session));
    for notice in session.notices.iter() {
        match notice {
            Notice::Step { title, say: words } if words.is_empty() => say(title),
            Notice::Step { title, say: words } => say(format!("{title}. Say: \"{words}\"")),
            Notice::Cue(cue) => {
                say(format!("  {cue}"));
                if bell {
                    let _ = std::io::Write::write_all(&mut std::io::stderr(), b"\x07");
                }
            }
            Notice::Rest { seconds } => say(format!("  REST for {seconds:.0} s")),
            Notice::TrialEnded(trial) => {
                for finding in
                    findings::of_trial(&trial.task, &trial.result, lab.config.settings.force_unit).into_iter()
                {
                    say(format!("  - {finding}"));
                }
            }
            Notice::Warning(warning) => print::note(format!("warning: {warning}")),
        }
    }
}
