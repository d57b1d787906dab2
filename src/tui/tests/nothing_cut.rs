//! Every word that a screen shows in a huge terminal must be reachable at 80×24, and none may be jargon.

use std::collections::BTreeSet;

use super::Driver;
use crate::config::Rig;
use crate::device::emulator::SimulatedFault;
use crate::lab::test_session::simulate;
use crate::report::{ReportLength, ReportSubject};
use crate::session::{SessionRequest, VisitPlan};
use crate::signal::Hand;
use crate::store::{Episode, Patient, PatientDetails, Sex, Side};
use crate::tui::screen::{Next, Screen};
use crate::tui::screens::live_view::tests::Still;
use crate::tui::widgets::{Pager, Scroll};
use crate::tui::{Route, router};

const JARGON: [&str; 5] = ["WCE", "FInsm5", "lost 0", "starter", "True, by recognised"];
/// The keys that bring more into view: down a page, along a list, and on to the next chart.
const REVEALING_KEYS: [&str; 4] = ["⇟", "↑", "↓", "t"];
const MOST_PRESSES: usize = 60;

/// The review draws labels as runs of one letter, as long as there is room.
fn is_a_strip(word: &str) -> bool {
    word.chars().collect::<Vec<_>>().windows(3).any(|three| three[0] == three[1] && three[1] == three[2])
}

/// Without the footer, whose other keys the help lists.
fn words(screen: &str) -> BTreeSet<String> {
    let body = screen.trim_end().rsplit_once('\n').unwrap().0;
    body.split(|c: char| !c.is_alphabetic())
        .filter(|word| word.chars().count() > 2 && !is_a_strip(word))
        .map(String::from)
        .collect()
}

fn words_cut_off(driver: &mut Driver, revealing_keys: &[&str]) -> BTreeSet<String> {
    let huge = driver.screen_at(400, 400);
    assert!(!JARGON.iter().any(|word| huge.contains(word)), "{huge}");
    let mut unseen = &words(&huge) - &words(&driver.screen_at(80, 24));
    for key in revealing_keys {
        for _ in 0..MOST_PRESSES {
            if !unseen.is_empty() {
                unseen = &unseen - &words(&driver.press(key).screen_at(80, 24));
            }
        }
    }
    unseen
}

#[track_caller]
fn assert_whole(driver: &mut Driver, screen: Box<dyn Screen>) {
    let has_charts_to_page = screen.keys().iter().any(|(_, action)| action.contains("chart"));
    driver.app.follow(Ok(Next::Open(screen)));
    let first_view = driver.screen_at(80, 24);
    let cut = words_cut_off(driver, &REVEALING_KEYS[..if has_charts_to_page { 4 } else { 3 }]);
    assert!(cut.is_empty(), "{cut:?} cannot be seen on\n{first_view}");
    driver.app.follow(Ok(Next::Back));
}

#[track_caller]
fn assert_route_whole(driver: &mut Driver, route: Route) {
    let screen = router::build(route, &driver.app.env).unwrap();
    assert_whole(driver, screen);
}

fn long_named(driver: &Driver) -> Patient {
    let details = PatientDetails {
        code: "HANDCLINIC-NORTHWING-2026-000123".into(),
        name: "Example Patientname Considerably-Lengthened de la Double-Barrelled Ultimatesurname".into(),
        born: "1960-04-03".parse().ok(),
        sex: Some(Sex::Female),
        hand: Some(Hand::Right),
        affected: Some(Side::Left),
        goals: "Open jars unaided, carry shopping upstairs, kneel and garden without resting, then return gradually \
                towards playing cello, lifting grandchildren, cycling, painting ceilings and eventually competitive tennis."
            .into(),
        ..PatientDetails::default()
    };
    let referral = Episode {
        diagnosis: "Comminuted intra-articular distal radius fracture, with scapholunate ligament repair"
            .into(),
        onset: "2025-12-01".parse().ok(),
        precautions:
            "No resisted supination or weight bearing until the surgeon has reviewed another radiograph."
                .into(),
        review: "2026-02-20".parse().ok(),
        ..Episode::default()
    };
    driver.app.env.lab.care().admit(&details, &referral).unwrap()
}

fn long_named_rig() -> Rig {
    Rig {
        name: "treatment-room-downstairs-beside-window".into(),
        port: "/dev/no-such-port".into(),
        ..Rig::default()
    }
}

#[test]
fn the_check_notices_a_line_that_is_cut() {
    let mut driver =
        Driver::new(|_| {}, |_| Box::new(Pager::new("", |_| format!("{}overflow", "word ".repeat(16)))));
    assert_eq!(Vec::from_iter(words_cut_off(&mut driver, &["⇟"])), ["overflow"]);
}

#[test]
fn every_protocol_live_and_afterwards() {
    let mut driver = Driver::with(|_| {});
    let patient = long_named(&driver);
    let (mut protocols, _) = driver.app.env.lab.recorder().offered_protocols();
    // Its hour of rest would show nothing new.
    protocols.retain(|protocol| !protocol.title.ends_with("with recovery"));
    protocols.dedup_by(|one, other| one.name == other.name);
    for (position, protocol) in protocols.into_iter().enumerate() {
        let faults = if protocol.name == "grip-30s" {
            &[SimulatedFault::Mains, SimulatedFault::ForceSaturated][..]
        } else {
            &[]
        };
        let hand = [Hand::Left, Hand::Right][position % 2];
        let request = SessionRequest::new(patient.clone(), protocol, hand, long_named_rig());
        let day = ["2026-02-02", "2026-03-02"][usize::from(position % 5 > 0)];
        let (id, snapshots) = simulate(&driver.app.env.lab, &request, faults, day);
        for snapshot in snapshots {
            assert_whole(&mut driver, Box::new(Still(snapshot, Scroll::default())));
        }
        let last_trial = driver.app.env.lab.store().trials(id).unwrap().len();
        for route in [
            Route::Safety(Box::new(request.clone())),
            Route::Placement(Box::new(request), None),
            Route::Session(id),
            Route::Report(ReportSubject::Session(id)),
            Route::Review { session: id, trial: last_trial },
        ] {
            assert_route_whole(&mut driver, route);
        }
    }
    let visit = ReportSubject::Visit { patient: patient.id, day: None, length: ReportLength::FirstPage };
    let first = driver.session(2);
    for route in [
        Route::Patient(patient.id),
        Route::Report(visit),
        Route::Report(ReportSubject::Progress(patient.id)),
        Route::Report(ReportSubject::Discharge { patient: patient.id, episode: None }),
        Route::Report(ReportSubject::Handout { patient: patient.id, episode: None }),
        Route::TypedReadings(patient.clone()),
        Route::Patients,
        Route::Measures(first),
        Route::Comparison(ReportSubject::Comparison(driver.session(10), driver.session(11))),
        Route::Corrections { session: first, trial: Some(1) },
        Route::SaveAs(ReportSubject::Session(first)),
        Route::Move(crate::lab::Misfiled::Session(first)),
        Route::NewVisit(patient),
    ] {
        assert_route_whole(&mut driver, route);
    }
}

#[test]
fn every_list_form_and_menu() {
    let mut driver = Driver::with(|lab| drop(lab.config.save_rig(&long_named_rig())));
    let patient = long_named(&driver);
    let everything =
        VisitPlan::of_all(&driver.app.env.lab.recorder().offered_protocols().0, &[Hand::Right, Hand::Left]);
    let request = SessionRequest::of_visit(patient.clone(), &everything, long_named_rig()).unwrap();
    let path = "/home/physiotherapy/department records/hand therapy/outpatients/winter/reports/awaiting signature/visit.pdf";
    for route in [
        Route::Patients,
        Route::Patient(patient.id),
        Route::EditPatient(patient.clone()),
        Route::Thresholds(patient.clone()),
        Route::Goals(patient.id),
        Route::VisitNote(patient.id, driver.app.env.lab.clock().today()),
        Route::Discharge(patient.id),
        Route::ArchiveOrErase(patient.clone()),
        Route::TypedReadings(patient.clone()),
        Route::Safety(Box::new(request.clone())),
        Route::Placement(Box::new(request), None),
        Route::PickFile(Some(patient)),
        Route::UndoImport,
        Route::LabMenu,
        Route::Settings,
        Route::Models,
        Route::Rigs,
        Route::RigBoard,
        Route::RigSave(long_named_rig()),
        Route::SaveTable,
    ] {
        assert_route_whole(&mut driver, route);
    }
    driver.app.follow(Ok(Next::Go(Route::Saved { path: path.into(), warnings: Vec::new() })));
    assert!(driver.screen().replace("\\\n", "").contains(&path.replace(' ', "\\ ")));
}
