//! Each everyday mistake can be put right without leaving the screens.

use super::Driver;
use crate::config::{Config, Rig};
use crate::signal::ForceUnit;
use crate::signal::Hand;

/// On the screen of P-1's one session, which is of the right hand. There is a P-2 too.
fn with_a_typed_session() -> Driver {
    let mut driver = Driver::with(|_| {});
    driver.press("P-2\n\tSecond Example\n\x1bP-1\n\nm30 31\n\n\x1b\n");
    driver
}

#[test]
fn the_hand_the_patient_and_a_whole_session() {
    let mut driver = with_a_typed_session();
    assert!(driver.press("eh\n").screen().contains("Peak force, left hand: 304 N"));
    assert_eq!(driver.app.env.lab.records().session(driver.session(1)).unwrap().hand, Some(Hand::Left));

    assert!(driver.press("ew\nmisread\n").screen().contains("The whole session is left out (misread)."));
    assert!(driver.press("ew\n").screen().contains("304 N, best of 2"));

    assert!(driver.press("em\nsecond\n\n").screen().contains("now filed under P-2 Second Example"));
    assert_eq!(driver.app.env.lab.records().session(driver.session(1)).unwrap().patient, "P-2");
}

#[test]
fn the_search_clears_and_a_likely_duplicate_draws_a_question() {
    let mut driver = with_a_typed_session();
    let screen = driver.press("\x1b\x1bsecond\n\x1b").screen();
    assert!(screen.contains("Search: _") && screen.contains("▸ P-2"), "{screen}");
    assert!(driver.press("2⇱P-⇲9").screen().contains("Search: P-29_"));
    assert!(driver.press("\n\tEXAMPLE, second\n").screen().contains("Yes, open P-2"));
    assert!(driver.press("n\n").screen().starts_with(" P-29 EXAMPLE, second"));
}

#[test]
fn settings_apply_at_once_and_keep_the_files_comments() {
    let mut driver = with_a_typed_session();
    let file = driver.app.env.folder.join("ergograph.toml");
    std::fs::write(&file, "# Ours\nforce_unit = \"N\" # as taught\nbackups_kept = 3\n").unwrap();
    driver.press("\x1b\x1b\ts\nHand \"clinic\"\t\tk\n\x1b");
    assert!(driver.press("P-1\n").screen().contains("31.0 kgf"));
    assert!(
        std::fs::read_to_string(&file).unwrap().starts_with("# Ours\nforce_unit = \"kgf\" # as taught\n")
    );
    let saved = Config::beside(&file).unwrap().settings;
    assert_eq!(
        (saved.clinic.as_str(), saved.force_unit, saved.backups_kept),
        ("Hand \"clinic\"", ForceUnit::Kgf, 3)
    );
}

#[test]
fn a_rig_is_removed_only_after_a_question() {
    let mut driver = Driver::with(|lab| {
        drop(lab.config.save_rig(&Rig { name: "old".into(), port: "x".into(), ..Rig::default() }))
    });
    driver.press("\t\nr\n\n");
    assert_eq!(driver.app.env.lab.config.rig_names(), ["old"]);
    driver.press("\nr\nr\n");
    assert!(driver.app.env.lab.config.rig_names().is_empty());
}

#[test]
fn typed_readings_and_imports_leave_the_last_visit_to_be_repeated() {
    let mut driver = Driver::demo();
    std::fs::write(driver.app.env.folder.join("dial.csv"), "date,hand,trial 1 (kg)\n2026-03-01,left,20\n")
        .unwrap();
    driver.press("recov\nidial\n\n").wait_for("added: 1").press(" \x1bm30\n\n\x1b");
    assert!(
        driver.press("v").screen().contains("The hands take turns, left first: Key pinch, 30-second grip.")
    );
    assert!(
        driver.press("\n").screen().contains("As last time: handle 2; electrodes ECRB 4, ECU 11, ED 9 cm")
    );
}
