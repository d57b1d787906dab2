//! One row per session, across patients, for a spreadsheet or a statistics package.

use strum::IntoEnumIterator;

use super::anonymous::protocol_name;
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
use crate::summary::{Figure, HANDS, Summary, caution_text};

/// Older ages are rare enough to point to a person.
const OLDEST_ANONYMOUS_AGE: u32 = 90;

const LEADING: [&str; 6] = ["age_years", "sex", "protocol", "status", "simulated", "verdict"];
const TRAILING: [&str; 4] = ["cautions", "missing", "highest_pain", "hand"];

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
fn remarks(record: &SessionRecord, summary: &Summary) -> [String; 4] {
    let of_verdict = summary.fatigue.iter().map(|fatigue| ("verdict".into(), &fatigue.cautions));
    let of_figures = summary.figures.iter().map(|figure| {
        (
            Column { measure: figure.measure, direction: figure.direction, hand: figure.hand }.heading(),
            &figure.cautions,
        )
    });
    let cautioned = of_verdict.chain(of_figures).filter(|(_, cautions)| !cautions.is_empty());
    let cautions: Vec<String> =
        cautioned.map(|(column, cautions)| column + &caution_text(cautions)).collect();
    let reasons = summary.missing.iter().map(|missing| {
        format!(
            "{}: {}",
            Column { measure: missing.measure, direction: missing.direction, hand: missing.hand }.heading(),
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
    [first.collect(), later, last, scored.flat_map(|measure| per_hand(measure, None)).collect()]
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

/// Force is in newtons; uncalibrated force is left empty. Anonymous rows get a pseudonym and a day count.
pub(crate) fn write(lab: &Lab, anonymous: bool, destination: &Destination) -> Result<()> {
    let mut patients = lab.patients().everyone()?;
    if anonymous {
        // The order of the codes would give them away.
        patients.sort_by_cached_key(|patient| lab.patients().pseudonym(patient.id).ok());
    }
    let [first_columns, later_columns, last_columns, added_columns] = columns();
    let identity = if anonymous { ["visit", "patient", "day"] } else { ["session", "patient", "date"] };
    let mut headings: Vec<String> = identity.into_iter().chain(LEADING).map(String::from).collect();
    headings.extend(first_columns.iter().map(|column| column.heading()));
    headings.extend(TRAILING.map(String::from));
    headings.extend(later_columns.iter().map(|column| column.heading()));
    headings.push("origin".into());
    headings.extend(last_columns.iter().map(|column| column.heading()));
    headings.extend(["handle", "condition"].map(String::from));
    headings.extend(added_columns.iter().map(|column| column.heading()));

    let mut rows = Vec::new();
    for patient in &patients {
        let history = lab.records().history(patient.id)?;
        for record in &history {
            let session = &record.session;
            let identity = if anonymous {
                let visit = history.iter().filter(|other| !other.session.was_stored_after(session)).count();
                let day = (session.day() - history[0].session.day()).num_days();
                [visit.to_string(), lab.patients().pseudonym(patient.id)?, day.to_string()]
            } else {
                [session.number.to_string(), inert(&session.patient), session.day().to_string()]
            };
            let summary = Summary::of(record);
            let mut row = leading_cells(record, &summary, identity, anonymous);
            row.extend(first_columns.iter().map(|column| column.cell(&summary, anonymous)));
            row.extend(remarks(record, &summary));
            row.extend(later_columns.iter().map(|column| column.cell(&summary, anonymous)));
            row.push(session.origin.to_string());
            row.extend(last_columns.iter().map(|column| column.cell(&summary, anonymous)));
            row.extend(handle_and_condition(record, &history, anonymous));
            row.extend(added_columns.iter().map(|column| column.cell(&summary, anonymous)));
            rows.push(row);
        }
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
