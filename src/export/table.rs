//! One row per session, across patients, for a spreadsheet or a statistics package.

use strum::IntoEnumIterator;

use super::anonymous::{protocol_name, unnamed};
use super::contents::hands;
use crate::analysis::Direction;
use crate::error::Result;
use crate::formats::writers::plain::inert;
use crate::lab::Lab;
use crate::measure::Measure;
use crate::output::Destination;
use crate::plain_text::{count_of, distinct, or_empty};
use crate::session::SessionRecord;
use crate::signal::{Hand, channel_title};
use crate::store::Goal;
use crate::summary::goals::GoalProgress;
use crate::summary::{Figure, HANDS, PatientRecord, Summary, caution_text};

/// Older ages are rare enough to point to a person.
const OLDEST_ANONYMOUS_AGE: u32 = 90;

const LEADING: [&str; 6] = ["age_years", "sex", "protocol", "status", "simulated", "verdict"];
const TRAILING: [&str; 4] = ["cautions", "missing", "highest_pain", "hand"];

const OF_CARE: [&str; 10] = [
    "episode",
    "affected",
    "days_after_onset",
    "days_to_discharge",
    "goal",
    "diagnosis",
    "precautions",
    "referrer",
    "assessment",
    "plan",
];

/// What one column holds.
#[derive(Clone, Copy)]
struct Column {
    measure: Measure,
    direction: Option<Direction>,
    hand: Option<Hand>,
}

impl Column {
    fn heading(self) -> String {
        let qualifiers =
            [self.direction.map(|direction| direction.to_string()), self.hand.map(|hand| hand.to_string())];
        [self.measure.to_string()]
            .into_iter()
            .chain(qualifiers.into_iter().flatten())
            .collect::<Vec<_>>()
            .join("_")
    }

    /// Each muscle has an activation of its own, so that cell is a list.
    fn cell(self, summary: &Summary, anonymous: bool) -> String {
        let is_own = |figure: &&Figure| {
            figure.direction == self.direction && figure.hand == self.hand && !figure.unit.is_uncalibrated()
        };
        let text = |(number, figure): (usize, &Figure)| {
            let muscle = match &figure.muscle {
                Some(_) if anonymous => format!("muscle {number}: "),
                Some(name) => format!("{}: ", inert(&channel_title(name))),
                None => String::new(),
            };
            let bound = or_empty(figure.comparator);
            format!("{muscle}{bound}{}", (figure.value * 1e3).round() / 1e3)
        };
        (1..).zip(summary.all(self.measure).filter(is_own)).map(text).collect::<Vec<_>>().join("; ")
    }
}

/// The cells under [`TRAILING`]. Each caution and reason names its column.
fn remarks(record: &SessionRecord, summary: &Summary, anonymous: bool) -> [String; 4] {
    let named = |measure| if anonymous { unnamed(measure, 0) } else { measure };
    let of_verdict = summary.fatigue.iter().map(|fatigue| ("verdict".into(), &fatigue.cautions));
    let of_figures = summary.figures.iter().map(|figure| {
        (
            Column { measure: named(figure.measure), direction: figure.direction, hand: figure.hand }
                .heading(),
            &figure.cautions,
        )
    });
    let cautioned = of_verdict.chain(of_figures).filter(|(_, cautions)| !cautions.is_empty());
    let cautions: Vec<String> =
        cautioned.map(|(column, cautions)| column + &caution_text(cautions)).collect();
    let reasons = summary.missing.iter().map(|missing| {
        format!(
            "{}: {}",
            Column { measure: named(missing.measure), direction: missing.direction, hand: missing.hand }
                .heading(),
            missing.reason
        )
    });
    let pain = or_empty(summary.highest_pain);
    [cautions.join("; "), reasons.collect::<Vec<_>>().join("; "), pain, hands(record)]
}

const OF_ROTATION: [Measure; 5] = [
    Measure::PeakTorque,
    Measure::OnsetDelay,
    Measure::Activation,
    Measure::AgonistRatio,
    Measure::CoContraction,
];
const OF_A_HELD_TURN: [Measure; 4] =
    [Measure::TimeToFatigue, Measure::EmgFatigueIndex, Measure::MdfSlope, Measure::MnfSlope];
/// The pain-free grip and the three pinches.
const RELEASED_SCORED: usize = 4;

/// A released column never moves. So there are those before [`TRAILING`], before `origin`, before `handle`, and the rest.
fn columns() -> [Vec<Column>; 4] {
    let per_hand = |measure, direction| HANDS.map(|hand| Column { measure, direction, hand });
    let first = Measure::all()
        .take_while(|&measure| measure != Measure::EmgFatigueIndex)
        .flat_map(|measure| per_hand(measure, None))
        .filter(|column| column.measure != Measure::LeftRightRatio || column.hand.is_none());
    let mut scored = Measure::all().filter(|measure| measure.is_scored());
    let mut later = per_hand(Measure::EmgFatigueIndex, None).to_vec();
    for measure in OF_ROTATION.into_iter().chain(OF_A_HELD_TURN) {
        later.extend(Direction::iter().flat_map(|direction| per_hand(measure, Some(direction))));
    }
    later.extend(scored.by_ref().take(RELEASED_SCORED).flat_map(|measure| per_hand(measure, None)));
    let mut last = Vec::new();
    for measure in [Measure::ForceLost, Measure::EmgSlowing] {
        let directions = [None].into_iter().chain(Direction::iter().map(Some));
        last.extend(directions.flat_map(|direction| per_hand(measure, direction)));
    }
    let added = scored
        .flat_map(|measure| per_hand(measure, None))
        .filter(|column| column.hand.is_some() == column.measure.has_hand());
    [first.collect(), later, last, added.collect()]
}

/// The cells before the figures.
fn leading_cells(
    record: &SessionRecord,
    summary: &Summary,
    identity: [String; 3],
    anonymous: bool,
) -> Vec<String> {
    let session = &record.session;
    let patient = &record.patient_details;
    let mut age_years = patient.born.and_then(|born| session.day().years_since(born));
    let mut protocol = inert(&session.protocol);
    if anonymous {
        age_years = age_years.map(|years| years.min(OLDEST_ANONYMOUS_AGE));
        protocol = protocol_name(&session.protocol);
    }
    let verdict = summary.fatigue.as_ref().map(|fatigue| fatigue.verdict);
    let about = [
        or_empty(age_years),
        or_empty(patient.sex),
        protocol,
        session.status.to_string(),
        session.simulated.to_string(),
        or_empty(verdict),
    ];
    identity.into_iter().chain(about).collect()
}

/// Both may be free text. An anonymous row keeps a handle that is a number, and numbers the patient's conditions.
fn handle_and_condition(record: &SessionRecord, history: &[SessionRecord], anonymous: bool) -> [String; 2] {
    let handle = record.setup.fitting.handle_setting().unwrap_or_default();
    let condition = &record.setup.condition;
    if !anonymous {
        return [inert(&handle), inert(condition)];
    }
    let conditions =
        distinct(history.iter().map(|other| &other.setup.condition).filter(|other| !other.is_empty()));
    let number = conditions
        .iter()
        .position(|other| record.setup.has_the_condition(other))
        .map(|position| position + 1);
    [or_empty(handle.parse::<u8>().ok()), or_empty(number)]
}

/// The cells under [`OF_CARE`]. An anonymous row has only the numbers.
fn care_cells(
    record: &SessionRecord,
    of_the_patient: &PatientRecord,
    goals: &[GoalProgress<'_>],
    anonymous: bool,
) -> Vec<String> {
    let episode = &record.episode;
    let day = record.session.day();
    let numbers = [
        episode.number.to_string(),
        or_empty(episode.side),
        or_empty(episode.onset.map(|onset| (day - onset).num_days())),
        or_empty(episode.discharged.map(|discharged| (discharged - day).num_days())),
    ];
    let is_of_it = |progress: &&GoalProgress<'_>| {
        let Goal { test, hand, .. } = progress.goal;
        let is_measured = record.observations.iter().any(|observation| observation.test == test)
            || record
                .trials
                .iter()
                .any(|recorded| recorded.trial.task.strength_measure() == Some(test.measure));
        is_measured && hand.is_none_or(|hand| record.hands().contains(&hand))
    };
    let targets: Vec<String> = goals
        .iter()
        .filter(is_of_it)
        .map(|progress| ((progress.goal.target * 1e3).round() / 1e3).to_string())
        .collect();
    let note = of_the_patient.note_on(day).cloned().unwrap_or_default();
    let words = [&episode.diagnosis, &episode.precautions, &episode.referrer, &note.assessment, &note.plan];
    let words = words.map(|text| if anonymous { String::new() } else { inert(text) });
    numbers.into_iter().chain([targets.join("; ")]).chain(words).collect()
}

/// The columns of the table, in their groups.
struct Columns {
    built_in: [Vec<Column>; 4],
    /// One measure after another, as the record is read.
    of_the_clinic: Vec<Measure>,
}

impl Columns {
    fn own(&self) -> impl Iterator<Item = (usize, Column)> {
        let per_hand =
            |(number, &measure)| HANDS.map(|hand| (number, Column { measure, direction: None, hand }));
        let columns = (1..).zip(&self.of_the_clinic).flat_map(per_hand);
        columns.filter(|(_, column)| column.hand.is_some() == column.measure.has_hand())
    }

    fn headings(&self, anonymous: bool) -> Vec<String> {
        let [first, later, last, added] = &self.built_in;
        let identity = if anonymous { ["visit", "patient", "day"] } else { ["session", "patient", "date"] };
        let mut headings: Vec<String> = identity.into_iter().chain(LEADING).map(String::from).collect();
        headings.extend(first.iter().map(|column| column.heading()));
        headings.extend(TRAILING.map(String::from));
        headings.extend(later.iter().map(|column| column.heading()));
        headings.push("origin".into());
        headings.extend(last.iter().map(|column| column.heading()));
        headings.extend(["handle", "condition"].into_iter().chain(OF_CARE).map(String::from));
        headings.extend(added.iter().map(|column| column.heading()));
        for (number, column) in self.own() {
            let measure = if anonymous { unnamed(column.measure, number) } else { column.measure };
            headings.push(Column { measure, ..column }.heading());
        }
        headings
    }

    /// Those of one patient. A row lacks the columns of measures that the record has yet to show.
    fn rows(
        &mut self,
        lab: &Lab,
        of_the_patient: &PatientRecord,
        anonymous: bool,
    ) -> Result<Vec<Vec<String>>> {
        let history = &of_the_patient.history;
        let mut rows = Vec::new();
        for records in history.chunk_by(|one, other| one.episode.number == other.episode.number) {
            let goals = of_the_patient.goals_in(&records[0].episode);
            for record in records {
                let own = record.observations.iter().map(|observation| observation.test.measure);
                let own = own.filter(|measure| measure.definition().of_the_clinic.is_some());
                self.of_the_clinic = distinct(self.of_the_clinic.iter().copied().chain(own));

                let [first, later, last, added] = &self.built_in;
                let summary = Summary::of(record);
                let mut row =
                    leading_cells(record, &summary, identity(lab, record, history, anonymous)?, anonymous);
                row.extend(first.iter().map(|column| column.cell(&summary, anonymous)));
                row.extend(remarks(record, &summary, anonymous));
                row.extend(later.iter().map(|column| column.cell(&summary, anonymous)));
                row.push(record.session.origin.to_string());
                row.extend(last.iter().map(|column| column.cell(&summary, anonymous)));
                row.extend(handle_and_condition(record, history, anonymous));
                row.extend(care_cells(record, of_the_patient, &goals, anonymous));
                row.extend(added.iter().map(|column| column.cell(&summary, anonymous)));
                row.extend(self.own().map(|(_, column)| column.cell(&summary, anonymous)));
                rows.push(row);
            }
        }
        Ok(rows)
    }
}

/// An anonymous row gets a pseudonym and a day count.
fn identity(
    lab: &Lab,
    record: &SessionRecord,
    history: &[SessionRecord],
    anonymous: bool,
) -> Result<[String; 3]> {
    let session = &record.session;
    if !anonymous {
        return Ok([session.number.to_string(), inert(&session.patient), session.day().to_string()]);
    }
    let visit = history.iter().filter(|other| !other.session.was_stored_after(session)).count();
    let day = (session.day() - history[0].session.day()).num_days();
    Ok([visit.to_string(), lab.patients().pseudonym(session.patient_id)?, day.to_string()])
}

/// Force is in newtons; uncalibrated force is left empty.
pub(crate) fn write(lab: &Lab, anonymous: bool, destination: &Destination) -> Result<()> {
    let mut patients = lab.patients().everyone()?;
    if anonymous {
        // The order of the codes would give them away.
        patients.sort_by_cached_key(|patient| lab.patients().pseudonym(patient.id).ok());
    }
    let mut columns =
        Columns { built_in: columns(), of_the_clinic: lab.config.own_measures().unwrap_or_default() };
    let mut rows = Vec::new();
    for patient in &patients {
        rows.extend(columns.rows(lab, &lab.records().of_patient(patient.id)?, anonymous)?);
    }
    let headings = columns.headings(anonymous);
    for row in &mut rows {
        row.resize(headings.len(), String::new());
    }
    destination.stream(|output| {
        let mut writer = csv::Writer::from_writer(output);
        writer.write_record(&headings)?;
        for row in &rows {
            writer.write_record(row)?;
        }
        writer.flush()
    })?;
    let manner = if anonymous { ", anonymous" } else { "" };
    lab.records().note_use(None, &format!("exported a table of {}{manner}", count_of(rows.len(), "session")))
}
