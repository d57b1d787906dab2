//! One row per session, across patients, for a spreadsheet or a statistics package.

use strum::IntoEnumIterator;

use super::anonymous::protocol_name;
use crate::analysis::Direction;
use crate::error::Result;
use crate::formats::plain::inert;
use crate::output::Destination;
use crate::protocol::Hand;
use crate::session::{Lab, SessionRecord};
use crate::signal::channel_title;
use crate::store::Patient;
use crate::summary::{Figure, HANDS, Measure, Summary, caution_text};

/// Older ages are rare enough to point to a person.
const OLDEST_ANONYMOUS_AGE: u32 = 90;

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
            let bound = figure.comparator.map_or(String::new(), |bound| bound.to_string());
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
    let pain = summary.highest_pain.map_or(String::new(), |pain| pain.to_string());
    [cautions.join("; "), reasons.collect::<Vec<_>>().join("; "), pain, super::hands(record)]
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

/// The first release's columns, which must not move; and those that follow [`TRAILING`].
fn columns() -> (Vec<Column>, Vec<Column>) {
    let per_hand = |measure, direction| HANDS.map(|hand| Column { measure, direction, hand });
    let first = Measure::iter()
        .take_while(|&measure| measure != Measure::EmgFatigueIndex)
        .flat_map(|measure| per_hand(measure, None))
        .filter(|column| column.measure != Measure::LeftRightRatio || column.hand.is_none());
    let mut later = per_hand(Measure::EmgFatigueIndex, None).to_vec();
    for measure in OF_ROTATION.into_iter().chain(OF_A_HELD_TURN) {
        later.extend(Direction::iter().flat_map(|direction| per_hand(measure, Some(direction))));
    }
    later.extend(
        Measure::iter()
            .filter(|measure| measure.is_of_another_grasp())
            .flat_map(|measure| per_hand(measure, None)),
    );
    (first.collect(), later)
}

/// Force is in newtons; uncalibrated force is left empty. Anonymous rows get a pseudonym and a day count.
pub(crate) fn write(
    lab: &Lab,
    mut patients: Vec<Patient>,
    anonymous: bool,
    destination: &Destination,
) -> Result<()> {
    if anonymous {
        // The order of the codes would give them away.
        patients.sort_by_cached_key(|patient| lab.store.pseudonym(patient.id).ok());
    }
    let leading = [
        if anonymous { "visit" } else { "session" },
        "patient",
        if anonymous { "day" } else { "date" },
        "age_years",
        "sex",
        "protocol",
        "status",
        "simulated",
        "verdict",
    ];
    let (first_columns, later_columns) = columns();
    let headings = |columns: &[Column]| columns.iter().map(|column| column.heading()).collect::<Vec<_>>();
    let mut rows: Vec<Vec<String>> = vec![
        leading
            .map(String::from)
            .into_iter()
            .chain(headings(&first_columns))
            .chain(TRAILING.map(String::from))
            .chain(headings(&later_columns))
            .chain(["origin".into()])
            .collect(),
    ];
    for patient in &patients {
        let history = lab.history(patient.id)?;
        let date = |record: &SessionRecord| record.session.started_at.date_naive();
        for record in &history {
            let session = &record.session;
            let visit = history.iter().filter(|other| other.session.id.0 <= session.id.0).count();
            let summary = Summary::of(record);
            let age_years = patient.details.born.and_then(|born| date(record).years_since(born));
            let word = |value: Option<String>| value.unwrap_or_default();
            let identity = match anonymous {
                true => [
                    format!("{visit}"),
                    lab.store.pseudonym(patient.id)?,
                    (date(record) - date(&history[0])).num_days().to_string(),
                ],
                false => [session.id.to_string(), inert(&session.patient), date(record).to_string()],
            };
            let about = [
                word(age_years.map(|years| {
                    if anonymous { years.min(OLDEST_ANONYMOUS_AGE) } else { years }.to_string()
                })),
                word(patient.details.sex.map(|sex| sex.to_string())),
                if anonymous { protocol_name(&session.protocol) } else { inert(&session.protocol) },
                session.status.to_string(),
                session.simulated.to_string(),
                word(summary.fatigue.as_ref().map(|fatigue| fatigue.verdict.to_string())),
            ];
            let cell = |column: &Column| column.cell(&summary, anonymous);
            rows.push(
                identity
                    .into_iter()
                    .chain(about)
                    .chain(first_columns.iter().map(cell))
                    .chain(remarks(record, &summary))
                    .chain(later_columns.iter().map(cell))
                    .chain([session.origin.to_string()])
                    .collect(),
            );
        }
    }
    destination.stream(|output| {
        let mut writer = csv::Writer::from_writer(output);
        rows.iter().try_for_each(|row| writer.write_record(row))?;
        writer.flush()
    })?;
    Ok(lab.store.audit(
        None,
        &format!(
            "exported a table of {} sessions{}",
            rows.len() - 1,
            if anonymous { ", anonymous" } else { "" }
        ),
    )?)
}
