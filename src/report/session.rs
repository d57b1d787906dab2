//! The report of one session.

use super::change::Visit;
use super::{Block, Report, bands, change, charts, details, findings, sides};
use crate::analysis::{Task, TrialResult};
use crate::config::Settings;
use crate::error::Result;
use crate::session::{Lab, SessionRecord};
use crate::store::{PatientDetails, SessionOrigin, Trial};
use crate::summary::{self, Missing, lead_hold};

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
    let visit = Visit::of(record);
    let previous = change::previous(&history, &visit);
    let earlier = previous.as_ref();

    let efforts: Vec<(&Trial, &TrialResult)> =
        summary::counted(record).filter(|(trial, _)| trial.task.tests_fatigue()).collect();
    let lead = lead_hold(summary::counted(record));
    let grips: Vec<_> = summary::counted(record)
        .filter(|(trial, _)| matches!(trial.task, Task::Mvc | Task::MaximalTurn(_)))
        .collect();
    let mut main_charts =
        Vec::from_iter(charts::force(lab, if efforts.is_empty() { &grips } else { &efforts })?);
    if let Some((trial, result)) = lead {
        main_charts.extend(charts::median_frequency(lab, trial, result)?);
    }
    let mut points = findings::of_session(record, &visit.summary, unit);
    let sides = sides::compare(&history, &visit, unit);
    points.extend(sides.iter().flat_map(|sides| sides.sentences.clone()));
    points.extend(earlier.into_iter().flat_map(|earlier| change::sentences(earlier, &visit, settings)));
    report.section(
        "Findings",
        [Block::Points(points)]
            .into_iter()
            .chain(figure_blocks(&visit, earlier, settings))
            .chain([Block::Charts(main_charts)]),
    );
    if !visit.summary.figures.is_empty() {
        report.blocks.push(Block::PageBreak);
    }
    report.section("One side against the other", sides.map(|sides| Block::Table(sides.table)));
    report.section("Trials", [Block::Table(details::trials(record, unit))]);
    report.section(
        "Figures not given",
        [Block::Points(visit.summary.missing.iter().map(Missing::sentence).collect())],
    );
    for (trial, result) in &efforts {
        let muscles = details::muscles(result);
        let is_lead = lead.is_some_and(|(lead, _)| lead.id == trial.id) && !muscles.rows.is_empty();
        let mut points = findings::outcome(&trial.task, result, unit);
        let flags = findings::flags(result);
        if !flags.is_empty() {
            points.push(format!("Faults, as under Findings: {}.", flags.join(", ")));
        }
        let mut blocks = vec![Block::Points(points), Block::Table(muscles)];
        if is_lead {
            blocks.extend([
                Block::Paragraph(details::MUSCLES_KEY.into()),
                Block::Points(result.channels.iter().filter_map(bands::sentence).collect()),
                Block::Charts(charts::band_energies(lab, trial, result)?),
            ]);
        }
        report.section(&format!("Trial {}: {}", trial.number, trial.title), blocks);
    }
    for movement in summary::counted(record).filter_map(|(_, result)| result.movement.as_ref()) {
        let key = Block::Paragraph(format!(
            "{} Its half-second windows follow, then every repetition.",
            findings::of_movements(movement)
        ));
        report.section(
            "Movements",
            [
                key,
                Block::Table(details::confusion(&movement.classes, &movement.confusion)),
                Block::Table(details::repetitions(movement)),
            ],
        );
    }
    let check = summary::last_signal_check(record);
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
    for entry in visit.summary.figures.iter().map(|figure| figure.measure.entry()) {
        let definition = format!("{}: {} {} {}", entry.name, entry.formula, entry.source, entry.limits);
        definitions.extend((!definitions.contains(&definition)).then_some(definition));
    }
    report.section("What the measures mean", [Block::Points(definitions)]);
    Ok(report)
}

/// The table of figures, and the key to its marks if it has any.
pub(super) fn figure_blocks(
    visit: &Visit<'_>,
    earlier: Option<&Visit<'_>>,
    settings: &Settings,
) -> Vec<Block> {
    let mut blocks = vec![Block::Table(change::key_figures(visit, earlier, settings))];
    if earlier.is_some() {
        blocks.push(Block::Paragraph(change::KEY_TO_CHANGE.into()));
    }
    blocks.extend(change::key_to_marks(visit, earlier).map(Block::Paragraph));
    blocks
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
         give 5 to 6.5 kgf in general, and far less in some conditions. The dynamic fatigue index must change by 12.2 points, from a published SEM. \
         Other measures are judged by a t-test on the spread (±, an SD) of the two sessions' own holds or repetitions. That leaves out \
         differences between days, and neither a single hold nor a muscle's activation can be judged.",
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
    let results = || summary::counted(record).map(|(_, result)| result);
    if results().any(|result| result.force.as_ref().is_some_and(|force| force.reference.is_some())) {
        points.push("Force is smoothed over 250 ms. Fatigue begins when it stays 10 % or more under the hold's best second, or its target, for over 3 s and does not recover.".into());
    }
    if let Some(result) = results().last() {
        points.extend(
            result
                .fatigue
                .method
                .map(|method| format!("EMG is judged by the method {method}: {}.", method.meaning())),
        );
        points.push(format!("EMG filter: {}. Method version {}.", result.filters, result.method_version));
    }
    points.extend(
        results()
            .find_map(|result| result.fatigue.model.as_ref())
            .map(|model| format!("Fatigue model: {model}. Its class boundary is this project's own.")),
    );
    points
}
