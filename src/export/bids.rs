//! A session as an EMG-BIDS dataset, or added to one: a BDF+ file per trial.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::bids_subjects::{self, Subject, label};
use super::contents::{Contents, TrialSignals};
use super::edf;
use crate::LabelRun;
use crate::document::SIMULATED;
use crate::error::{Error, OutputError, Result};
use crate::formats::writers::edf::{Family, labels, stored_unit};
use crate::formats::writers::plain;
use crate::lab::Lab;
use crate::output::Destination;
use crate::protocol::is_named_for;
use crate::session::SessionRecord;
use crate::signal::{ChannelInfo, ChannelKind, LazyChannel, Unit};
use crate::store::Patient;

const README: &str = "Surface EMG and grip force, recorded or imported with ergograph.\n\nEach run is one trial. Samples are raw: \
    unfiltered, and with force not tared. Missing samples and the padding of each file's last record are written as 0 and \
    marked by annotations.\n";

const UNKNOWN: &str = "n/a";

fn tsv(headings: &str, rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    rows.fold(format!("{headings}\n"), |text, row| text + &row.join("\t") + "\n").into_bytes()
}

/// The protocol's landmark for a channel, if it is named for one of the protocol's muscles.
fn site_of<'a>(record: &'a SessionRecord, info: &ChannelInfo) -> Option<&'a str> {
    record
        .setup
        .protocol
        .as_ref()?
        .electrodes
        .iter()
        .map(String::as_str)
        .find(|site| is_named_for(info, site))
}

/// The electrodes stay on the session's first arm, even in a trial of the other hand.
fn placement(record: &SessionRecord, trial: &TrialSignals<'_>) -> String {
    let mut sentences = vec![match record.session.hand {
        Some(arm) => format!("On the {arm} arm."),
        None => "The arm was not recorded.".into(),
    }];
    if let Some(hand) = trial.hand.filter(|_| trial.hand != record.session.hand) {
        sentences.push(format!("That arm was at rest, while the {hand} hand made the effort."));
    }
    for info in trial.emg() {
        sentences.push(
            site_of(record, info)
                .map_or_else(|| format!("{}: its site was not recorded.", info.title()), String::from),
        );
    }
    sentences.join(" ")
}

fn sidecar(record: &SessionRecord, trial: &TrialSignals<'_>, task: &str) -> Value {
    let mains_hz = record.setup.rig.as_ref().and_then(|rig| rig.mains_hz);
    json!({
        "TaskName": task,
        "TaskDescription": if record.session.simulated { SIMULATED } else { &record.session.title },
        "SamplingFrequency": trial.emg().next().map(|info| info.rate_hz),
        "Hand": trial.hand.map_or(UNKNOWN.into(), |hand| hand.to_string()),
        "PowerLineFrequency": mains_hz.map_or(json!(UNKNOWN), |hz| json!(hz)),
        "RecordingType": "continuous",
        "SoftwareFilters": UNKNOWN,
        "EMGReference": "Bipolar",
        "EMGPlacementScheme": "Other",
        "EMGPlacementSchemeDescription": placement(record, trial),
        "ElectrodeArm": record.session.hand.map_or(UNKNOWN.into(), |hand| hand.to_string()),
        "EMGChannelCount": trial.emg().count(),
    })
}

fn channel_table(record: &SessionRecord, trial: &TrialSignals<'_>) -> Vec<u8> {
    let row = |(LazyChannel { info, .. }, name): (&LazyChannel<'_>, String)| {
        let unit = match info.unit {
            Unit::Counts => UNKNOWN.into(),
            _ => stored_unit(info).to_string(),
        };
        let (kind, muscle) = match info.kind {
            ChannelKind::Emg => ("EMG", plain::inert(info.muscle())),
            _ => ("MISC", UNKNOWN.into()),
        };
        let place = match record.session.hand {
            Some(arm) if info.kind == ChannelKind::Emg => format!("{arm} arm"),
            _ => UNKNOWN.into(),
        };
        vec![plain::inert(&name), kind.into(), unit, muscle, info.rate_hz.to_string(), place]
    };
    let named = trial.channels.iter().zip(labels(&trial.channels));
    tsv("name\ttype\tunits\ttarget_muscle\tsampling_frequency\tplacement_description", named.map(row))
}

fn event_table(trial: &TrialSignals<'_>) -> Vec<u8> {
    let row = |run: &LabelRun| {
        vec![
            format!("{:.4}", run.start_s),
            format!("{:.4}", run.end_s - run.start_s),
            plain::inert(&run.label),
        ]
    };
    tsv("onset\tduration\ttrial_type", trial.labels.iter().map(row))
}

/// What a file is to hold. Samples are read only as they are written.
enum FileContent<'a> {
    Text(Vec<u8>),
    Samples(&'a TrialSignals<'a>),
}

/// Each by its path within the dataset.
fn files<'a>(contents: &'a Contents<'_>, subject: &str) -> Result<Vec<(PathBuf, FileContent<'a>)>> {
    let session = &contents.record.session;
    let subject = format!("sub-{subject}");
    let visit = match contents.anonymous_visit {
        Some(visit) => format!("ses-visit{visit}"),
        None => format!("ses-{}", session.number),
    };
    let mut task = label(&session.protocol);
    if task.is_empty() {
        task = "task".into();
    }
    let folder = Path::new(&subject).join(&visit).join("emg");
    let mut files = Vec::new();
    for trial in &contents.signals {
        let path = |ending: &str| {
            folder.join(format!("{subject}_{visit}_task-{task}_run-{}_{ending}", trial.number))
        };
        files.push((path("emg.bdf"), FileContent::Samples(trial)));
        files.push((
            path("emg.json"),
            FileContent::Text(serde_json::to_vec_pretty(&sidecar(&contents.record, trial, &task))?),
        ));
        files.push((path("channels.tsv"), FileContent::Text(channel_table(&contents.record, trial))));
        if !trial.labels.is_empty() {
            files.push((path("events.tsv"), FileContent::Text(event_table(trial))));
        }
    }
    Ok(files)
}

pub(super) fn write(
    lab: &Lab,
    patient: &Patient,
    contents: &Contents<'_>,
    destination: &Destination,
) -> Result<()> {
    if destination.is_standard_output() {
        return Err(Error::Usage("BIDS is a folder. Name one with --out".into()));
    }
    if contents.signals.is_empty() {
        return Err(OutputError::BidsWithoutEmg.into());
    }
    let subject = match contents.anonymous_visit {
        Some(_) => Subject { label: contents.record.session.patient.clone(), list: None },
        None => bids_subjects::find(lab, patient, &destination.path)?,
    };
    let mut files = files(contents, &subject.label)?;
    if let Some((taken, _)) =
        files.iter().find(|(path, _)| !destination.overwrite && destination.path.join(path).exists())
    {
        return Err(Error::Exists(destination.path.join(taken)));
    }
    let description = json!({ "Name": "ergograph recordings", "BIDSVersion": "1.11.0", "DatasetType": "raw", "GeneratedBy": [{ "Name": "ergograph" }] });
    let shared = [
        ("dataset_description.json".into(), FileContent::Text(serde_json::to_vec_pretty(&description)?)),
        (PathBuf::from("README"), FileContent::Text(README.into())),
    ];
    files.extend(shared.into_iter().filter(|(path, _)| !destination.path.join(path).exists()));
    if let Some((list, text)) = &subject.list {
        create_folder_of(list)?;
        list.write(text.as_bytes())?;
    }
    for (path, content) in files {
        let file = Destination { path: destination.path.join(path), ..*destination };
        create_folder_of(&file)?;
        match content {
            FileContent::Text(bytes) => file.write(&bytes)?,
            FileContent::Samples(trial) => {
                file.stream(|output| edf::write(contents, std::slice::from_ref(trial), Family::Bdf, output))?
            }
        }
    }
    Ok(())
}

fn create_folder_of(file: &Destination) -> Result<()> {
    use std::os::unix::fs::DirBuilderExt;
    let created = std::fs::DirBuilder::new().recursive(true).mode(0o700).create(file.folder());
    created.map_err(|cause| Error::Write { path: file.path.clone(), cause })
}
