//! Corrects typed readings in their own session. A note keeps what they were.

use super::readings::Readings;
use crate::circumstance::Circumstance;
use crate::error::{Error, Result};
use crate::lab::{Importer, Records};
use crate::store::Observed;
use crate::store::{Event, EventKind, Exclusion, ExclusionScope, SessionId};

impl Importer<'_> {
    /// A session's readings that count, or all of them if the whole session is left out.
    pub(crate) fn readings_in(&self, id: SessionId) -> Result<Readings> {
        let record = Records { store: self.store }.record(id)?;
        let Some(first) = record.observations.first() else {
            return Err(Error::NotTyped(record.session.number));
        };
        let in_force = record.observations.iter().filter(|observation| {
            observation.excluded.as_ref().is_none_or(|exclusion| exclusion.scope == ExclusionScope::Session)
        });
        Ok(Readings {
            patient: self.store.patient_by_id(record.session.patient_id)?,
            test: first.test,
            hand: record.session.hand,
            values: in_force.filter_map(|observation| observation.value.number()).collect(),
            unmeasured: None,
            unit: record.setup.dial_unit.unwrap_or_default(),
            day: record.session.day(),
            handle: record.setup.fitting.handle.clone(),
            condition: record.setup.condition.clone(),
            pain: record.session.pain,
        })
    }

    /// Afterwards the session's readings are just these. `values` are in the measure's own unit.
    pub(crate) fn edit_readings(&self, id: SessionId, values: &[f64]) -> Result<()> {
        self.store.transaction(|| {
            let former = self.readings_in(id)?;
            Readings { values: values.into(), ..former.clone() }.check_values()?;
            if former.has_the_values(values) {
                return Ok(());
            }
            let record = Records { store: self.store }.record(id)?;
            let added: Vec<Observed> =
                values.iter().skip(record.observations.len()).copied().map(Observed::Measured).collect();
            self.store.add_observations(id, former.test.measure, former.hand, &added)?;
            // Every reading is marked as changed, so that a merge takes one correction whole.
            let with_the_session = record
                .exclusion()
                .map(|reason| Exclusion { scope: ExclusionScope::Session, reason: reason.into() });
            for (number, &value) in (1..).zip(values) {
                self.store.set_value(id, number, value)?;
                self.store.set_exclusion(id, number, with_the_session.as_ref())?;
            }
            let withdrawn = Exclusion::of_a_withdrawn_reading();
            for surplus in record.observations.iter().skip(values.len()) {
                self.store.set_exclusion(id, surplus.number, Some(&withdrawn))?;
            }
            let note = Circumstance::ReadingsCorrected {
                from: record.why_unmeasured().map_or(former.shown(&former.values), |why| format!("`{why}`")),
            };
            Ok(self.store.add_event(id, &Event::of_session(EventKind::Note, note))?)
        })
    }
}
