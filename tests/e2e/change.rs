//! Which threshold a change is judged by, and what the clinic learns from its unaffected hands.

use serde_json::Value;

use crate::harness::{Lab, assert_says, data, list, number};

const KGF: f64 = 9.80665;

/// P1's left hand, at two visits.
fn retest(lab: &Lab, test: &str, kgf: [f64; 2]) {
    for (day, value) in ["2024-03-01", "2024-04-01"].iter().zip(kgf) {
        lab.run(&format!("measure add --patient P1 --test {test} --hand left --values {value} --date {day}"));
    }
}

fn change(lab: &Lab) -> Value {
    lab.json("report --patient P1 --visit")["figures"][0]["change"].clone()
}

#[track_caller]
fn assert_judged(lab: &Lab, basis: &str, threshold_kgf: f64, judged: &str) {
    let change = change(lab);
    let is_near = (number(&change["threshold"]) / KGF - threshold_kgf).abs() < 0.01;
    assert!(change["basis"] == basis && change["judged"] == judged && is_near, "{change}");
}

/// Ten patients, whose unaffected right hand moves by 3 kgf between three visits. The affected one moves by far more.
fn clinic() -> Lab {
    let lab = Lab::new();
    let mut sheet = String::from("patient,date,hand,1 (kg)\n");
    for patient in 0..10 {
        lab.run(&format!("patient add C{patient} --affected left"));
        for (month, left, right) in [(1, 5, 30), (2, 15, 33), (3, 25, 30)] {
            sheet += &format!(
                "C{patient},2024-0{month}-01,r,{}\nC{patient},2024-0{month}-01,l,{left}\n",
                right + patient
            );
        }
    }
    lab.write("list.csv", sheet);
    lab.run("measure import list.csv");
    lab
}

/// Student's t for 20 pairs is 2.086.
const CLINICS_LIMIT_KGF: f64 = 2.086 * 3.0;

#[test]
fn a_change_of_grip_is_important_from_a_fifth_of_itself_within_bounds() {
    for (kgf, threshold_kgf, judged) in [
        ([5.0, 11.0], 2.0, "beyond"),
        ([8.0, 3.0], 2.0, "beyond"),
        ([5.0, 6.5], 2.0, "below"),
        ([20.0, 24.0], 4.0, "beyond"),
        ([50.0, 56.0], 6.5, "below"),
    ] {
        let lab = Lab::new();
        retest(&lab, "grip", kgf);
        assert_judged(&lab, "important", threshold_kgf, judged);
        let change = change(&lab);
        assert!(
            change["better"] == (kgf[1] > kgf[0])
                && (number(&change["pct"]) - 100.0 * (kgf[1] / kgf[0] - 1.0)).abs() < 1e-6
        );
        assert!(!lab.run("report --patient P1 --visit --format note").contains("measurement error"));
    }
}

#[test]
fn only_a_limit_that_was_published_for_the_same_procedure_is_used() {
    for (kgf, threshold_kgf, judged) in [([4.0, 4.6], 0.9, "below"), ([4.0, 3.15], 0.8, "beyond")] {
        let lab = Lab::new();
        retest(&lab, "tip-pinch", kgf);
        assert_judged(&lab, "published", threshold_kgf, judged);
    }
    for test in ["key-pinch", "pain-free-grip"] {
        let lab = Lab::new();
        retest(&lab, test, [4.0, 14.0]);
        assert!(change(&lab)["judged"] == "unknown" && change(&lab)["threshold"].is_null());
    }
}

#[test]
fn the_patients_threshold_stands_before_the_clinics_and_that_before_the_rule() {
    let lab = clinic();
    retest(&lab, "grip", [10.0, 15.0]);
    assert_judged(&lab, "clinic", CLINICS_LIMIT_KGF, "below");
    assert_says(
        &lab.run("report --patient P1 --visit --units kgf"),
        &["within day-to-day variation", "grip strength 6.3 kgf"],
    );
    let table = lab.json("study repeatability");
    assert_eq!(list(&table["rows"]).len(), 1);
    assert_says(&lab.run("study repeatability"), &["Peak force grip dial 10 20 0 61 N"]);

    lab.run("patient threshold P1 --measure peak_force --size 10 --units lbf");
    assert_judged(&lab, "patient", 4.536, "beyond");
    assert_says(&lab.run("report --patient P1 --visit"), &["meaningful for this patient"]);
    lab.run("patient threshold P1 --measure peak_force --clear");
    assert_judged(&lab, "clinic", CLINICS_LIMIT_KGF, "below");
}

#[test]
fn the_clinics_limit_follows_every_correction_of_another_patients_record() {
    let prepared = clinic();
    retest(&prepared, "grip", [10.0, 15.0]);
    assert_judged(&prepared, "clinic", CLINICS_LIMIT_KGF, "below");
    // Each leaves fewer than 20 pairs.
    for correction in [
        "session exclude 1 --reason misread",
        "session exclude 1 1 --reason misread",
        "session hand 1 left",
        "session date 1 2021-01-01",
        "session move 1 --patient P1",
        "patient edit C0 --affected both",
        "patient erase C0 --yes",
    ] {
        let lab = prepared.copy();
        lab.run(correction);
        assert_eq!(change(&lab)["basis"], "important", "{correction}");
    }
    let simulated = prepared.copy();
    simulated.sql("UPDATE sessions SET origin = 'simulated' WHERE id = 1");
    assert_eq!(change(&simulated)["basis"], "important");
    // One pair now differs by 6 kgf in place of 3.
    prepared.run("measure edit 1 --values 27");
    assert_judged(&prepared, "clinic", 2.086 * ((19.0 * 9.0 + 36.0) / 20.0_f64).sqrt(), "below");
}

#[test]
fn a_limit_for_one_test_is_not_used_for_another() {
    let lab = clinic();
    retest(&lab, "pain-free-grip", [10.0, 20.0]);
    assert_eq!(change(&lab)["judged"], "unknown");
}

/// Each arm is a patient, and each hold a visit. Whoever is judged is left out of the limit, with both their arms.
#[test]
#[ignore = "needs ERGOGRAPH_DATA"]
fn real_arms_that_have_not_changed_are_seldom_beyond_the_clinics_limit() {
    let index = std::fs::read_to_string(data("biceps_holds/index.csv")).unwrap();
    let holds: Vec<Vec<&str>> = index.lines().skip(1).map(|row| row.split(',').collect()).collect();
    let arms: Vec<&[Vec<&str>]> = holds.chunk_by(|one, other| one[1..] == other[1..]).collect();
    let code = |arm: &[Vec<&str>]| arm[0][1..].concat();
    let day = |visit: usize| format!("2024-01-{:02}", visit + 1);
    let lab = Lab::empty();
    for arm in &arms {
        lab.run(&format!("patient add {} --affected left", code(arm)));
        for (visit, hold) in arm.iter().enumerate() {
            let file = data(&format!("biceps_holds/{}", hold[0]));
            lab.run(&format!("import {file} --patient {} --hand right --date {}", code(arm), day(visit)));
        }
    }
    let mut judgements = Vec::new();
    for person in arms.chunk_by(|one, other| one[0][1] == other[0][1]) {
        let others = lab.copy();
        for arm in person {
            others.run(&format!("patient edit {} --affected right", code(arm)));
        }
        for arm in person {
            for visit in 1..arm.len() {
                let report = others.json(&format!("report --patient {} --visit {}", code(arm), day(visit)));
                let index =
                    list(&report["figures"]).iter().find(|figure| figure["measure"] == "emg_fatigue_index");
                judgements.push(index.unwrap()["change"]["judged"].clone());
            }
        }
    }
    let count = |judged: &str| judgements.iter().filter(|other| *other == judged).count();
    let found = format!(
        "Of {} repeated holds, {} were within the limit and {} beyond it",
        judgements.len(),
        count("below"),
        count("beyond")
    );
    assert_says(include_str!("../../docs/methods.md"), &[&found]);
}
