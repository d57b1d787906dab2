//! The affected forearm against the other. Each side is a session of its own, since the electrodes must move.

use crate::document::Table;
use crate::measure::Measure;
use crate::session::SessionRecord;
use crate::signal::{ForceUnit, Hand};
use crate::store::Side;
use crate::summary::trend::MOST_DAYS_APART;
use crate::summary::visit::Sides;
use crate::summary::{Figure, SummarisedSession, caution_text};

pub(super) struct SideComparison {
    pub sentences: Vec<String>,
    pub table: Table,
}

fn rotation_figures<'a>(summarised: &'a SummarisedSession<'_>) -> impl Iterator<Item = &'a Figure> {
    summarised.summary.shown().filter(|figure| figure.direction.is_some())
}

/// The nearest session in time that ran the same test on the other side.
fn other_side<'a>(
    history: &'a [SessionRecord],
    summarised: &SummarisedSession<'_>,
) -> Option<SummarisedSession<'a>> {
    let session = &summarised.record.session;
    let apart = |other: &SessionRecord| (other.session.started_at - session.started_at).abs();
    let mut candidates: Vec<&SessionRecord> = history
        .iter()
        .filter(|other| {
            other.test() == summarised.record.test()
                && other.setup.has_the_condition(&summarised.record.setup.condition)
                && other.session.simulated == session.simulated
        })
        .filter(|other| {
            other.session.hand == session.hand.map(Hand::other) && apart(other).num_days() <= MOST_DAYS_APART
        })
        .collect();
    candidates.sort_by_key(|other| apart(other));
    candidates.into_iter().map(SummarisedSession::of).find(|other| rotation_figures(other).next().is_some())
}

pub(super) fn compare(
    history: &[SessionRecord],
    summarised: &SummarisedSession<'_>,
    unit: ForceUnit,
) -> Option<SideComparison> {
    let hand = summarised.record.session.hand?;
    rotation_figures(summarised).next()?;
    let other = other_side(history, summarised)?;
    let affected = summarised.record.patient_details.affected.and_then(Side::hand);
    let first_hand = affected.unwrap_or(Hand::Left);
    let (first, second) = if first_hand == hand { (summarised, &other) } else { (&other, summarised) };
    let first_name = match affected {
        Some(hand) => format!("affected ({hand})"),
        None => first_hand.to_string(),
    };
    let second_name = first_hand.other().to_string();
    let has_a_ratio = Sides::of(&summarised.record.patient_details).have_a_ratio();
    let mut sentences = Vec::new();
    let mut rows = Vec::new();
    for one in rotation_figures(first) {
        let Some(two) = rotation_figures(second).find(|two| two.measures_the_same(one)) else { continue };
        let is_comparable =
            has_a_ratio && one.value > 0.0 && two.value > 0.0 && one.has_same_duration_as(two);
        let ratio =
            if is_comparable { format!("{:.0} %", 100.0 * one.value / two.value) } else { "-".into() };
        if is_comparable
            && matches!(one.measure, Measure::PeakTorque | Measure::OnsetDelay | Measure::TimeToFatigue)
        {
            let mut cautions = one.cautions.clone();
            cautions.extend(two.cautions.iter().filter(|caution| !one.cautions.contains(caution)));
            sentences.push(format!(
                "{} {ratio}{}",
                one.name().to_lowercase().replace(", ", " in "),
                caution_text(&cautions)
            ));
        }
        rows.push(vec![
            one.name(),
            one.text_with_caution_mark(unit),
            two.text_with_caution_mark(unit),
            ratio,
        ]);
    }
    let heading = |name: &str, summarised: &SummarisedSession<'_>| {
        format!("{}, {}", crate::plain_text::capitalised(name), summarised.date())
    };
    let table = Table::new(
        ["Measure".into(), heading(&first_name, first), heading(&second_name, second), "Ratio".into()],
        rows,
    );
    let sentence = format!("The {first_name} side against the {second_name}: {}.", sentences.join(", "));
    Some(SideComparison { sentences: if sentences.is_empty() { Vec::new() } else { vec![sentence] }, table })
}
