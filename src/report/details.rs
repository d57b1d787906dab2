//! The tables behind the findings.

use super::headlines;
use crate::analysis::quality::{ChannelCheck, Fault, SignalCheck};
use crate::analysis::{ChannelResult, MovementResult, Trend, TrialResult, display_name};
use crate::document::{Table, number};
use crate::formats::{Draft, DraftChannel, Tally};
use crate::plain_text::or_dash;
use crate::session::{SessionRecord, TrialRecord};
use crate::signal::{ChannelKind, ForceUnit, channel_title, stats};
use crate::store::Observed;
use crate::store::{AuditEntry, Event, EventKind, Observation, Ratings, Status};
use crate::summary::{self, Figure, FigureUnit};

pub(crate) fn trials(record: &SessionRecord, unit: ForceUnit) -> Table {
    let row = |recorded: &TrialRecord| {
        let trial = &recorded.trial;
        let headline = recorded.result.as_ref().map(|result| trial.task.headline(result, unit));
        vec![
            trial.number.to_string(),
            trial.title.clone(),
            or_dash(trial.hand),
            or_dash(headline),
            remarks(record, recorded).join("; "),
        ]
    };
    let typed_row = |observation: &Observation| {
        let Observation { number, test, hand, value, excluded, ratings } = observation;
        let reading = match *value {
            Observed::Measured(value) => {
                Figure::new(test.measure, *hand, value, FigureUnit::of_typed(*test)).bare_text(unit)
            }
            Observed::Unmeasured(why) => why.to_string(),
        };
        let exclusion = excluded.iter().map(|reason| format!("EXCLUDED, {reason}"));
        let remarks: Vec<String> = exclusion.chain(rating_words(*ratings)).collect();
        vec![number.to_string(), observation.title(), or_dash(*hand), reading, remarks.join("; ")]
    };
    let rows = record.trials.iter().map(row).chain(record.observations.iter().map(typed_row));
    Table::new(["#", "Trial", "Hand", "Result", "Remarks"], rows)
}

fn rating_words(Ratings { pain, effort }: Ratings) -> impl Iterator<Item = String> {
    pain.map(|pain| format!("pain {pain}/10"))
        .into_iter()
        .chain(effort.map(|effort| format!("effort {effort}/10")))
}

fn remarks(
    record: &SessionRecord,
    TrialRecord { trial, result, earlier_results, .. }: &TrialRecord,
) -> Vec<String> {
    let mut remarks = Vec::new();
    if let Some(reason) = &trial.excluded {
        remarks.push(format!("EXCLUDED, {reason}"));
    } else if let Some(rerun) = summary::replacement(record, trial) {
        remarks.push(format!("REPLACED by trial {}", rerun.number));
    }
    let flags = result.as_ref().map(headlines::flags).unwrap_or_default();
    if !flags.is_empty() {
        remarks.push(format!("(!) {}", flags.join(", ")));
    }
    if trial.status != Status::Complete {
        remarks.push(trial.status.to_string());
    }
    // To a live test, a cell that dies looks like a grip that is let go.
    let has_died =
        result.as_ref().is_some_and(|result| result.withheld_for(ChannelKind::Force) == Some(Fault::Dead));
    if !has_died || trial.status != Status::Complete {
        remarks.extend(trial.reason.as_ref().map(ToString::to_string));
    }
    remarks.extend(rating_words(trial.ratings));
    if let (Some(now), Some(earlier)) = (result, earlier_results.first())
        && now.fatigue.verdict != earlier.fatigue.verdict
    {
        remarks.push(format!("before recomputing: {}", earlier.fatigue.verdict));
    }
    remarks
}

pub(crate) fn muscles(result: &TrialResult) -> Table {
    let slope =
        |trend: Option<Trend>| trend.map_or("-".into(), |trend| format!("{:+.2}", trend.slope_pct_per_s));
    let row = |channel: &ChannelResult| {
        vec![
            channel_title(&channel.name),
            number(channel.mdf_start_hz, 1),
            slope(channel.mdf),
            slope(channel.mnf),
            slope(channel.fi_nsm5),
            format!("{}/{}/{}", channel.windows_used, channel.windows_rejected, channel.windows_set_aside),
        ]
    };
    let emg =
        result.channels.iter().filter(|channel| channel.kind == ChannelKind::Emg && channel.mdf.is_some());
    Table::new(["Muscle", "MDF, Hz", "MDF, %/s", "MNF, %/s", "FInsm5, %/s", "Seconds"], emg.map(row))
}

pub(crate) const MUSCLES_KEY: &str = "Median frequency (MDF) at the start, then slopes against the start. \
    Seconds: used / rejected as outliers / set aside.";

pub(crate) fn signal_quality(check: &SignalCheck) -> Table {
    let row = |channel: &ChannelCheck| {
        let faults: Vec<String> = channel.faults.iter().map(ToString::to_string).collect();
        let measures =
            [channel.rest_noise_uv, channel.contraction_db, channel.mains_pct, channel.clipped_pct]
                .map(|value| number(value, 1));
        let state = if faults.is_empty() { "good".into() } else { faults.join(", ") };
        [channel_title(&channel.name)].into_iter().chain(measures).chain([state]).collect()
    };
    Table::new(
        ["Channel", "Rest noise, µV", "Over rest, dB", "Mains, %", "Clipped, %", "State"],
        check.channels.iter().map(row),
    )
}

/// Rows are the truth and columns what was said, numbered so that many classes still fit.
pub(crate) fn confusion(classes: &[String], counts: &[Vec<usize>]) -> Table {
    let row = |(index, (class, counts)): (usize, (&String, &Vec<usize>))| {
        [format!("{} {}", index + 1, display_name(class))]
            .into_iter()
            .chain(counts.iter().map(usize::to_string))
            .collect()
    };
    let headings = ["True, by recognised".to_owned()]
        .into_iter()
        .chain((1..=classes.len()).map(|number| number.to_string()));
    Table::new(headings, classes.iter().zip(counts).enumerate().map(row))
}

pub(crate) fn repetitions(movement: &MovementResult) -> Table {
    let row = |repetition: &crate::analysis::Repetition| {
        let band = |band: usize| number(stats::mean(repetition.wce_7_8.iter().map(|wce| wce[band])), 2);
        vec![
            format!("{:.1}", repetition.start_s),
            display_name(&repetition.cue),
            number(repetition.onset_delay_s, 2),
            format!("{} / {}", band(0), band(1)),
            match &repetition.recognised_by_wce {
                Some(name) => format!("{}; by WCE, {}", repetition.outcome(), display_name(name)),
                None => repetition.outcome(),
            },
        ]
    };
    Table::new(
        ["At, s", "Cue", "Onset, s", "WCE 7 / 8", "Recognised as"],
        movement.repetitions.iter().map(row),
    )
}

pub(crate) fn events<'a>(events: impl IntoIterator<Item = &'a Event>) -> Vec<String> {
    let sentence = |event: &Event| {
        let trial = event.trial.map_or(String::new(), |number| format!(", trial {number}"));
        let moment = event.at_s.map_or(String::new(), |at_s| format!(" at {at_s:.1} s"));
        let detail =
            if event.kind == EventKind::Mark { String::new() } else { format!(": {}", event.detail) };
        format!("{}{trial}{moment}{detail}", crate::plain_text::capitalised(&event.kind.to_string()))
    };
    events.into_iter().map(sentence).collect()
}

pub(crate) fn audit(entries: &[AuditEntry]) -> Table {
    let row = |entry: &AuditEntry| {
        let at = entry.at.with_timezone(&chrono::Local).format("%Y-%m-%d %H:%M");
        let session = entry.session.map(|id| id.to_string());
        vec![
            at.to_string(),
            entry.operator.clone(),
            entry.patient.clone().unwrap_or_default(),
            session.unwrap_or_default(),
            entry.action.clone(),
        ]
    };
    Table::new(["When", "Who", "Patient", "Session", "What"], entries.iter().map(row))
}

/// What a file holds, numbered as `--emg` and `--force` count.
pub(crate) fn file_channels(draft: &Draft) -> Table {
    let row = |(index, (channel, tally)): (usize, (&DraftChannel, &Tally))| {
        let or_unknown = |text: Option<String>| text.unwrap_or("?".into());
        vec![
            (index + 1).to_string(),
            channel.name.clone(),
            channel.kind.to_string(),
            or_unknown(channel.unit.map(|unit| unit.to_string())),
            or_unknown(channel.rate_hz.map(|hz| ((hz * 100.0).round() / 100.0).to_string())),
            tally.present.to_string(),
            tally.rms().map_or("-".into(), |rms| {
                if (0.01..1e5).contains(&rms) { format!("{rms:.3}") } else { format!("{rms:.2e}") }
            }),
        ]
    };
    Table::new(
        ["#", "Channel", "Kind", "Unit", "Hz", "Samples", "RMS"],
        draft.channels.iter().zip(&draft.tallies).enumerate().map(row),
    )
}
