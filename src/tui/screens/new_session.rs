//! Choosing the protocol, the hand and the rig.

use strum::IntoEnumIterator;

use super::{Briefing, setup};
use crate::error::Result;
use crate::protocol::Hand;
use crate::session::{Request, SessionRecord};
use crate::store::Patient;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form};

/// The choices start as they were last time, so a follow-up takes one key.
pub(crate) fn open(patient: &Patient, last: Option<&SessionRecord>, env: &Env) -> Result<Next> {
    let rigs: Vec<String> =
        env.demo_rig.iter().map(|rig| rig.name.clone()).chain(env.lab.config.rig_names()).collect();
    if rigs.is_empty() {
        return Next::open(setup::board_form());
    }
    let (protocols, problems) = env.lab.config.protocols();
    let protocols: Vec<_> = protocols.iter().flat_map(|protocol| protocol.variants()).collect();
    let last = last.map(|record| &record.session);
    let offered = protocols.iter().map(|protocol| (protocol.title.clone(), protocol.summary.clone()));
    let fields = vec![
        Field::described_choice("Test", offered).preset(last.map(|session| &session.title)),
        Field::choice("Hand", Hand::iter())
            .preset(last.and_then(|session| session.hand).or(patient.details.hand)),
        Field::choice("Rig", rigs).preset(last.map(|session| &session.rig)),
    ];
    let (title, patient) = (format!("{} · New session", patient.details.code), patient.clone());
    let form = Form::new(title, fields, move |values, env| {
        let demo_rig = env.demo_rig.clone().filter(|_| values.chosen(2) == 0);
        let rig = demo_rig.map_or_else(|| env.lab.config.rig(values.text(2)), Ok)?;
        Next::replace(Briefing::new(Request::new(
            patient.clone(),
            protocols[values.chosen(0)].clone(),
            values.parsed(1).unwrap_or_default(),
            rig,
        )))
    });
    Next::open(
        form.introduced(problems.first().map_or(String::new(), |problem| format!("Left out: {problem}"))),
    )
}
