//! The report of one session.

use super::{bands, care, change, charts, details, findings, headlines, sides};
use crate::analysis::Pattern;
use crate::document::{Block, Chart, Document, Fact};
use crate::error::Result;
use crate::lab::Lab;
use crate::measure::Measure;
use crate::plain_text::distinct;
use crate::session::SessionRecord;
use crate::signal::ForceUnit;
use crate::store::{PatientDetails, SessionOrigin};
use crate::summary::change::Thresholds;
use crate::summary::{self, CountedTrial, Figure, Missing, SummarisedSession, lead_hold};

pub(super) fn report(lab: &Lab, record: &SessionRecord) -> Result<Document> {
    let session = &record.session;
    let settings = &lab.config.settings;
    let mut facts = patient_facts(&record.patient_details);
    facts.extend([
        (Fact::Date, date_and_time(record)),
        (Fact::Session, format!("{} ({})", session.number, session.status)),
        (Fact::Operator, session.operator.clone()),
    ]);
    facts.extend(care::facts(session.day(), &record.episode));
    let mut report =
        Document { simulated: session.simulated, facts, ..Document::titled(&session.title, settings) };

    let history = lab.records().history(session.patient_id)?;
    let summarised = SummarisedSession::of(record);
    let earlier = change::previous(&history, &summarised);
    let thresholds = lab.retests().thresholds(earlier.as_ref().map(|_| record))?;
    let sides = sides::compare(&history, &summarised, settings.force_unit);
    let mut points = findings::of_session(record, &summarised.summary, settings.force_unit);
    if let Some(sides) = &sides {
        points.extend(sides.sentences.clone());
    }
    if let Some(earlier) = &earlier {
        points.extend(change::sentences(earlier, &summarised, &thresholds, settings.force_unit));
    }
    report.note.clone_from(&points);
    report.section("Findings", [Block::Bullets(points)]);
    report.add(figure_blocks(&summarised, earlier.as_ref(), &thresholds, settings.force_unit));
    report.add([Block::Charts(main_charts(lab, record)?), Block::Signature, Block::Details]);

    report.section("One side against the other", sides.map(|sides| Block::Table(sides.table)));
    add_details(lab, &summarised, &mut report)?;
    let mut method = method(record);
    if earlier.is_some() {
        method.push(HOW_CHANGES_ARE_JUDGED.into());
    }
    report.section("Method", [Block::Bullets(method)]);
    add_glossary(summarised.summary.shown(), &mut report);
    Ok(report)
}

fn date_and_time(record: &SessionRecord) -> String {
    if record.has_a_time_of_day() {
        record.session.started_at.format("%Y-%m-%d %H:%M (UTC%:z)").to_string()
    } else {
        record.session.day().to_string()
    }
}

/// The force of the holds, or else of the brief efforts; and the lead hold's median frequency.
fn main_charts(lab: &Lab, record: &SessionRecord) -> Result<Vec<Chart>> {
    let mut drawn: Vec<CountedTrial<'_>> =
        summary::counted(record).filter(|(trial, _)| trial.task.requirements().tests_fatigue()).collect();
    if drawn.is_empty() {
        drawn.extend(
            summary::counted(record).filter(|(trial, _)| trial.task.requirements().pattern == Pattern::Brief),
        );
    }
    let mut charts = Vec::from_iter(charts::force(lab, &drawn)?);
    if let Some((trial, result)) = lead_hold(summary::counted(record)) {
        charts.extend(charts::median_frequency(lab, trial, result)?);
    }
    Ok(charts)
}

/// A session's technical tables.
pub(super) fn add_details(
    lab: &Lab,
    summarised: &SummarisedSession<'_>,
    report: &mut Document,
) -> Result<()> {
    let record = summarised.record;
    let unit = lab.config.settings.force_unit;
    report.section("Trials", [Block::Table(details::trials(record, unit))]);
    let missing = summarised.summary.missing.iter().map(Missing::sentence);
    report.section("Figures not given", [Block::Bullets(missing.collect())]);

    let lead = lead_hold(summary::counted(record));
    for (trial, result) in
        summary::counted(record).filter(|(trial, _)| trial.task.requirements().tests_fatigue())
    {
        let mut points = trial.task.outcome(result, unit);
        let flags = headlines::flags(result);
        if !flags.is_empty() {
            points.push(format!("Faults, as told above: {}.", flags.join(", ")));
        }
        let muscles = details::muscles(result);
        let shows_bands = lead.is_some_and(|(lead, _)| lead.id == trial.id) && !muscles.rows.is_empty();
        report.section(
            &format!("Trial {}: {}", trial.number, trial.title),
            [Block::Bullets(points), Block::Table(muscles)],
        );
        if shows_bands {
            report.add([
                Block::Paragraph(details::MUSCLES_KEY.into()),
                Block::Bullets(result.channels.iter().filter_map(bands::sentence).collect()),
                Block::Charts(charts::band_energies(lab, trial, result)?),
            ]);
        }
    }
    for movement in summary::counted(record).filter_map(|(_, result)| result.movement.as_ref()) {
        let key = format!(
            "{} Its half-second windows follow, then every repetition.",
            findings::of_movements_in_detail(movement)
        );
        let confusion = details::confusion(&movement.classes, &movement.confusion);
        report.section(
            "Movements",
            [Block::Paragraph(key), Block::Table(confusion), Block::Table(details::repetitions(movement))],
        );
    }
    let check = summary::last_signal_check(record);
    report.section("Signal quality", check.map(|check| Block::Table(details::signal_quality(check))));
    report.section("Notes and events", [Block::Bullets(details::events(&record.events))]);
    Ok(())
}

pub(super) fn add_glossary<'a>(figures: impl IntoIterator<Item = &'a Figure>, report: &mut Document) {
    let definition = |measure: Measure| {
        let entry = measure.definition();
        format!("{}: {} {} {}", entry.name, entry.formula, entry.source, entry.limits)
    };
    let measures = distinct(figures.into_iter().map(|figure| figure.measure));
    report
        .section("What the measures mean", [Block::Bullets(measures.into_iter().map(definition).collect())]);
}

/// The table of figures, and the key to its marks if it has any.
pub(super) fn figure_blocks(
    summarised: &SummarisedSession<'_>,
    earlier: Option<&SummarisedSession<'_>>,
    thresholds: &Thresholds,
    unit: ForceUnit,
) -> Vec<Block> {
    let mut blocks = vec![Block::Table(change::key_figures(summarised, earlier, thresholds, unit))];
    if earlier.is_some() {
        blocks.push(Block::Paragraph(change::KEY_TO_CHANGE.into()));
    }
    blocks.extend(change::key_to_marks(summarised, earlier).map(Block::Paragraph));
    blocks
}

pub(super) fn patient_facts(details: &PatientDetails) -> Vec<(Fact, String)> {
    let facts = [
        (Fact::Patient, Some(details.code_and_name())),
        (Fact::Born, details.born.map(|born| born.to_string())),
        (Fact::Sex, details.sex.map(|sex| sex.to_string())),
        (Fact::Dominant, details.hand.map(|hand| format!("{hand} hand"))),
        (Fact::Affected, details.affected.map(|side| side.to_string())),
    ];
    facts.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
}

pub(super) const HOW_CHANGES_ARE_JUDGED: &str = "A change is judged by the first of these that applies: a threshold that the therapist \
    set for this patient; the day-to-day variation of this clinic's unaffected hands; the size of an important change, where one is known; and \
    a published retest limit for the same procedure. Otherwise, and between instruments, handle settings or conditions, it is not judged.";

pub(super) fn method(record: &SessionRecord) -> Vec<String> {
    let mut points = Vec::new();
    if let Some(protocol) = &record.setup.protocol {
        points.push(format!("Protocol {}. {}", protocol.name, protocol.seating()));
    }
    match (&record.setup.source, record.session.origin) {
        (Some(source), origin) => {
            let bits = source.bits.map_or(String::new(), |bits| format!(", {bits} bits"));
            let replay =
                if origin == SessionOrigin::Replay { " It replayed an earlier recording." } else { "" };
            points.push(format!("Board: {}, {:.0} Hz{bits}.{replay}", source.board, source.rate_hz));
        }
        (None, _) if record.is_typed_but_no_force() => return vec!["The values were typed in.".into()],
        (None, SessionOrigin::Typed) => return vec!["The readings were typed in from a dial.".into()],
        (None, _) => points.push("Imported from a file.".into()),
    }
    if !record.setup.fitting.is_empty() {
        points.push(format!("Fitting: {}.", record.setup.fitting));
    }
    points.extend(record.setup.safety_exceptions.iter().map(|item| findings::safety_exception(item)));
    points.extend(record.setup.import_warnings.iter().cloned());
    if let Some(calibration) = record.setup.rig.as_ref().and_then(|rig| rig.calibration.as_ref()) {
        points.push(format!("Force {}.", calibration.describe()));
    }
    let results = || summary::counted(record).map(|(_, result)| result);
    if results().any(|result| result.force.as_ref().is_some_and(|force| force.reference.is_some())) {
        points.push("Force is smoothed over 250 ms. Fatigue begins when it stays 10 % or more under the hold's best second, or its target, for over 3 s and does not recover.".into());
    }
    if let Some(result) =
        results().filter(|result| result.channels.iter().any(|channel| channel.rms.is_some())).last()
    {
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
