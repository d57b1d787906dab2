use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use super::*;
use crate::circumstance::Circumstance;
use crate::signal::{Input, LabelRun, Samples, Scale};
use crate::testing::{emg_channel, task};

pub(crate) fn patient(code: &str, name: &str) -> PatientDetails {
    PatientDetails { code: code.into(), name: name.into(), ..PatientDetails::default() }
}

fn input() -> Input {
    Input { info: emg_channel(1000.0, Vec::new()).info, scale: Scale { zero: 10.0, factor: 0.5 } }
}

fn store_with_trial() -> (tempfile::TempDir, Store, TrialId) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder.path().join("lab.db"), Clock::System).unwrap();
    let session = NewSession {
        id: SessionId::default(),
        patient: store.add_patient(&patient("P1", "")).unwrap().id,
        protocol: "free",
        title: "Free",
        hand: None,
        origin: SessionOrigin::Board,
        started_at: "2026-03-01T09:00:00+05:30".parse().unwrap(),
        operator: "",
        rig: "",
        setup: &(),
        follows: None,
    };
    let trial = NewTrial {
        number: 1,
        step: 0,
        title: "Free".into(),
        task: task(json!({ "kind": "free" })),
        hand: None,
        inputs: vec![input()],
    };
    store.begin_session(&session).unwrap();
    let trial = store.begin_trial(session.id, &trial).unwrap();
    (folder, store, trial)
}

#[test]
fn a_new_database_is_private_durable_and_keeps_the_local_offset() {
    let (_folder, store, _) = store_with_trial();
    assert_eq!(store.path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    let sql = "SELECT * FROM pragma_journal_mode, pragma_synchronous, pragma_foreign_keys";
    assert_eq!(store.first(sql, [], |row| row.try_into()).unwrap(), Some(("wal".to_owned(), 2, 1)));
    assert_eq!(
        store.session(SessionId::default()).unwrap().started_at.to_rfc3339(),
        "2026-03-01T09:00:00+05:30"
    );
}

#[test]
fn samples_appended_in_pieces_come_back_whole_and_scaled() {
    let (_folder, store, trial) = store_with_trial();
    let raw: Vec<f64> = (0..20_000).map(|n| if n == 5000 { f64::NAN } else { f64::from(n % 4000) }).collect();
    for piece in [0..100, 100..4096, 4096..4096, 4096..4097, 4097..20_000] {
        store.append_samples(trial, 0, &raw[piece]).unwrap();
    }
    let expected: Vec<f64> = raw.iter().map(|raw| (raw - 10.0) / 2.0).collect();
    let channel = store.channels(trial).unwrap().remove(0);
    assert_eq!(format!("{:?}", channel.read(0..usize::MAX).unwrap()), format!("{expected:?}"));
    assert_eq!(channel.length(), 20_000);
    assert_eq!(channel.overview(4.0..4.2, 2).unwrap(), [Some((-5.0, 44.5)), Some((45.0, 94.5))]);
    assert_eq!(channel.overview(0.0..40.0, 2).unwrap(), [Some((-5.0, 1994.5)), None]);
}

#[test]
fn a_damaged_chunk_is_an_error_and_not_a_sample() {
    let (_folder, store, trial) = store_with_trial();
    store.append_samples(trial, 0, &[1.0, 2.0]).unwrap();
    store.execute("UPDATE chunks SET data = unhex(substr(hex(data), 1, 24) || '03')", []).unwrap();
    assert!(matches!(store.channels(trial).unwrap()[0].each_chunk(|_| {}), Err(StoreError::Damaged(_))));
}

#[test]
fn a_correction_wins_and_the_old_label_stays() {
    let (_folder, store, trial) = store_with_trial();
    let run = |end_s, label: &str| LabelRun { start_s: 0.0, end_s, label: label.into(), repetition: None };
    store.add_label(trial, LabelOrigin::Clinician, &run(1.0, "fresh")).unwrap();
    store.add_label(trial, LabelOrigin::Clinician, &run(1.0, "fatigued")).unwrap();
    store.add_label(trial, LabelOrigin::File, &run(2.0, "baseline")).unwrap();
    let labels = store.labels(trial).unwrap();
    let at = |time_s| label_at(&labels, time_s).map(|label| label.run.label.as_str());
    assert_eq!((labels.len(), at(0.5), at(1.5), at(2.0)), (3, Some("fatigued"), Some("baseline"), None));
}

#[test]
fn search_ignores_case_and_accents_and_takes_no_wildcards() {
    let (_folder, store, _) = store_with_trial();
    store.add_patient(&patient("'; DROP TABLE patients", "Zoë Strauß-Łącka")).unwrap();
    let found = |query| store.search_patients(query, true, None).unwrap().len();
    assert_eq!([found("ZOE lacka"), found("strauss"), found("drop"), found("%"), found("")], [1, 1, 1, 0, 2]);
    assert!(matches!(store.add_patient(&patient(" p1", "")), Err(StoreError::CodeTaken(_))));
    assert_eq!(found(""), 2);
}

#[test]
fn a_foreign_or_newer_database_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let newer = "PRAGMA application_id = 0x4552474F; PRAGMA user_version = 999";
    for (name, sql, expected) in [
        ("a", "CREATE TABLE t (x)", "not an ergograph"),
        ("b", newer, "newer"),
        ("c", "", "not an ergograph"),
    ] {
        let path = folder.path().join(name);
        match sql {
            "" => std::fs::write(&path, "a letter, not a database ".repeat(50)).unwrap(),
            _ => Connection::open(&path).unwrap().execute_batch(sql).unwrap(),
        }
        let before = std::fs::read(&path).unwrap();
        assert!(Store::open(&path, Clock::System).err().unwrap().to_string().contains(expected), "{name}");
        assert_eq!(std::fs::read(&path).unwrap(), before);
    }
}

#[test]
fn a_session_can_be_claimed_once_at_a_time() {
    let (_folder, store, _) = store_with_trial();
    let first = store.claim_session(SessionId::default()).unwrap();
    assert!(first.is_some() && store.claim_session(SessionId::default()).unwrap().is_none());
    drop(first);
    assert!(store.claim_session(SessionId::default()).unwrap().is_some());
}

#[test]
fn a_sitting_that_runs_past_midnight_is_one_visit() {
    let (_folder, store, _) = store_with_trial();
    let patient = store.patient("P1").unwrap().id;
    let day_of = |origin, started_at: &str| {
        let id = SessionId::random();
        let started_at = started_at.parse().unwrap();
        let session = NewSession {
            id,
            patient,
            protocol: "grip",
            title: "",
            hand: None,
            origin,
            started_at,
            operator: "",
            rig: "",
            setup: &(),
            follows: None,
        };
        store.begin_session(&session).unwrap();
        store.session(id).unwrap().day().to_string()
    };
    assert_eq!(day_of(SessionOrigin::Board, "2026-03-04T23:50:00+01:00"), "2026-03-04");
    assert_eq!(day_of(SessionOrigin::Board, "2026-03-05T00:05:00+01:00"), "2026-03-04");
    assert_eq!(day_of(SessionOrigin::Typed, "2026-03-05T00:20:00+01:00"), "2026-03-05", "its date was given");
    assert_eq!(day_of(SessionOrigin::Board, "2026-03-05T09:00:00+01:00"), "2026-03-05");
}

#[test]
fn what_was_open_before_a_restore_is_not_stored_under_whoever_has_its_row() {
    let (_folder, before, _) = store_with_trial();
    let former = before.patient("P1").unwrap();
    let (_other_folder, after, _) = store_with_trial();
    assert_eq!(
        after.patient_row(after.patient("P1").unwrap().id).unwrap(),
        before.patient_row(former.id).unwrap()
    );
    assert!(matches!(after.update_patient(former.id, &former.details), Err(StoreError::PatientGone)));
    assert!(matches!(after.move_session(SessionId::default(), former.id), Err(StoreError::PatientGone)));
    let note = Event::of_session(EventKind::Note, Circumstance::NONE);
    assert!(matches!(after.add_event(SessionId::random(), &note), Err(StoreError::SessionGone)));
}

#[test]
fn a_circumstance_comes_back_as_its_code_and_a_persons_words_stay_words() {
    let (_folder, store, trial) = store_with_trial();
    let session = SessionId::default();
    let details =
        [Circumstance::BoardSilent { gap_s: 2.54 }, Circumstance::Text(r#"{"code":"declined"}"#.into())];
    for detail in &details {
        store.add_event(session, &Event::of_session(EventKind::Note, detail.clone())).unwrap();
    }
    let events = store.events(session).unwrap();
    assert_eq!([&events[0].detail, &events[1].detail], details.each_ref());
    assert_eq!(json!(events[0])["detail"], "no samples came from the board for 2.5 s");

    store.end_trial(trial, Status::Complete, Some(&Circumstance::LetGo)).unwrap();
    assert_eq!(store.trial(session, 1).unwrap().reason, Some(Circumstance::LetGo));
    store.execute("UPDATE trials SET circumstance = NULL", []).unwrap();
    assert_eq!(json!(store.trial(session, 1).unwrap())["reason"], "the grip was let go");
}
