//! A session as an EMG-BIDS dataset, or added to one: a BDF+ file per trial.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::bids_subjects::{self, Subject, label};
use super::{Contents, write_edf};
use crate::error::{Error, Result};
use crate::formats::{edf_writer, plain};
use crate::output::Destination;
use crate::session::Lab;
use crate::signal::{ChannelKind, Recording, Unit};
use crate::store::Patient;

const README: &str = "Surface EMG and grip force, recorded or imported with ergograph.\n\nEach run is one trial. Samples are raw: \
    unfiltered, and with force not tared. Missing samples and the padding of each file's last record are written as 0 and \
    marked by annotations.\n";

fn tsv(headings: &str, rows: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    rows.fold(format!("{headings}\n"), |text, row| text + &row.join("\t") + "\n").into_bytes()
}

fn sidecar(contents: &Contents, (number, recording): &(usize, Recording), task: &str) -> Value {
    let mains_hz = contents.record.setup.rig.as_ref().and_then(|rig| rig.mains_hz);
    let sites = contents
        .record
        .setup
        .protocol
        .iter()
        .flat_map(|protocol| &protocol.electrodes)
        .cloned()
        .collect::<Vec<_>>()
        .join(" ");
    json!({
        "TaskName": task,
        "TaskDescription": if contents.record.session.simulated { crate::report::SIMULATED } else { &contents.record.session.title },
        "SamplingFrequency": recording.emg().next().map(|channel| channel.info.rate_hz),
        "Hand": contents.hand_of(*number).map_or("n/a".into(), |hand| hand.to_string()),
        "PowerLineFrequency": mains_hz.map_or(json!("n/a"), |hz| json!(hz)),
        "RecordingType": "continuous",
        "SoftwareFilters": "n/a",
        "EMGReference": "Bipolar",
        "EMGPlacementScheme": "Other",
        "EMGPlacementSchemeDescription": if sites.is_empty() { "Not recorded.".into() } else { format!("By landmark and palpation. {sites}") },
        "EMGChannelCount": recording.emg().count(),
    })
}

fn files(contents: &Contents, subject: &str) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let session = &contents.record.session;
    let subject = format!("sub-{subject}");
    let visit = match contents.anonymous_visit {
        Some(visit) => format!("ses-visit{visit}"),
        None => format!("ses-{}", session.id),
    };
    let task = Some(label(&session.protocol)).filter(|task| !task.is_empty()).unwrap_or("task".into());
    let mut files = Vec::new();
    for trial @ (number, recording) in &contents.recordings {
        let path = |ending: &str| {
            Path::new(&subject)
                .join(&visit)
                .join("emg")
                .join(format!("{subject}_{visit}_task-{task}_run-{number}_{ending}"))
        };
        let mut signal = Vec::new();
        write_edf(contents, std::slice::from_ref(trial), true, &mut signal).map_err(Error::render)?;
        let names = edf_writer::labels(&recording.channels);
        let channels = recording.channels.iter().zip(names).map(|(channel, name)| {
            let (info, is_emg) = (&channel.info, channel.info.kind == ChannelKind::Emg);
            let unit = if info.unit == Unit::Counts {
                "n/a".into()
            } else {
                edf_writer::stored_unit(info).to_string()
            };
            vec![
                plain::inert(&name),
                if is_emg { "EMG" } else { "MISC" }.into(),
                unit,
                if is_emg { plain::inert(info.muscle()) } else { "n/a".into() },
                info.rate_hz.to_string(),
            ]
        });
        let events = recording.labels.iter().map(|run| {
            vec![
                format!("{:.4}", run.start_s),
                format!("{:.4}", run.end_s - run.start_s),
                plain::inert(&run.label),
            ]
        });
        files.extend([
            (path("emg.bdf"), signal),
            (path("emg.json"), serde_json::to_vec_pretty(&sidecar(contents, trial, &task))?),
        ]);
        files.push((
            path("channels.tsv"),
            tsv("name\ttype\tunits\ttarget_muscle\tsampling_frequency", channels),
        ));
        files.extend(
            (!recording.labels.is_empty())
                .then(|| (path("events.tsv"), tsv("onset\tduration\ttrial_type", events))),
        );
    }
    Ok(files)
}

pub(super) fn write(
    lab: &Lab,
    patient: &Patient,
    contents: &Contents,
    destination: &Destination,
) -> Result<()> {
    if destination.is_standard_output() {
        return Err(Error::Usage("BIDS is a folder. Name one with --out".into()));
    }
    if contents.recordings.iter().any(|(_, recording)| recording.emg().next().is_none()) {
        return Err(Error::Refused(
            "EMG-BIDS needs an EMG channel, and this session has only force. Export it as edf or csv".into(),
        ));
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
        ("dataset_description.json".into(), serde_json::to_vec_pretty(&description)?),
        (PathBuf::from("README"), README.into()),
    ];
    files.extend(shared.into_iter().filter(|(path, _)| !destination.path.join(path).exists()));
    if let Some((list, text)) = &subject.list {
        write_with_folders(list, text.as_bytes())?;
    }
    for (path, bytes) in files {
        write_with_folders(&Destination { path: destination.path.join(path), ..*destination }, &bytes)?;
    }
    Ok(())
}

fn write_with_folders(file: &Destination, bytes: &[u8]) -> Result<()> {
    let mut folders = std::fs::DirBuilder::new();
    std::os::unix::fs::DirBuilderExt::mode(folders.recursive(true), 0o700)
        .create(file.folder())
        .map_err(|cause| Error::Write { path: file.path.clone(), cause })?;
    file.write(bytes)
}
