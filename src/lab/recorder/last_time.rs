//! What a patient's earlier visits say about the next: its tests, its rig, and how things were fitted.

use chrono::NaiveDate;

use crate::lab::Recorder;
use crate::protocol::Protocol;
use crate::session::{Fitting, PlannedTest, SessionRecord, VisitPlan, hands_in_order};
use crate::signal::Hand;
use crate::store::{PatientDetails, SessionOrigin, Side};

/// The last visit that was run on a rig. Imports and typed readings do not count.
#[derive(Default)]
pub(crate) struct LastVisit {
    pub plan: VisitPlan,
    pub rig: String,
    pub safety_exceptions: Vec<String>,
}

impl Recorder<'_> {
    /// `history` is oldest first.
    pub(crate) fn last_visit(
        &self,
        patient: &PatientDetails,
        history: &[SessionRecord],
    ) -> Option<LastVisit> {
        let was_run =
            |record: &&SessionRecord| record.setup.protocol.is_some() && record.exclusion().is_none();
        let latest = history.iter().rfind(was_run)?;
        let is_of_that_visit = |record: &&SessionRecord| {
            record.session.visit == latest.session.visit && record.session.rig == latest.session.rig
        };
        let offered = self.offered_protocols().0;
        let mut planned: Vec<PlannedTest> = Vec::new();
        for record in history.iter().filter(was_run).filter(is_of_that_visit) {
            let Some(stored) = &record.setup.protocol else { continue };
            planned.extend(
                record.hands().into_iter().map(|hand| PlannedTest { protocol: stored.clone(), hand }),
            );
            // A visit that was ended early is repeated whole.
            planned.extend(record.rest_of_visit().map_or(Vec::new(), |part| part.later));
        }
        let mut tests: Vec<PlannedTest> = Vec::new();
        for PlannedTest { protocol, hand } in planned {
            if !tests
                .iter()
                .any(|planned| planned.hand == hand && planned.protocol.is_the_same_variant_as(&protocol))
            {
                tests.push(PlannedTest { protocol: as_offered(&protocol, &offered), hand });
            }
        }
        let first_hand = hands_in_order(Side::Both, patient)[0];
        tests.sort_by_key(|planned| planned.hand != first_hand);
        Some(LastVisit {
            plan: VisitPlan { tests, allows_turns: self.allows_turns(history) },
            rig: latest.session.rig.clone(),
            safety_exceptions: latest.setup.safety_exceptions.clone(),
        })
    }

    /// Hands that were last tested at different handle settings cannot pass the dynamometer to and fro.
    pub(crate) fn allows_turns(&self, history: &[SessionRecord]) -> bool {
        let [left, right] = [Hand::Left, Hand::Right].map(|hand| last_fitting(history, hand, NaiveDate::MAX));
        self.config.settings.hands_take_turns && !left.has_another_handle_than(&right)
    }

    /// Every test in each of its usual forms, lightest first; and why any of the clinic's own is left out.
    pub(crate) fn offered_protocols(&self) -> (Vec<Protocol>, Vec<String>) {
        let (protocols, problems) = self.config.protocols();
        let mut offered: Vec<Protocol> = protocols.iter().flat_map(Protocol::variants).collect();
        offered.sort_by_cached_key(Protocol::exertion);
        (offered, problems.iter().map(ToString::to_string).collect())
    }
}

/// A stored protocol may lack its signal check, which another test of its visit had.
fn as_offered(stored: &Protocol, offered: &[Protocol]) -> Protocol {
    offered.iter().find(|protocol| protocol.is_the_same_variant_as(stored)).unwrap_or(stored).clone()
}

/// How this arm was fitted to a rig at the last visit before this day. `history` is oldest first.
pub(crate) fn last_fitting(history: &[SessionRecord], hand: Hand, before: NaiveDate) -> Fitting {
    let on_a_rig = || {
        history
            .iter()
            .rev()
            .filter(|record| record.session.origin != SessionOrigin::Typed && record.session.day() < before)
    };
    let last_fitted =
        on_a_rig().find(|record| record.session.hand == Some(hand) && !record.setup.fitting.is_empty());
    let mut fitting = last_fitted.map(|record| record.setup.fitting.clone()).unwrap_or_default();
    // Both hands take the same handle setting, unless someone has said otherwise.
    if fitting.handle.is_empty() {
        let mut handles = on_a_rig().map(|record| &record.setup.fitting.handle);
        fitting.handle = handles.find(|handle| !handle.is_empty()).cloned().unwrap_or_default();
    }
    fitting
}
