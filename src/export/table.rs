//! One row per session, across patients, for a spreadsheet or a statistics package.

use strum::IntoEnumIterator;

use super::anonymous::protocol_name;
use super::output::Destination;
use crate::error::Result;
use crate::formats::plain::inert;
use crate::protocol::Hand;
use crate::session::{Lab, SessionRecord};
use crate::store::Patient;
use crate::summary::{HANDS, Measure, Summary, caution_text};

/// Older ages are rare enough to point to a person.
const OLDEST_ANONYMOUS_AGE: u32 = 90;

/// These follow the measures, so that no earlier column moves.
const TRAILING: [&str; 4] = ["cautions", "missing", "highest_pain", "hand"];

fn heading(measure: Measure, hand: Option<Hand>) -> String {
    hand.map_or(measure.to_string(), |hand| format!("{measure}_{hand}"))
}

/// The cells under [`TRAILING`]. Each caution and reason names its column.
fn remarks(record: &SessionRecord, summary: &Summary) -> [String; 4] {
    let of_verdict = summary.fatigue.iter().map(|fatigue| ("verdict".into(), &fatigue.cautions));
    let of_figures =
        summary.figures.iter().map(|figure| (heading(figure.measure, figure.hand), &figure.cautions));
    let cautioned = of_verdict.chain(of_figures).filter(|(_, cautions)| !cautions.is_empty());
    let cautions: Vec<String> =
        cautioned.map(|(column, cautions)| column + &caution_text(cautions)).collect();
    let reasons = summary
        .missing
        .iter()
        .map(|missing| format!("{}: {}", heading(missing.measure, missing.hand), missing.reason));
    let pain = summary.highest_pain.map_or(String::new(), |pain| pain.to_string());
    [cautions.join("; "), reasons.collect::<Vec<_>>().join("; "), pain, super::hands(record)]
}

fn columns() -> impl Iterator<Item = (Measure, Option<Hand>)> {
    Measure::iter()
        .flat_map(|measure| HANDS.map(|hand| (measure, hand)))
        .filter(|&(measure, hand)| measure != Measure::LeftRightRatio || hand.is_none())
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
    let measures = columns().map(|(measure, hand)| heading(measure, hand));
    let mut rows: Vec<Vec<String>> = vec![
        leading.map(String::from).into_iter().chain(measures).chain(TRAILING.map(String::from)).collect(),
    ];
    for patient in &patients {
        let history = lab.history(patient.id)?;
        let date = |record: &SessionRecord| record.session.started_at.date_naive();
        for (visit, record) in (1..).zip(&history) {
            let session = &record.session;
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
            let cell = |(measure, hand)| {
                let figure = summary.get(measure, hand).filter(|figure| !figure.unit.is_uncalibrated());
                word(figure.map(|figure| {
                    format!(
                        "{}{}",
                        word(figure.comparator.map(|bound| bound.to_string())),
                        (figure.value * 1e3).round() / 1e3
                    )
                }))
            };
            rows.push(
                identity
                    .into_iter()
                    .chain(about)
                    .chain(columns().map(cell))
                    .chain(remarks(record, &summary))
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
