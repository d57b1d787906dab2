//! A visit's figures for other programs, in the order of its report.

use serde_json::{Value, json};

use crate::measure::ManualTest;
use crate::summary::goals::GoalProgress;
use crate::summary::trend::MeasureTrend;
use crate::summary::visit::VisitSummary;

pub(super) fn as_json(visit: &VisitSummary<'_>) -> Value {
    let technical = visit.trends.iter().filter(|trend| trend.measure.is_technical());
    let figures: Vec<Value> =
        visit.headline_trends().chain(technical).flat_map(|trend| of_trend(visit, trend)).collect();
    let goals: Vec<Value> = visit.goals.iter().map(GoalProgress::as_json).collect();
    json!({
        "patient": visit.patient.code, "date": visit.day, "simulated": visit.is_simulated(), "figures": figures,
        "episode": visit.episode, "note": visit.note, "goals": goals,
    })
}

fn of_trend(visit: &VisitSummary<'_>, trend: &MeasureTrend) -> Vec<Value> {
    let mut figures = Vec::new();
    for hand in visit.sides.in_order() {
        let Some(point) = trend.on(visit.day, hand) else { continue };
        let change = visit.change(trend, hand).map(|change| {
            json!({
                "value": change.value(),
                "pct": change.pct(),
                "better": change.is_better(),
                "threshold": change.threshold.map(|threshold| threshold.size),
                "basis": change.threshold.map(|threshold| threshold.basis),
                "judged": change.judged(),
                "since": visit.last_time(trend, hand).map(|earlier| earlier.day),
                "cautions": change.cautions,
            })
        });
        let setup = &point.record.setup;
        let typed = point.record.observations.first().map(|observation| observation.test);
        let mut figure = json!({ "test": typed.map_or(point.record.session.protocol.as_str(), |test| test.name_without_passive()) });
        for (key, field) in json!(point.figure).as_object().into_iter().flatten() {
            figure[key] = field.clone();
        }
        figure["session"] = json!(point.record.session.number);
        figure["handle"] = json!(setup.fitting.handle_setting());
        figure["condition"] = if setup.condition.is_empty() { Value::Null } else { json!(setup.condition) };
        figure["passive"] = json!(typed.is_some_and(ManualTest::is_passive));
        figure["change"] = json!(change);
        figures.push(figure);
    }
    figures
}
