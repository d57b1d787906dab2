//! One row per session, across patients, for a spreadsheet or a statistics package.

use strum::IntoEnumIterator;

use super::anonymous::protocol_name;
use super::output::Destination;
use crate::error::Result;
use crate::formats::plain::inert;
use crate::protocol::Hand;
use crate::report::figures::{Figures, HANDS, lead_hold};
use crate::report::glossary::Measure;
use crate::session::{Lab, SessionRecord};
use crate::store::Patient;

/// Older ages are rare enough to point to a person.
const OLDEST_ANONYMOUS_AGE: u32 = 90;

fn columns() -> impl Iterator<Item = (Measure, Option<Hand>)> {
    Measure::iter()
        .flat_map(|measure| HANDS.map(|hand| (measure, hand)))
        .filter(|&(measure, hand)| measure != Measure::LeftRightRatio || hand.is_none())
}

/// Force is in newtons; uncalibrated force is left empty. Anonymous rows get a number and a day count.
pub(crate) fn write(
    lab: &Lab,
    mut patients: Vec<Patient>,
    anonymous: bool,
    destination: &Destination,
) -> Result<()> {
    if anonymous {
        // The order of the codes would give them away.
        patients.sort_by_cached_key(|_| uuid::Uuid::new_v4());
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
    let measures =
        columns().map(|(measure, hand)| hand.map_or(measure.to_string(), |hand| format!("{measure}_{hand}")));
    let mut rows: Vec<Vec<String>> = vec![leading.map(String::from).into_iter().chain(measures).collect()];
    for (number, patient) in (1..).zip(&patients) {
        let history = lab.history(patient.id)?;
        let date = |record: &SessionRecord| record.session.started_at.date_naive();
        for (visit, record) in (1..).zip(&history) {
            let (session, figures) = (&record.session, Figures::of(record));
            let age_years = patient.details.born.and_then(|born| date(record).years_since(born));
            let word = |value: Option<String>| value.unwrap_or_default();
            let identity = match anonymous {
                true => [
                    format!("{visit}"),
                    format!("S{number:04}"),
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
                word(lead_hold(record.counted()).map(|(_, result)| result.fatigue.verdict.to_string())),
            ];
            let cell = |(measure, hand)| {
                let figure = figures.get(measure, hand).filter(|figure| !figure.unit.starts_with("counts"));
                word(figure.map(|figure| {
                    format!(
                        "{}{}",
                        word(figure.comparator.map(String::from)),
                        (figure.value * 1e3).round() / 1e3
                    )
                }))
            };
            rows.push(identity.into_iter().chain(about).chain(columns().map(cell)).collect());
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
