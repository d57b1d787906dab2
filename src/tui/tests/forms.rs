//! A form stores what was meant, for whom and when it was meant, and loses nothing to one key.

use super::Driver;
use crate::clock::Clock;
use crate::lab::{Lab, maintenance};
use crate::store::{PatientDetails, Session};

/// On P-1's screen. Their right hand comes first in a form.
fn on_a_patient() -> Driver {
    let mut driver = Driver::with(|_| {});
    driver.press("P-1\n\n");
    driver
}

fn sessions(driver: &Driver) -> Vec<Session> {
    driver.app.env.lab.store().sessions(None).unwrap()
}

#[test]
fn a_form_that_was_left_open_overnight_stores_under_the_new_day() {
    let mut driver = on_a_patient();
    driver.press("m30\n\n\x1bm31");
    let tomorrow = Clock::Stopped("2026-03-03T09:00:00+01:00".parse().unwrap());
    driver.app.env.lab = Lab::open(driver.app.env.lab.database(), tomorrow).unwrap();
    driver.press("\n");
    let days: Vec<String> = sessions(&driver).iter().map(|session| session.day().to_string()).collect();
    assert_eq!(days, ["2026-03-02", "2026-03-03"]);
}

#[test]
fn after_a_restore_an_open_form_stores_under_nobody_else() {
    let mut driver = on_a_patient();
    driver.press("m30");
    let other = Lab::open(&driver.app.env.folder.join("other.db"), super::clock()).unwrap();
    other.patients().add(&PatientDetails { code: "OTHER".into(), ..PatientDetails::default() }).unwrap();
    let backup = other.maintenance().backup(None).unwrap();
    maintenance::restore(driver.app.env.lab.database(), &backup, super::clock()).unwrap();
    let screen = driver.press("\n").screen();
    assert!(
        sessions(&driver).is_empty() && screen.contains("30_") && screen.contains("no longer"),
        "{screen}"
    );
}

#[test]
fn a_reading_far_from_its_fellows_is_queried_before_it_is_saved() {
    let mut driver = on_a_patient();
    insta::assert_snapshot!("queried_reading", driver.press("m21 62 23\t\t\n").screen());
    assert!(sessions(&driver).is_empty());
    insta::assert_snapshot!("pain_after_readings", driver.press("\n").screen());
    assert!(driver.press("4\n").screen_at(120, 80).contains("4/10"));
    assert_eq!(sessions(&driver)[0].pain, Some(4.0));
}

#[test]
fn readings_and_their_date_are_corrected_on_the_screen() {
    let mut driver = on_a_patient();
    driver.press("m21 22\n\n\x1b\nec\n").clear_field().press("21 26\n");
    assert!(driver.screen().contains("255 N, best of 2"));
    driver.press("ed\n").clear_field().press("2026-02-01\n");
    assert_eq!(sessions(&driver)[0].day().to_string(), "2026-02-01");
}

#[test]
fn a_correction_that_would_replace_a_result_asks_first() {
    let mut driver = on_a_patient();
    let hands = |driver: &Driver| {
        sessions(driver).iter().map(|session| session.hand.unwrap().to_string()).collect::<Vec<_>>()
    };
    driver.press("m21\t22\n\n\x1b\n");
    insta::assert_snapshot!("would_replace", driver.press("eh\n").screen());
    driver.press("\n");
    assert_eq!(hands(&driver), ["right", "left"]);
    driver.press("ev\n");
    assert_eq!(hands(&driver), ["left", "right"]);
}

#[test]
fn esc_asks_before_it_discards_and_a_refused_field_takes_the_cursor() {
    let mut driver = on_a_patient();
    assert!(driver.press("m\x1b").screen().contains("None yet"));
    assert!(driver.press("m30\t310\x1b").screen().contains("Discard what you have typed?"));
    let screen = driver.press("\x1b\t\t\t\n").screen();
    assert!(screen.contains("310_") && screen.contains("not a possible"), "{screen}");
    assert!(driver.press("\x1by").screen().contains("None yet"));
}

#[test]
fn a_patients_own_threshold_is_set_in_the_clinics_unit() {
    let mut driver = on_a_patient();
    insta::assert_snapshot!("thresholds", driver.press("s25").screen());
    driver.press("\n");
    assert_eq!(driver.app.env.lab.patients().by_code("P-1").unwrap().details.thresholds["peak_force"], 25.0);
}
