//! Guided sessions that do not go to plan, run by a simulated person and read back from the store.

use super::change::Thresholds;
use super::*;
use crate::analysis::UNUSABLE;
use crate::analysis::quality::Fault;
use crate::device::emulator::SimulatedFault;
use crate::document::Format;
use crate::lab::test_session::TestSession;
use crate::measure::{Catalogue, ManualTest};
use crate::protocol::{Command, Stage};
use crate::report::{ReportSubject, incidents};
use crate::session::{OperatorCommand, Pause};
use crate::signal::{ForceUnit, LabelRun};
use crate::store::{Exclusion, ExclusionScope, Observation, Ratings};
use crate::testing::{assert_close, hold_task};

fn value(summary: &Summary, measure: Measure) -> Option<f64> {
    summary.all(measure).next().map(|figure| figure.value)
}

fn why_missing(summary: &Summary, measure: Measure) -> String {
    assert_eq!(value(summary, measure), None);
    summary.missing.iter().find(|missing| missing.measure == measure).unwrap().reason.to_string()
}

fn note(session: &mut TestSession) -> String {
    let id = session.record().session.id;
    String::from_utf8(
        ReportSubject::Session(id).report(&session.lab).unwrap().render(Format::Note).unwrap().bytes,
    )
    .unwrap()
}

fn rate_pain(session: &mut TestSession, pain: f64) {
    session.command(OperatorCommand::Rate(Ratings { pain: Some(pain), effort: None }));
}

#[test]
fn a_fault_that_is_corrected_leaves_the_clean_figures_and_is_named_once() {
    let figures = |summary: &Summary| {
        [Measure::PeakForce, Measure::StaticFatigueIndex].map(|measure| value(summary, measure).unwrap())
    };
    let record = TestSession::headless("grip-30s", &[]).finish().record();
    let clean = Summary::of(&record);
    assert_eq!([incidents::warnings(&record), incidents::sentences(&record)].concat(), [""; 0]);
    assert_eq!(clean.flags, []);
    for (simulated, fault) in [
        (SimulatedFault::ForceSpike, Fault::Spike),
        (SimulatedFault::HandOnHandle, Fault::Offset),
        (SimulatedFault::ForceInverted, Fault::Inverted),
        (SimulatedFault::Mains, Fault::Mains),
    ] {
        let mut session = TestSession::headless("grip-30s", &[simulated]);
        let summary = Summary::of(&session.finish().record());
        assert_close(&figures(&summary), &figures(&clean), 0.005);
        assert_eq!(
            (note(&mut session).matches(fault.remedy()).count(), &summary.flags),
            (1, &vec![]),
            "{simulated}"
        );
    }
}

#[test]
fn withheld_force_gives_no_strength_and_no_percentile_and_says_why() {
    for (simulated, reason) in [
        (SimulatedFault::ForceDead, "no response"),
        (SimulatedFault::ForceSaturated, "saturated"),
        (SimulatedFault::ForceImplausible, "implausible"),
    ] {
        let summary = Summary::of(&TestSession::headless("grip-30s", &[simulated]).finish().record());
        assert!(why_missing(&summary, Measure::PeakForce).contains(reason), "{summary:?}");
        assert!(
            summary.percentiles.is_empty()
                && summary.figures.iter().all(|figure| [
                    Measure::EmgSlowing,
                    Measure::EmgFatigueIndex,
                    Measure::MdfSlope,
                    Measure::MnfSlope
                ]
                .contains(&figure.measure))
        );
    }
}

#[test]
fn a_caution_travels_with_its_figure() {
    let mut session = TestSession::headless("grip-30s", &[SimulatedFault::ForceGap]);
    let record = session.finish().record();
    let summary = Summary::of(&record);
    assert_eq!(
        summary.all(Measure::StaticFatigueIndex).next().unwrap().cautions[0].to_string(),
        "force gaps"
    );
    assert!(note(&mut session).contains("% (caution: force gaps)"));
    let history = [record];
    let list = crate::report::progress::sessions_table(history.iter(), Default::default());
    assert!(list.rows[0][3].starts_with("(!)") && list.rows[0][3].contains("force gaps"));
    let trends = trend::trends(&[SummarisedSession::of(&history[0])]);
    let trends =
        crate::report::trends::charts(&trends, &trends, &history[0].patient_details, &[], Default::default());
    let chart = trends.iter().find(|chart| chart.title.starts_with("Static")).unwrap();
    assert_eq!(chart.series[1].points, chart.series[0].points);
}

#[test]
fn grips_weaker_than_a_later_hold_and_holds_off_target_are_cautioned() {
    let mut record = TestSession::headless("grip-submaximal", &[]).finish().record();
    assert!(Summary::of(&record).flags.is_empty());
    let force = record.trials[3].result.as_mut().unwrap().force.as_mut().unwrap();
    force.peak = Some(500.0);
    force.measures.mean_pct_of_target = Some(160.0);
    assert_eq!(Summary::of(&record).flags, [Caution::GripsNotMaximal, Caution::OffTarget]);
}

#[test]
fn a_stopped_hold_is_inconclusive_and_its_reason_and_pain_reach_the_note() {
    let mut session = TestSession::headless("grip-30s", &[]);
    session.until(|view| view.step_number == 4 && view.elapsed_s > 25.0);
    session
        .command(OperatorCommand::Protocol(Command::Stop))
        .command(OperatorCommand::Explain("cramp".into()));
    rate_pain(&mut session, 8.0);
    let summary = Summary::of(&session.finish().record());
    assert_eq!(summary.fatigue.as_ref().unwrap().verdict, Verdict::Inconclusive);
    assert!(
        why_missing(&summary, Measure::TimeToFatigue).contains("stopped")
            && value(&summary, Measure::MdfSlope).is_none()
    );
    let note = note(&mut session);
    assert!(
        note.contains("Pain: 8/10 in Hold (trial 4), not rated in 2 other trials.")
            && note.contains("was stopped (cramp)"),
        "{note}"
    );
}

#[test]
fn a_rerun_replaces_its_broken_trial() {
    let mut holds = TestSession::headless("grip-fatigue", &[]);
    holds.until(|view| view.step_number == 5 && view.elapsed_s > 8.0).unplug(3.0);
    let fatigue = Summary::of(&holds.finish().record()).fatigue.unwrap();
    assert_eq!((fatigue.holds, fatigue.fatigued), (3, 3));
    assert!(note(&mut holds).contains("is replaced by trial 6"));

    let mut squeezes = TestSession::headless("grip-repeated", &[]);
    squeezes.until(|view| view.step_number == 2 && view.elapsed_s > 70.0).unplug(3.0);
    let summary = Summary::of(&squeezes.finish().record());
    assert!(
        value(&summary, Measure::DynamicFatigueIndex).is_some()
            && value(&summary, Measure::RecoveryRatio).is_none()
    );
}

#[test]
fn a_submaximal_hold_keeps_the_target_shown_and_is_never_peak_force() {
    let mut session = TestSession::headless("grip-submaximal", &[]);
    let before = session.finish().record();
    let best = value(&Summary::of(&before), Measure::PeakForce).unwrap();
    assert_eq!(before.trials[3].trial.task.requirements().target(), Some(best / 2.0));
    for number in [2, 3] {
        session.lab.corrections().set_exclusion(before.session.id, number, Some("slipped")).unwrap();
    }
    let after = session.record();
    assert_eq!(after.trials[3].result.as_ref().unwrap().force.as_ref().unwrap().reference, Some(best / 2.0));
    assert_eq!(why_missing(&Summary::of(&after), Measure::PeakForce), "no maximal effort counts");
}

#[test]
fn a_submaximal_hold_cannot_start_without_an_mvc() {
    let mut headless = TestSession::headless("grip-submaximal", &[SimulatedFault::ForceDead]);
    assert_eq!(headless.finish().record().trials.len(), 3);
    assert!(note(&mut headless).contains("Skipped: Hold: there is no valid maximal grip"));

    let mut attended = TestSession::attended("grip-submaximal", &[]);
    for _ in 0..3 {
        attended.command(OperatorCommand::Protocol(Command::Skip("no time".into())));
    }
    attended.command(OperatorCommand::Protocol(Command::Proceed)).command(OperatorCommand::CarryOn).pass(2.0);
    assert_eq!((attended.snapshot().pause, attended.record().trials.len()), (Some(Pause::NoMvc), 0));
}

#[test]
fn high_pain_pauses_the_test_until_the_operator_chooses_to_go_on() {
    let mut session = TestSession::attended("grip-30s", &[]);
    session
        .command(OperatorCommand::Protocol(Command::Skip("done".into())))
        .command(OperatorCommand::Protocol(Command::Proceed));
    session.until(|view| view.stage == Stage::Resting);
    rate_pain(&mut session, 3.0);
    assert_eq!(session.snapshot().pause, None);
    rate_pain(&mut session, 7.0);
    session.pass(90.0).command(OperatorCommand::Protocol(Command::Proceed)).pass(1.0);
    assert_eq!((session.snapshot().pause, session.record().trials.len()), (Some(Pause::HighPain(7.0)), 1));
    assert_eq!(session.command(OperatorCommand::CarryOn).snapshot().view.stage, Stage::Running);
}

#[test]
fn after_a_failed_check_the_main_key_repeats_it() {
    let mut session = TestSession::attended("grip-30s", &[SimulatedFault::Weak]);
    for (command, title) in [
        (OperatorCommand::Protocol(Command::Proceed), "Signal check"),
        (OperatorCommand::Protocol(Command::Proceed), "Signal check"),
        (OperatorCommand::CarryOn, "Maximal grip 1 of 2"),
    ] {
        session.command(command).until(|view| view.stage == Stage::Running);
        assert_eq!(session.snapshot().view.title, title);
        session.until(|view| view.stage != Stage::Running);
        assert!(session.snapshot().emg[2].state.fault() == Some(Fault::Noise), "never ok beside a fault");
    }
}

#[test]
fn relabelling_recomputes() {
    let mut session = TestSession::headless("grip-30s", &[]);
    let before = session.finish().record();
    let run = LabelRun { start_s: 3.0, end_s: 7.0, label: UNUSABLE.into(), repetition: None };
    session.lab.corrections().correct_label(before.session.id, 2, run).unwrap();
    let second_grip = before.trials[2].result.as_ref().unwrap().force.as_ref().unwrap().peak;
    let summary = Summary::of(&session.record());
    let peak = summary.all(Measure::PeakForce).next().unwrap();
    assert_eq!((Some(peak.value), peak.trials), (second_grip, 1));
}

#[test]
fn results_from_an_earlier_method_stay_marked_until_all_are_recomputed() {
    let mut session = TestSession::headless("grip-submaximal", &[]);
    let record = session.finish().record();
    let hold = &record.trials[3];
    let store = &session.lab.store();
    store.set_task(hold.trial.id, &hold_task(Some(0.5), None)).unwrap();
    store
        .set_exclusion(
            record.session.id,
            2,
            Some(&Exclusion { scope: ExclusionScope::Single, reason: "slipped".into() }),
        )
        .unwrap();
    let result = crate::analysis::TrialResult { method_version: 1, ..hold.result.clone().unwrap() };
    store
        .add_result(hold.trial.id, &crate::analysis::Assessment { result, ..Default::default() }, "starter")
        .unwrap();
    assert!(note(&mut session).contains("(caution: earlier method)"));

    assert_eq!(
        session.lab.corrections().recompute_outdated(None, &Default::default()).unwrap().recomputed.len(),
        1
    );
    let after = session.record();
    assert!(!Summary::of(&after).is_from_earlier_method && after.trials[3].earlier_results.len() == 2);
    assert_close(
        &[after.trials[3].trial.task.requirements().target().unwrap()],
        &[hold.trial.task.requirements().target().unwrap()],
        1e-12,
    );
    assert!(
        session
            .lab
            .corrections()
            .recompute_outdated(None, &Default::default())
            .unwrap()
            .recomputed
            .is_empty()
    );
}

#[test]
fn a_holds_figure_is_the_mean_and_spread_of_the_valid_holds() {
    let mut session = TestSession::headless("grip-fatigue", &[]);
    let record = session.finish().record();
    let time_s = |trial: usize| {
        record.trials[trial].result.as_ref().unwrap().force.as_ref().unwrap().time_to_fatigue_s.unwrap()
    };
    session.lab.corrections().set_exclusion(record.session.id, 6, Some("slipped")).unwrap();
    let summary = Summary::of(&session.record());
    let figure = summary.all(Measure::TimeToFatigue).next().unwrap();
    let expected = [(time_s(4) + time_s(6)) / 2.0, (time_s(4) - time_s(6)).abs() / 2f64.sqrt()];
    assert_close(&[figure.value, figure.spread.unwrap()], &expected, 1e-9);
    assert_eq!((figure.trials, &figure.cautions[..]), (2, &[][..]));
}

#[test]
fn repeated_grips_get_a_verdict_and_an_emg_trend_across_their_squeezes() {
    let record = TestSession::headless("grip-repeated", &[]).finish().record();
    let result = record.trials[1].result.as_ref().unwrap();
    assert_eq!((result.series.unwrap().efforts, result.channels[0].windows_used), (10, 20));
    assert!(
        result.fatigue.by_force.is_some() && result.fatigue.reason.contains("Over 10 efforts"),
        "{:?}",
        result.fatigue
    );
    let summary = Summary::of(&record);
    assert!(
        value(&summary, Measure::EmgFatigueIndex).is_some()
            && value(&summary, Measure::FatigueResistance).is_none()
    );
}

#[test]
fn emg_figures_of_holds_that_differ_in_length_are_neither_averaged_nor_compared() {
    let mut record = TestSession::headless("grip-fatigue", &[]).finish().record();
    let index =
        |record: &SessionRecord| Summary::of(record).all(Measure::EmgFatigueIndex).next().unwrap().clone();
    let of_equal_holds = index(&record);
    record.trials[4].result.as_mut().unwrap().emg_fatigue_index_over_s = Some(22.0);
    let of_the_first = index(&record);
    assert_eq!([of_equal_holds.trials, of_the_first.trials], [3, 1]);
    let [then, now] = [&of_equal_holds, &of_the_first].map(|figure| trend::TrendPoint::of(&record, figure));
    assert!(
        Thresholds::default().judge(&then, &now).is_none()
            && Thresholds::default().judge(&then, &then).is_some()
    );
}

#[test]
fn a_loss_that_the_emg_does_not_confirm_is_given_no_cause() {
    let mut record = TestSession::headless("grip-30s", &[]).finish().record();
    let sentences = |record: &SessionRecord| {
        crate::report::findings::of_session(record, &Summary::of(record), Default::default()).join(" ")
    };
    assert!(
        sentences(&record)
            .contains("in 15 s. In that time the model finds the EMG fatigued, which confirms the loss.")
    );
    record.trials[3].result.as_mut().unwrap().emg_finding_15s = Some(crate::EmgFinding::Slowing);
    assert!(sentences(&record).contains("no clear fatigue in the EMG, so the loss is not confirmed."));
}

#[test]
fn the_measure_that_contributing_adds_is_scored_followed_and_compared_with_no_code() {
    let example = include_str!("../../CONTRIBUTING.md")
        .split("```")
        .find_map(|part| part.strip_prefix("toml"))
        .unwrap();
    let catalogue: &'static Catalogue = Box::leak(Box::new(toml::from_str(example).unwrap()));
    let test = ManualTest::of(Measure::Scored(&catalogue.measures[0])).unwrap();
    let template = TestSession::headless("free", &[]).record();
    let history = [([40.0, 45.0], "2026-01-05"), ([70.0, 65.0], "2026-02-05")].map(|(degrees, day)| {
        let observation = |(number, value)| Observation {
            number,
            test,
            hand: Some(Hand::Left),
            value: crate::store::Observed::Measured(value),
            excluded: None,
            ratings: Ratings::default(),
        };
        let mut record = SessionRecord {
            trials: Vec::new(),
            observations: (1..).zip(degrees).map(observation).collect(),
            ..template.clone()
        };
        record.session.visit.day = day.parse().unwrap();
        record
    });
    let trends = trend::trends(&history.each_ref().map(SummarisedSession::of));
    let [then, now] = &trends[0].points[..] else { panic!("{trends:?}") };
    assert_eq!(now.figure.text(ForceUnit::Kgf), "70°");
    let change = Thresholds::default().judge(then, now).unwrap();
    assert_eq!((change.value(), change.is_better()), (25.0, Some(true)));
}
