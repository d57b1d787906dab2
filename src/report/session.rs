//! The report of one session.

use super::figures::{Figures, lead_hold};
use super::{Block, Report, change, charts, details, findings};
use crate::analysis::{Task, TrialResult};
use crate::config::Settings;
use crate::error::Result;
use crate::session::{Lab, SessionRecord};
use crate::store::{PatientDetails, SessionOrigin, Trial};

pub(crate) fn session_report(lab: &Lab, record: &SessionRecord) -> Result<Report> {
    let (session, unit) = (&record.session, lab.config.settings.force_unit);
    let mut facts = patient_facts(&record.patient_details);
    facts.extend([
        ("Date", session.started_at.format("%Y-%m-%d %H:%M (UTC%:z)").to_string()),
        ("Session", format!("{} ({})", session.id, session.status)),
    ]);
    facts.push(("Operator", session.operator.clone()));
    let settings = &lab.config.settings;
    let mut report =
        Report { simulated: session.simulated, facts, ..Report::titled(&session.title, settings) };
    let history = lab.history(lab.store.patient(&session.patient)?.id)?;
    let earlier = change::previous(&history, record);

    let efforts: Vec<(&Trial, &TrialResult)> =
        record.counted().filter(|(trial, _)| trial.task.tests_fatigue()).collect();
    let lead = lead_hold(record.counted());
    let grips: Vec<_> =
        record.counted().filter(|(trial, _)| matches!(trial.task, Task::Mvc | Task::Repeated)).collect();
    let mut main_charts =
        Vec::from_iter(charts::force(lab, if efforts.is_empty() { &grips } else { &efforts })?);
    if let Some((trial, result)) = lead {
        main_charts.extend(charts::median_frequency(lab, trial, result)?);
    }
    let mut points = findings::of_session(record, unit);
    points.extend(earlier.into_iter().flat_map(|earlier| change::sentences(earlier, record, settings)));
    report.section(
        "Findings",
        [
            Block::Points(points),
            Block::Table(change::key_figures(record, earlier, settings)),
            Block::Charts(main_charts),
        ],
    );
    report.blocks.extend((!Figures::of(record).0.is_empty()).then_some(Block::PageBreak));
    report.section("Trials", [Block::Table(details::trials(record, unit))]);
    for (trial, result) in &efforts {
        let muscles = details::muscles(result);
        let is_lead = lead.is_some_and(|(lead, _)| lead.id == trial.id) && !muscles.rows.is_empty();
        let mut blocks =
            vec![Block::Points(findings::of_trial(&trial.task, result, unit)), Block::Table(muscles)];
        blocks.extend(
            is_lead
                .then(|| {
                    [
                        Block::Paragraph(details::MUSCLES_KEY.into()),
                        Block::Charts(charts::band_energies(result)),
                    ]
                })
                .into_iter()
                .flatten(),
        );
        report.section(&format!("Trial {}: {}", trial.number, trial.title), blocks);
    }
    for movement in record.counted().filter_map(|(_, result)| result.movement.as_ref()) {
        let key =
            Block::Paragraph("Half-second windows of the scored repetitions, then every repetition.".into());
        report.section(
            "Movements",
            [
                key,
                Block::Table(details::confusion(&movement.classes, &movement.confusion)),
                Block::Table(details::repetitions(movement)),
            ],
        );
    }
    let check = record.counted().filter_map(|(_, result)| result.signal_check.as_ref()).last();
    report.section("Signal quality", check.map(|check| Block::Table(details::signal_quality(check))));
    report.section("Notes and events", [Block::Points(details::events(&record.events))]);
    report.section(
        "Method",
        [Block::Points(
            method(record).into_iter().chain(earlier.map(|_| threshold_note(settings))).collect(),
        )],
    );
    report.blocks.push(Block::Signature);
    let mut definitions: Vec<String> = Vec::new();
    for entry in Figures::of(record).0.iter().map(|figure| figure.measure.entry()) {
        let definition = format!("{}: {} {} {}", entry.name, entry.formula, entry.source, entry.limits);
        definitions.extend((!definitions.contains(&definition)).then_some(definition));
    }
    report.section("What the measures mean", [Block::Points(definitions)]);
    Ok(report)
}

pub(super) fn patient_facts(details: &PatientDetails) -> Vec<(&'static str, String)> {
    let facts = [
        ("Patient", Some(format!("{} {}", details.code, details.name).trim().to_owned())),
        ("Born", details.born.map(|born| born.to_string())),
        ("Sex", details.sex.map(|sex| sex.to_string())),
        ("Dominant", details.hand.map(|hand| format!("{hand} hand"))),
        ("Affected", details.affected.map(|side| side.to_string())),
    ];
    facts.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
}

pub(super) fn threshold_note(settings: &Settings) -> String {
    format!(
        "A change of peak force is called meaningful from {} kgf. That threshold is the clinic's setting; reviews \
         give 5 to 6.5 kgf in general, and far less in some conditions. No other measure has a threshold, so none is judged.",
        settings.meaningful_change_kgf
    )
}

fn method(record: &SessionRecord) -> Vec<String> {
    let mut points = Vec::new();
    points.extend(
        record
            .setup
            .protocol
            .iter()
            .map(|protocol| format!("Protocol {}. {}", protocol.name, protocol.position)),
    );
    match (&record.setup.source, record.session.origin) {
        (Some(source), origin) => {
            let bits = source.bits.map_or(String::new(), |bits| format!(", {bits} bits"));
            let replay =
                if origin == SessionOrigin::Replay { " It replayed an earlier recording." } else { "" };
            points.push(format!("Board: {}, {:.0} Hz{bits}.{replay}", source.board, source.rate_hz));
        }
        (None, _) => points.push("Imported from a file.".into()),
    }
    points.extend(record.setup.import_warnings.iter().cloned());
    points.extend(
        record
            .setup
            .rig
            .iter()
            .filter_map(|rig| Some(format!("Force {}.", rig.calibration.as_ref()?.describe()))),
    );
    let results = || record.counted().map(|(_, result)| result);
    if results().any(|result| result.force.as_ref().is_some_and(|force| force.reference.is_some())) {
        points.push("Force is smoothed over 250 ms. Fatigue begins when it stays 10 % or more under the hold's best second for over 3 s.".into());
    }
    if let Some(result) = results().last() {
        points.push(format!("EMG filter: {}. Method version {}.", result.filters, result.method_version));
    }
    points.extend(
        results()
            .find_map(|result| result.fatigue.model.as_ref())
            .map(|model| format!("Fatigue model: {model}. Its class boundary is this project's own.")),
    );
    points
}
