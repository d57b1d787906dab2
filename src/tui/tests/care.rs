//! The screens of a course of care.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::{Driver, without_the_footer};

fn with_control(driver: &mut Driver, key: char) -> String {
    driver.app.press(KeyEvent::new(KeyCode::Char(key), KeyModifiers::CONTROL));
    driver.screen()
}

/// The numbers of the demo's patients, from the top of the screen down.
fn listed(screen: &str) -> String {
    screen.split("DEMO-").skip(1).filter_map(|rest| rest.chars().next()).collect()
}

#[test]
fn the_caseload_filters_sorts_and_searches_diagnoses() {
    let mut driver = Driver::demo();
    assert_eq!(listed(&driver.wait_for("64 %").screen()), "5312");
    let filtered = [(); 5].map(|()| listed(&with_control(&mut driver, 'f')));
    assert_eq!(filtered, ["53", "", "4", "53124", "5312"]);
    let sorted = [(); 2].map(|()| listed(&with_control(&mut driver, 'o')));
    assert_eq!(sorted, ["1253", "5123"]);
    assert_eq!(listed(&driver.press("fracture").screen()), "41");
}

#[test]
fn a_whole_episode() {
    let mut driver = Driver::demo();
    insta::assert_snapshot!("goals", driver.press("demo-4\ng").screen());
    insta::assert_snapshot!("episode_menu", driver.press("\x1bf").screen());
    insta::assert_snapshot!("discharge", without_the_footer(driver.press("\n").screen_at(80, 56)));
    insta::assert_snapshot!("handout", without_the_footer(driver.press("\x1bh").screen_at(80, 44)));
}

#[test]
fn a_follow_up() {
    let mut driver = Driver::demo();
    insta::assert_snapshot!("used_rows", driver.press("demo-5\nm").screen());
    assert!(with_control(&mut driver, 't').contains("Supination"));
    insta::assert_snapshot!("new_goal", driver.press("\x1bgn").screen());
    insta::assert_snapshot!("assessment_and_plan", driver.press("\x1b\x1ba").screen());
}

#[test]
fn a_named_set_of_tests_is_saved_and_offered() {
    let mut driver = Driver::demo();
    driver.press("recov\nnsReview\n");
    assert_eq!(driver.app.env.lab.config.settings.test_sets["Review"], ["key-pinch", "grip-30s"]);
    insta::assert_snapshot!("picker_with_a_set", driver.screen());
}
