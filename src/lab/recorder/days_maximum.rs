//! A hand that has given its maximum today, in the same position, is not asked for it again before a hold.

use crate::device::ConnectedRig;
use crate::error::Result;
use crate::lab::Recorder;
use crate::measure::Measure;
use crate::protocol::Protocol;
use crate::session::{PlannedTest, ReusedMaximum, SessionRecord, SessionRequest};
use crate::signal::Hand;
use crate::store::Status;
use crate::summary::Summary;

struct Maximum {
    hand: Hand,
    protocol: Protocol,
    reused: ReusedMaximum,
}

/// Oldest first.
#[derive(Default)]
pub(super) struct DaysMaxima(Vec<Maximum>);

impl DaysMaxima {
    /// The test without its maximal grips, and the maximum that stands for them.
    pub(super) fn shorten(&self, planned: &PlannedTest) -> Option<(PlannedTest, ReusedMaximum)> {
        let maximum = self.0.iter().rfind(|maximum| {
            maximum.hand == planned.hand && maximum.protocol.has_the_position_of(&planned.protocol)
        })?;
        Some((
            PlannedTest { protocol: planned.protocol.without_maximal_grips()?, hand: planned.hand },
            maximum.reused,
        ))
    }
}

/// Those of a finished session that nothing casts doubt on.
fn maxima_of(record: &SessionRecord) -> Vec<Maximum> {
    let Some(protocol) = record.setup.protocol.as_ref().filter(|protocol| protocol.has_maximal_grips())
    else {
        return Vec::new();
    };
    let summary = Summary::of(record);
    let sound =
        summary.all(Measure::PeakForce).filter(|peak| peak.is_maximal_grip && peak.cautions.is_empty());
    let maximum = |hand, force| Maximum {
        hand,
        protocol: protocol.clone(),
        reused: ReusedMaximum { session: record.session.id.0, force },
    };
    sound.filter_map(|peak| Some(maximum(peak.hand?, peak.value))).collect()
}

impl Recorder<'_> {
    /// A test that is recorded on its own is always run whole, as its protocol states it.
    pub(super) fn days_maxima(&self, request: &SessionRequest, source: &ConnectedRig) -> Result<DaysMaxima> {
        let mut maxima = DaysMaxima::default();
        if request.visit.is_none() {
            return Ok(maxima);
        }
        for id in self.visit_so_far(request)? {
            let record = self.records().record(id)?;
            let is_made_alike = record.session.rig == request.rig.name
                && record.setup.source.as_ref().is_some_and(|then| then.is_wired_like(source))
                && record.setup.has_the_condition(&request.condition)
                && !record.setup.fitting.has_another_handle_than(&request.fitting);
            if is_made_alike
                && record.session.status == Status::Complete
                && self.require_recent(&record.session).is_ok()
            {
                maxima.0.extend(maxima_of(&record));
            }
        }
        Ok(maxima)
    }
}
