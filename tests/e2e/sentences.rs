//! What a visit's report and note say must be true of that visit, and short.

use crate::harness::{Lab, SHORT_PROTOCOL, assert_says, list, number};
use crate::terminal::{ENTER, Terminal};

const GRIP: &str = "measure add --patient P1 --test grip";

fn note(lab: &Lab) -> String {
    lab.run("report --patient P1 --visit --format note --units kgf")
}

#[test]
fn the_dedicated_grip_stands_and_one_from_a_test_of_fatigue_is_named() {
    let lab = Lab::new();
    lab.write("protocols/short.toml", SHORT_PROTOCOL);
    let _board = lab.board("--speed 100");
    lab.record("--protocol short --hand left");
    assert_says(&note(&lab), &["Grip strength (from Short): left"]);
    assert_says(&lab.run("report --patient P1 --visit"), &["‡ Not from a test of its own, but from Short."]);

    // It is weaker than the grip of the test of fatigue.
    lab.run(&format!("{GRIP} --hand left --values 20"));
    assert_says(&note(&lab), &["Grip strength: left 20.0 kgf"]);
    let first = &lab.json("report --patient P1 --visit")["figures"][0];
    assert!(first["test"] == "grip" && first["session"] == 2, "{first}");
    lab.run("session hand 2 right");
    assert_says(&note(&lab), &["Typed in from a dial: grip strength, right, on "]);
}

#[test]
fn handle_settings_and_conditions_stand_side_by_side_and_each_is_compared_with_its_like() {
    let lab = Lab::new();
    for (handle, kgf) in [(1, 15), (2, 24), (3, 26), (4, 22), (5, 18)] {
        lab.run(&format!("{GRIP} --hand left --values {kgf} --handle {handle} --date 2024-03-01"));
    }
    let kgf_of_each = || -> Vec<f64> {
        let visit = lab.json("report --patient P1 --visit");
        list(&visit["figures"]).iter().map(|figure| (number(&figure["value"]) / 9.80665).round()).collect()
    };
    assert_eq!(kgf_of_each(), [24.0, 15.0, 26.0, 22.0, 18.0]);
    assert!(!note(&lab).contains("done again"));

    lab.run(&format!("{GRIP} --hand left --values 25 --handle II --date 2024-04-01"));
    lab.run(&format!("{GRIP} --hand left --values 29 --handle 2 --date 2024-04-01 --condition taped"));
    assert_eq!(kgf_of_each(), [25.0, 29.0]);
    assert_says(
        &note(&lab),
        &["handle 2: left 25.0 kgf, up 1.0 kgf", "Grip strength, taped: left 29.0 kgf."],
    );
    assert_says(
        &lab.run("report 7 --units kgf"),
        &["up 5.0 kgf (21 %), with no threshold to judge that by (caution: different conditions)"],
    );
}

#[test]
fn with_both_hands_affected_both_are_given_and_no_ratio() {
    let lab = Lab::new();
    lab.run(&format!("{GRIP} --hand left --values 10"));
    lab.run(&format!("{GRIP} --hand right --values 20"));
    for (affected, has_a_ratio) in [("left", true), ("both", false)] {
        lab.run(&format!("patient edit P1 --affected {affected}"));
        for subject in ["--patient P1 --visit", "--patient P1 --visit --format note", "--patient P1"] {
            let report = lab.run(&format!("report {subject} --units kgf"));
            assert_says(&report, &["10.0 kgf", "20.0 kgf"]);
            assert_eq!(report.contains("50 %"), has_a_ratio, "{report}");
        }
    }
}

#[test]
fn pain_is_told_of_what_was_rated_and_of_nothing_else() {
    let lab = Lab::new();
    lab.run(&format!("{GRIP} --hand left --values 10,11,12"));
    lab.run(&format!("{GRIP} --hand right --values 20,21,22"));
    assert_says(&note(&lab), &["Pain was not rated."]);
    lab.run("session rate 1 2 --pain 5");
    assert_says(
        &note(&lab),
        &[
            "Pain in Grip strength, left: 5/10 in Reading 2 (trial 2), not rated in 2 other trials. It was not rated in 1 other test.",
        ],
    );

    let lab = Lab::new();
    lab.run(&format!("{GRIP} --hand left --values 10 --pain 0"));
    lab.run(&format!("{GRIP} --hand right --values 20 --pain 0"));
    assert_says(&note(&lab), &["Pain in every test: 0/10."]);
}

#[test]
fn a_rank_holds_over_a_birthday_and_a_bridged_norm_is_named() {
    for (born, is_bridged) in [("2004-03-01", true), ("2013-03-01", false)] {
        let lab = Lab::empty();
        lab.run(&format!("patient add P1 --born {born} --sex male"));
        let kgf = if is_bridged { 42 } else { 19 };
        let [eve, birthday] = ["2024-02-29", "2024-03-01"].map(|day| {
            let session = lab.json(&format!("{GRIP} --hand left --values {kgf} --date {day}"));
            number(
                &list(&session["measures"]).iter().find(|figure| figure["measure"] == "percentile").unwrap()
                    ["value"],
            )
        });
        assert!((eve - birthday).abs() < 0.5, "{eve}, {birthday}");
        assert_eq!(note(&lab).contains("bridged"), is_bridged);
    }
}

#[test]
fn a_note_gives_each_result_and_each_caveat_once() {
    let lab = Lab::new();
    lab.run("patient edit P1 --affected left");
    for (day, gain) in [("2024-03-01", 0), ("2024-04-01", 1)] {
        for (test, kgf) in [("grip", 22), ("pain-free-grip", 14), ("key-pinch", 7), ("three-jaw-pinch", 5)] {
            for hand in ["left", "right"] {
                lab.run(&format!(
                    "measure add --patient P1 --test {test} --hand {hand} --values {} --date {day}",
                    kgf + gain
                ));
            }
        }
    }
    let note = note(&lab);
    for once in ["Grip strength", "no threshold", "typed", "2024-03-01", "Jamar"] {
        assert_eq!(note.matches(once).count(), 1, "{once}: {note}");
    }
    assert!(note.lines().count() <= 8 && note.len() < 1100, "{note}");
}

#[test]
fn a_test_that_was_done_again_names_the_later_session() {
    let lab = Lab::new();
    lab.run(&format!("{GRIP} --hand left --values 20"));
    lab.run(&format!("{GRIP} --hand left --values 21"));
    assert_says(&note(&lab), &["(session 1): It was done again as session 2."]);
}

#[test]
fn the_instructions_are_true_of_the_visit_that_is_being_run() {
    let lab = Lab::new();
    lab.write("protocols/short.toml", SHORT_PROTOCOL);
    let _board = lab.board("--speed 100");
    let screen = |flags: &str, keys: &str, last_words: &str| {
        let mut terminal = Terminal::open(&lab, &format!("record --patient P1 --port port {flags}"));
        terminal.expect("Check before").press(keys).expect(last_words).screen()
    };
    // Alone it alternates the hands, but in a visit each arm is fitted in its turn.
    screen("--protocol grip-strength", "", "first hand");
    assert!(
        !screen("--protocol grip-strength,grip-30s --hand both", "", "every time.").contains("first hand")
    );

    lab.record("--protocol short --handle 3");
    screen("--protocol short", ENTER, "Today: handle 3.");
    lab.run("session date 1 2024-03-01");
    screen("--protocol short", ENTER, "As last time: handle 3");
}

#[test]
fn a_grip_is_compared_with_the_last_at_its_handle_and_one_with_none_noted_is_at_the_usual() {
    let lab = Lab::new();
    for flags in
        ["20 --handle 2 --date 2024-03-01", "12 --handle 5 --date 2024-04-01", "21 --date 2024-05-01"]
    {
        lab.run(&format!("{GRIP} --hand left --values {flags}"));
    }
    assert_says(&note(&lab), &["left 21.0 kgf, up 1.0 kgf (5 %), under", "since 2024-03-01"]);
    lab.run(&format!("{GRIP} --hand left --values 13 --handle 5 --date 2024-05-01 --condition taped"));
    lab.run(&format!("{GRIP} --hand left --values 15 --handle 5 --date 2024-05-01"));
    assert_says(
        &note(&lab),
        &["handle 2: left 21.0 kgf, since 2024-03-01 up 1.0 kgf", "handle 5: left 15.0 kgf, up 3.0 kgf"],
    );
    assert!(!note(&lab).contains("done again"));
    assert!(lab.run("export --table").lines().nth(4).unwrap().contains(",5,taped,"));
}

#[test]
fn the_figure_of_a_second_dynamometer_is_named() {
    let lab = Lab::new();
    lab.write("protocols/short.toml", SHORT_PROTOCOL);
    let _board = lab.board("--speed 100");
    lab.record("--protocol short --hand left");
    lab.run(&format!("{GRIP} --hand left --values 12"));
    assert_says(
        &note(&lab),
        &["left 12.0 kgf", "Grip strength, left, was also measured on a rig: 3", "(session 1)"],
    );
}

#[test]
fn a_hand_that_was_tested_only_under_a_condition_has_its_rank_and_no_false_first_time() {
    let lab = Lab::new();
    lab.run("patient edit P1 --affected left");
    lab.run(&format!("{GRIP} --hand left --values 12 --date 2024-03-01"));
    lab.run(&format!("{GRIP} --hand left --values 14 --condition taped"));
    lab.run(&format!("{GRIP} --hand right --values 30"));
    assert_says(
        &lab.run("report --patient P1 --visit"),
        &["no earlier figure of the same kind (taped)", "The left grip (taped) is"],
    );
}

#[test]
fn a_second_correction_tells_of_the_readings_that_it_replaced() {
    let lab = Lab::new();
    lab.run(&format!("{GRIP} --hand left --values 21,62,23"));
    lab.run("measure edit 1 --values 21,23");
    assert_says(&lab.run("measure edit 1 --values 22,24"), &["corrected from 21.0, 23.0 kgf."]);
}
